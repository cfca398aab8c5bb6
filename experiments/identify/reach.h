/* Where and how fast a joint may go, with fair guesses where its file is silent. */
#ifndef SKY_IDENTIFY_REACH_H
#define SKY_IDENTIFY_REACH_H

#include "experiments/identify/identify.h"

typedef struct sky_reach {
    double start;     /* the log's first position, within the limits */
    double low, high; /* clear of the limits, and near the start */
    double speed;
} sky_reach;

static inline sky_reach sky_joint_reach(const sky_identification *result, size_t joint) {
    const sky_urdf_joint *limits = result->assembly->controlled[joint];
    const double creep = sky_creep(&result->model, joint), width = 30 * creep;
    const double margin = fmin((limits->upper - limits->lower) / 20, width);
    const double lower = limits->lower + margin, upper = limits->upper - margin;
    const double first = sky_log_motion_row(&result->fitted, result->fitted.first)[joint].q;
    const double start = fmin(fmax(first, lower), upper);
    return (sky_reach){start, fmax(lower, start - width), fmin(upper, start + width),
                       fmin(0.7 * limits->velocity, 40 * creep)};
}

#endif
