/* The simulator as a library: load a scenario, run it tick by tick, read its metrics. Your own C
 * plant or control law runs through the same loop. Link skysim-sim. */
#ifndef SKYSIM_SIM_H
#define SKYSIM_SIM_H

#include "control.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Your own plant and law ---- */

/* One trial's random identity, and the values of the scenario's `parameters` in it. */
struct sky_draw {
    uint64_t seed;
    uint64_t trial;
    size_t count;
    const char *const *names; /* [count] */
    const double *values;     /* [count] the true values */
    const double *believed;   /* [count] the same, with `model.parameters` in their place */
};

/* M(q) q̈ + b(q, q̇) = u + disturbance. To give it data, make it the first member of your struct. */
typedef struct sky_plant sky_plant;
struct sky_plant {
    sky_dynamics model; /* M and b as the controller believes them */
    size_t joints;
    /* The true M [joints][joints], b [joints] and disturbance [joints]. */
    void (*truth)(sky_plant *self, double t, const double *q, const double *dq, double *mass,
                  double *bias, double *disturbance);
    bool (*begin)(sky_plant *self, const sky_draw *draw, sky_error *error); /* may be NULL */
    void (*destroy)(sky_plant *self);                                       /* may be NULL */
};

/* A scenario picks an extension by name, with `plant.extension` or `controller.extension`. Each
 * simulation creates its own instance, so instances need no locks. `begin` starts each trial. */
typedef struct sky_extension sky_extension;
struct sky_extension {
    const char *name;
    sky_plant *(*create_plant)(const sky_extension *self, sky_error *error);
    sky_law *(*create_law)(const sky_extension *self, size_t joints, sky_error *error);
};

/* ---- Scenarios ---- */

/* Read-only once made, so threads may share one. */
typedef struct sky_scenario sky_scenario;

/* `settings` [count] are "dotted.key=YAML value", as given to --set. */
SKY_API sky_scenario *sky_scenario_load(const char *path, const char *const *settings, size_t count,
                                        sky_error *error);

/* A new scenario: `base` with the named case applied (NULL for none), then the settings that `base`
 * was made with, then these. It does not depend on `base` afterwards. Once a case is applied, a
 * scenario has no cases. */
SKY_API sky_scenario *sky_scenario_vary(const sky_scenario *base, const char *case_name,
                                        const char *const *settings, size_t count,
                                        sky_error *error);

/* Offer an extension, which must outlive the scenario. Variations made later inherit it. */
SKY_API bool sky_scenario_extend(sky_scenario *scenario, const sky_extension *extension,
                                 sky_error *error);

/* A new scenario with `learner.kernel: auto` replaced by a kernel fitted on a pilot run. If no
 * kernel is needed, or one is given, it is a plain copy. */
SKY_API sky_scenario *sky_scenario_fit_kernel(const sky_scenario *scenario, uint64_t seed,
                                              sky_error *error);

SKY_API void sky_scenario_destroy(sky_scenario *scenario);

/* ---- One trial ---- */

typedef struct sky_sim sky_sim;

typedef enum sky_trial_status {
    SKY_TRIAL_RUNNING,
    SKY_TRIAL_OK,
    SKY_TRIAL_DIVERGED,
    SKY_TRIAL_SOLVER_FAILED,
} sky_trial_status;

/* One tick's record. The arrays belong to the simulation and change at the next tick. */
typedef struct sky_tick {
    uint64_t index;
    double t;
    const double *state;     /* [q; q̇], or x of a general system */
    const double *reference; /* [q_ref; q̇_ref], or the output z of a general system */
    const double *u;         /* as applied */
    const double *d, *mu, *sigma;
    const double *eta;       /* the bound on |d − μ|; NaN where there is none */
    const double *input;     /* where the learner was asked */
    const double *row;       /* the tick as a row of trace.csv */
    double error;            /* ‖z‖ */
    double prediction_error; /* ‖d − μ‖ */
    double tube, ultimate;   /* bounds on ‖z‖, now and in the limit; NaN where there are none */
    double compute_us;       /* controller and learner, not the plant */
    bool saturated;
    const double *band; /* the calibrated half-width round μ; NaN without an estimator */
} sky_tick;

/* It checks all that the scenario says, and is ready to run trial 0 of seed 1. The scenario must
 * outlive it, and must have a kernel if its learner needs one (sky_scenario_fit_kernel). */
SKY_API sky_sim *sky_sim_create(const sky_scenario *scenario, sky_error *error);
SKY_API void sky_sim_destroy(sky_sim *sim);

/* Start a trial afresh. Its random numbers depend on seed and trial alone. */
SKY_API bool sky_sim_begin(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error);

/* Run one tick, without allocating. NULL once the trial has ended or failed. */
SKY_API const sky_tick *sky_sim_tick(sky_sim *sim);

SKY_API sky_trial_status sky_sim_status(const sky_sim *sim);

/* When and why the trial failed, with advice; empty unless it did. */
SKY_API const char *sky_sim_failure(const sky_sim *sim);

/* A metric of the trial so far, by its name in summary.json; NaN if unknown or undefined. */
SKY_API double sky_sim_metric(const sky_sim *sim, const char *name);

#ifdef __cplusplus
}
#endif
#endif
