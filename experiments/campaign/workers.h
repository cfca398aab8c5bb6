/* Running trials in parallel: on this process's threads and, under a launcher, on all MPI ranks. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_WORKERS_H
#define SKY_EXPERIMENTS_CAMPAIGN_WORKERS_H

#include "experiments/campaign/curves.h"
#include "experiments/campaign/mpi.h"
#include "sim/scenario/metrics.h"

#include <skysim/campaign.h>
#include <stdatomic.h>

enum { SKY_MAX_PLAN_DRAWN = 400, SKY_MAX_VALUES = SKY_METRIC_COUNT + SKY_MAX_PLAN_DRAWN };

/* Each of some scenarios, on the same trials. Workers only borrow it. */
typedef struct sky_batch {
    uint64_t seed;
    size_t count;
    const sky_scenario *const *scenarios; /* [count] each with its kernel */
    size_t trials;
    const uint64_t *numbers; /* [trials] of those; NULL: they count from 0 */
    size_t drawn_count;
    const char *const *drawn_names; /* [drawn_count] the drawn values to record */
    uint64_t curve_trials;          /* trials of a lower number keep their curves */
    bool lenient; /* a scenario that is refused fails its own trials, not the batch */
    bool brief;   /* its trials are too short to count as progress */
} sky_batch;

/* One trial of one scenario. Its result depends on these and the seed alone. */
typedef struct sky_job {
    uint64_t variant; /* in the batch's scenarios */
    uint64_t trial;
    uint64_t place; /* of that trial among the batch's */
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

/* What takes the records of a batch. Calls come from any thread, but one at a time. */
typedef struct sky_collector sky_collector;
struct sky_collector {
    bool (*deliver)(sky_collector *self, const sky_trial_record *record, sky_error *error);
    bool (*has)(const sky_collector *self, sky_job job); /* so it need not run; may be NULL */
    uint64_t collected;                                  /* records so far */
};

/* {0} is all cores of this machine. One set of workers runs any number of batches, one by one. */
typedef struct sky_workers {
    size_t threads;            /* 0: this process's share of the cores */
    const sky_mpi *mpi;        /* NULL: no other ranks */
    const atomic_bool *cancel; /* may be NULL; once any thread sets it, trials stop within a tick */
    sky_watcher *watcher;      /* may be NULL; no record is delivered while it is being called */
    uint64_t done, total;      /* trials over all batches, for the watcher; `total` grows to fit */
} sky_workers;

/* The cores that this process may use. */
size_t sky_cores(void);

/* Run the trials that the collector lacks. Scenarios advance side by side, so that an unfinished
 * batch can still compare them. To be cancelled, or stopped by the watcher, is no failure: the
 * trials under way are dropped. */
bool sky_workers_run(sky_workers *workers, const sky_batch *batch, sky_collector *collector,
                     sky_error *error);

/* The same, but to be stopped is a failure. */
bool sky_workers_run_all(sky_workers *workers, const sky_batch *batch, sky_collector *collector,
                         sky_error *error);

/* The record of a trial that failed before its first tick. */
sky_trial_record sky_trial_not_run(sky_job job, const char *reason);

/* Ranks other than 0 spend their life in the first call, until rank 0 makes the second. */
void sky_workers_follow(sky_workers *workers);
void sky_workers_dismiss(const sky_workers *workers);

#endif
