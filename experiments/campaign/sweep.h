/* A grid over the values of scenario keys. Start as {0}: one point that changes nothing. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_SWEEP_H
#define SKY_EXPERIMENTS_CAMPAIGN_SWEEP_H

#include "core/arena.h"

enum { SKY_MAX_SWEEP_KEYS = 8, SKY_MAX_VARIANTS = 1024 };

typedef struct sky_sweep_axis {
    const char *key;
    size_t count;
    const char **values; /* [count] as YAML */
} sky_sweep_axis;

typedef struct sky_sweep {
    size_t count;
    sky_sweep_axis axes[SKY_MAX_SWEEP_KEYS];
    sky_arena arena;
} sky_sweep;

/* Add an axis from "KEY=V1,V2,…". Commas within brackets or quotes belong to a value. Free
 * the sweep even after a refusal. */
bool sky_sweep_add(sky_sweep *sweep, const char *text, sky_error *error);
void sky_sweep_free(sky_sweep *sweep);

size_t sky_sweep_points(const sky_sweep *sweep);

/* Which of an axis's values a point has. The first axis changes fastest. */
size_t sky_sweep_place(const sky_sweep *sweep, size_t point, size_t axis);
const char *sky_sweep_value(const sky_sweep *sweep, size_t point, size_t axis);

#endif
