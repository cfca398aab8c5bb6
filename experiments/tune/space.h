/* The keys that `tune` varies, and the values that a point of the search stands for. */
#ifndef SKY_EXPERIMENTS_TUNE_SPACE_H
#define SKY_EXPERIMENTS_TUNE_SPACE_H

#include "experiments/campaign/sweep.h"
#include "experiments/vary.h"

enum { SKY_MAX_TUNED_KEYS = 32, SKY_MAX_TUNED_NUMBERS = 4096 };

/* One number of a key. Those of a key move together, each at the same place in its own range. */
typedef struct sky_tuned_number {
    double start; /* NaN if the scenario gives no plain number */
    double low, high;
} sky_tuned_number;

typedef struct sky_space {
    size_t count;
    sky_tuned_key keys[SKY_MAX_TUNED_KEYS];
    size_t width;
    sky_tuned_number *numbers; /* [width], for the caller to free */
} sky_space;

/* `tune.keys`, or else the settings of the law and the estimator. There may be none. Those of
 * `sweep`, which may be NULL, are left as they are. */
bool sky_space_read(const sky_scenario *scenario, const sky_sweep *sweep, sky_space *space,
                    sky_error *error);

size_t sky_space_dimensions(const sky_space *space, bool split);

/* Between values [width], rounded as a person would write them, and a point of the unit box. */
void sky_space_values(const sky_space *space, bool split, const double *point, double *values);
void sky_space_point(const sky_space *space, bool split, const double *values, double *point);

#endif
