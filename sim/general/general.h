/* A general system ẋ = known(t, x, u) + unknown(t, x, u) under the user's law, as the loop runs it.
 */
#ifndef SKY_SIM_GENERAL_H
#define SKY_SIM_GENERAL_H

#include "sim/expr/program.h"
#include "sim/loop/state.h"

typedef enum sky_general_program {
    SKY_TRUTH,    /* t, x, u → ẋ */
    SKY_KNOWN,    /* t, x, u → the known part of ẋ, with the believed parameters */
    SKY_OUTPUT,   /* t, x → z */
    SKY_LAW,      /* t, x, z, μ, σ → u */
    SKY_LYAPUNOV, /* t, x, z → V; this and the rest may be NULL */
    SKY_ALPHA,    /* V → α */
    SKY_FLOOR,    /* r → the least V at ‖z‖ = r */
    SKY_GENERAL_PROGRAMS,
} sky_general_program;

typedef struct sky_general {
    sky_process process;
    sky_program *programs[SKY_GENERAL_PROGRAMS];
    size_t rows[SKY_MAX_STATES]; /* [unknowns] the state that each belongs to */
    bool learns_x, learns_u;
    double limit[SKY_MAX_STATES]; /* [controls] */

    const double *seen;               /* this tick's measurement */
    double last_seen[SKY_MAX_STATES]; /* [states] */
    double applied[SKY_MAX_STATES];   /* [controls] u and the push */
    double lag[SKY_MAX_STATES];       /* [unknowns] |μ(x, u) − the μ that the law used| */
    double controls[SKY_MAX_DELAY + 2][SKY_MAX_STATES]; /* a ring: u of the last ticks */
    sky_error cause;
} sky_general;

static inline sky_general *sky_general_of(sky_process *process) { return (sky_general *)process; }

/* Run SKY_TRUTH or SKY_KNOWN on x and u, SKY_OUTPUT on x, or SKY_LYAPUNOV on x and z. */
void sky_general_run(const sky_general *self, sky_general_program program, double t,
                     const double *x, const double *more, double *outputs);

/* The value of α or of the floor. */
double sky_general_apply(const sky_general *self, sky_general_program function, double argument);

/* tick.c */
bool sky_general_derivative(sky_ode *ode, double t, const double *x, double *dx);
void sky_general_locate(sky_process *process);
bool sky_general_measure(sky_process *process, const double *seen, sky_sample *sample);
bool sky_general_control(sky_process *process, const double *seen);
bool sky_general_reveal(sky_process *process, sky_sample *exact);
sky_step_result sky_general_advance(sky_process *process, double end, sky_error *error);
const char *sky_general_explain(sky_process *process);

/* bound.c */
void sky_general_bound(sky_process *process);

/* programs.c: compile the scenario's expressions, and find the layout's sizes. */
bool sky_general_compile(sky_general *self, sky_error *error);

#endif
