/* Drives whose torque τ follows the command u late: τ̇ = (u − τ) / lag, and at most `rate` in size.
 * With u held over a tick that has a closed form, so no lag is too short for the solver. */
#ifndef SKY_SIM_DRIVES_H
#define SKY_SIM_DRIVES_H

#include "sim/scenario/draws.h"

typedef struct sky_drives {
    size_t count;  /* 0 if all are ideal */
    bool bypassed; /* they count as ideal for now */
    double lag[SKY_MAX_STATES], rate[SKY_MAX_STATES];
    double since, torque[SKY_MAX_STATES]; /* where the present tick found them */
} sky_drives;

/* Draw a trial's lags and rates for `count` drives, which start at no torque. */
bool sky_drives_begin(sky_drives *drives, const sky_scenario *scenario, size_t count,
                      sky_draws *draws, sky_error *error);

/* τ at time t under the command u: either u itself, or `buffer` [count]. */
const double *sky_drives_torque(const sky_drives *drives, double t, const double *u,
                                double *buffer);

/* The first time after t at which a drive stops ramping; infinite if there is none. */
double sky_drives_next_kink(const sky_drives *drives, double t, const double *u);

/* Start the next tick at time t, after u was held until then. */
void sky_drives_advance(sky_drives *drives, double t, const double *u);

#endif
