/* Worker threads that run the trials of a plan. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_CREW_H
#define SKY_EXPERIMENTS_CAMPAIGN_CREW_H

#include "experiments/campaign/record.h"

enum {
    SKY_MAX_JOBS = 1024,
    SKY_KEPT_SIMS = 8, /* a worker keeps the simulations of this many neighbouring variants */
};

/* Where workers get their jobs and hand in their records. Calls are made one at a time. */
typedef struct sky_desk sky_desk;
struct sky_desk {
    bool (*take)(sky_desk *self, sky_job *job); /* false: no more work */
    /* False from either of these stops the crew at once; trials under way are dropped. */
    bool (*deliver)(sky_desk *self, const sky_trial_record *record);
    bool (*attend)(sky_desk *self); /* on the calling thread, each interval; may be NULL */
    long interval_ms;               /* 0: a tenth of a second */
};

/* The cores that this process may use. */
size_t sky_cores(void);

/* Work until the desk has no more or stops the crew. It fails only if a worker cannot be set up.
 * `jobs` 0 means all cores. */
bool sky_crew_run(const sky_plan *plan, size_t jobs, sky_desk *desk, sky_error *error);

#endif
