#include "sim/reference/spline.h"

#include <lapacke.h>
#include <math.h>

static const double CLOSED = 1e-6;    /* rad or m between the ends of a path that repeats */
static const double SAME_TIME = 1e-9; /* s: a tick that falls on an end may miss it by rounding */

bool sky_spline_reserve(sky_spline *path, size_t knots, sky_error *error) {
    double *block = calloc(knots, 4 * sizeof *block);
    *path = (sky_spline){.knots = knots, .time = block};
    if (!block) return sky_out_of_memory(error);
    path->q = block + knots;
    path->dq = path->q + knots;
    path->ddq = path->dq + knots;
    return true;
}

void sky_spline_free(sky_spline *path) {
    free(path->time);
    path->time = NULL;
}

void sky_splines_free(sky_spline paths[SKY_MAX_JOINTS]) {
    for (size_t j = 0; j < SKY_MAX_JOINTS; j++) sky_spline_free(&paths[j]);
}

bool sky_spline_close(sky_spline *path, size_t joint, bool continuous, const char *knot,
                      sky_error *error) {
    const size_t last = path->knots - 1;
    const double gap = path->q[last] - path->q[0];
    const double miss = continuous ? remainder(gap, 2 * M_PI) : gap;
    if (fabs(miss) > CLOSED)
        return sky_refuse(error,
                          "joint %zu starts at %.9g and ends at %.9g, so it would jump when the "
                          "path repeats; end with a %s that has the first one's positions",
                          joint + 1, path->q[0], path->q[last], knot);
    path->q[last] -= miss;
    path->repeat = last > 0;
    return true;
}

/* ---- Following ---- */

double sky_spline_leftover(const sky_spline *path, size_t i) {
    const double h = path->time[i + 1] - path->time[i];
    return path->q[i + 1] - path->q[i] - h * (path->dq[i] + path->dq[i + 1]) / 2 -
           h * h * (path->ddq[i] - path->ddq[i + 1]) / 12;
}

/* The knot that starts the piece in which t lies. Evenly spaced knots need no search. */
static size_t piece_at(const sky_spline *path, double t) {
    const double *time = path->time;
    size_t low = 0, high = path->knots - 1;
    const double even = (t - time[0]) / (time[high] - time[0]) * (double)high;
    const size_t guess = even > 0 && even < (double)high ? (size_t)even : 0;
    if (time[guess] <= t && t < time[guess + 1]) return guess;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (time[middle] <= t) low = middle;
        else high = middle;
    }
    return low;
}

static sky_spline_point interpolate(const sky_spline *path, double t) {
    const size_t i = piece_at(path, t);
    const double h = path->time[i + 1] - path->time[i], share = (t - path->time[i]) / h;
    const double s = share < 0 ? 0 : share > 1 ? 1 : share, r = 1 - s;

    /* The minimum-jerk move of unit length, and its derivatives. */
    const double move = s * s * s * (10 + s * (6 * s - 15));
    const double rate = h < path->shortest_move ? 0 : 1 / h;
    const double move_dq = 30 * s * s * r * r * rate, move_ddq = 60 * s * r * (r - s) * rate * rate;

    /* The velocity is c0 + c1·s + c2·s² + c3·s³. */
    const double c0 = path->dq[i], c1 = h * path->ddq[i];
    const double rise = path->dq[i + 1] - c0, end_slope = h * path->ddq[i + 1];
    const double c2 = 3 * rise - 2 * c1 - end_slope, c3 = c1 + end_slope - 2 * rise;
    const double travel = h * s * (c0 + s * (c1 / 2 + s * (c2 / 3 + s * c3 / 4)));
    const double leftover = sky_spline_leftover(path, i);
    return (sky_spline_point){path->q[i] + travel + leftover * move,
                              c0 + s * (c1 + s * (c2 + s * c3)) + leftover * move_dq,
                              (c1 + s * (2 * c2 + s * 3 * c3)) / h + leftover * move_ddq};
}

sky_spline_point sky_spline_at(const sky_spline *path, double t) {
    const size_t last = path->knots - 1;
    if (last == 0 || t < path->time[0] - SAME_TIME) return (sky_spline_point){.q = path->q[0]};
    if (t <= path->time[last] + SAME_TIME) return interpolate(path, t);
    if (!path->repeat) return (sky_spline_point){.q = path->q[last]};
    /* A continuous joint that ends whole turns on goes on turning. */
    const double period = path->time[last] - path->time[0];
    const double laps = floor((t - path->time[0]) / period);
    sky_spline_point motion = interpolate(path, t - laps * period);
    motion.q += laps * (path->q[last] - path->q[0]);
    return motion;
}

