#include "core/baselines/linear.h"

#include <string.h>

static double *row_of(const sky_linear *linear, size_t i) {
    return linear->triangle + sky_triangle_size(i);
}

void sky_linear_reserve(sky_linear *linear, const sky_setup *setup, size_t most, sky_arena *arena) {
    *linear = (sky_linear){.setup = setup, .stride = sky_padded(most)};
    linear->weights = sky_reserve_numbers(arena, setup->outputs, linear->stride);
    linear->triangle = sky_reserve_numbers(arena, 1, sky_triangle_size(most));
    linear->diagonal = sky_reserve_numbers(arena, 1, most);
    linear->mean = sky_reserve_numbers(arena, 1, setup->outputs);
    linear->projected = sky_reserve_numbers(arena, 1, most);
    linear->gain = sky_reserve_numbers(arena, 1, linear->stride);
}

void sky_linear_grow(sky_linear *linear, size_t count) {
    for (size_t i = linear->count; i < count; i++) {
        memset(row_of(linear, i), 0, sky_padded(i + 1) * sizeof(double));
        row_of(linear, i)[i] = linear->diagonal[i] = 1;
        for (size_t k = 0; k < linear->setup->outputs; k++)
            linear->weights[k * linear->stride + i] = 0;
    }
    linear->count = count;
}

double sky_linear_predict(sky_linear *linear, const double *features) {
    const sky_simd *simd = linear->setup->simd;
    for (size_t k = 0; k < linear->setup->outputs; k++)
        linear->mean[k] = simd->dot(linear->weights + k * linear->stride, features, linear->count);
    double variance = 0;
    for (size_t i = 0; i < linear->count; i++) {
        const double projected = linear->projected[i] =
            simd->dot(row_of(linear, i), features, i + 1);
        variance += linear->diagonal[i] * projected * projected;
    }
    return variance;
}

/* Row by row, `gain` and `spread` are the Kalman gain and the variance of y that the rows so far
 * would give. The gain is still 0 from column i on, so U keeps its ones and its padding. */
void sky_linear_learn(sky_linear *linear, const double *y, double noise_variance) {
    const sky_simd *simd = linear->setup->simd;
    memset(linear->gain, 0, linear->stride * sizeof *linear->gain);
    double spread = noise_variance;
    for (size_t i = 0; i < linear->count; i++) {
        double *row = row_of(linear, i);
        const double projected = linear->projected[i], before = spread;
        spread += linear->diagonal[i] * projected * projected;
        const double share = linear->diagonal[i] / spread;
        linear->diagonal[i] = share * before;
        simd->add_scaled(row, -projected, linear->gain, sky_padded(i + 1));
        simd->add_scaled(linear->gain, share * projected, row, sky_padded(i + 1));
    }
    for (size_t k = 0; k < linear->setup->outputs; k++)
        simd->add_scaled(linear->weights + k * linear->stride, y[k] - linear->mean[k], linear->gain,
                         linear->count);
}

size_t sky_linear_bytes(const sky_linear *linear) {
    const size_t per_feature = linear->setup->outputs + 3;
    return (sky_triangle_size(linear->count) + per_feature * linear->count) * sizeof(double);
}

void sky_linear_archive(sky_linear *linear, sky_archive *archive) {
    sky_archive_rows(archive, linear->weights, linear->stride, linear->setup->outputs,
                     linear->count);
    sky_archive_numbers(archive, linear->diagonal, linear->count);
    for (size_t i = 0; i < linear->count && sky_archive_ok(archive); i++) {
        sky_archive_require(archive, linear->diagonal[i] >= 0, "a weight's variance is negative");
        sky_archive_numbers(archive, row_of(linear, i), i);
    }
}
