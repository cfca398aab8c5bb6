/* A reference written as expressions in t, which are differentiated twice. */
#include "sim/expr/program.h"
#include "sim/reference/kinds.h"

#include <math.h>
#include <stdlib.h>

typedef struct formula_reference {
    sky_reference reference;
    const sky_strings *formulas;
    size_t joints;
    sky_program *program; /* from t to [q; q̇; q̈] */
} formula_reference;

static void at(sky_reference *reference, double t, double *values) {
    sky_program *program = ((formula_reference *)reference)->program;
    t = sky_program_past_switch(program, t);
    sky_program_run(program, &t, values);
}

static bool begin(sky_reference *reference, const sky_draw *draw, sky_error *error) {
    static const char *const names[] = {"value", "velocity", "acceleration"};
    formula_reference *self = (formula_reference *)reference;
    sky_program_bind(self->program, draw);

    double start[3 * SKY_MAX_JOINTS];
    at(reference, 0, start);
    for (size_t order = 0; order < SKY_COUNT(names); order++)
        for (size_t j = 0; j < self->joints; j++) {
            if (isfinite(start[order * self->joints + j])) continue;
            const sky_string *formula = sky_strings_at(self->formulas, j);
            return sky_refuse_at(error, &formula->origin,
                                 "\"%.200s\" has no finite %s at t = 0; a reference must be twice "
                                 "differentiable from the start",
                                 formula->text, names[order]);
        }
    return true;
}

static void destroy(sky_reference *reference) {
    formula_reference *self = (formula_reference *)reference;
    if (self->program) sky_program_destroy(self->program);
    free(self);
}

static bool compile(formula_reference *self, sky_error *error) {
    sky_program *program = self->program;
    const size_t n = self->joints, t = sky_program_input(program, "t");
    sky_term outputs[3 * SKY_MAX_JOINTS];
    for (size_t j = 0; j < n; j++) {
        const sky_string *formula = sky_strings_at(self->formulas, j);
        if (!formula) outputs[j] = sky_constant(program, 0);
        else if (!sky_program_parse(program, formula, SKY_NO_CHANCE, &outputs[j], error))
            return false;
        outputs[n + j] = sky_derive(program, outputs[j], t);
        outputs[2 * n + j] = sky_derive(program, outputs[n + j], t);
    }
    return sky_program_compile(program, outputs, 3 * n, error);
}

sky_reference *sky_formula_reference_create(const sky_strings *formulas, size_t joints,
                                            const sky_draw *draw, sky_error *error) {
    if (!sky_strings_check(formulas, joints, error)) return NULL;
    formula_reference *self = malloc(sizeof *self);
    if (!self) return (void)sky_out_of_memory(error), NULL;
    *self = (formula_reference){
        .reference = {.at = at, .begin = begin, .destroy = destroy},
        .formulas = formulas,
        .joints = joints,
        .program = sky_program_create(draw, error),
    };
    if (self->program && compile(self, error)) return &self->reference;
    destroy(&self->reference);
    return NULL;
}
