/* The search for kp, kd and ε (docs/tuning.md). */
#ifndef SKY_EXPERIMENTS_TUNE_TUNE_H
#define SKY_EXPERIMENTS_TUNE_TUNE_H

#include "experiments/tune/gains.h"
#include "experiments/tune/score.h"

/* The search draws trials from this number on, so those of `run` and `trials` stay fresh. */
#define SKY_FIRST_SEARCH_TRIAL UINT64_C(1000000000)

typedef struct sky_candidate {
    double factors[SKY_GAIN_COUNT];
    double margin;
    sky_score score; /* NaN if it was not run: the gains are refused, or the loop is unstable */
} sky_candidate;

typedef struct sky_tuned {
    sky_scenario *scenario; /* with the best gains */
    sky_gain_set before, after;
    double limit; /* on the peak torque */
    size_t count, best;
    size_t last_round; /* its first candidate; those before it met fewer, and easier, draws */
    sky_candidate *candidates; /* [count] in the order tried; the first has the starting gains */
} sky_tuned;

/* The scenario must have its kernel. Free the result even if this fails. */
bool sky_tune(const sky_scenario *scenario, sky_scorer *scorer, sky_tuned *tuned, sky_error *error);
void sky_tuned_free(sky_tuned *tuned);

#endif
