#include "sim/reference/spline.h"

static double width(const sky_spline *spline, size_t piece) {
    return spline->time[piece + 1] - spline->time[piece];
}

static double chord(const sky_spline *spline, size_t piece) {
    return (spline->value[piece + 1] - spline->value[piece]) / width(spline, piece);
}

double sky_spline_curvature(const sky_spline *spline, const double *slopes, size_t sample) {
    if (sample == 0)
        return (6 * chord(spline, 0) - 4 * slopes[0] - 2 * slopes[1]) / width(spline, 0);
    const size_t piece = sample - 1;
    return (2 * slopes[piece] + 4 * slopes[sample] - 6 * chord(spline, piece)) /
           width(spline, piece);
}

/* Equal curvature on both sides of each inner sample is a tridiagonal system: eliminate downwards,
 * then substitute upwards. */
static void solve(const sky_spline *spline, double first, double last, double *slopes) {
    double *upper = spline->scratch;
    upper[0] = 0;
    slopes[0] = first;
    slopes[spline->count - 1] = last;
    for (size_t i = 1; i + 1 < spline->count; i++) {
        const double before = width(spline, i - 1), after = width(spline, i);
        const double pivot = 2 * (before + after) - after * upper[i - 1];
        const double wanted = 3 * (after * chord(spline, i - 1) + before * chord(spline, i));
        upper[i] = before / pivot;
        slopes[i] = (wanted - after * slopes[i - 1]) / pivot;
    }
    for (size_t i = spline->count - 2; i > 0; i--) slopes[i] -= upper[i] * slopes[i + 1];
}

/* The slope, at sample `end`, of the polynomial through the samples from `from` to before `to`. */
static double end_slope(const sky_spline *spline, size_t end, size_t from, size_t to) {
    const double *t = spline->time;
    double slope = 0;
    for (size_t i = from; i < to; i++) {
        if (i == end) continue;
        double term = (spline->value[i] - spline->value[end]) / (t[i] - t[end]);
        for (size_t k = from; k < to; k++)
            if (k != i && k != end) term *= (t[end] - t[k]) / (t[i] - t[k]);
        slope += term;
    }
    return slope;
}

/* By how much the curvature jumps from the last sample to the first, if both have this slope. */
static double seam(const sky_spline *spline, double slope, double *slopes) {
    solve(spline, slope, slope, slopes);
    return sky_spline_curvature(spline, slopes, 0) -
           sky_spline_curvature(spline, slopes, spline->count - 1);
}

void sky_spline_slopes(const sky_spline *spline, double *slopes) {
    const size_t count = spline->count, near = count < 4 ? count : 4;
    if (spline->periodic) {
        const double at_zero = seam(spline, 0, slopes), at_one = seam(spline, 1, slopes);
        seam(spline, at_zero / (at_zero - at_one), slopes); /* the jump is linear in the slope */
    } else {
        solve(spline, end_slope(spline, 0, 0, near),
              end_slope(spline, count - 1, count - near, count), slopes);
    }
}
