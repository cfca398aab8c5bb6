/* One GP over all samples. It is no expert of core/expert.h, because those may store L⁻¹, which is
 * read once to predict and once more to learn. This factor outgrows every cache, so it is stored as
 * L: a prediction reads it once, and leaves the row that learning appends. */
#include "core/bound.h"
#include "core/method.h"

#include <string.h>

typedef struct exact_gp {
    sky_instance regressor;
    size_t count;
    size_t most;
    size_t stride;  /* the most points, padded */
    double *points; /* X [inputs][stride] */
    double *solved; /* L⁻¹y [outputs][stride] */
    double *factor; /* L, with L·Lᵀ = K + σn²I; see sky_triangle_size */
    double *alpha;  /* [stride]: scratch */

    /* The latest prediction. */
    double *row; /* v = L⁻¹κ(X, x) [stride] */
    double mean[SKY_MAX_OUTPUTS];
    double variance;
} exact_gp;

static double *factor_row(const exact_gp *gp, size_t i) {
    return gp->factor + sky_triangle_size(i);
}

static sky_instance *create(const sky_setup *setup, sky_arena *arena) {
    exact_gp *gp = sky_reserve(arena, 1, sizeof *gp);
    if (!gp) return NULL;
    gp->most = sky_fillable(setup->options, setup->options->max_points);
    gp->stride = sky_padded(gp->most);
    gp->points = sky_reserve_numbers(arena, setup->inputs, gp->stride);
    gp->solved = sky_reserve_numbers(arena, setup->outputs, gp->stride);
    gp->factor = sky_reserve_numbers(arena, 1, sky_triangle_size(gp->most));
    gp->alpha = sky_reserve_numbers(arena, 1, gp->stride);
    gp->row = sky_reserve_numbers(arena, 1, gp->stride);
    return arena->failed ? NULL : &gp->regressor;
}

static void clear(sky_instance *self, uint64_t seed) {
    (void)seed;
    ((exact_gp *)self)->count = 0;
}

static void consult(exact_gp *gp, const double *x) {
    const sky_setup *setup = gp->regressor.setup;
    const sky_simd *simd = setup->simd;
    const double negligible =
        1e-50 * setup->covariance.signal; /* keeps out slow subnormal numbers */
    double *v = gp->row;
    simd->kernel_row(&setup->covariance, gp->points, gp->stride, gp->count, x, v);
    for (size_t i = 0; i < gp->count; i++) {
        const double *row = factor_row(gp, i);
        const double value = (v[i] - simd->dot(row, v, i)) / row[i];
        v[i] = fabs(value) > negligible ? value : 0;
    }
    for (size_t k = 0; k < setup->outputs; k++)
        gp->mean[k] = simd->dot(gp->solved + k * gp->stride, v, gp->count);
    gp->variance = sky_remaining_variance(&setup->covariance, simd->dot(v, v, gp->count));
}

static void predict(sky_instance *self, const double *x, double *mean, double *variance) {
    exact_gp *gp = (exact_gp *)self;
    consult(gp, x);
    for (size_t k = 0; k < self->setup->outputs; k++) {
        mean[k] = gp->mean[k];
        variance[k] = gp->variance;
    }
}

static sky_update_result update(sky_instance *self, const double *x, const double *y,
                                bool predicted) {
    exact_gp *gp = (exact_gp *)self;
    const sky_setup *setup = self->setup;
    if (gp->count == gp->most) return SKY_FULL;
    if (!predicted) consult(gp, x);
    const size_t last = gp->count++;
    double *row = memcpy(factor_row(gp, last), gp->row, last * sizeof *row);
    row[last] = sqrt(gp->variance + setup->covariance.noise_variance);
    for (size_t j = 0; j < setup->inputs; j++) gp->points[j * gp->stride + last] = x[j];
    for (size_t k = 0; k < setup->outputs; k++)
        gp->solved[k * gp->stride + last] = (y[k] - gp->mean[k]) / row[last];
    return SKY_LEARNED;
}

static sky_evidence find_evidence(exact_gp *gp, size_t output) {
    const sky_setup *setup = gp->regressor.setup;
    const double *solved = gp->solved + output * gp->stride;
    double *rest = memcpy(gp->alpha, solved, gp->count * sizeof *rest), squares = 0;
    for (size_t i = gp->count; i-- > 0;) { /* α = L⁻ᵀ·solved, from its last entry back */
        const double *row = factor_row(gp, i), alpha = rest[i] / row[i];
        setup->simd->add_scaled(rest, -alpha, row, i);
        squares += alpha * alpha;
    }
    return sky_evidence_from(setup->simd->dot(solved, solved, gp->count),
                             setup->covariance.noise_variance * squares, gp->count);
}

static sky_bound_status find_bound(sky_instance *self, const sky_bound *bound, double *eta) {
    exact_gp *gp = (exact_gp *)self;
    sky_bound_status status = SKY_BOUND_VALID;
    for (size_t k = 0; k < self->setup->outputs; k++) {
        const sky_evidence evidence = find_evidence(gp, k);
        eta[k] = sky_expert_eta(&self->setup->covariance, bound, gp->variance, evidence.norm);
        if (evidence.least_gamma > bound->gamma) status = SKY_BOUND_CONTRADICTED;
    }
    return status;
}

static sky_learner_usage usage(const sky_instance *self) {
    const size_t count = ((const exact_gp *)self)->count;
    const size_t per_point = self->setup->inputs + self->setup->outputs + 2;
    return (sky_learner_usage){.experts = count > 0,
                               .points = count,
                               .bytes =
                                   (sky_triangle_size(count) + count * per_point) * sizeof(double)};
}

static bool describe(const sky_instance *self, size_t index, sky_expert_info *info, size_t input,
                     double *values) {
    const exact_gp *gp = (const exact_gp *)self;
    if (index > 0 || gp->count == 0) return false;
    *info = (sky_expert_info){.points = gp->count, .chosen = true};
    if (values) memcpy(values, gp->points + input * gp->stride, gp->count * sizeof *values);
    return true;
}

static void archive_state(sky_instance *self, sky_archive *archive) {
    exact_gp *gp = (exact_gp *)self;
    sky_archive_count(archive, &gp->count, 0, gp->most);
    sky_archive_rows(archive, gp->points, gp->stride, self->setup->inputs, gp->count);
    sky_archive_rows(archive, gp->solved, gp->stride, self->setup->outputs, gp->count);
    for (size_t i = 0; i < gp->count && sky_archive_ok(archive); i++) {
        sky_archive_numbers(archive, factor_row(gp, i), i + 1);
        sky_archive_require(archive, factor_row(gp, i)[i] > 0,
                            "a pivot of the factor is not positive");
    }
}

const sky_method sky_exact_method = {
    .create = create,
    .clear = clear,
    .predict = predict,
    .update = update,
    .bound = find_bound,
    .usage = usage,
    .expert = describe,
    .archive = archive_state,
};
