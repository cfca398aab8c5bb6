/* A drive whose torque lags its command. Then y holds the torque that has not arrived yet, which
 * depends on μ itself, and a fast observer that is blind to this makes the loop unstable.
 *
 * The lag is of first order. Its one parameter is the share of a step in u that is still missing,
 * on average, over the first tick: 0 for an ideal drive, 0.63 for a time constant of one tick. */
#ifndef SKY_CONTROLLERS_LAG_H
#define SKY_CONTROLLERS_LAG_H

#include "controllers/controller.h"

typedef struct sky_lag_model {
    double share, left; /* of a step: missing over the first tick, and at its end */
    double pole;        /* of the filter that estimates speeds; NaN if they are measured */
} sky_lag_model;

/* Start as {0}, or with `torque` at the first u. Numbers only. */
typedef struct sky_lag {
    double torque;
    double position, speed, drift; /* what the lag has done to that filter, in units of a tick */
} sky_lag;

/* The share is first brought within what a drive can have. */
sky_lag_model sky_lag_model_of(const sky_controller *controller, double share);

/* The same for a share larger by SKY_LAG_NUDGE, to take derivatives with. */
sky_lag_model sky_lag_nudged(sky_lag_model model);
static const double SKY_LAG_NUDGE = 0.01;

/* Hold u for a tick. Returns the part of y that is due to the lag. */
double sky_lag_step(sky_lag *lag, const sky_lag_model *model, double u);

#endif
