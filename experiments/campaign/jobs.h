/* What workers are given, and what they hand back. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_JOBS_H
#define SKY_EXPERIMENTS_CAMPAIGN_JOBS_H

#include "experiments/campaign/curves.h"
#include "sim/scenario/metrics.h"

enum { SKY_MAX_PLAN_DRAWN = 400, SKY_MAX_VALUES = SKY_METRIC_COUNT + SKY_MAX_PLAN_DRAWN };

/* What all jobs of one run share. Workers only borrow it. */
typedef struct sky_batch {
    uint64_t seed;
    size_t count;
    const sky_scenario *const *scenarios; /* [count] each with its kernel */
    size_t drawn_count;
    const char *const *drawn_names; /* [drawn_count] the drawn values to record */
    uint64_t curve_trials;          /* trials of a lower number keep their curves */
    bool lenient; /* a scenario that is refused fails its own trials, not the batch */
} sky_batch;

/* One trial of one scenario. Its result depends on these and the seed alone. */
typedef struct sky_job {
    uint64_t variant; /* in the batch's scenarios */
    uint64_t trial;
    uint64_t tag; /* the queue's own; it comes back with the record */
} sky_job;

typedef struct sky_trial_record {
    sky_job job;
    sky_trial_status status;
    unsigned warnings; /* bit k is sky_warning k */
    sky_curves curves;
    char failure[600];
    double
        values[SKY_MAX_VALUES]; /* the metrics, then the batch's drawn values; NaN if undefined */
} sky_trial_record;

/* These metrics are the time to an event, and infinite if it never came. */
static inline bool sky_can_be_never(size_t value) {
    return value == SKY_SETTLING_TIME || value == SKY_RISE_TIME || value == SKY_STEP_SETTLING_TIME;
}

/* Where workers get jobs and hand in records. Calls come from any thread, but one at a time. */
typedef struct sky_job_queue sky_job_queue;
struct sky_job_queue {
    bool (*take)(sky_job_queue *self, sky_job *job); /* false: no more work */
    bool (*deliver)(sky_job_queue *self, const sky_trial_record *record, sky_error *error);
    uint64_t length; /* how many jobs it will give */
};

#endif
