/* Monte Carlo trials as a library: what `skysim trials` does, for scenarios that may use your own
 * plant or control law (sky_scenario_extend). Link skysim-sim.
 *
 *     sky_campaign_options options = sky_campaign_defaults();
 *     sky_campaign *campaign = sky_campaign_run(scenario, &options, &error);
 *     double median = sky_campaign_statistics(campaign, 0, "tracking_rms").median;
 */
#ifndef SKYSIM_CAMPAIGN_H
#define SKYSIM_CAMPAIGN_H

#include "sim.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sky_campaign sky_campaign;

/* Called a few times a second on the calling thread. Return false to stop early and keep the
 * finished trials. To give it data, make it the first member of your struct. */
typedef struct sky_watcher sky_watcher;
struct sky_watcher {
    bool (*progress)(sky_watcher *self, uint64_t done, uint64_t total);
};

/* Start from sky_campaign_defaults. Later versions add fields at the end only. */
typedef struct sky_campaign_options {
    size_t size; /* of this struct, as the calling program knows it */
    uint64_t seed;
    size_t trials;            /* for each case; 0: the scenario's `trials` */
    size_t jobs;              /* worker threads; 0: all cores */
    const char *const *cases; /* [case_count] the cases to run; none: all of them */
    size_t case_count;
    sky_watcher *watcher; /* may be NULL */
} sky_campaign_options;

SKY_API void sky_campaign_options_init(sky_campaign_options *options, size_t size);

/* Inline, so that the size recorded is the one your program was compiled with. */
static inline sky_campaign_options sky_campaign_defaults(void) {
    sky_campaign_options options;
    sky_campaign_options_init(&options, sizeof options);
    return options;
}

/* Check every case, fit kernels that are `auto`, then run every case on the same draws. Extensions
 * are created and used on the worker threads: reset all their state in `begin`, and draw random
 * numbers from its seed and trial, or results will depend on the count of threads. A trial that
 * fails is a result, not an error. */
SKY_API sky_campaign *sky_campaign_run(const sky_scenario *scenario,
                                       const sky_campaign_options *options, sky_error *error);
SKY_API void sky_campaign_destroy(sky_campaign *campaign);

/* Cases are numbered from 0. A scenario without cases has one, named "default". */
SKY_API size_t sky_campaign_cases(const sky_campaign *campaign);
SKY_API const char *sky_campaign_case_name(const sky_campaign *campaign, size_t index);

/* The trials of a case that have ended, and those among them that failed. */
SKY_API size_t sky_campaign_finished(const sky_campaign *campaign, size_t index);
SKY_API size_t sky_campaign_failed(const sky_campaign *campaign, size_t index);

/* SKY_TRIAL_RUNNING for a trial that has no result. */
SKY_API sky_trial_status sky_campaign_status(const sky_campaign *campaign, size_t index,
                                             size_t trial);

/* A metric or a drawn value of one trial, by its column in trials.csv; NaN if there is none. */
SKY_API double sky_campaign_value(const sky_campaign *campaign, size_t index, size_t trial,
                                  const char *name);

/* Over the `count` trials that did not fail and have the value; all NaN if there are none. A trial
 * that never settles counts, with an infinite settling time. */
typedef struct sky_statistics {
    size_t count;
    double median, mean, q1, q3, min, max;
} sky_statistics;

SKY_API sky_statistics sky_campaign_statistics(const sky_campaign *campaign, size_t index,
                                               const char *name);

/* An estimate from `count` trials, with its 95% confidence interval. */
typedef struct sky_estimate {
    size_t count;
    double value, low, high;
} sky_estimate;

/* The mean of case `index` minus case `other`, trial by trial, where neither failed. */
SKY_API sky_estimate sky_campaign_difference(const sky_campaign *campaign, size_t index,
                                             size_t other, const char *name);

/* Write trials.csv, whole or not at all. */
SKY_API bool sky_campaign_write_csv(const sky_campaign *campaign, const char *path,
                                    sky_error *error);

#ifdef __cplusplus
}
#endif
#endif
