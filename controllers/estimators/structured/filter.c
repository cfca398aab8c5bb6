#include "controllers/estimators/structured/filter.h"

#include "controllers/matrix.h"

#include <string.h>

static double *row_of(const sky_rows *matrix, size_t index) {
    return matrix->values + index * matrix->stride;
}

static void zero(double *values, size_t count) { memset(values, 0, count * sizeof *values); }

static double *reserve_vector(sky_arena *arena, size_t count) {
    return sky_reserve_numbers(arena, 1, sky_padded(count + 1));
}

/* An odd number of cache lines to a row, so that a column does not fall into a few cache sets. */
static sky_rows reserve_matrix(sky_arena *arena, size_t rows, size_t columns) {
    const size_t stride = sky_padded(columns) | SKY_PAD;
    return (sky_rows){sky_reserve_numbers(arena, rows + 1, stride), rows, stride};
}

void sky_filter_reserve(sky_filter *filter, size_t joints, size_t own, size_t shared,
                        size_t changing, sky_arena *arena) {
    *filter = (sky_filter){
        .simd = sky_simd_for(sky_isa_available()),
        .joints = joints,
        .own = own,
        .shared = shared,
        .changing = changing,
        .weights = reserve_vector(arena, shared),
        .covariance = reserve_matrix(arena, shared, shared),
        .information = reserve_matrix(arena, changing, shared),
        .step = reserve_vector(arena, shared),
        .column = reserve_vector(arena, own),
    };
    for (size_t j = 0; j < joints; j++)
        filter->blocks[j] = (sky_filter_block){.weights = reserve_vector(arena, own),
                                               .covariance = reserve_matrix(arena, own, own),
                                               .coupling = reserve_matrix(arena, own, shared)};
}

void sky_filter_reserve_row(const sky_filter *filter, sky_filter_row *row, sky_arena *arena) {
    *row = (sky_filter_row){.own = reserve_vector(arena, filter->own),
                            .shared = reserve_vector(arena, filter->shared),
                            .own_gain = reserve_vector(arena, filter->own),
                            .effect = reserve_vector(arena, filter->shared),
                            .shared_gain = reserve_vector(arena, filter->shared)};
}

static void clear_matrix(const sky_rows *matrix) {
    zero(matrix->values, matrix->rows * matrix->stride);
}

void sky_filter_clear(sky_filter *filter, const double *variances) {
    zero(filter->weights, filter->shared);
    clear_matrix(&filter->covariance);
    clear_matrix(&filter->information);
    for (size_t i = 0; i < filter->shared; i++) row_of(&filter->covariance, i)[i] = variances[i];
    for (size_t i = 0; i < filter->changing; i++)
        row_of(&filter->information, i)[i] = 1 / variances[i];
    for (size_t j = 0; j < filter->joints; j++) {
        zero(filter->blocks[j].weights, filter->own);
        clear_matrix(&filter->blocks[j].covariance);
        clear_matrix(&filter->blocks[j].coupling);
    }
}

/* ---- Observing ---- */

double sky_filter_mean(const sky_filter *filter, size_t joint, const sky_filter_row *row) {
    return filter->simd->dot(row->own, filter->blocks[joint].weights, filter->own) +
           filter->simd->dot(row->shared, filter->weights, filter->shared);
}

void sky_filter_project(const sky_filter *filter, size_t joint, sky_filter_row *row) {
    const sky_simd *simd = filter->simd;
    const sky_filter_block *block = &filter->blocks[joint];
    zero(row->own_gain, filter->own);
    memcpy(row->effect, row->shared, filter->shared * sizeof *row->effect);
    zero(row->shared_gain, filter->shared);
    simd->combine_rows(&block->covariance, filter->own, row->own, row->own_gain);
    simd->combine_rows(&block->coupling, filter->shared, row->own, row->effect);
    simd->combine_rows(&filter->covariance, filter->shared, row->effect, row->shared_gain);
    row->own_variance = fmax(simd->dot(row->own, row->own_gain, filter->own), 0);
    row->variance =
        row->own_variance + fmax(simd->dot(row->effect, row->shared_gain, filter->shared), 0);
}

/* matrix += sign · v vᵀ / divisor. With the divisor split between the two sides, which spoils v,
 * the matrix stays symmetric to the last bit. */
static void add_square(const sky_filter *filter, const sky_rows *matrix, double sign, double *v,
                       double divisor) {
    const double scale = 1 / sqrt(divisor);
    for (size_t i = 0; i < matrix->rows; i++) v[i] *= scale;
    filter->simd->rank_one(matrix, matrix->rows, sign, v, v);
}

