/* The terms that some outputs need, laid out as straight-line code. */
#ifndef SKY_SIM_CODE_H
#define SKY_SIM_CODE_H

#include "sim/expr/graph.h"
#include "sim/expr/gust.h"
#include "sim/expr/program.h"

/* Instruction i leaves its value in slot i. */
typedef struct sky_instruction {
    sky_operation operation;
    uint32_t a, b;  /* the slots of its operands */
    uint32_t index; /* which input, parameter, draw or gust */
} sky_instruction;

typedef struct sky_range {
    double low, high;
} sky_range;

/* Constants come first, then what changes with each trial, the inputs, and what follows from them.
 */
typedef struct sky_code {
    uint32_t first_trial, first_input, first_run, count;
    sky_instruction *instructions; /* [count] */
    double *slots;                 /* [count] */
    size_t output_count, gust_count;
    uint32_t *outputs; /* [output_count] slots */
    sky_gust *gusts;   /* [gust_count] */

    size_t timed_count;
    uint32_t *timed; /* [timed_count] the switches that depend on time alone, and their operands */
    sky_range *ranges; /* [count] */
} sky_code;

/* Free the code whether or not this succeeds. */
bool sky_code_init(sky_code *code, const sky_graph *graph, const sky_expr *outputs, size_t count,
                   sky_error *error);
void sky_code_free(sky_code *code);

/* `quantity` names the stream that uniform and normal draw from. */
void sky_code_bind(sky_code *code, const sky_draw *draw, const char *quantity);
void sky_code_run(sky_code *code, const double *inputs, double *outputs);

/* Note which instructions switch with the input numbered `time`. False if memory runs out. */
bool sky_code_find_switches(sky_code *code, size_t time);
double sky_code_next_switch(sky_code *code, double t, double end);

#endif
