/* A campaign over MPI ranks. Rank 0, the leader, plans, keeps the results and talks to the user; it
 * also runs trials. The others follow: they ask it for jobs and send back records.
 *
 *     leader                          follower
 *     PLAN  (empty: nothing to do) →
 *                                  ←  ASK     for so many jobs
 *     JOBS  (empty: no more)       →
 *                                  ←  RECORD  as each trial ends
 *                                  ←  BYE     empty, or an error message */
#ifndef CLI_CAMPAIGN_RANKS_H
#define CLI_CAMPAIGN_RANKS_H

#include "cli/campaign/link.h"
#include "experiments/campaign/campaign.h"

enum { CLI_PLAN, CLI_ASK, CLI_JOBS, CLI_RECORD, CLI_BYE };

enum { CLI_MOST_JOBS_AT_ONCE = 1024 };

/* Start as {.link = …}. With one rank, every call does nothing. */
typedef struct cli_leader {
    const cli_link *link;
    const sky_campaign *campaign; /* NULL until the followers have the plan */
    int following;                /* ranks that have yet to say goodbye */
} cli_leader;

/* Send the variants with their fitted kernels, so that all ranks compute the same numbers. */
bool cli_leader_share(cli_leader *leader, const sky_campaign *campaign, sky_error *error);

/* Answer the messages that are waiting, from the desk. False if a follower failed. */
bool cli_leader_serve(cli_leader *leader, sky_desk *desk, sky_error *error);

/* Let go of followers that never got a plan. */
void cli_leader_dismiss(const cli_leader *leader);

/* Work for the leader until it has no more. Errors go to the leader. */
void cli_follow(const cli_link *link, size_t jobs);

#endif
