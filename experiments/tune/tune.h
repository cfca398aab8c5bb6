/* The search for the settings with the least tracking error (docs/tuning.md). */
#ifndef SKY_EXPERIMENTS_TUNE_TUNE_H
#define SKY_EXPERIMENTS_TUNE_TUNE_H

#include "experiments/campaign/campaign.h"
#include "experiments/tune/score.h"
#include "experiments/tune/space.h"

/* The search draws trials from this number on, so those of `run` and `trials` stay fresh. */
#define SKY_FIRST_SEARCH_TRIAL UINT64_C(1000000000)

typedef struct sky_candidate {
    size_t round; /* from 1; later rounds have more, and harder, draws */
    sky_robustness robustness;
    sky_score score; /* NaN if it was refused, unstable or failed a trial */
    bool front;      /* no other of the last round with the margins beats it in error and torque */
} sky_candidate;

static inline bool sky_has_margins(const sky_candidate *candidate) {
    return candidate->robustness.shortfall <= 0;
}

typedef struct sky_tuned {
    const char *name; /* of the case; borrowed */
    sky_scenario *before;
    sky_scenario *after; /* NULL if no candidate keeps the limits */
    sky_space space;
    double limit; /* on the peak torque */
    size_t count, best;
    sky_candidate *candidates; /* [count] in the order tried; the first is the scenario as given */
    double *values;            /* [count][space.width] */
} sky_tuned;

/* Find what there is to search, which may be nothing. Free the result even if this fails. */
bool sky_tune_prepare(sky_tuned *tuned, const char *name, const sky_scenario *scenario,
                      const sky_sweep *sweep, sky_error *error);

/* Search each of cases [count], which must have their kernels, under the same budget and limits. */
bool sky_tune_alike(sky_tuned *cases, size_t count, uint64_t seed, sky_workers *workers,
                    sky_error *error);

/* Prepare and search cases [the plan's variants], each point of a sweep as a contest of its own,
 * and put the tuned scenarios in the plan. */
bool sky_tune_plan(sky_plan *plan, sky_tuned *cases, sky_workers *workers, sky_error *error);

/* A campaign, yet to be run, of the cases "before" and "after" on fresh draws. */
sky_campaign *sky_tune_check(const sky_tuned *tuned, uint64_t seed, sky_error *error);

void sky_tuned_free(sky_tuned *tuned);

static inline const double *sky_tuned_values(const sky_tuned *tuned, size_t candidate) {
    return tuned->values + candidate * tuned->space.width;
}

/* A row for each candidate of cases [count]. */
bool sky_tune_write_csv(const sky_tuned *cases, size_t count, const char *path, sky_error *error);

/* A candidate's values, as an object of dotted keys. */
void sky_tune_write_values(const sky_tuned *tuned, size_t candidate, sky_json *json,
                           const char *name);

/* Walk the front by rising torque. It starts from 0, and ends with 0. */
size_t sky_tune_next_on_front(const sky_tuned *tuned, size_t previous);

#endif