void sky_splines_at(const sky_spline *paths, size_t joints, double t, double *values) {
    for (size_t j = 0; j < joints; j++) {
        const sky_spline_point motion = sky_spline_at(&paths[j], t);
        values[j] = motion.q;
        values[joints + j] = motion.dq;
        values[2 * joints + j] = motion.ddq;
    }
}

/* ---- The cubic spline through the knots ---- */

typedef struct cubic {
    size_t count;
    const double *time, *value; /* [count] */
    bool periodic;              /* the two ends have the same slope and curvature */
    double *scratch;            /* [count] */
} cubic;

static double width(const cubic *s, size_t piece) { return s->time[piece + 1] - s->time[piece]; }

static double chord(const cubic *s, size_t piece) {
    return (s->value[piece + 1] - s->value[piece]) / width(s, piece);
}

static double curvature(const cubic *s, const double *slopes, size_t sample) {
    if (sample == 0) return (6 * chord(s, 0) - 4 * slopes[0] - 2 * slopes[1]) / width(s, 0);
    const size_t piece = sample - 1;
    return (2 * slopes[piece] + 4 * slopes[sample] - 6 * chord(s, piece)) / width(s, piece);
}

/* Equal curvature on both sides of each inner sample is a tridiagonal system: eliminate downwards,
 * then substitute upwards. */
static void solve(const cubic *s, double first, double last, double *slopes) {
    double *upper = s->scratch;
    upper[0] = 0;
    slopes[0] = first;
    slopes[s->count - 1] = last;
    for (size_t i = 1; i + 1 < s->count; i++) {
        const double before = width(s, i - 1), after = width(s, i);
        const double pivot = 2 * (before + after) - after * upper[i - 1];
        const double wanted = 3 * (after * chord(s, i - 1) + before * chord(s, i));
        upper[i] = before / pivot;
        slopes[i] = (wanted - after * slopes[i - 1]) / pivot;
    }
    for (size_t i = s->count - 2; i > 0; i--) slopes[i] -= upper[i] * slopes[i + 1];
}

/* The slope, at sample `end`, of the polynomial through the samples from `from` to before `to`. */
static double end_slope(const cubic *s, size_t end, size_t from, size_t to) {
    const double *t = s->time;
    double slope = 0;
    for (size_t i = from; i < to; i++) {
        if (i == end) continue;
        double term = (s->value[i] - s->value[end]) / (t[i] - t[end]);
        for (size_t k = from; k < to; k++)
            if (k != i && k != end) term *= (t[end] - t[k]) / (t[i] - t[k]);
        slope += term;
    }
    return slope;
}

/* By how much the curvature jumps from the last sample to the first, if both have this slope. */
static double seam(const cubic *s, double slope, double *slopes) {
    solve(s, slope, slope, slopes);
    return curvature(s, slopes, 0) - curvature(s, slopes, s->count - 1);
}

static void find_slopes(const cubic *s, double *slopes) {
    const size_t count = s->count, near = count < 4 ? count : 4;
    if (s->periodic) {
        const double at_zero = seam(s, 0, slopes), at_one = seam(s, 1, slopes);
        seam(s, at_zero / (at_zero - at_one), slopes); /* the jump is linear in the slope */
    } else {
        solve(s, end_slope(s, 0, 0, near), end_slope(s, count - 1, count - near, count), slopes);
    }
}

bool sky_spline_differentiate(sky_spline *path, bool has_velocity, sky_error *error) {
    const size_t last = path->knots - 1;
    const cubic s = {path->knots, path->time, has_velocity ? path->dq : path->q, path->repeat,
                     malloc(path->knots * sizeof(double))};
    if (!s.scratch) return sky_out_of_memory(error);
    if (has_velocity && path->repeat)
        path->dq[0] = path->dq[last] = (path->dq[0] + path->dq[last]) / 2;
    find_slopes(&s, has_velocity ? path->ddq : path->dq);
    for (size_t k = 0; !has_velocity && k <= last; k++) path->ddq[k] = curvature(&s, path->dq, k);
    free(s.scratch);
    return true;
}

