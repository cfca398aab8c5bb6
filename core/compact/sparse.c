#include "core/compact/sparse.h"

#include "core/expert.h"

#include <string.h>

enum { NOTES = 2 }; /* the rows that follow Z */

/* Over σf². A hundred times lower, rounding ruins the factor of points along a path. */
static const double LEAST_NOVELTY = 1e-8;

/* No more samples than this are averaged, so that rounding cannot make S indefinite. */
static const double LONGEST_AVERAGE = 1e6;

/* ---- Storage ---- */

void sky_sparse_reserve(sky_sparse_pool *pool, const sky_setup *setup, sky_arena *arena) {
    const sky_learner_options *options = setup->options;
    const sky_covariance *kernel = &setup->covariance;
    pool->setup = setup;
    pool->slots = sky_fillable(options, options->max_experts);
    pool->capacity = options->capacity;
    /* An odd number of cache lines, so that a column of S does not fall into a few cache sets. */
    pool->stride = sky_padded(pool->capacity) | SKY_PAD;
    pool->least_novelty =
        fmax(options->novelty * kernel->noise_variance, LEAST_NOVELTY * kernel->signal_variance);
    pool->jitter = .1 * pool->least_novelty;

    const size_t rows = setup->inputs + NOTES + setup->outputs + pool->capacity;
    pool->slot_size = rows * pool->stride + sky_factor_size(pool->capacity);
    pool->experts = sky_reserve(arena, pool->slots, sizeof *pool->experts);
    pool->centres = sky_reserve_numbers(arena, pool->slots, sky_padded(setup->inputs));
    pool->storage = sky_reserve_numbers(arena, pool->slots, pool->slot_size);
    pool->scratch = sky_reserve_numbers(arena, SKY_SPARSE_SCRATCH_ROWS, pool->stride + SKY_PAD);
}

sky_sparse *sky_sparse_start(sky_sparse_pool *pool, size_t slot) {
    const sky_setup *setup = pool->setup;
    sky_sparse *expert = &pool->experts[slot];
    *expert = (sky_sparse){.centre = pool->centres + slot * sky_padded(setup->inputs),
                           .points = pool->storage + slot * pool->slot_size};
    expert->own = expert->points + setup->inputs * pool->stride;
    expert->redundancy = expert->own + pool->stride;
    expert->weights = expert->redundancy + pool->stride;
    expert->covariance = expert->weights + setup->outputs * pool->stride;
    expert->factor = expert->covariance + pool->capacity * pool->stride;
    return expert;
}

sky_sparse *sky_sparse_clone(sky_sparse_pool *pool, size_t slot, const sky_sparse *original) {
    sky_sparse *twin = sky_sparse_start(pool, slot);
    twin->count = original->count;
    twin->last_used = original->last_used;
    memcpy(twin->centre, original->centre, pool->setup->inputs * sizeof(double));
    memcpy(twin->points, original->points, pool->slot_size * sizeof(double));
    return twin;
}

size_t sky_sparse_bytes(const sky_sparse_pool *pool, const sky_sparse *expert) {
    const sky_setup *setup = pool->setup;
    const size_t rows = setup->inputs + NOTES + setup->outputs + expert->count;
    const size_t numbers = rows * pool->stride + sky_factor_size(expert->count) + setup->inputs;
    return sizeof *expert + numbers * sizeof(double);
}

void sky_sparse_archive(sky_sparse_pool *pool, size_t slot, sky_archive *archive) {
    const sky_setup *setup = pool->setup;
    sky_sparse *expert = archive->loading ? sky_sparse_start(pool, slot) : &pool->experts[slot];
    sky_archive_count(archive, &expert->count, 1, pool->capacity);
    const size_t count = expert->count;
    sky_archive_bits(archive, &expert->last_used);
    sky_archive_numbers(archive, expert->centre, setup->inputs);
    sky_archive_rows(archive, expert->points, pool->stride, setup->inputs + NOTES, count);
    sky_archive_rows(archive, expert->weights, pool->stride, setup->outputs, count);
    sky_archive_rows(archive, expert->covariance, pool->stride, count, count);
    sky_factor_archive(setup->simd, expert->factor, count, archive);

    bool marked = true, owns = false;
    for (size_t i = 0; i < count; i++) {
        marked &= expert->own[i] == 0 || expert->own[i] == 1;
        owns |= expert->own[i] == 1;
    }
    sky_archive_require(archive, marked && owns, "an expert's own points are marked wrongly");
}

