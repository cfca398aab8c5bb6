/* A path through knots, each with a position, velocity and acceleration. Between two knots the
 * velocity is the cubic that fits them, and a minimum-jerk move covers whatever distance that
 * leaves. So the acceleration is continuous, and knots at rest are joined by minimum-jerk moves
 * alone. */
#ifndef SKY_SIM_PATH_H
#define SKY_SIM_PATH_H

#include "sim/plant/plant.h"

typedef struct sky_path {
    size_t joints, knots;
    double *time;         /* [knots] rising */
    double *q, *dq, *ddq; /* [joints][knots] */
    bool repeat;
    /* Between knots closer in time than this, the leftover move shows in q alone. */
    double shortest_move;
} sky_path;

/* Every knot starts as zeros. Free the path even if this fails. */
bool sky_path_reserve(sky_path *path, size_t joints, size_t knots, sky_error *error);
void sky_path_free(sky_path *path);

/* Make the path repeat. It must end where it starts, or whole turns on if the joint is continuous.
 * `knot` is what the message calls one. */
bool sky_path_close(sky_path *path, const sky_joint *joints, const char *knot, sky_error *error);

/* The distance from this knot to the next that the velocities do not account for. */
double sky_path_leftover(const sky_path *path, size_t joint, size_t knot);

bool sky_path_has_ended(const sky_path *path, double t);

/* Fill values [3][joints] with q, q̇ and q̈. Before the first knot and after the last, it rests. */
void sky_path_at(const sky_path *path, double t, double *values);

#endif