/* ---- Smoothing: cubic B-splines with a penalty on jerk (Eilers and Marx's P-splines) ---- */

enum { BAND = 4, KNOTS_PER_PERIOD = 8, MAX_PIECES = 10 * 1000 * 1000 };

/* Add weight · row rowᵀ to the lower band of the normal equations, from the unknown `first` on. */
static void add_outer(double *band, size_t first, const double row[BAND], double weight) {
    for (size_t i = 0; i < BAND; i++)
        for (size_t k = i; k < BAND; k++)
            band[(first + i) * BAND + k - i] += weight * row[i] * row[k];
}

double sky_usual_gap(const double *time, const double *values, size_t count, double span) {
    double samples = 0, busy = 0, last = 0;
    for (size_t i = 0; i < count; i++) samples += isnan(values[i]) ? 0 : 1;
    for (size_t i = 0; i < count; i++) {
        if (isnan(values[i]) || time[i] <= last) continue;
        busy += fmin(time[i] - last, 10 * span / samples);
        last = time[i];
    }
    return busy / samples;
}

/* Fill the normal equations. Where samples are lacking, a faint pull to the straight line between
 * them keeps the equations solvable. */
static void add_samples(const double *time, const double *values, size_t count, double h,
                        size_t pieces, double weight, double *band, double *c) {
    const double faint = 1e-6;
    double last_place = 0, last_value = NAN;
    size_t knot = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(values[i])) continue;
        const double place = fmin(fmax(time[i] / h, 0), (double)pieces - 1e-6);
        const size_t first = (size_t)place;
        const double s = place - (double)first, r = 1 - s;
        const double row[BAND] = {r * r * r / 6, (4 + s * s * (3 * s - 6)) / 6,
                                  (4 + r * r * (3 * r - 6)) / 6, s * s * s / 6};
        add_outer(band, first, row, weight);
        for (size_t k = 0; k < BAND; k++) c[first + k] += weight * row[k] * values[i];
        for (; knot <= first; knot++) {
            const double share =
                isnan(last_value) ? 0 : (place - (double)knot) / (place - last_place);
            c[knot + 1] +=
                faint * (share > 0 ? values[i] + share * (last_value - values[i]) : values[i]);
        }
        last_place = place, last_value = values[i];
    }
    for (; knot <= pieces; knot++) c[knot + 1] += faint * last_value;
    for (knot = 0; knot <= pieces; knot++) band[(knot + 1) * BAND] += faint;
}

bool sky_spline_smooth(sky_spline *path, const double *time, const double *values, size_t count,
                       double span, double cutoff, sky_error *error) {
    const double gap = sky_usual_gap(time, values, count, span);
    const double wanted = ceil(span * KNOTS_PER_PERIOD * fmin(cutoff, 1 / gap));
    if (!(gap > 0 && wanted <= MAX_PIECES))
        return sky_refuse(error, "its rows are too few, or span too long a time (%g s), to smooth",
                          span);
    const size_t pieces = (size_t)fmax(wanted, 2), unknowns = pieces + 3;
    if (!sky_spline_reserve(path, pieces + 1, error)) return false;
    double *c = calloc(unknowns, (1 + BAND) * sizeof *c);
    if (!c) return sky_out_of_memory(error);
    double *band = c + unknowns;
    const double h = span / (double)pieces;
    add_samples(time, values, count, h, pieces, gap / h, band, c);
    const double stiffness = fmin(fmax(pow(2 * M_PI * cutoff * h, -6), 0.01), 1e6);
    for (size_t i = 0; i < pieces; i++)
        add_outer(band, i, (const double[]){-1, 3, -3, 1}, stiffness);
    const bool solved = LAPACKE_dpbsv(LAPACK_COL_MAJOR, 'L', (lapack_int)unknowns, BAND - 1, 1,
                                      band, BAND, c, (lapack_int)unknowns) == 0;
    for (size_t k = 0; k <= pieces; k++) {
        path->time[k] = (double)k * h;
        path->q[k] = (c[k] + 4 * c[k + 1] + c[k + 2]) / 6;
        path->dq[k] = (c[k + 2] - c[k]) / (2 * h);
        path->ddq[k] = (c[k] - 2 * c[k + 1] + c[k + 2]) / (h * h);
    }
    free(c);
    return solved || sky_refuse(error, "its values are too large to smooth");
}
