/* SSGP, the streaming sparse GP. A refit after each batch gives the variational posterior (see
 * variational.h). Until the next one, samples update that posterior at fixed points and kernel, as
 * a linear regression on φ = L⁻¹κ(Z, x) with L·Lᵀ = K_ZZ. */
#include "core/baselines/linear.h"
#include "core/fit/refit.h"
#include "core/fit/threads.h"

#include <math.h>
#include <string.h>

enum { BATCH = 500 };

typedef struct ssgp {
    sky_instance regressor;
    sky_kernel kernel; /* as last refitted */
    sky_covariance covariance;
    size_t count;    /* of inducing points */
    size_t stride;   /* the most of them, padded */
    double *points;  /* Z [count][inputs] */
    double *columns; /* Z [inputs][stride] */
    double *factor;  /* L; see core/simd/simd.h */
    sky_linear linear;

    size_t waiting;  /* samples since the last refit */
    double *batch_x; /* [BATCH][inputs] */
    double *batch_y; /* [BATCH][outputs] */
    sky_refit refit;

    /* At the latest x. */
    double *row;      /* κ(Z, x) [stride] */
    double *features; /* φ [stride] */
    double novelty;   /* σf² − φᵀφ */
} ssgp;

static sky_instance *create(const sky_setup *setup, sky_arena *arena) {
    ssgp *gp = sky_reserve(arena, 1, sizeof *gp);
    if (!gp) return NULL;
    const size_t inducing = setup->options->inducing;
    gp->stride = sky_padded(inducing);
    gp->points = sky_reserve_numbers(arena, inducing, setup->inputs);
    gp->columns = sky_reserve_numbers(arena, setup->inputs, gp->stride);
    gp->factor = sky_reserve_numbers(arena, 1, sky_factor_size(inducing));
    sky_linear_reserve(&gp->linear, setup, inducing, arena);
    gp->batch_x = sky_reserve_numbers(arena, BATCH, setup->inputs);
    gp->batch_y = sky_reserve_numbers(arena, BATCH, setup->outputs);
    const sky_samples batch = {BATCH, setup->inputs, setup->outputs, gp->batch_x, gp->batch_y};
    sky_refit_reserve(&gp->refit, setup, &batch, arena);
    gp->row = sky_reserve_numbers(arena, 1, gp->stride);
    gp->features = sky_reserve_numbers(arena, 1, gp->stride);
    return arena->failed ? NULL : &gp->regressor;
}

static void project(ssgp *gp, const double *x) {
    const sky_simd *simd = gp->regressor.setup->simd;
    simd->kernel_row(&gp->covariance, gp->columns, gp->stride, gp->count, x, gp->row);
    const double explained = simd->solve(gp->factor, gp->count, gp->row, gp->features);
    gp->novelty = sky_remaining_variance(&gp->covariance, explained);
}

/* Make x, which was just projected, an inducing point. */
static void add_point(ssgp *gp, const double *x) {
    const sky_setup *setup = gp->regressor.setup;
    const double jitter = SKY_VARIATIONAL_JITTER * gp->covariance.signal_variance;
    for (size_t j = 0; j < setup->inputs; j++)
        gp->points[gp->count * setup->inputs + j] = gp->columns[j * gp->stride + gp->count] = x[j];
    setup->simd->append(gp->factor, gp->count, gp->features, sqrt(gp->novelty + jitter));
    sky_linear_grow(&gp->linear, ++gp->count);
}

/* Go back to the prior, under `kernel` and at these points [count][inputs]. */
static void restart(ssgp *gp, const double *points, size_t count) {
    const size_t inputs = gp->regressor.setup->inputs;
    sky_covariance_init(&gp->covariance, &gp->kernel, inputs);
    gp->count = gp->linear.count = 0;
    double x[SKY_MAX_INPUTS] = {0};
    for (size_t i = 0; i < count; i++) {
        memcpy(x, points + i * inputs, inputs * sizeof *x);
        project(gp, x);
        add_point(gp, x);
    }
}

static void clear(sky_instance *self, uint64_t seed) {
    (void)seed;
    ssgp *gp = (ssgp *)self;
    gp->kernel = *self->setup->kernel;
    gp->kernel.noise = sqrt(self->setup->covariance.noise_variance);
    gp->waiting = gp->refit.bound.summary.count = 0;
    restart(gp, NULL, 0);
}

/* Returns the variance, and leaves the mean in `linear`. */
static double consult(ssgp *gp, const double *x) {
    project(gp, x);
    return gp->novelty + sky_linear_predict(&gp->linear, gp->features);
}

static void predict(sky_instance *self, const double *x, double *mean, double *variance) {
    ssgp *gp = (ssgp *)self;
    const double shared = consult(gp, x);
    for (size_t k = 0; k < self->setup->outputs; k++) {
        mean[k] = gp->linear.mean[k];
        variance[k] = shared;
    }
}

