/* What integrator.c shares with the two SUNDIALS packages that it can drive. */
#ifndef SKY_SIM_STEPPER_H
#define SKY_SIM_STEPPER_H

#include "sim/solver/integrator.h"
#include "sim/solver/vector.h"

#include <sundials/sundials_linearsolver.h>
#include <sundials/sundials_nonlinearsolver.h>

enum {
    SKY_MAX_STEPS = 10000, /* in a tick: a smooth plant needs dozens, one that chatters millions */
    SKY_MAX_RETRIES = 30,  /* of one step: enough to close in on a jump */
};

typedef enum sky_ending {
    SKY_REACHED_END,
    SKY_OUT_OF_STEPS,
    SKY_TOO_PRECISE, /* the tolerances ask for more than a double holds */
    SKY_STALLED,     /* no step was small enough */
} sky_ending;

typedef struct sky_stepper {
    bool (*create)(sky_integrator *integrator);
    /* Go from `initial` at time 0 to `state` at `span`, and say how far it got. */
    sky_ending (*advance)(sky_integrator *integrator, double span, double *reached);
    void (*destroy)(sky_integrator *integrator); /* also after a failed create */
} sky_stepper;

extern const sky_stepper sky_cvode_stepper, sky_erk_stepper;

struct sky_integrator {
    sky_integrator_settings settings;
    sky_ode *ode;
    const sky_stepper *stepper;

    SUNContext context;
    N_Vector initial, state;
    void *memory; /* CVODE's or ARKODE's own */
    SUNNonlinearSolver iteration;
    SUNMatrix jacobian;
    SUNLinearSolver linear_solver;

    /* The current tick. The solver counts time from its start, so late ticks lose no precision. */
    double start, latest; /* the ODE sees no time outside these */
    bool refused;         /* the ODE had no derivative somewhere */
    char message[256];    /* the solver's own account of a failure */
};

/* SUNDIALS' callbacks; `user` is the integrator. */
int sky_integrator_derivative(double elapsed, N_Vector x, N_Vector dx, void *user);
int sky_integrator_weights(N_Vector x, N_Vector weights, void *user);
#if SUNDIALS_VERSION_MAJOR < 7
void sky_integrator_hear(int code, const char *module, const char *function, char *message,
                         void *user);
#endif

#endif
