#include "core/fit/refit.h"

#include <math.h>
#include <string.h>

enum { STEPS = 50 };

/* Signal and lengths stay within this factor of the kernel that the user gave. */
static const double widest_factor = 100;
static const double least_ratio = 1e-5, greatest_ratio = 1e2; /* σn/σf */
static const double longest_move = 10;                        /* of a point, in length scales */

void sky_refit_reserve(sky_refit *refit, const sky_setup *setup, const sky_samples *batch,
                       sky_arena *arena) {
    const size_t inducing = setup->options->inducing;
    const size_t parameters = SKY_VARIATIONAL_LENGTHS + (1 + inducing) * setup->inputs;
    refit->setup = setup;
    sky_variational_reserve(&refit->bound, setup->simd, batch, inducing, arena);
    refit->at = sky_reserve_numbers(arena, 1, parameters);
    refit->lower = sky_reserve_numbers(arena, 1, parameters);
    refit->upper = sky_reserve_numbers(arena, 1, parameters);
    refit->spread = sky_reserve_numbers(arena, inducing, setup->inputs);
    refit->novelty = sky_reserve_numbers(arena, 1, batch->rows + inducing);
}

/* About the noise, yet well above the jitter. With less, a slow path would use up every point long
 * before the next refit could thin them out. */
double sky_least_novelty(const sky_covariance *covariance) {
    const double share = fmin(covariance->noise_variance / covariance->signal_variance, 0.01);
    return fmax(share, 100 * SKY_VARIATIONAL_JITTER) * covariance->signal_variance;
}

/* ---- Picking points afresh ---- */

static const double *candidate(const sky_variational *bound, size_t i) {
    const size_t rows = bound->batch.rows, inputs = bound->batch.inputs;
    return i < rows ? bound->batch.x + i * inputs : bound->summary.points + (i - rows) * inputs;
}

/* One step of a pivoted Cholesky factorisation: take from each candidate's novelty what the pick
 * explains. Until the bound is next evaluated, its features are free to hold the factor. */
static void explain(sky_refit *refit, const sky_covariance *covariance, size_t pick, size_t step) {
    const sky_variational *bound = &refit->bound;
    const size_t stride = refit->setup->options->inducing;
    const double *picked = bound->features + pick * stride, pivot = sqrt(refit->novelty[pick]);
    for (size_t i = 0; i < bound->batch.rows + bound->summary.count; i++) {
        double *row = bound->features + i * stride;
        const double r2 =
            sky_squared_distance(covariance, candidate(bound, i), candidate(bound, pick));
        double rest = covariance->signal_variance * exp(-r2 / 2);
        for (size_t j = 0; j < step; j++) rest -= row[j] * picked[j];
        row[step] = rest / pivot;
        refit->novelty[i] -= row[step] * row[step];
    }
}

/* Fill `spread` from the batch and the earlier points, always with the one that those already
 * picked explain least. Returns the count. Gradients alone would never carry a point to a region
 * that the stream has newly entered. */
static size_t spread_points(sky_refit *refit, const sky_kernel *kernel) {
    const sky_variational *bound = &refit->bound;
    const size_t candidates = bound->batch.rows + bound->summary.count,
                 inputs = bound->batch.inputs;
    sky_covariance covariance;
    sky_covariance_init(&covariance, kernel, inputs);
    for (size_t i = 0; i < candidates; i++) refit->novelty[i] = covariance.signal_variance;
    size_t count = 0;
    for (; count < refit->setup->options->inducing; count++) {
        size_t pick = 0;
        for (size_t i = 1; i < candidates; i++)
            if (refit->novelty[i] > refit->novelty[pick]) pick = i;
        if (!(refit->novelty[pick] > sky_least_novelty(&covariance))) break;
        memcpy(refit->spread + count * inputs, candidate(bound, pick), inputs * sizeof(double));
        explain(refit, &covariance, pick, count);
    }
    return count;
}

/* ---- Optimising ---- */

static double evaluate(sky_refit *refit) {
    return refit->bound.objective.evaluate(&refit->bound.objective, refit->at, NULL);
}

/* Encode the present points or fresh ones, whichever have the better bound. */
static bool choose_start(sky_refit *refit, const sky_kernel *kernel, const double *points,
                         size_t count) {
    sky_variational *bound = &refit->bound;
    double kept = NAN;
    if (count > 0 && count <= bound->batch.rows + bound->summary.count) {
        sky_variational_encode(bound, kernel, points, count, refit->at);
        kept = evaluate(refit);
    }
    const size_t fresh = spread_points(refit, kernel);
    if (fresh == 0) return false;
    sky_variational_encode(bound, kernel, refit->spread, fresh, refit->at);
    if (isfinite(kept) && !(evaluate(refit) < kept))
        sky_variational_encode(bound, kernel, points, count, refit->at);
    return true;
}

static void confine(sky_refit *refit, size_t parameter, double middle, double reach) {
    refit->lower[parameter] = middle - reach;
    refit->upper[parameter] = middle + reach;
}

static void set_box(sky_refit *refit) {
    const sky_kernel *given = refit->setup->kernel;
    const size_t inputs = refit->setup->inputs;
    confine(refit, SKY_VARIATIONAL_SIGNAL, log(given->signal), log(widest_factor));
    refit->lower[SKY_VARIATIONAL_RATIO] = log(least_ratio);
    refit->upper[SKY_VARIATIONAL_RATIO] = log(greatest_ratio);
    for (size_t j = 0; j < inputs; j++)
        confine(refit, SKY_VARIATIONAL_LENGTHS + j, log(given->lengths[j]), log(widest_factor));
    for (size_t i = SKY_VARIATIONAL_LENGTHS + inputs; i < refit->bound.objective.size; i++)
        confine(refit, i, refit->at[i], longest_move);
}

bool sky_refit_run(sky_refit *refit, const sky_kernel *kernel, const double *points, size_t count) {
    if (!choose_start(refit, kernel, points, count)) return false;
    set_box(refit);
    const sky_descent descent = {refit->lower, refit->upper, .evaluations = STEPS};
    sky_minimise(&refit->bound.objective, &descent, refit->at);
    return isfinite(evaluate(refit));
}
