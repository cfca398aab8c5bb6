#include "tests/core/learning.h"

#include <math.h>

sky_kernel learning_kernel(double signal, double noise, double length) {
    sky_kernel kernel = {.signal = signal, .noise = noise};
    for (size_t j = 0; j < SKY_MAX_INPUTS; j++) kernel.lengths[j] = length;
    return kernel;
}

sky_learner_options learning_options(sky_learner_type type, size_t inputs, size_t outputs,
                                     const sky_kernel *kernel) {
    sky_learner_options options = sky_learner_defaults(type, inputs, outputs);
    options.kernels = kernel;
    return options;
}

sky_learner *learning_create(const sky_learner_options *options) {
    sky_error error;
    sky_learner *learner = sky_learner_create(options, &error);
    if (!learner) fail_msg("%s", error.message);
    return learner;
}

void learning_sample(size_t index, size_t inputs, size_t outputs, double *x, double *y) {
    const size_t jumps = index / 97;
    const double time = 0.03 * (double)index + 1.7 * (double)jumps;
    sky_random noise = sky_random_for(1, index, "sample");
    double sum = 0;
    for (size_t j = 0; j < inputs; j++) {
        x[j] = 1.9 * sin(time * sqrt(1 + (double)j) + (double)j) + 0.1 * sky_random_uniform(&noise);
        sum += x[j];
    }
    for (size_t o = 0; o < outputs; o++) y[o] = sin(sum + (double)o);
}

static void step(sky_learner *learner, size_t index, double *mean, double *variance) {
    const sky_learner_options *options = sky_learner_get_options(learner);
    double x[SKY_MAX_INPUTS], y[SKY_MAX_OUTPUTS];
    learning_sample(index, options->inputs, options->outputs, x, y);
    sky_learner_predict(learner, x, mean, variance);
    assert_int_equal(sky_learner_update(learner, x, y), SKY_LEARNED);
}

void learning_feed(sky_learner *learner, size_t from, size_t to) {
    double mean[SKY_MAX_OUTPUTS], variance[SKY_MAX_OUTPUTS];
    for (size_t i = from; i < to; i++) step(learner, i, mean, variance);
}

void learning_compare(sky_learner *a, sky_learner *b, size_t from, size_t to, double tolerance) {
    double mean[2][SKY_MAX_OUTPUTS], variance[2][SKY_MAX_OUTPUTS];
    for (size_t i = from; i < to; i++) {
        step(a, i, mean[0], variance[0]);
        step(b, i, mean[1], variance[1]);
        for (size_t o = 0; o < sky_learner_get_options(a)->outputs; o++) {
            assert_near(mean[0][o], mean[1][o], tolerance);
            assert_near(variance[0][o], variance[1][o], tolerance);
        }
    }
    assert_int_equal(sky_learner_get_usage(a).experts, sky_learner_get_usage(b).experts);
    assert_int_equal(sky_learner_get_usage(a).points, sky_learner_get_usage(b).points);
}

learning_points learning_expert_points(const sky_learner *learner, size_t index) {
    learning_points points = {.inputs = sky_learner_get_options(learner)->inputs};
    for (size_t j = 0; j < points.inputs; j++) {
        sky_expert_info info;
        double values[LEARNING_MOST_POINTS];
        assert_true(sky_learner_get_expert(learner, 0, index, &info, j, values));
        points.count = info.points;
        for (size_t i = 0; i < info.points; i++) points.x[i][j] = values[i];
    }
    return points;
}

static long double covariance(const sky_kernel *kernel, size_t inputs, const double *a,
                              const double *b) {
    long double sum = 0;
    for (size_t j = 0; j < inputs; j++) {
        const long double step = ((long double)a[j] - b[j]) / kernel->lengths[j];
        sum += step * step;
    }
    return (long double)kernel->signal * kernel->signal * expl(-sum / 2);
}

/* Gaussian elimination of [K + σn²I, k, y; kᵀ, σf², 0] leaves σ² and −μ in the last row. */
learning_posterior learning_exact(const learning_points *points, const sky_kernel *kernel,
                                  const double *x) {
    static long double matrix[LEARNING_MOST_POINTS + 1][LEARNING_MOST_POINTS + 2];
    const size_t n = points->count;
    const double noise = fmax(kernel->noise, 1e-5 * kernel->signal);
    for (size_t i = 0; i <= n; i++) {
        for (size_t j = 0; j <= i; j++)
            matrix[i][j] = matrix[j][i] = covariance(
                kernel, points->inputs, i < n ? points->x[i] : x, j < n ? points->x[j] : x);
        matrix[i][i] += i < n ? noise * noise : 0;
        matrix[i][n + 1] = i < n ? points->y[i] : 0;
    }
    for (size_t pivot = 0; pivot < n; pivot++)
        for (size_t i = pivot + 1; i <= n; i++) {
            const long double factor = matrix[i][pivot] / matrix[pivot][pivot];
            for (size_t j = pivot; j <= n + 1; j++) matrix[i][j] -= factor * matrix[pivot][j];
        }
    return (learning_posterior){(double)-matrix[n][n + 1], (double)matrix[n][n]};
}
