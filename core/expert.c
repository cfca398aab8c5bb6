#include "core/expert.h"

#include <string.h>

/* Gaussian noise passes this many σn with probability 1e-12. */
static const double widest_noise = 7;

/* The rows of an expert that hold one number per point: inputs, targets and solved targets. */
static size_t rows_per_point(const sky_setup *setup) { return setup->inputs + 2 * setup->outputs; }

void sky_pool_reserve(sky_pool *pool, const sky_setup *setup, size_t slots, size_t capacity,
                      sky_arena *arena) {
    const size_t stride = sky_padded(capacity);
    const size_t slot_size = rows_per_point(setup) * stride + sky_factor_size(capacity);
    *pool = (sky_pool){
        .setup = setup,
        .slots = slots,
        .capacity = capacity,
        .stride = stride,
        .slot_size = slot_size,
    };
    pool->storage = sky_reserve_numbers(arena, slots, slot_size);
    pool->experts = sky_reserve(arena, slots, sizeof(sky_expert));
    pool->centres = sky_reserve_numbers(arena, slots, sky_padded(setup->inputs));
    pool->evidence = sky_reserve(arena, slots, setup->outputs * sizeof(sky_evidence));
    pool->scratch = sky_reserve_numbers(arena, 4, stride + SKY_PAD);
}

sky_expert *sky_pool_start(sky_pool *pool, size_t slot) {
    const sky_setup *setup = pool->setup;
    double *storage = pool->storage + slot * pool->slot_size;
    sky_expert *expert = &pool->experts[slot];
    *expert = (sky_expert){
        .centre = pool->centres + slot * sky_padded(setup->inputs),
        .points = storage,
        .targets = storage + setup->inputs * pool->stride,
        .solved = storage + (setup->inputs + setup->outputs) * pool->stride,
        .factor = storage + rows_per_point(setup) * pool->stride,
        .evidence = pool->evidence + slot * setup->outputs,
    };
    memset(expert->centre, 0, setup->inputs * sizeof(double));
    return expert;
}

size_t sky_pool_bytes(const sky_pool *pool, size_t experts, size_t points) {
    if (!experts) return 0;
    const sky_setup *setup = pool->setup;
    const size_t each = (points + experts - 1) / experts;
    const size_t numbers = points * rows_per_point(setup) +
                           experts * (sky_factor_size(each) + sky_padded(setup->inputs));
    return numbers * sizeof(double) + experts * sizeof(sky_expert);
}

static sky_rows solved_targets(const sky_pool *pool, const sky_expert *expert) {
    return (sky_rows){expert->solved, pool->setup->outputs, pool->stride};
}

/* Complete an opinion whose v is known; explained = vᵀv. */
static void conclude(const sky_pool *pool, const sky_expert *expert, double explained,
                     sky_opinion *opinion) {
    const sky_rows solved = solved_targets(pool, expert);
    pool->setup->simd->multiply(&solved, expert->count, opinion->solved, opinion->mean);
    opinion->variance = sky_remaining_variance(&pool->setup->covariance, explained);
}

void sky_expert_predict(const sky_pool *pool, const sky_expert *expert, const double *x,
                        sky_opinion *opinion) {
    const sky_simd *simd = pool->setup->simd;
    double *row = pool->scratch;
    simd->kernel_row(&pool->setup->covariance, expert->points, pool->stride, expert->count, x, row);
    conclude(pool, expert, simd->solve(expert->factor, expert->count, row, opinion->solved),
             opinion);
}

void sky_expert_add(const sky_pool *pool, sky_expert *expert, const double *x, const double *y,
                    const sky_opinion *opinion) {
    const sky_setup *setup = pool->setup;
    const size_t index = expert->count++;
    const double pivot = sqrt(opinion->variance + setup->covariance.noise_variance);
    const double share = 1 / (double)expert->count, reciprocal = 1 / pivot;
    for (size_t j = 0; j < setup->inputs; j++) {
        expert->points[j * pool->stride + index] = x[j];
        expert->centre[j] += (x[j] - expert->centre[j]) * share;
    }
    for (size_t o = 0; o < setup->outputs; o++) {
        expert->targets[o * pool->stride + index] = y[o];
        expert->solved[o * pool->stride + index] = (y[o] - opinion->mean[o]) * reciprocal;
    }
    setup->simd->append(expert->factor, index, opinion->solved, pivot);
    expert->evidence_known = false;
}

