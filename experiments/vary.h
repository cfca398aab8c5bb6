/* Scenarios that differ from another in a few settings. */
#ifndef SKY_EXPERIMENTS_VARY_H
#define SKY_EXPERIMENTS_VARY_H

#include "sim/scenario/scenario.h"

static inline sky_scenario *sky_scenario_copy(const sky_scenario *scenario, sky_error *error) {
    return sky_scenario_vary(scenario, NULL, NULL, 0, error);
}

/* With one "KEY=VALUE". */
static inline sky_scenario *sky_scenario_with(const sky_scenario *scenario, const char *setting,
                                              sky_error *error) {
    return sky_scenario_vary(scenario, NULL, &setting, 1, error);
}

/* Put `next` in the place of *scenario. If it is NULL, from a call that failed, this is false. */
static inline bool sky_replace(sky_scenario **scenario, sky_scenario *next) {
    sky_scenario_destroy(*scenario);
    *scenario = next;
    return next != NULL;
}

/* A dotted key that a search varies: one number, a list or a square matrix. */
typedef struct sky_tuned_key {
    char name[128];
    size_t first, count; /* among the numbers of all keys */
    size_t rows;         /* of a matrix; else 0 */
    bool logarithmic, whole;
    bool splits; /* once a search is split, each of its numbers moves alone */
} sky_tuned_key;

/* "KEY=VALUE" for the key's own among these values, as --set takes it. The caller frees it. */
char *sky_key_setting(const sky_tuned_key *key, const double *values);

/* With keys [count] at these values. */
sky_scenario *sky_scenario_at(const sky_scenario *scenario, const sky_tuned_key *keys, size_t count,
                              const double *values, sky_error *error);

#endif
