/* Searching a scenario's random draws for one that misses a requirement or fails the trial. */
#ifndef SKY_EXPERIMENTS_STRESS_H
#define SKY_EXPERIMENTS_STRESS_H

#include "core/arena.h"
#include "experiments/campaign/workers.h"

enum { SKY_MAX_STRESS_TRIALS = 100000 };

/* One side of a requirement. */
typedef struct sky_limit {
    sky_metric metric;
    double bound; /* infinite for the error that leads towards divergence */
    bool is_min;
} sky_limit;

typedef struct sky_stress {
    sky_arena arena;
    size_t drawn_count;
    const char *drawn_names[SKY_MAX_PLAN_DRAWN]; /* [drawn_count] */
    size_t trials;
    sky_trial_status *statuses; /* [trials] */
    double *values;             /* [trials][metrics, then drawn values] */

    /* The trial that misses by most or, if all pass, that comes nearest. */
    bool found;
    size_t worst;
    sky_trial_record record;
    sky_limit limit;        /* the one that it misses, or nears */
    sky_scenario *scenario; /* with its draws fixed, for trial 0 of seed 1 */
} sky_stress;

/* It stops after the first batch with a miss. The scenario must have its kernel. Free the result
 * even if this fails. */
bool sky_stress_run(const sky_scenario *scenario, size_t budget, uint64_t seed,
                    sky_workers *workers, sky_stress *stress, sky_error *error);
void sky_stress_free(sky_stress *stress);

static inline size_t sky_stress_width(const sky_stress *stress) {
    return SKY_METRIC_COUNT + stress->drawn_count;
}

/* A row for each trial, in the order tried. */
bool sky_stress_write_csv(const sky_stress *stress, const char *path, sky_error *error);

#endif
