/* A band round μ that holds a chosen share of the observations y, whatever the estimator.
 *
 * Its half-width is a scale times the recent size of y − μ. The scale rises after each miss and
 * sinks a little after each hit (adaptive conformal prediction), so the share of misses tends to
 * its target for any sequence, closed loop included. That is a statement about y over time: it
 * promises nothing of one tick, nor of d. */
#ifndef SKY_CONTROLLERS_BAND_H
#define SKY_CONTROLLERS_BAND_H

#include <stdbool.h>

/* For one output. Start as {0}. Numbers only, so it is saved as an array. */
typedef struct sky_band {
    double spread;    /* a running mean of |y − μ| */
    double log_scale; /* of the half-width over twice the spread */
    double width;     /* the half-width for the next prediction */
} sky_band;

/* Take in y − μ and the half-width that μ was given with. True if that held y. */
bool sky_band_update(sky_band *band, double share, double error, double width);

#endif
