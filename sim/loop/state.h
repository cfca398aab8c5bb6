/* A simulation from the inside. */
#ifndef SKY_SIM_STATE_H
#define SKY_SIM_STATE_H

#include "sim/control/control.h"
#include "sim/loop/scores.h"
#include "sim/loop/sensors.h"
#include "sim/loop/sim.h"

typedef struct sky_push {
    uint64_t until; /* the first tick without it */
    double torque[SKY_MAX_STATES];
} sky_push;

struct sky_sim {
    const sky_scenario *scenario;
    sky_sim_options options;

    /* The loop's parts, in the order of a tick. */
    sky_draws draws;
    sky_process *process;
    sky_sensors sensors;
    sky_control control;
    sky_controller *controller; /* control's */
    sky_scores scores;
    sky_integrator *integrator;
    const sky_layout *layout; /* the process's */

    /* The trial. */
    sky_trial_status status;
    sky_error failure;
    unsigned warnings;
    uint64_t next_index; /* of the first tick whose events have not been applied */
    size_t next_event;
    sky_tuning tuning;
    size_t push_count, push_capacity;
    sky_push *pushes; /* [push_capacity] those that act now */
    double scored_from;
    sky_random observation_random;
    double state[SKY_MAX_ORDER]; /* [process->ode.size] */
    double size; /* of the problem: the largest that its start and its reference have been */
    double peaks[3][SKY_MAX_ORDER]; /* of each state, over the run's last three quarters */
    char runaway[256];              /* the text of SKY_WARN_RUNAWAY */
    sky_notes notes;

    /* The latest tick. */
    sky_tick tick;
    double row[SKY_MAX_TRACE_COLUMNS]; /* [width] */
    double z[SKY_MAX_STATES];          /* [outputs] */
    double input[SKY_MAX_INPUTS];      /* where the row's μ was predicted */
    double lag[SKY_MAX_STATES]; /* [unknowns] |μ at the new u − the μ that the law used| */

    /* The bounds. */
    sky_bound bound;
    double lower[SKY_MAX_INPUTS], upper[SKY_MAX_INPUTS]; /* their domain */
    double level;                                        /* of the tube; NaN restarts it */
};

/* Whether this tick is the first at or after `time`, or a later one. */
static inline bool sky_sim_reached(const sky_sim *sim, double time) {
    return sim->tick.t >= time - 1e-6 * sim->scenario->step;
}

static inline void sky_sim_warn(sky_sim *sim, sky_warning warning) {
    sim->warnings |= 1U << warning;
}

/* events.c: make room for pushes; put the tuning as the scenario has it; apply the events that are
 * due. */
bool sky_events_init(sky_sim *sim, sky_error *error);
bool sky_events_begin(sky_sim *sim, sky_error *error);
void sky_events_apply(sky_sim *sim);

/* bounds.c: choose a trial's domain and β; fill a tick's η, tube and ultimate bound. */
bool sky_bounds_begin(sky_sim *sim, sky_error *error);
void sky_bounds_record(sky_sim *sim);

/* failure.c: whether ‖z‖ has passed `diverged_at`; warn of a state that runs away outside z. */
bool sky_has_diverged(sky_sim *sim);
void sky_watch_growth(sky_sim *sim);

/* failure.c: end the trial, with the likely cause. These return false. */
bool sky_stop_diverged(sky_sim *sim);
bool sky_stop_on_fault(sky_sim *sim, sky_trial_status status, bool in_law);

#endif
