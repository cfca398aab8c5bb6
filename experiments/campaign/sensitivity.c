/* E[y | x] is fitted by a straight line in each of 1.3 ∛n bins of equal count, which follows a
 * trend, a U or a threshold alike. Inputs are taken strongest first, and each fit is subtracted
 * from y, so that a strong input's effect is not noise to a weak one. Where inputs depend on each
 * other, the stronger thus gets the share that they have in common. */
#include "experiments/campaign/sensitivity.h"

#include "experiments/campaign/statistics.h"

#include <math.h>
#include <stdlib.h>

enum { FEWEST_SAMPLES = 10, MOST_BINS = 64, GRID = 2048 };

static const double false_alarm =
    0.001; /* the chance that ranks show an effect that is not there */

typedef struct regression {
    size_t count;
    double freedom;                     /* of the residual */
    double variance;                    /* of y */
    double *y;                          /* [count] less its mean */
    double *residual, *ranks, *x, *fit; /* [count] */
    uint8_t *bins;                      /* [count] of x */
} regression;

/* Samples are independent, so the first few thousand show the distribution. */
typedef struct distribution {
    size_t count;
    double sorted[GRID];
} distribution;

static void survey(distribution *seen, const double *values, size_t count) {
    seen->count = count < GRID ? count : GRID;
    for (size_t i = 0; i < seen->count; i++) seen->sorted[i] = values[i];
    sky_sort(seen->sorted, seen->count);
}

/* How many of the sorted values lie below this one. */
static size_t place_among(const double *sorted, size_t count, double value) {
    size_t low = 0;
    while (count) {
        const size_t half = count / 2;
        low += sorted[low + half] < value ? count - half : 0;
        count = half;
    }
    return low;
}

static void rank_residual(regression *r) {
    distribution seen;
    survey(&seen, r->residual, r->count);
    double mean = 0;
    for (size_t i = 0; i < r->count; i++)
        mean += r->ranks[i] = (double)place_among(seen.sorted, seen.count, r->residual[i]);
    for (size_t i = 0; i < r->count; i++) r->ranks[i] -= mean / (double)r->count;
}

/* False if the input is never finite. A gap in it counts as one more value, below all others. */
static bool load_input(regression *r, const sky_outcomes *outcomes, size_t input) {
    double least = INFINITY, edges[MOST_BINS];
    for (size_t i = 0, n = 0; i < outcomes->count; i++) {
        const double x = outcomes->x[i * outcomes->stride + input];
        if (!isnan(outcomes->y[i])) r->x[n++] = x;
        if (x < least) least = x;
    }
    if (!isfinite(least)) return false;
    for (size_t i = 0; i < r->count; i++)
        if (isnan(r->x[i])) r->x[i] = least;
    distribution seen;
    survey(&seen, r->x, r->count);
    const size_t bins = (size_t)fmin(1.3 * cbrt((double)r->count), MOST_BINS);
    for (size_t k = 1; k < bins; k++)
        edges[k - 1] = sky_quantile(seen.sorted, seen.count, (double)k / (double)bins);
    for (size_t i = 0; i < r->count; i++)
        r->bins[i] = (uint8_t)place_among(edges, bins ? bins - 1 : 0, r->x[i]);
    return true;
}

typedef struct fitted {
    double freedom;          /* that the lines take, beyond the mean */
    double explained, total; /* sums of squares */
} fitted;

/* Least squares of a target [count] with mean 0 on x, into r->fit. */
static fitted fit_lines(regression *r, const double *target) {
    struct {
        double count, x, y, xx, xy;
    } sums[MOST_BINS] = {{0}}, *bin;
    for (size_t i = 0; i < r->count; i++) {
        bin = &sums[r->bins[i]];
        const double dx = r->x[i] - bin->x;
        bin->count++;
        bin->x += dx / bin->count;
        bin->y += (target[i] - bin->y) / bin->count;
        bin->xx += dx * (r->x[i] - bin->x);
        bin->xy += dx * (target[i] - bin->y);
    }
    fitted result = {.freedom = -1};
    for (bin = sums; bin < sums + MOST_BINS; bin++)
        result.freedom += (bin->count > 0) + (bin->xx > 0);
    for (size_t i = 0; i < r->count; i++) {
        bin = &sums[r->bins[i]];
        r->fit[i] = bin->y + (bin->xx > 0 ? bin->xy / bin->xx * (r->x[i] - bin->x) : 0);
        result.explained += r->fit[i] * r->fit[i];
        result.total += target[i] * target[i];
    }
    return result;
}

