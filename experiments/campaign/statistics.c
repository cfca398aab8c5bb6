#include "experiments/campaign/statistics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double tail = 0.025; /* on each side of a 95% interval */

static int compare_numbers(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* A number's bits, changed so that they rise as it does. */
static uint64_t sort_key(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}

/* Many values are sorted byte by byte, in a time that grows no faster than their count. */
void sky_sort(double *values, size_t count) {
    double *spare = count > 1000 ? calloc(count, sizeof *spare) : NULL;
    if (!spare && count > 1) qsort(values, count, sizeof *values, compare_numbers);
    for (unsigned pass = 0; spare && pass < sizeof(double); pass++) {
        const double *from = pass % 2 ? spare : values;
        double *to = pass % 2 ? values : spare;
        size_t starts[257] = {0};
        for (size_t i = 0; i < count; i++) starts[(sort_key(from[i]) >> 8 * pass & 255) + 1]++;
        for (size_t byte = 1; byte < 256; byte++) starts[byte] += starts[byte - 1];
        for (size_t i = 0; i < count; i++)
            to[starts[sort_key(from[i]) >> 8 * pass & 255]++] = from[i];
    }
    free(spare);
}

double sky_quantile(const double *sorted, size_t count, double share) {
    if (count == 0) return NAN;
    const double place = share * (double)(count - 1), part = place - floor(place);
    const double *below = &sorted[(size_t)place];
    return part > 0 && isfinite(*below) ? *below + part * (below[1] - *below) : *below;
}

void sky_moments_add(sky_moments *moments, double value) {
    const double deviation = value - moments->mean;
    moments->count++;
    moments->mean += deviation / (double)moments->count;
    moments->squares += deviation * (value - moments->mean);
}

sky_statistics sky_describe(double *values, size_t count) {
    sky_sort(values, count);
    sky_moments moments = {0};
    for (size_t i = 0; i < count; i++) sky_moments_add(&moments, values[i]);
    return (sky_statistics){.count = count,
                            .median = sky_quantile(values, count, 0.5),
                            .mean = !count                     ? NAN
                                    : isinf(values[count - 1]) ? INFINITY
                                                               : moments.mean,
                            .q1 = sky_quantile(values, count, 0.25),
                            .q3 = sky_quantile(values, count, 0.75),
                            .min = sky_quantile(values, count, 0),
                            .max = sky_quantile(values, count, 1)};
}

static double log_gamma(double x) {
    int sign;
    return lgamma_r(x, &sign);
}

static double away_from_zero(double value) { return fabs(value) < 1e-300 ? 1e-300 : value; }

/* The regularised incomplete beta function I_x(a, b), by the continued fraction of DLMF 8.17.22
 * and Lentz's method. The fraction converges below the mode; above it, symmetry serves. */
static double incomplete_beta(double x, double a, double b) {
    const bool mirrored = x > (a + 1) / (a + b + 2);
    const double y = mirrored ? 1 - x : x, p = mirrored ? b : a, q = mirrored ? a : b;
    double fraction = 1, upper = 1, lower = 0;
    for (unsigned k = 1; k < 100000; k++) {
        const double m = floor(k / 2.0);
        const double factor = k % 2 ? -(p + m) * (p + q + m) : m * (q - m);
        const double term = factor * y / ((p + k - 1) * (p + k));
        lower = 1 / away_from_zero(1 + term * lower);
        upper = away_from_zero(1 + term / upper);
        fraction *= upper * lower;
        if (fabs(upper * lower - 1) < 1e-15) break;
    }
    const double log_beta = log_gamma(p) + log_gamma(q) - log_gamma(p + q);
    const double value = exp(p * log(y) + q * log1p(-y) - log_beta) / (p * fraction);
    return mirrored ? 1 - value : value;
}

static double beta_quantile(double probability, double a, double b) {
    double low = 0, high = 1;
    for (int halving = 0; halving < 64; halving++) {
        const double middle = (low + high) / 2;
        if (incomplete_beta(middle, a, b) < probability) low = middle;
        else high = middle;
    }
    return (low + high) / 2;
}

double sky_chance_of_fit(double share, double fitted, double left) {
    return share < 1 ? incomplete_beta(1 - share, left / 2, fitted / 2) : 0;
}

/* t²/(t² + ν) follows Beta(½, ν/2). */
static double student_t(double freedom) {
    const double x = beta_quantile(1 - 2 * tail, 0.5, freedom / 2);
    return sqrt(freedom * x / (1 - x));
}

sky_estimate sky_estimate_mean(const sky_moments *moments) {
    const double n = (double)moments->count, mean = moments->count ? moments->mean : NAN;
    const double half =
        moments->count > 1 ? student_t(n - 1) * sqrt(moments->squares / (n - 1) / n) : NAN;
    return (sky_estimate){moments->count, mean, mean - half, mean + half};
}

sky_estimate sky_estimate_share(size_t successes, size_t count) {
    const double met = (double)successes, missed = (double)(count - successes);
    return (sky_estimate){.count = count,
                          .value = count ? met / (double)count : NAN,
                          .low = successes ? beta_quantile(tail, met, missed + 1) : 0,
                          .high = successes < count ? beta_quantile(1 - tail, met + 1, missed) : 1};
}
