/* The true system, as the loop sees it: a plant with joints and its reference, or a general system.
 * It knows nothing of the controller. */
#ifndef SKY_SIM_PROCESS_H
#define SKY_SIM_PROCESS_H

#include "controllers/controller.h"
#include "sim/process/layout.h"
#include "sim/reference/reference.h"
#include "sim/scenario/draws.h"
#include "sim/solver/integrator.h"

#define SKY_NOT_FINITE_ADVICE                                                                      \
    "an expression is not finite; look for sqrt or log of a negative number, or a division by 0"

enum { SKY_MAX_ORDER = 2 * SKY_MAX_STATES + SKY_MAX_NAMED_STATES };

/* Drives whose torque τ follows the command u late: τ̇ = (u − τ) / lag, and at most `rate` in size.
 * With u held over a tick that has a closed form, so no lag is too short for the solver. */
typedef struct sky_drives {
    size_t count;  /* 0 if all are ideal */
    bool bypassed; /* they count as ideal for now */
    double lag[SKY_MAX_STATES], rate[SKY_MAX_STATES];
    double since, torque[SKY_MAX_STATES]; /* where the present tick found them */
} sky_drives;

/* A state on the reference, with the input that keeps it there. */
typedef struct sky_operating_point {
    double t;
    double state[SKY_MAX_ORDER]; /* [sky_process_order] */
    double u[SKY_MAX_STATES];    /* [controls] */
    double target[3 * SKY_MAX_JOINTS];
} sky_operating_point;

typedef struct sky_process sky_process;
typedef struct sky_process_type {
    bool (*begin)(sky_process *self, sky_draws *draws, double *state, sky_error *error);
    /* Once a tick: fill the trace's reference columns and the true error z, each [outputs]. They
     * come holding the last tick's. It returns the outputs that have jumped since, a bit for each.
     */
    uint64_t (*locate)(sky_process *self, double t, const double *state, double *columns,
                       double *z);
    /* The true residual d [unknowns] under motion->u and the push, and the rest of the motion. The
     * acceleration is left out unless it is `wanted`. False if they are not finite. */
    bool (*residual)(sky_process *self, const double *state, bool wanted, sky_motion *motion,
                     double *d);
    /* ẋ [order] under u, if there were no disturbance. */
    bool (*undisturbed)(sky_process *self, double t, const double *x, const double *u, double *dx);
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

/* Once a trial: take its parameters, and draw the first state and the drives. */
bool sky_process_begin(sky_process *process, sky_draws *draws, double *state, sky_error *error);

/* Fill torque [count] with τ at time t under the command u. */
void sky_drives_follow(const sky_drives *drives, double t, const double *u, double *torque);

/* That τ: either u itself, or `buffer` [count]. */
static inline const double *sky_drives_torque(const sky_drives *drives, double t, const double *u,
                                              double *buffer) {
    if (!drives->count || drives->bypassed) return u;
    sky_drives_follow(drives, t, u, buffer);
    return buffer;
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

/* If a general system claims a tube, fill tick->tube and tick->ultimate from tick->eta, and move
 * the level of V, or NaN, on. False if the claim about V̇ failed for the controller's latest step.
 */
bool sky_general_tube(const sky_process *process, const sky_controller *controller, sky_tick *tick,
                      double *level);

/* The golden ratio spreads times over the run without falling in step with a periodic reference. */
double sky_spread_time(const sky_process *process, size_t index);

#endif