/* The share of y's variance in r->fit, less what any lines would explain by chance. Its standard
 * error is the delta method's, from each sample's part in that ratio. That is too small for few
 * samples; in simulations the square of the usual correction restores 95% from about 100 on. */
static sky_influence estimate_share(const regression *r, fitted lines) {
    const double n = (double)r->count, left = r->freedom - lines.freedom;
    const double fall = lines.total / r->freedom - (lines.total - lines.explained) / left;
    const double share = fall / r->variance * (n - 1) / r->freedom;
    sky_moments parts = {0};
    for (size_t i = 0; i < r->count; i++) {
        const double explained = r->fit[i] * (2 * r->residual[i] - r->fit[i]);
        sky_moments_add(&parts, (explained - share * r->y[i] * r->y[i]) / r->variance);
    }
    const sky_estimate spread = sky_estimate_mean(&parts);
    const double half = (spread.high - spread.value) * pow((n - 1) / left, 2);
    const double index = fmin(fmax(share, 0), 1);
    return (sky_influence){0, index, fmax(index - half, 0), fmin(index + half, 1)};
}

/* A few huge values of y widen every interval, so its ranks decide whether there is an effect. */
static void take_input(regression *r, sky_influence *influence) {
    const fitted ranked = fit_lines(r, r->ranks), lines = fit_lines(r, r->residual);
    const double left = r->freedom - lines.freedom;
    const size_t input = influence->input;
    if (left < FEWEST_SAMPLES / 2.0) *influence = (sky_influence){.high = 1};
    else if (lines.freedom < 1 || !(lines.total > 1e-12 * r->variance))
        *influence = (sky_influence){0};
    else *influence = estimate_share(r, lines);
    influence->input = input;
    if (influence->index == 0) return;
    const double chance = sky_chance_of_fit(ranked.explained / ranked.total, lines.freedom, left);
    if (!(chance < false_alarm) && influence->low < influence->index / 3) {
        influence->index = influence->low = 0;
        return;
    }
    for (size_t i = 0; i < r->count; i++) r->residual[i] -= r->fit[i];
    r->freedom = left;
    rank_residual(r);
}

static int compare_influences(const void *left, const void *right) {
    const sky_influence *a = left, *b = right;
    if (a->index != b->index) return a->index > b->index ? -1 : 1;
    return a->input < b->input ? -1 : 1;
}

/* Scaled to at most 1, so that no square overflows. A y that varies by rounding alone is constant.
 */
static void load_outcome(regression *r, const sky_outcomes *outcomes) {
    double largest = 0;
    for (size_t i = 0; i < outcomes->count; i++) largest = fmax(largest, fabs(outcomes->y[i]));
    sky_moments moments = {0};
    for (size_t i = 0; i < outcomes->count; i++) {
        if (isnan(outcomes->y[i])) continue;
        r->y[r->count] = largest > 0 ? outcomes->y[i] / largest : 0;
        sky_moments_add(&moments, r->y[r->count++]);
    }
    r->freedom = (double)r->count - 1;
    r->variance = moments.squares / r->freedom;
    for (size_t i = 0; i < r->count; i++)
        r->residual[i] = r->y[i] = r->variance > 1e-24 ? r->y[i] - moments.mean : 0;
    rank_residual(r);
}

size_t sky_rank_influences(const sky_outcomes *outcomes, sky_influence *influences) {
    const size_t n = outcomes->count;
    double *room = calloc(n + 1, 5 * sizeof *room + 1);
    if (!room) return 0;
    regression r = {.y = room,
                    .residual = room + n,
                    .ranks = room + 2 * n,
                    .x = room + 3 * n,
                    .fit = room + 4 * n,
                    .bins = (uint8_t *)(room + 5 * n)};
    load_outcome(&r, outcomes);
    size_t count = 0;
    for (size_t input = 0; input < outcomes->inputs; input++)
        if (load_input(&r, outcomes, input))
            influences[count++] = (sky_influence){input, .index = fit_lines(&r, r.y).explained};
    qsort(influences, count, sizeof *influences, compare_influences);
    for (size_t i = 0; i < count; i++) {
        load_input(&r, outcomes, influences[i].input);
        take_input(&r, &influences[i]);
    }
    qsort(influences, count, sizeof *influences, compare_influences);
    free(room);
    return count;
}
