/* A batch over MPI ranks. Rank 0, the leader, has the queue. The others follow:
 *
 *     leader                          follower
 *     BATCH (empty: leave)         →
 *                                  ←  ASK     for so many jobs
 *     JOBS  (empty: no more)       →
 *                                  ←  RECORD  as each trial ends
 *                                  ←  DONE    empty, or an error message */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_RANKS_H
#define SKY_EXPERIMENTS_CAMPAIGN_RANKS_H

#include "experiments/campaign/workers.h"

enum { SKY_MOST_JOBS_AT_ONCE = 1024 };

/* Where workers get jobs and hand in records. Calls come from any thread, but one at a time. */
typedef struct sky_job_queue sky_job_queue;
struct sky_job_queue {
    bool (*take)(sky_job_queue *self, sky_job *job); /* false: no more work */
    bool (*deliver)(sky_job_queue *self, const sky_trial_record *record, sky_error *error);
    uint64_t length; /* how many jobs it has left */
};

/* Start as {.mpi = …}. */
typedef struct sky_leader {
    const sky_mpi *mpi;
    int busy; /* followers that have yet to finish the batch */
} sky_leader;

/* Send the scenarios with their fitted kernels, so that all ranks compute the same numbers. */
bool sky_leader_share(sky_leader *leader, const sky_batch *batch, sky_error *error);

/* Answer the waiting messages. */
bool sky_leader_serve(sky_leader *leader, sky_job_queue *queue, sky_error *error);

/* The leader's batch and queue, as another rank sees them. */
typedef struct sky_follower {
    sky_job_queue queue;
    sky_batch batch;
    bool failed;
    sky_error error;

    const sky_mpi *mpi;
    char *message;
    const char **texts;       /* in the message: the drawn names, then each scenario's YAML */
    sky_scenario **scenarios; /* [batch.count] each parsed for its first job */
    sky_job jobs[SKY_MOST_JOBS_AT_ONCE];
    size_t count, taken;
    uint64_t wanted; /* jobs to ask for next; 0 once the leader has no more */
    int64_t asked_ns;
} sky_follower;

/* Wait for a batch; false once the leader has none. Ending it reports any failure to the leader. */
bool sky_follower_begin(sky_follower *follower, const sky_mpi *mpi);
void sky_follower_end(sky_follower *follower);

#endif