/* Take over the kernel, the points and the posterior that a refit has found. */
static void adopt(ssgp *gp, const sky_variational *bound) {
    gp->kernel = bound->kernel;
    restart(gp, bound->points, bound->count);
    const size_t columns = BATCH + bound->summary.count;
    for (size_t c = 0; c < columns; c++) {
        double targets[SKY_MAX_OUTPUTS];
        for (size_t k = 0; k < bound->batch.outputs; k++)
            targets[k] = bound->targets[k * columns + c];
        memcpy(gp->features, bound->features + c * gp->count, gp->count * sizeof *gp->features);
        sky_linear_predict(&gp->linear, gp->features);
        sky_linear_learn(&gp->linear, targets, 1);
    }
}

/* A batch whose bound overflows is left out of the summary. */
static void finish_batch(ssgp *gp) {
    const int threads = sky_blas_hold();
    if (sky_refit_run(&gp->refit, &gp->kernel, gp->points, gp->count)) {
        adopt(gp, &gp->refit.bound);
        sky_variational_summarise(&gp->refit.bound);
    }
    sky_blas_release(threads);
    gp->waiting = 0;
}

static sky_update_result update(sky_instance *self, const double *x, const double *y,
                                bool predicted) {
    ssgp *gp = (ssgp *)self;
    const sky_setup *setup = self->setup;
    if (!predicted) consult(gp, x);
    if (gp->count < setup->options->inducing && gp->novelty > sky_least_novelty(&gp->covariance)) {
        add_point(gp, x);
        consult(gp, x);
    }
    /* What the points cannot explain counts as noise, or a far sample would wreck the weights. */
    sky_linear_learn(&gp->linear, y, gp->covariance.noise_variance + gp->novelty);
    memcpy(gp->batch_x + gp->waiting * setup->inputs, x, setup->inputs * sizeof *x);
    memcpy(gp->batch_y + gp->waiting * setup->outputs, y, setup->outputs * sizeof *y);
    if (++gp->waiting == BATCH) finish_batch(gp);
    return SKY_LEARNED;
}

static double noise_variance(const sky_instance *self) {
    return ((const ssgp *)self)->covariance.noise_variance;
}

static sky_learner_usage usage(const sky_instance *self) {
    const ssgp *gp = (const ssgp *)self;
    const size_t inputs = self->setup->inputs, sample = inputs + self->setup->outputs;
    const size_t numbers = 2 * gp->count * inputs + sky_factor_size(gp->count) +
                           gp->waiting * sample + sky_variational_numbers(&gp->refit.bound);
    return (sky_learner_usage){.experts = gp->count > 0,
                               .points = gp->count,
                               .bytes = sky_linear_bytes(&gp->linear) + numbers * sizeof(double)};
}

static bool describe(const sky_instance *self, size_t index, sky_expert_info *info, size_t input,
                     double *values) {
    const ssgp *gp = (const ssgp *)self;
    if (index > 0 || gp->count == 0) return false;
    *info = (sky_expert_info){.points = gp->count, .chosen = true};
    if (values) memcpy(values, gp->columns + input * gp->stride, gp->count * sizeof *values);
    return true;
}

static void archive_positive(sky_archive *archive, double *value) {
    sky_archive_numbers(archive, value, 1);
    sky_archive_require(archive, *value > 1e-150 && *value < 1e150,
                        "the refitted kernel is out of range");
}

static void archive_summary(sky_summary *summary, const sky_setup *setup, sky_archive *archive) {
    sky_archive_count(archive, &summary->count, 0, setup->options->inducing);
    sky_archive_numbers(archive, summary->points, summary->count * setup->inputs);
    sky_archive_numbers(archive, summary->mixing, summary->count * summary->count);
    sky_archive_numbers(archive, summary->targets, setup->outputs * summary->count);
}

static void archive_state(sky_instance *self, sky_archive *archive) {
    ssgp *gp = (ssgp *)self;
    const sky_setup *setup = self->setup;
    archive_positive(archive, &gp->kernel.signal);
    archive_positive(archive, &gp->kernel.noise);
    for (size_t j = 0; j < setup->inputs; j++) archive_positive(archive, &gp->kernel.lengths[j]);
    sky_archive_count(archive, &gp->count, 0, setup->options->inducing);
    sky_archive_numbers(archive, gp->points, gp->count * setup->inputs);
    if (!sky_archive_ok(archive)) return;
    if (archive->loading) restart(gp, gp->points, gp->count);
    sky_linear_archive(&gp->linear, archive);
    archive_summary(&gp->refit.bound.summary, setup, archive);
    sky_archive_count(archive, &gp->waiting, 0, BATCH - 1);
    sky_archive_numbers(archive, gp->batch_x, gp->waiting * setup->inputs);
    sky_archive_numbers(archive, gp->batch_y, gp->waiting * setup->outputs);
}

static const sky_method method = {
    .create = create,
    .clear = clear,
    .predict = predict,
    .update = update,
    .noise_variance = noise_variance,
    .usage = usage,
    .expert = describe,
    .archive = archive_state,
};

sky_learner *sky_fit_learner_create(const sky_learner_options *options, sky_error *error) {
    return sky_learner_create_with(options, &method, error);
}

sky_learner *sky_fit_learner_load(const char *path, sky_error *error) {
    return sky_learner_load_with(path, &method, error);
}
