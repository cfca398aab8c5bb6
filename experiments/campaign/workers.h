/* Running trials in parallel: on this process's threads and, under a launcher, on all MPI ranks. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_WORKERS_H
#define SKY_EXPERIMENTS_CAMPAIGN_WORKERS_H

#include "experiments/campaign/jobs.h"
#include "experiments/campaign/mpi.h"

#include <skysim/campaign.h>
#include <stdatomic.h>

enum {
    SKY_MAX_JOBS = 1024,
    SKY_KEPT_SIMS = 12, /* a thread keeps the simulations of this many neighbouring variants */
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

/* Work until the queue is empty. To be cancelled, or stopped by the watcher, is no failure: the
 * trials under way are dropped. */
bool sky_workers_run(sky_workers *workers, const sky_batch *batch, sky_job_queue *queue,
                     sky_error *error);

/* Run jobs [count] and put their records [count] in the same order. To be stopped is a failure
 * here. Jobs of one variant should lie together. */
bool sky_workers_run_list(sky_workers *workers, const sky_batch *batch, const sky_job *jobs,
                          size_t count, sky_trial_record *records, sky_error *error);

/* The record of a trial that failed before its first tick. */
sky_trial_record sky_trial_not_run(sky_job job, const char *reason);

/* Ranks other than 0 spend their life in the first call, until rank 0 makes the second. */
void sky_workers_follow(const sky_workers *workers);
void sky_workers_dismiss(const sky_workers *workers);

#endif
