/* Compiles a scenario's expressions, and their derivatives, into one program that shares common
 * terms. Declare inputs, parse, compile; then bind once a trial and run as often as needed.
 * A program serves one thread. Binding and running do not allocate. */
#ifndef SKY_SIM_PROGRAM_H
#define SKY_SIM_PROGRAM_H

#include "io/yaml/value.h"
#include "sim/expr/operation.h"

#include <skysim/sim.h>

typedef struct sky_program sky_program;

/* An expression within one program. Equal expressions are one term. */
typedef uint32_t sky_term;
enum { SKY_ZERO, SKY_ONE };

/* Which random functions an expression may use. */
typedef enum sky_chance {
    SKY_NO_CHANCE,
    SKY_ALLOW_DRAWS, /* uniform(a, b) and normal(mean, sd) */
    SKY_ALLOW_GUSTS, /* gust(k, seconds), a function of the input named t */
} sky_chance;

/* The expressions may use the draw's parameters; only their names matter here. */
sky_program *sky_program_create(const sky_draw *draw, sky_error *error);
void sky_program_destroy(sky_program *program);

/* Inputs are numbered in the order declared. Each call returns the number of its first. */
size_t sky_program_input(sky_program *program, const char *name);
size_t sky_program_inputs(sky_program *program, const char *stem, size_t count); /* stem1, stem2… */

/* Let later formulas use an expression by name. Declare all inputs first. */
void sky_program_define(sky_program *program, const char *name, sky_term term);

/* Whether a parameter, an input or a definition has this name. */
bool sky_program_knows(const sky_program *program, const char *name);

/* A formula that was not given is 0. An error gives file, line, column and key. */
bool sky_program_parse(sky_program *program, const sky_string *formula, sky_chance chance,
                       sky_term *term, sky_error *error);

/* Fill terms [count] from a list that has that many formulas, one for all, or none. */
bool sky_program_parse_each(sky_program *program, const sky_strings *formulas, size_t count,
                            sky_chance chance, sky_term *terms, sky_error *error);

/* Terms in their simplest known form. An operation with one operand takes SKY_ZERO for b. */
sky_term sky_constant(sky_program *program, double value);
sky_term sky_variable(sky_program *program, size_t input);
sky_term sky_apply(sky_program *program, sky_operation operation, sky_term a, sky_term b);
sky_term sky_derive(sky_program *program, sky_term term, size_t input);
bool sky_depends(sky_program *program, sky_term term, size_t input);

/* Fix the outputs [count], once. It reports any failure of the calls above that take no error. */
bool sky_program_compile(sky_program *program, const sky_term *outputs, size_t count,
                         sky_error *error);

/* Take a trial's parameters (draw->values) and gusts. */
void sky_program_bind(sky_program *program, const sky_draw *draw);

/* The trial as its controller knows it. */
static inline sky_draw sky_as_believed(sky_draw draw) {
    draw.values = draw.believed;
    return draw;
}

void sky_program_run(sky_program *program, const double *inputs, double *outputs);

/* The first time in (t, end] by which a term in the input named t alone has jumped or kinked, to
 * rounding; infinite if there is none. */
double sky_program_next_switch(sky_program *program, double t, double end);

/* The time to evaluate at on a tick: t, or just after if only rounding keeps a switch from t. */
double sky_program_past_switch(sky_program *program, double t);

/* A formula's calls of uniform and normal. */
typedef struct sky_variates {
    /* May be NULL. It fixes them, from 0 to 1 over a uniform range or ±3 standard deviations. */
    const sky_numbers *places;
    size_t count; /* how many it made */
} sky_variates;

/* The value of a formula in the draw's parameters, uniform and normal. Its random numbers depend on
 * the draw's seed and trial and on `quantity` alone. `variates` may be NULL.
 * A value that is not finite is an error. */
bool sky_formula_draw(const sky_string *formula, const sky_draw *draw, const char *quantity,
                      double *value, sky_variates *variates, sky_error *error);

/* The same without chance. The value may be infinite or NaN. */
bool sky_formula_value(const sky_string *formula, const sky_draw *draw, double *value,
                       sky_error *error);

/* Whether the name stands in the text as a word of its own. */
bool sky_formula_mentions(const char *text, const char *name);

/* Whether the name is one of stem1, stem2… */
bool sky_is_numbered(const char *name, const char *stem);

/* Refuse a parameter's name that is no identifier, or that expressions use for something else. */
bool sky_formula_check_name(const char *name, const sky_origin *origin, sky_error *error);

#endif
