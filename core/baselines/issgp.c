/* ISSGP: Gijsberts and Metta, "Real-time model learning using Incremental Sparse Spectrum Gaussian
 * Process Regression" (2013). With D frequencies ω ~ N(0, ℓ⁻²), the features
 * φ = σf/√D · [cos ωᵀx, sin ωᵀx] have φ(a)ᵀφ(b) = κ(a, b) on average. */
#include "core/baselines/linear.h"
#include "core/random.h"

#include <math.h>

typedef struct issgp {
    sky_instance regressor;
    sky_linear linear;
    sky_rows frequencies; /* [D][padded inputs] */
    double *phases;       /* [D]: scratch */
    double *features;     /* [2D]: scratch */
} issgp;

static sky_instance *create(const sky_setup *setup, sky_arena *arena) {
    issgp *gp = sky_reserve(arena, 1, sizeof *gp);
    if (!gp) return NULL;
    const size_t count = setup->options->features, stride = sky_padded(setup->inputs);
    sky_linear_reserve(&gp->linear, setup, 2 * count, arena);
    gp->frequencies =
        (sky_rows){sky_reserve_numbers(arena, sky_padded(count), stride), count, stride};
    gp->phases = sky_reserve_numbers(arena, 1, sky_padded(count));
    gp->features = sky_reserve_numbers(arena, 1, sky_padded(2 * count));
    return arena->failed ? NULL : &gp->regressor;
}

static void clear(sky_instance *self, uint64_t seed) {
    issgp *gp = (issgp *)self;
    const sky_setup *setup = self->setup;
    sky_random random = sky_random_branch(sky_random_for(seed, 0, "issgp"), setup->index);
    for (size_t i = 0; i < gp->frequencies.rows; i++)
        for (size_t j = 0; j < setup->inputs; j++)
            gp->frequencies.values[i * gp->frequencies.stride + j] =
                sky_random_normal(&random) * setup->covariance.scale[j];
    gp->linear.count = 0;
    sky_linear_grow(&gp->linear, 2 * gp->frequencies.rows);
}

/* Returns the variance, and leaves the mean in `linear`. */
static double consult(issgp *gp, const double *x) {
    const sky_setup *setup = gp->regressor.setup;
    const double size = setup->covariance.signal / sqrt((double)gp->frequencies.rows);
    setup->simd->multiply(&gp->frequencies, setup->inputs, x, gp->phases);
    for (size_t i = 0; i < gp->frequencies.rows; i++) {
        const double phase = gp->phases[i];
        gp->features[2 * i] = size * cos(phase);
        gp->features[2 * i + 1] = size * sin(phase);
    }
    return fmax(sky_linear_predict(&gp->linear, gp->features), setup->covariance.least_variance);
}

static void predict(sky_instance *self, const double *x, double *mean, double *variance) {
    issgp *gp = (issgp *)self;
    const double shared = consult(gp, x);
    for (size_t k = 0; k < self->setup->outputs; k++) {
        mean[k] = gp->linear.mean[k];
        variance[k] = shared;
    }
}

static sky_update_result update(sky_instance *self, const double *x, const double *y,
                                bool predicted) {
    issgp *gp = (issgp *)self;
    if (!predicted) consult(gp, x);
    sky_linear_learn(&gp->linear, y, self->setup->covariance.noise_variance);
    return SKY_LEARNED;
}

static sky_learner_usage usage(const sky_instance *self) {
    const issgp *gp = (const issgp *)self;
    const size_t numbers = gp->frequencies.rows * (gp->frequencies.stride + 3);
    return (sky_learner_usage){.bytes = sky_linear_bytes(&gp->linear) + numbers * sizeof(double)};
}

static void archive_state(sky_instance *self, sky_archive *archive) {
    issgp *gp = (issgp *)self;
    sky_archive_rows(archive, gp->frequencies.values, gp->frequencies.stride, gp->frequencies.rows,
                     self->setup->inputs);
    sky_linear_archive(&gp->linear, archive);
}

/* The triangle of 2D features alone has more. */
static size_t fewest_saved(const sky_learner_options *options) {
    return options->features * options->features;
}

const sky_method sky_issgp_method = {
    .create = create,
    .clear = clear,
    .predict = predict,
    .update = update,
    .usage = usage,
    .archive = archive_state,
    .fewest_saved = fewest_saved,
};
