/* What the window works out in the background: all trials, the margins, and a kernel. Each job has
 * a thread for as long as it runs, and the window looks in on it between frames. */
#ifndef VIZ_JOBS_H
#define VIZ_JOBS_H

#include "experiments/campaign/analysis.h"
#include "sim/analysis/stability.h"

#include <pthread.h>
#include <stdatomic.h>

/* Start with `work`, and the rest zero. While it is busy, the others touch only the atomics. */
typedef struct viz_job viz_job;
struct viz_job {
    void (*work)(viz_job *self);
    sky_scenario *scenario; /* the job's own */
    uint64_t seed, trial;
    sky_error error;      /* empty if all went well */
    atomic_bool outdated; /* things have changed since it started: it may stop, and should rerun */
    atomic_bool done;
    bool busy; /* from its start until it is collected */
    bool has_thread;
    pthread_t thread;
};

/* It must not be busy. Without a scenario it ends at once, and keeps the error that says why. */
void viz_job_start(viz_job *job, sky_scenario *scenario, uint64_t seed, uint64_t trial);

/* True once for each start, when the work has ended. */
bool viz_job_collect(viz_job *job, bool wait);
void viz_job_close(viz_job *job);

/* Put in the scenario's place one with a fitted kernel, or NULL. */
void viz_fit_kernel(viz_job *self);

/* The loop of one trial, after all the scenario's events. */
typedef struct viz_analyst {
    viz_job job;
    sky_loop_report report;
} viz_analyst;

void viz_find_margins(viz_job *self);

enum { VIZ_MAX_TRIALS = SKY_CURVE_TRIALS, VIZ_MAX_REQUIREMENTS = SKY_METRIC_COUNT };

/* The ensemble's results so far. */
typedef struct viz_summary {
    size_t trials, finished, failed;
    sky_curve_quantiles band; /* of ‖z‖ */
    double median_rms;
    sky_compliance worst; /* a trial that failed, or else the one of highest RMS error */
    size_t requirement_count;
    sky_compliance requirements[VIZ_MAX_REQUIREMENTS]; /* in the scenario's order */
    sky_error failure;                                 /* why there are none, or empty */
} viz_summary;

/* The scenario's trials, on the cores that the window leaves. They are a campaign of one case, so
 * the numbers are those of `skysim trials`. */
typedef struct viz_ensemble {
    viz_job job;
    pthread_mutex_t lock; /* guards the summary */
    viz_summary summary;
} viz_ensemble;

void viz_run_ensemble(viz_job *self);

#endif
