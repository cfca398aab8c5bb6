/* Scoring one set of gains on chosen draws, in parallel. */
#ifndef SKY_EXPERIMENTS_TUNE_SCORE_H
#define SKY_EXPERIMENTS_TUNE_SCORE_H

#include "experiments/campaign/workers.h"

typedef struct sky_score {
    double error;     /* the mean tracking_rms; NaN if a trial failed */
    double peak;      /* the largest effort_max; NaN if a trial failed */
    uint64_t hardest; /* the trial with that peak, or the first that failed */
} sky_score;

/* What lasts from one candidate to the next. */
typedef struct sky_scorer {
    uint64_t seed;
    sky_workers *workers;
} sky_scorer;

typedef struct sky_draws {
    const uint64_t *trials; /* [count] */
    size_t count;
    size_t averaged; /* the error is the mean over this many of them, the first */
    bool brief;      /* run only the first fiftieth of each */
} sky_draws;

bool sky_score_on(sky_scorer *scorer, const sky_scenario *scenario, sky_draws draws,
                  sky_score *score, sky_error *error);

#endif