/* The joints teach θ one after the other. Its whole change is left in filter->step. */
static void update_shared(sky_filter *filter, sky_filter_row *rows, const double *errors,
                          const double *noise) {
    const sky_simd *simd = filter->simd;
    const size_t shared = filter->shared;
    zero(filter->step, shared);
    for (size_t j = 0; j < filter->joints; j++) {
        double *gain = rows[j].shared_gain;
        const double *effect = rows[j].effect, rest = rows[j].own_variance + noise[j];
        const double total = rest + fmax(simd->dot(effect, gain, shared), 0);
        const double error = errors[j] - simd->dot(effect, filter->step, shared);
        simd->add_scaled(filter->step, error / total, gain, shared);
        simd->rank_one(&filter->information, shared, 1 / rest, effect, effect);
        add_square(filter, &filter->covariance, -1, gain, total);
        for (size_t k = j + 1; k < filter->joints; k++)
            simd->add_scaled(rows[k].shared_gain, -simd->dot(gain, rows[k].effect, shared), gain,
                             shared);
    }
    simd->add_scaled(filter->weights, 1, filter->step, shared);
}

void sky_filter_update(sky_filter *filter, sky_filter_row *rows, const double *errors,
                       const double *noise) {
    const sky_simd *simd = filter->simd;
    update_shared(filter, rows, errors, noise);
    for (size_t j = 0; j < filter->joints; j++) {
        const sky_filter_block *block = &filter->blocks[j];
        sky_filter_row *row = &rows[j];
        const double total = row->own_variance + noise[j];
        simd->add_scaled(block->weights, errors[j] / total, row->own_gain, filter->own);
        simd->rank_one(&block->coupling, filter->shared, -1 / total, row->own_gain, row->effect);
        simd->multiply(&block->coupling, filter->shared, filter->step, filter->column);
        simd->add_scaled(block->weights, 1, filter->column, filter->own);
        add_square(filter, &block->covariance, -1, row->own_gain, total);
    }
}

/* ---- Letting time pass ---- */

/* The own weights depend on θ as it was. Given the new θ, the step is expected to have been
 * hᵀ(θ − its mean) / precision, with h = Σ⁻¹ direction, and has the variance 1 / precision. */
void sky_filter_jump(sky_filter *filter, const double *direction, double variance) {
    const sky_simd *simd = filter->simd;
    const size_t changing = filter->changing;
    double *h = filter->step;
    zero(h, filter->shared);
    simd->combine_rows(&filter->information, filter->shared, direction, h);
    for (size_t k = 0; k < changing; k++)
        for (size_t i = 0; i < changing; i++)
            row_of(&filter->covariance, k)[i] += variance * (direction[k] * direction[i]);
    const double precision = 1 / variance + fmax(sky_dot_product(changing, h, direction), 0);
    for (size_t j = 0; j < filter->joints; j++) {
        const sky_filter_block *block = &filter->blocks[j];
        for (size_t i = 0; i < filter->own; i++)
            filter->column[i] = sky_dot_product(changing, row_of(&block->coupling, i), direction);
        simd->rank_one(&block->coupling, filter->shared, -1 / precision, filter->column, h);
        add_square(filter, &block->covariance, 1, filter->column, precision);
    }
    simd->rank_one(&filter->information, filter->shared, -1 / precision, h, h);
}

static void mirror_row(const sky_rows *matrix, size_t index) {
    const double *row = row_of(matrix, index);
    for (size_t i = 0; i < matrix->rows; i++) row_of(matrix, i)[index] = row[i];
}

void sky_filter_add(const sky_filter *filter, size_t joint, size_t to, double factor, size_t from) {
    const sky_filter_block *block = &filter->blocks[joint];
    double *row = row_of(&block->covariance, to);
    block->weights[to] += factor * block->weights[from];
    filter->simd->add_scaled(row_of(&block->coupling, to), factor, row_of(&block->coupling, from),
                             filter->shared);
    filter->simd->add_scaled(row, factor, row_of(&block->covariance, from), filter->own);
    row[to] += factor * row[from];
    mirror_row(&block->covariance, to);
}

void sky_filter_renew(const sky_filter *filter, size_t joint, size_t index, double variance) {
    const sky_filter_block *block = &filter->blocks[joint];
    block->weights[index] = 0;
    zero(row_of(&block->coupling, index), filter->shared);
    zero(row_of(&block->covariance, index), filter->own);
    mirror_row(&block->covariance, index);
    *sky_filter_variance(filter, joint, index) = variance;
}

void sky_filter_keep_positive(const sky_filter *filter, size_t joint, size_t index) {
    const sky_filter_block *block = &filter->blocks[joint];
    const double *row = row_of(&block->covariance, index), weight = block->weights[index];
    if (weight < 0 && row[index] > 0)
        filter->simd->add_scaled(block->weights, -weight / row[index], row, filter->own);
}

static void archive_matrix(const sky_rows *matrix, size_t columns, sky_archive *archive) {
    sky_archive_rows(archive, matrix->values, matrix->stride, matrix->rows, columns);
}

void sky_filter_archive(sky_filter *filter, sky_archive *archive) {
    sky_archive_numbers(archive, filter->weights, filter->shared);
    archive_matrix(&filter->covariance, filter->shared, archive);
    archive_matrix(&filter->information, filter->shared, archive);
    for (size_t j = 0; j < filter->joints; j++) {
        sky_archive_numbers(archive, filter->blocks[j].weights, filter->own);
        archive_matrix(&filter->blocks[j].covariance, filter->own, archive);
        archive_matrix(&filter->blocks[j].coupling, filter->shared, archive);
    }
}
