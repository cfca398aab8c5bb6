/* What `tune` asks of a scenario on chosen draws: the margins of its loop, and its scores. */
#ifndef SKY_EXPERIMENTS_TUNE_SCORE_H
#define SKY_EXPERIMENTS_TUNE_SCORE_H

#include "experiments/campaign/workers.h"

typedef struct sky_trial_set {
    uint64_t seed;
    const uint64_t *trials; /* [count] */
    size_t count;
    size_t averaged; /* the error is the mean over this many of them, the first */
    bool brief;      /* they are too short to count as progress */
} sky_trial_set;

typedef enum sky_margin_kind {
    SKY_FEEDBACK_MARGIN,
    SKY_GAIN_MARGIN,
    SKY_PHASE_MARGIN,
    SKY_DELAY_MARGIN,
    SKY_MARGIN_KINDS,
} sky_margin_kind;

enum { SKY_MARGIN_REACH = 16 }; /* the feedback margin is measured to this factor round its limit */

extern const char *const sky_margin_names[SKY_MARGIN_KINDS]; /* as under `tune` */

/* 0 for no limit. */
double sky_margin_limit(const sky_scenario *scenario, sky_margin_kind kind);

/* Round the true plant, at the worst joint, pose and draw. */
typedef struct sky_robustness {
    double margins[SKY_MARGIN_KINDS]; /* NaN where there is no limit, or no way to check */
    double shortfall;                 /* log(limit / margin) of the worst; at most 0 if all hold */
    uint64_t weakest;                 /* the trial with that */
} sky_robustness;

/* A scenario that is refused, or NULL, has a feedback margin of 0. */
sky_robustness sky_robustness_of(const sky_scenario *scenario, sky_trial_set set);

typedef struct sky_score {
    double error;     /* the mean tracking_rms; NaN if a trial failed */
    double peak;      /* the largest effort_max; NaN if a trial failed */
    uint64_t hardest; /* the trial with that peak, or the first that failed */
} sky_score;

/* Fill scores [count] for scenarios [count], all in one batch. */
bool sky_score_all(sky_workers *workers, const sky_scenario *const *scenarios, size_t count,
                   sky_trial_set set, sky_score *scores, sky_error *error);

#endif
