#include "sim/plant/drives.h"

#include <math.h>

bool sky_drives_begin(sky_drives *drives, const sky_scenario *scenario, size_t count,
                      sky_draws *draws, sky_error *error) {
    const sky_strings *lag = &scenario->actuators.lag, *rate = &scenario->actuators.rate;
    drives->count = count;
    drives->since = 0;
    if (count == 0) return true;
    for (size_t i = 0; i < count; i++) {
        drives->lag[i] = drives->torque[i] = 0;
        drives->rate[i] = INFINITY;
    }
    if (!sky_draws_values(draws, lag, "actuators.lag", count, drives->lag, error) ||
        !sky_draws_values(draws, rate, "actuators.rate", count, drives->rate, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (drives->lag[i] < 0)
            return sky_refuse_at(error, &lag->origin, "is %.3g s, but must not be negative",
                                 drives->lag[i]);
        if (drives->rate[i] <= 0)
            return sky_refuse_at(error, &rate->origin, "is %.3g, but must be above 0",
                                 drives->rate[i]);
    }
    return true;
}

/* How long a drive moves at its full rate, before the lag alone is slower. */
static double ramp_time(const sky_drives *drives, size_t i, double u) {
    const double time = fabs(u - drives->torque[i]) / drives->rate[i] - drives->lag[i];
    return time > 0 ? time : 0;
}

const double *sky_drives_torque(const sky_drives *drives, double t, const double *u,
                                double *buffer) {
    if (!drives->count || drives->bypassed) return u;
    const double elapsed = t - drives->since;
    for (size_t i = 0; i < drives->count; i++) {
        const double ramp = ramp_time(drives, i, u[i]), lag = drives->lag[i];
        double torque = drives->torque[i];
        if (ramp > 0) torque += copysign(drives->rate[i], u[i] - torque) * fmin(elapsed, ramp);
        if (elapsed >= ramp)
            torque = lag > 0 ? u[i] + (torque - u[i]) * exp((ramp - elapsed) / lag) : u[i];
        buffer[i] = torque;
    }
    return buffer;
}

double sky_drives_next_kink(const sky_drives *drives, double t, const double *u) {
    double first = INFINITY;
    for (size_t i = 0; i < drives->count; i++) {
        const double kink = drives->since + ramp_time(drives, i, u[i]);
        if (kink > t && kink < first) first = kink;
    }
    return first;
}

void sky_drives_advance(sky_drives *drives, double t, const double *u) {
    sky_drives_torque(drives, t, u, drives->torque);
    drives->since = t;
}
