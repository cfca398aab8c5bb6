/* One joint's path through knots, each with a position, velocity and acceleration. Between two
 * knots the velocity is the cubic that fits them, and a minimum-jerk move covers whatever distance
 * that leaves. So the acceleration is continuous, knots at rest are joined by minimum-jerk moves
 * alone, and a cubic spline is followed exactly. */
#ifndef SKY_SIM_SPLINE_H
#define SKY_SIM_SPLINE_H

#include "core/error.h"

#include <skysim/control.h>

typedef struct sky_spline {
    size_t knots;
    double *time;         /* [knots] rising */
    double *q, *dq, *ddq; /* [knots] */
    bool repeat;
    /* Between knots closer in time than this, the leftover move shows in q alone. */
    double shortest_move;
} sky_spline;

typedef struct sky_spline_point {
    double q, dq, ddq;
} sky_spline_point;

/* Every knot starts as zeros. Free the path even if this fails. */
bool sky_spline_reserve(sky_spline *path, size_t knots, sky_error *error);
void sky_spline_free(sky_spline *path);
void sky_splines_free(sky_spline paths[SKY_MAX_JOINTS]);

/* Make the path repeat. It must end where it starts, or whole turns on if the joint is continuous.
 * `knot` is what the message calls one. */
bool sky_spline_close(sky_spline *path, size_t joint, bool continuous, const char *knot,
                      sky_error *error);

/* Fill in q̈, and q̇ unless it is given, from a cubic spline through two knots or more. */
bool sky_spline_differentiate(sky_spline *path, bool has_velocity, sky_error *error);

/* Reserve and fill a path from 0 to `span` that follows values [count] at time [count], as a
 * zero-phase third-order Butterworth filter would if they were evenly spaced. They may be a little
 * out of order, and NaN. `cutoff` is in Hz. */
bool sky_spline_smooth(sky_spline *path, const double *time, const double *values, size_t count,
                       double span, double cutoff, sky_error *error);

/* The usual time between such values, to which a long pause adds little. */
double sky_usual_gap(const double *time, const double *values, size_t count, double span);

/* The distance from knot i to the next that the velocities do not account for. */
double sky_spline_leftover(const sky_spline *path, size_t i);

/* Before the first knot and after the last, it rests. */
sky_spline_point sky_spline_at(const sky_spline *path, double t);

/* Fill values [3][joints] with q, q̇ and q̈ of paths [joints]. */
void sky_splines_at(const sky_spline *paths, size_t joints, double t, double *values);

#endif