void sky_expert_remove(const sky_pool *pool, sky_expert *expert, size_t index,
                       sky_opinion *opinion) {
    const sky_setup *setup = pool->setup;
    const size_t count = expert->count--;
    const double share = expert->count ? 1 / (double)expert->count : 0;
    for (size_t j = 0; j < setup->inputs; j++)
        expert->centre[j] += (expert->centre[j] - expert->points[j * pool->stride + index]) * share;
    const sky_rows samples = {expert->points, setup->inputs + setup->outputs, pool->stride};
    setup->simd->drop_column(&samples, count, index);

    const sky_rows solved[] = {solved_targets(pool, expert),
                               {opinion ? opinion->solved : NULL, 1, pool->stride}};
    setup->simd->remove(expert->factor, count, index, solved, opinion ? 2 : 1, pool->scratch);
    expert->evidence_known = false;
    if (!opinion) return;
    conclude(pool, expert, setup->simd->dot(opinion->solved, opinion->solved, expert->count),
             opinion);
}

void sky_expert_point(const sky_pool *pool, const sky_expert *expert, size_t index, double *x,
                      double *y) {
    for (size_t j = 0; j < pool->setup->inputs; j++)
        x[j] = expert->points[j * pool->stride + index];
    for (size_t o = 0; y && o < pool->setup->outputs; o++)
        y[o] = expert->targets[o * pool->stride + index];
}

static sky_evidence weigh_evidence(const sky_pool *pool, const sky_expert *expert, size_t output) {
    const sky_simd *simd = pool->setup->simd;
    const sky_covariance *covariance = &pool->setup->covariance;
    const size_t count = expert->count;
    if (!count) return (sky_evidence){0};
    const double *solved = expert->solved + output * pool->stride;
    double *alpha = pool->scratch;
    simd->solve_transposed(expert->factor, count, solved, alpha);
    sky_evidence evidence =
        sky_evidence_from(simd->dot(solved, solved, count),
                          covariance->noise_variance * simd->dot(alpha, alpha, count), count);
    /* |f| ≤ Γσf everywhere. Each sample has its turn as the newest. */
    const double newest = fabs(expert->targets[output * pool->stride + count - 1]);
    const double by_size =
        (newest - widest_noise * sqrt(covariance->noise_variance)) / covariance->signal;
    if (by_size > evidence.least_gamma) evidence.least_gamma = by_size;
    return evidence;
}

const sky_evidence *sky_expert_evidence(const sky_pool *pool, sky_expert *expert) {
    if (expert->evidence_known) return expert->evidence;
    for (size_t output = 0; output < pool->setup->outputs; output++)
        expert->evidence[output] = weigh_evidence(pool, expert, output);
    expert->evidence_known = true;
    return expert->evidence;
}

void sky_expert_describe(const sky_pool *pool, const sky_expert *expert, sky_expert_info *info,
                         size_t input, double *values) {
    info->points = expert->count;
    if (values)
        memcpy(values, expert->points + input * pool->stride, expert->count * sizeof(double));
}

void sky_expert_archive(sky_pool *pool, size_t slot, sky_archive *archive) {
    sky_expert *expert = archive->loading ? sky_pool_start(pool, slot) : &pool->experts[slot];
    sky_archive_count(archive, &expert->count, 0, pool->capacity);
    sky_archive_numbers(archive, expert->centre, pool->setup->inputs);
    sky_archive_rows(archive, expert->points, pool->stride, rows_per_point(pool->setup),
                     expert->count);
    sky_factor_archive(pool->setup->simd, expert->factor, expert->count, archive);
}

/* Turn L into L⁻¹ or back, in place, row by row. */
static void invert(const sky_simd *simd, double *factor, size_t count) {
    for (size_t i = 0; i < count; i++) {
        double *row = factor + simd->row_start(i);
        row[i] = 1 / row[i];
        for (size_t m = 0; m < i; m++) {
            const double *earlier = factor + simd->row_start(m);
            const double weight = -row[m] * row[i];
            row[m] = 0;
            for (size_t j = 0; j <= m; j++) row[j] += weight * earlier[j];
        }
    }
}

void sky_factor_archive(const sky_simd *simd, double *factor, size_t count, sky_archive *archive) {
    bool inverse = simd->inverse;
    sky_archive_flag(archive, &inverse);
    for (size_t i = 0; i < count && sky_archive_ok(archive); i++) {
        const size_t start = simd->row_start(i), end = simd->row_start(i + 1);
        if (archive->loading) memset(factor + start, 0, (end - start) * sizeof(double));
        sky_archive_numbers(archive, factor + start, i + 1);
        sky_archive_require(archive, factor[start + i] > 0, "a factor's diagonal is not positive");
    }
    if (inverse != simd->inverse && sky_archive_ok(archive)) invert(simd, factor, count);
}
