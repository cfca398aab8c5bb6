#include "sim/reference/path.h"

#include <math.h>
#include <stdlib.h>

static const double CLOSED = 1e-6;    /* rad or m between the ends of a path that repeats */
static const double SAME_TIME = 1e-9; /* s: a tick that falls on an end may miss it by rounding */

bool sky_path_reserve(sky_path *path, size_t joints, size_t knots, sky_error *error) {
    double *block = calloc(knots, (1 + 3 * joints) * sizeof *block);
    *path = (sky_path){.joints = joints, .knots = knots, .time = block};
    if (!block) return sky_out_of_memory(error);
    path->q = block + knots;
    path->dq = path->q + joints * knots;
    path->ddq = path->dq + joints * knots;
    return true;
}

void sky_path_free(sky_path *path) { free(path->time); }

bool sky_path_close(sky_path *path, const sky_joint *joints, const char *knot, sky_error *error) {
    const size_t last = path->knots - 1;
    for (size_t j = 0; j < path->joints; j++) {
        double *q = path->q + j * path->knots;
        const double gap = q[last] - q[0];
        const double miss = joints[j].continuous ? remainder(gap, 2 * M_PI) : gap;
        if (fabs(miss) > CLOSED)
            return sky_refuse(error,
                              "joint %zu starts at %.9g and ends at %.9g, so it would jump when "
                              "the path repeats; end with a %s that has the first one's positions",
                              j + 1, q[0], q[last], knot);
        q[last] -= miss;
    }
    path->repeat = last > 0;
    return true;
}

double sky_path_leftover(const sky_path *path, size_t joint, size_t knot) {
    const size_t i = joint * path->knots + knot;
    const double h = path->time[knot + 1] - path->time[knot];
    return path->q[i + 1] - path->q[i] - h * (path->dq[i] + path->dq[i + 1]) / 2 -
           h * h * (path->ddq[i] - path->ddq[i + 1]) / 12;
}

/* The knot that starts the piece in which t lies. */
static size_t piece_at(const sky_path *path, double t) {
    size_t low = 0, high = path->knots - 1;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (path->time[middle] <= t) low = middle;
        else high = middle;
    }
    return low;
}

static void interpolate(const sky_path *path, double t, double *values) {
    const size_t n = path->joints, knot = piece_at(path, t);
    const double h = path->time[knot + 1] - path->time[knot];
    const double s = fmin(fmax((t - path->time[knot]) / h, 0), 1), r = 1 - s;

    /* The minimum-jerk move of unit length, and its derivatives. */
    const double move = s * s * s * (10 + s * (6 * s - 15));
    const double rate = h < path->shortest_move ? 0 : 1 / h;
    const double move_dq = 30 * s * s * r * r * rate, move_ddq = 60 * s * r * (r - s) * rate * rate;

    for (size_t j = 0; j < n; j++) {
        const size_t i = j * path->knots + knot;
        /* The velocity is c0 + c1·s + c2·s² + c3·s³. */
        const double c0 = path->dq[i], c1 = h * path->ddq[i];
        const double rise = path->dq[i + 1] - c0, end_slope = h * path->ddq[i + 1];
        const double c2 = 3 * rise - 2 * c1 - end_slope, c3 = c1 + end_slope - 2 * rise;
        const double travel = h * s * (c0 + s * (c1 / 2 + s * (c2 / 3 + s * c3 / 4)));
        const double leftover = sky_path_leftover(path, j, knot);
        values[j] = path->q[i] + travel + leftover * move;
        values[n + j] = c0 + s * (c1 + s * (c2 + s * c3)) + leftover * move_dq;
        values[2 * n + j] = (c1 + s * (2 * c2 + s * 3 * c3)) / h + leftover * move_ddq;
    }
}

static void rest(const sky_path *path, size_t knot, double *values) {
    const size_t n = path->joints;
    for (size_t j = 0; j < n; j++) {
        values[j] = path->q[j * path->knots + knot];
        values[n + j] = values[2 * n + j] = 0;
    }
}

/* A continuous joint that ends whole turns on goes on turning. */
static void interpolate_repeating(const sky_path *path, double t, double *values) {
    const size_t last = path->knots - 1;
    const double period = path->time[last] - path->time[0];
    const double laps = floor((t - path->time[0]) / period);
    interpolate(path, t - laps * period, values);
    for (size_t j = 0; j < path->joints; j++) {
        const double *q = path->q + j * path->knots;
        values[j] += laps * (q[last] - q[0]);
    }
}

bool sky_path_has_ended(const sky_path *path, double t) {
    return !path->repeat && t > path->time[path->knots - 1] + SAME_TIME;
}

void sky_path_at(const sky_path *path, double t, double *values) {
    const size_t last = path->knots - 1;
    if (last == 0 || t < path->time[0] - SAME_TIME) rest(path, 0, values);
    else if (t <= path->time[last] + SAME_TIME) interpolate(path, t, values);
    else if (path->repeat) interpolate_repeating(path, t, values);
    else rest(path, last, values);
}