/* ---- Predicting ---- */

static void find_novelty(const sky_sparse_pool *pool, sky_reading *reading) {
    const double *features = reading->opinion->solved;
    const double explained = pool->setup->simd->dot(features, features, reading->expert->count);
    reading->novelty = fmax(pool->setup->covariance.signal_variance - explained, 0);
}

void sky_sparse_locate(const sky_sparse_pool *pool, const double *x, sky_reading *reading) {
    const sky_setup *setup = pool->setup;
    const sky_sparse *expert = reading->expert;
    double *row = sky_sparse_scratch(pool, 0);
    setup->simd->kernel_row(&setup->covariance, expert->points, pool->stride, expert->count, x,
                            row);
    setup->simd->solve(expert->factor, expert->count, row, reading->opinion->solved);
    find_novelty(pool, reading);
}

void sky_sparse_predict(const sky_sparse_pool *pool, sky_reading *reading) {
    const sky_setup *setup = pool->setup;
    const sky_sparse *expert = reading->expert;
    const size_t count = expert->count;
    const double *features = reading->opinion->solved;
    const sky_rows weights = sky_sparse_rows(pool, expert->weights, setup->outputs);
    const sky_rows covariance = sky_sparse_rows(pool, expert->covariance, count);
    setup->simd->multiply(&weights, count, features, reading->opinion->mean);
    setup->simd->multiply(&covariance, count, features, reading->gain);

    const double spread = fmax(setup->simd->dot(features, reading->gain, count), 0);
    const double variance = fmin(reading->novelty + spread, setup->covariance.signal_variance);
    reading->opinion->variance = fmax(variance, setup->covariance.least_variance);
}

/* ---- Changing the basis ---- */

/* Add factor·(L⁻ᵀv)², entry by entry, to the redundancies of the first `count` points. */
static void revise_redundancy(const sky_sparse_pool *pool, sky_sparse *expert, size_t count,
                              const double *v, double factor) {
    double *w = sky_sparse_scratch(pool, 2);
    pool->setup->simd->solve_transposed(expert->factor, count, v, w);
    for (size_t i = 0; i < count; i++) expert->redundancy[i] += factor * w[i] * w[i];
}

/* A point's redundancy is one over the variance that the others leave unexplained at it. */
size_t sky_sparse_redundant(const sky_sparse_pool *pool, const sky_sparse *expert) {
    size_t most = 0;
    for (size_t i = 1; i < expert->count; i++)
        if (expert->redundancy[i] > expert->redundancy[most]) most = i;
    return expert->redundancy[most] * pool->least_novelty > 1 ? most : expert->count;
}

void sky_sparse_add(const sky_sparse_pool *pool, const double *x, sky_reading *reading) {
    const sky_setup *setup = pool->setup;
    sky_sparse *expert = reading->expert;
    const size_t last = expert->count++, stride = pool->stride;
    const double pivot = sqrt(reading->novelty + pool->jitter);
    revise_redundancy(pool, expert, last, reading->opinion->solved, 1 / (pivot * pivot));
    expert->redundancy[last] = 1 / (pivot * pivot);
    setup->simd->append(expert->factor, last, reading->opinion->solved, pivot);
    for (size_t j = 0; j < setup->inputs; j++) expert->points[j * stride + last] = x[j];
    expert->own[last] = 1;

    /* Nothing is known about the new weight. */
    for (size_t o = 0; o < setup->outputs; o++) expert->weights[o * stride + last] = 0;
    for (size_t i = 0; i < last; i++)
        expert->covariance[i * stride + last] = expert->covariance[last * stride + i] = 0;
    expert->covariance[last * stride + last] = 1;

    const double feature = reading->novelty / pivot;
    reading->opinion->solved[last] = reading->gain[last] = feature;
    reading->novelty = fmax(reading->novelty - feature * feature, 0);
}

/* Without one of its points, L has other features: Qφ, less the last. Q is the sweep of rotations
 * that gathers that point's `column` of L⁻¹ into the last row. This makes S into Q·S. */
