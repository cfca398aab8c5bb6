/* A drive whose torque lags its command. Then y holds the torque that has not arrived yet, which
 * depends on μ itself, and a fast observer that is blind to this makes the loop unstable.
 *
 * The features are the gaps that a few first-order lags would leave. Their weighted sum comes close
 * to any lag in between, and being linear it is learned as surely as the rest. */
#ifndef SKY_CONTROLLERS_LAG_H
#define SKY_CONTROLLERS_LAG_H

#include <stddef.h>

enum { SKY_LAGS = 3 };

/* For time constants τ of 0.5, 1.5 and 5 ticks, the share of a step in u that is still missing:
 * e^(−1/τ) at the end of the first tick, and τ (1 − e^(−1/τ)) on average over it. */
static const double SKY_LAG_LEFT[SKY_LAGS] = {0.1353, 0.5134, 0.8187};
static const double SKY_LAG_MEAN[SKY_LAGS] = {0.4323, 0.7299, 0.9063};

/* Numbers only. */
typedef struct sky_lag {
    double torques[SKY_LAGS];
} sky_lag;

/* Hold u for a tick, and fill gaps [SKY_LAGS]: each lag's mean torque less u. */
static inline void sky_lag_step(sky_lag *lag, double u, double *gaps) {
    for (size_t i = 0; i < SKY_LAGS; i++) {
        gaps[i] = SKY_LAG_MEAN[i] * (lag->torques[i] - u);
        lag->torques[i] = u + SKY_LAG_LEFT[i] * (lag->torques[i] - u);
    }
}

#endif
