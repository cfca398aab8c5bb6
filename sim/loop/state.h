/* A simulation from the inside. */
#ifndef SKY_SIM_STATE_H
#define SKY_SIM_STATE_H

#include "core/random.h"
#include "sim/control/control.h"
#include "sim/loop/histogram.h"
#include "sim/loop/sim.h"
#include "sim/loop/transient.h"

/* What the controller sees of the state: noisy, rounded to the encoder's step, and late. */
typedef struct sky_sensors {
    size_t size, delay;
    bool ideal;
    double noise[SKY_MAX_STATES], resolution[SKY_MAX_STATES]; /* [size] */
    sky_random random;
    double readings[SKY_MAX_DELAY + 1][SKY_MAX_STATES]; /* a ring of delay + 1 rows */
} sky_sensors;

/* Running sums over a trial's ticks, in a fixed space. */
typedef struct sky_scores {
    double from; /* the time of the first tick that is scored */
    /* Each metric is its sum over its count, or the root of that; one with no count is undefined.
     */
    double sums[SKY_METRIC_COUNT];
    uint64_t counts[SKY_METRIC_COUNT];
    double position_squares[SKY_MAX_STATES];
    sky_transient transient;
    sky_histogram tick_us, eta_looseness, tube_looseness;
} sky_scores;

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
    uint64_t jumps;                    /* bit i: z[i] has just jumped with its reference */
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

/* Whether an estimator works μ out, and is not told it. */
static inline bool sky_sim_estimates(const sky_sim *sim) {
    return sim->controller->estimator && sim->tuning.predictor != SKY_PREDICTOR_PERFECT;
}

/* sensors.c: read them once a tick; until the delay has passed, the first reading stands. Noise
 * [count], in standard deviations, depends on the stream, the tick and the index. */
bool sky_sensors_init(sky_sensors *sensors, const sky_scenario *scenario, const sky_layout *layout,
                      sky_error *error);
const double *sky_sensors_read(sky_sensors *sensors, uint64_t tick, const double *state);
void sky_add_noise(sky_random stream, uint64_t tick, size_t count, const double *noise,
                   double *values);

/* scores.c: add the latest tick. */
void sky_score_tick(sky_sim *sim);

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