static void sweep_rows(const sky_sparse_pool *pool, sky_sparse *expert, size_t index,
                       const double *column) {
    double gathered = column[index], squares = gathered * gathered;
    for (size_t i = index; i + 1 < expert->count; i++) {
        squares += column[i + 1] * column[i + 1];
        const double length = sqrt(squares);
        double *row = expert->covariance + i * pool->stride;
        pool->setup->simd->rotate_rows(row, row + pool->stride, gathered / length,
                                       column[i + 1] / length, expert->count);
        gathered = length;
    }
}

void sky_sparse_remove(const sky_sparse_pool *pool, size_t index, sky_reading *reading) {
    const sky_setup *setup = pool->setup;
    sky_sparse *expert = reading->expert;
    double *unit = sky_sparse_scratch(pool, 0), *column = sky_sparse_scratch(pool, 1);
    memset(unit, 0, pool->stride * sizeof *unit);
    unit[index] = 1;
    const double redundancy = setup->simd->solve(expert->factor, expert->count, unit, column);
    revise_redundancy(pool, expert, expert->count, column, -1 / redundancy);
    sweep_rows(pool, expert, index, column);

    /* The factor applies the same sweep within each row, which leaves Q·S·Qᵀ, Qm and Qφ. */
    const sky_rows solved[] = {sky_sparse_rows(pool, expert->covariance, expert->count - 1),
                               sky_sparse_rows(pool, expert->weights, setup->outputs),
                               sky_sparse_rows(pool, reading->opinion->solved, 1)};
    setup->simd->remove(expert->factor, expert->count, index, solved, 3, pool->scratch);
    const sky_rows points = sky_sparse_rows(pool, expert->points, setup->inputs + NOTES);
    setup->simd->drop_column(&points, expert->count, index);
    expert->count--;
    find_novelty(pool, reading);
    sky_sparse_predict(pool, reading);
}

/* ---- Learning ---- */

void sky_sparse_loosen(const sky_sparse_pool *pool, double share, sky_reading *reading) {
    sky_sparse *expert = reading->expert;
    for (size_t i = 0; i < expert->count; i++) {
        double *variance = &expert->covariance[i * (pool->stride + 1)];
        const double added = share * fmax(1 - *variance, 0);
        *variance += added;
        reading->gain[i] += added * reading->opinion->solved[i];
    }
}

/* φᵀSφ, raised first if it has sunk too low at a place that the basis covers. */
static double safe_spread(const sky_sparse_pool *pool, sky_reading *reading) {
    const sky_covariance *kernel = &pool->setup->covariance;
    const sky_simd *simd = pool->setup->simd;
    const size_t count = reading->expert->count;
    const double spread = simd->dot(reading->opinion->solved, reading->gain, count);
    const double lack = kernel->noise_variance / LONGEST_AVERAGE - spread;
    if (lack <= 0 || reading->novelty > kernel->signal_variance / 2) return fmax(spread, 0);
    sky_sparse_loosen(pool, fmin(2 * lack / kernel->signal_variance, 1), reading);
    return fmax(simd->dot(reading->opinion->solved, reading->gain, count), 0);
}

/* A Kalman update, in which what the basis cannot explain counts as noise. */
void sky_sparse_absorb(const sky_sparse_pool *pool, const double *y, double noise_variance,
                       sky_reading *reading) {
    const sky_setup *setup = pool->setup;
    const sky_simd *simd = setup->simd;
    sky_sparse *expert = reading->expert;
    const size_t count = expert->count;
    const double total = safe_spread(pool, reading) + reading->novelty + noise_variance;
    for (size_t o = 0; o < setup->outputs; o++)
        simd->add_scaled(expert->weights + o * pool->stride,
                         (y[o] - reading->opinion->mean[o]) / total, reading->gain, count);

    /* With the factor split between its two sides, the update is symmetric to the last bit. */
    const double scale = 1 / sqrt(total);
    for (size_t i = 0; i < count; i++) reading->gain[i] *= scale;
    const sky_rows covariance = sky_sparse_rows(pool, expert->covariance, count);
    simd->rank_one(&covariance, count, -1, reading->gain, reading->gain);
}
