/* The gains that `tune` varies: the scenario's own, each times one factor for all joints. */
#ifndef SKY_EXPERIMENTS_TUNE_GAINS_H
#define SKY_EXPERIMENTS_TUNE_GAINS_H

#include "sim/loop/sim.h"
#include "sim/scenario/scenario.h"

enum { SKY_MARGIN_REACH = 16 }; /* margins are measured to this factor around the one wanted */

typedef enum sky_gain { SKY_KP, SKY_KD, SKY_EPSILON, SKY_GAIN_COUNT } sky_gain;

extern const char *const sky_gain_names[SKY_GAIN_COUNT];

typedef struct sky_gain_set {
    size_t joints;
    double matrices[SKY_GAIN_COUNT][SKY_MAX_JOINTS * SKY_MAX_JOINTS]; /* ε is diagonal */
    double margin; /* how many times their feedback the sampled loop bears */
} sky_gain_set;

/* The gains in force at the start, `auto` resolved. It refuses a scenario with its own law. */
bool sky_gains_read(const sky_scenario *scenario, sky_gain_set *gains, sky_error *error);

/* The scenario with its gains times the factors, rounded to three digits. */
sky_scenario *sky_gains_scale(const sky_scenario *scenario, const sky_gain_set *gains,
                              const double factors[SKY_GAIN_COUNT], sky_error *error);

/* One gain as a number, a diagonal or a matrix, in YAML. The caller frees it. */
char *sky_gains_text(const sky_gain_set *gains, sky_gain gain);

#endif
