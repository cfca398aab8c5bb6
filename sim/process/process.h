/* The true system, as the loop sees it: a plant with joints and its reference, or a general system.
 * It knows nothing of the controller. */
#ifndef SKY_SIM_PROCESS_H
#define SKY_SIM_PROCESS_H

#include "controllers/controller.h"
#include "sim/expr/program.h"
#include "sim/plant/drives.h"
#include "sim/process/layout.h"
#include "sim/reference/reference.h"
#include "sim/solver/integrator.h"

#define SKY_NOT_FINITE_ADVICE                                                                      \
    "an expression is not finite; look for sqrt or log of a negative number, or a division by 0"

enum { SKY_MAX_ORDER = 2 * SKY_MAX_STATES + SKY_MAX_NAMED_STATES };

/* A state on the reference, with the input that keeps it there. */
typedef struct sky_operating_point {
    double t;
    double state[SKY_MAX_ORDER]; /* [sky_process_order] */
    double u[SKY_MAX_STATES];    /* [controls] */
    double target[3 * SKY_MAX_JOINTS];
} sky_operating_point;

typedef struct sky_process sky_process;
typedef struct sky_process_type {
    /* Once a trial: take its parameters, and draw the first state. */
    bool (*begin)(sky_process *self, sky_draws *draws, double *state, sky_error *error);
    /* Once a tick: fill the trace's reference columns and the true error z, each [outputs]. */
    void (*locate)(sky_process *self, double t, const double *state, double *columns, double *z);
    /* The true residual d [unknowns] under motion->u and the push, and the rest of the motion. The
     * acceleration is left out unless it is `wanted`. False if they are not finite. */
    bool (*residual)(sky_process *self, const double *state, bool wanted, sky_motion *motion,
                     double *d);
    /* Fill `point` for the time point->t. It comes holding some state of the trial. */
    void (*settle)(sky_process *self, sky_operating_point *point);
    /* Refuse, naming the key, if one of its terms is not finite at this state. */
    bool (*check)(sky_process *self, double t, const double *state, sky_error *error);
    void (*destroy)(sky_process *self);
} sky_process_type;

struct sky_process {
    sky_ode ode; /* under `input`. The state's first layout.states entries are measured */
    const sky_process_type *type;
    const sky_scenario *scenario;
    sky_layout layout;
    double input[SKY_MAX_STATES];        /* [controls] u, as sent to the drives */
    double push[SKY_MAX_STATES];         /* [controls] hidden from the controller */
    double hidden[SKY_MAX_NAMED_STATES]; /* [layout.hidden] where they were last located */
    sky_drives drives;
    sky_program *forces; /* the expressions that drive the state; may be NULL */
    bool stepped;        /* a general system's output has jumped since it was last located */

    sky_mechanism *mechanism; /* these three are for a plant with joints */
    sky_reference *reference;
    double target[3 * SKY_MAX_JOINTS]; /* the reference's q, q̇ and q̈ where it was last located */
    sky_system *system;                /* what a general system's controller knows of it */
};

sky_process *sky_mechanical_create(const sky_scenario *scenario, const sky_draw *draw,
                                   sky_error *error);
sky_process *sky_general_create(const sky_scenario *scenario, const sky_draw *draw,
                                sky_error *error);

static inline sky_target sky_target_of(size_t joints, const double *values) {
    return (sky_target){values, values + joints, values + 2 * joints};
}

/* Move the state from t to `end` under `input`. */
sky_step_result sky_process_advance(sky_process *process, sky_integrator *integrator, double t,
                                    double end, double *state, sky_error *error);

/* The process as the stability check sees it: its state and then the torque of each drive that
 * lags, x [order], moves at dx under u. */
size_t sky_process_order(const sky_process *process);
bool sky_process_rate(sky_process *process, double t, const double *x, const double *u, double *dx);
void sky_process_settle_drives(const sky_process *process, sky_operating_point *point);

/* The true M and b of a plant with joints, and all other torque d [joints] but its drives', which
 * give u. Hidden states are as they were last located. */
void sky_mechanical_truth(sky_process *process, double t, const double *q, const double *dq,
                          const double *u, sky_terms *terms, double *d);

/* The golden ratio spreads times over the run without falling in step with a periodic reference. */
double sky_spread_time(const sky_process *process, size_t index);

#endif
