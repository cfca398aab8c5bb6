/* A simulation from the inside: what the loop shares with the two kinds of system that it runs. */
#ifndef SKY_SIM_STATE_H
#define SKY_SIM_STATE_H

#include "sim/loop/draws.h"
#include "sim/loop/learners.h"
#include "sim/loop/scores.h"
#include "sim/loop/sensors.h"
#include "sim/solver/integrator.h"

enum {
    SKY_PROBED_TRIALS = 8
}; /* what fails at the start of all these is a mistake, not bad luck */

typedef struct sky_sample {
    double x[SKY_MAX_INPUTS], y[SKY_MAX_OUTPUTS];
} sky_sample;

/* A plant with joints under its controller, or a general system under its law. Each keeps a pointer
 * to its simulation, reads the state there and writes its share of the tick's row. */
typedef struct sky_process sky_process;
typedef struct sky_process_stages {
    /* Once a trial: draw the start and fill the domain of the bounds. */
    bool (*begin)(sky_process *self, sky_error *error);
    /* Take on these gains, and replace an automatic ε. A refusal changes nothing. */
    bool (*tune)(sky_process *self, sky_tuning *tuning, sky_error *error);

    /* The stages of a tick, in order. */
    void (*locate)(sky_process *self); /* the reference columns and z, from the true state */
    bool (*measure)(sky_process *self, const double *seen,
                    sky_sample *sample);                    /* false: none yet */
    bool (*control)(sky_process *self, const double *seen); /* u and μ; false on a fault */
    bool (*reveal)(sky_process *self, sky_sample *exact);   /* d; false on a fault */
    void (*bound)(sky_process *self);                       /* tube and ultimate, from η */
    sky_step_result (*advance)(sky_process *self, double end, sky_error *error);

    /* After a fault, or a step without a derivative: what has no finite value, with advice. */
    const char *(*explain)(sky_process *self);
    void (*destroy)(sky_process *self);
} sky_process_stages;

struct sky_process {
    sky_ode ode;
    const sky_process_stages *stages;
    sky_sim *sim;
    sky_mechanism *mechanism;   /* NULL for a general system */
    sky_controller *controller; /* NULL unless the built-in law runs */
    const char *reference_description;
};

/* These fill sim->layout and set sim->process, which is theirs to destroy even if they fail. */
bool sky_mechanical_create(sky_sim *sim, sky_error *error);
bool sky_general_create(sky_sim *sim, sky_error *error);

struct sky_sim {
    const sky_scenario *scenario;
    sky_sim_options options;
    sky_process *process;
    sky_integrator *integrator;
    double rate; /* ticks per second if that is a whole number, else 0 */

    sky_trial_status status;
    unsigned warnings;
    sky_tick tick;
    uint64_t next_index; /* of the first tick whose events have not been applied */
    size_t next_event;
    double scored_from;
    bool out_of_range;                 /* at this tick */
    double state[SKY_MAX_STATES];      /* [states] */
    double z[SKY_MAX_STATES];          /* [outputs] */
    double row[SKY_MAX_TRACE_COLUMNS]; /* [width] */
    double input[SKY_MAX_INPUTS];      /* where the row's μ was predicted */
    double push[SKY_MAX_STATES];       /* [controls] */
    double push_until;
    sky_random observation_random;
    uint64_t learner_seed;

    sky_learner *learner; /* NULL for none and perfect */
    sky_bound bound;
    double lower[SKY_MAX_INPUTS], upper[SKY_MAX_INPUTS]; /* the domain of the bounds */
    double level;                                        /* of the tube; NaN restarts it */

    sky_layout layout;
    sky_tuning tuning;
    sky_learners learners;
    sky_sensors sensors;
    sky_draws draws;
    sky_scores scores;
    sky_error failure;
};

/* The time of a tick. */
static inline double sky_sim_time(const sky_sim *sim, uint64_t index) {
    return sim->rate > 0 ? (double)index / sim->rate : (double)index * sim->scenario->step;
}

/* Whether this tick is the first at or after `time`, or a later one. */
static inline bool sky_sim_reached(const sky_sim *sim, double time) {
    return sim->tick.t >= time - 1e-6 * sim->scenario->step;
}

static inline void sky_sim_warn(sky_sim *sim, sky_warning warning) {
    sim->warnings |= 1U << warning;
}

/* The learner's mean and standard deviation [unknowns] at x; zeros if there is no learner. */
void sky_sim_predict(sky_sim *sim, const double *x, double *mu, double *sigma);

/* Set the tuning to the scenario's, and take up its learner. */
bool sky_sim_reset_tuning(sky_sim *sim, sky_error *error);

#endif
