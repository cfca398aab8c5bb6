/* A general system ẋ = known(t, x, u) + unknown(t, x, u), and the tube that its user claims. */
#ifndef SKY_SIM_GENERAL_H
#define SKY_SIM_GENERAL_H

#include "sim/expr/program.h"
#include "sim/process/process.h"

/* The first two have the true parameters, and the rest the believed ones. */
typedef enum sky_general_program {
    SKY_TRUE_RATE,   /* t, x, u → ẋ */
    SKY_TRUE_OUTPUT, /* t, x → z */
    SKY_KNOWN,       /* t, x, u → the known part of ẋ */
    SKY_OUTPUT,      /* t, x → z */
    SKY_LYAPUNOV,    /* t, x, z → V; this and the rest may be NULL */
    SKY_ALPHA,       /* V → α */
    SKY_FLOOR,       /* r → the least V at ‖z‖ = r */
    SKY_GENERAL_PROGRAMS,
} sky_general_program;

typedef struct sky_general {
    sky_process process;
    sky_system system;
    sky_program *programs[SKY_GENERAL_PROGRAMS];
    size_t rows[SKY_MAX_STATES]; /* [unknowns] the state that each belongs to */
} sky_general;

/* Run a program in t, x and `more`, which is u, z or NULL. */
void sky_general_run(const sky_general *self, sky_general_program program, double t,
                     const double *x, const double *more, double *outputs);

/* The value of α or of the floor. */
double sky_general_apply(const sky_general *self, sky_general_program function, double argument);

/* Whether the user's claim about V̇ held for the controller's latest step, which gave u. */
bool sky_general_premise(const sky_general *self, const sky_controller *controller,
                         const double *u);

/* Fill tick->tube and tick->ultimate from tick->eta, and move the level of V, or NaN, on. */
void sky_general_tube(const sky_general *self, const sky_controller *controller, sky_tick *tick,
                      double *level);

#endif
