#include "core/skygp/dense.h"

#include <string.h>

/* In length scales. An outlier would drag the centre away. */
static const double farthest_replacement = 5;

void sky_dense_reserve(sky_dense *dense, sky_pool *pool, sky_arena *arena) {
    dense->pool = pool;
    dense->turnover = sky_reserve(arena, pool->slots, sizeof(sky_turnover));
    dense->dropped_centres = sky_reserve_numbers(arena, pool->slots, pool->setup->inputs);
}

static double *dropped_centre(const sky_dense *dense, size_t slot) {
    return dense->dropped_centres + slot * dense->pool->setup->inputs;
}

void sky_dense_start(sky_dense *dense, size_t slot) {
    dense->turnover[slot] = (sky_turnover){0};
    memset(dropped_centre(dense, slot), 0, dense->pool->setup->inputs * sizeof(double));
}

static bool shuns_dropped(const sky_dense *dense, size_t slot) {
    return dense->turnover[slot].dropped && dense->pool->setup->options->dropped_centre;
}

static void find_weakest(sky_dense *dense, size_t slot) {
    const sky_pool *pool = dense->pool;
    const sky_simd *simd = pool->setup->simd;
    const sky_covariance *covariance = &pool->setup->covariance;
    const sky_expert *expert = &pool->experts[slot];
    double *scores = pool->scratch, *penalties = scores + pool->stride;
    simd->kernel_row(covariance, expert->points, pool->stride, expert->count, expert->centre,
                     scores);
    if (shuns_dropped(dense, slot)) {
        simd->kernel_row(covariance, expert->points, pool->stride, expert->count,
                         dropped_centre(dense, slot), penalties);
        simd->add_scaled(scores, -1, penalties, expert->count);
    }
    sky_turnover *turnover = &dense->turnover[slot];
    simd->smallest(scores, expert->count, 1, &turnover->weakest, &turnover->lowest_score);
    turnover->scored = true;
}

static double score(const sky_dense *dense, size_t slot, const double *x, double distance) {
    const sky_covariance *covariance = &dense->pool->setup->covariance;
    const double own = covariance->signal_variance * exp(-0.5 * distance);
    if (!shuns_dropped(dense, slot)) return own;
    const double to_dropped = sky_squared_distance(covariance, x, dropped_centre(dense, slot));
    return own - covariance->signal_variance * exp(-0.5 * to_dropped);
}

static bool is_point(const sky_pool *pool, const sky_expert *expert, size_t index,
                     const double *x) {
    for (size_t j = 0; j < pool->setup->inputs; j++)
        if (expert->points[j * pool->stride + index] != x[j]) return false;
    return true;
}

bool sky_dense_accepts(sky_dense *dense, size_t slot, const double *x, double distance) {
    if (distance > farthest_replacement * farthest_replacement) return false;
    const sky_turnover *turnover = &dense->turnover[slot];
    if (!turnover->scored) find_weakest(dense, slot);
    /* A repeat of the weakest point ties with it, however the two scores were rounded. */
    return turnover->lowest_score < score(dense, slot, x, distance) &&
           !is_point(dense->pool, &dense->pool->experts[slot], turnover->weakest, x);
}

void sky_dense_drop(sky_dense *dense, size_t slot, sky_opinion *opinion) {
    const sky_pool *pool = dense->pool;
    sky_expert *expert = &pool->experts[slot];
    sky_turnover *turnover = &dense->turnover[slot];
    double *centre = dropped_centre(dense, slot);
    const double share = 1 / (double)++turnover->dropped;
    for (size_t j = 0; j < pool->setup->inputs; j++)
        centre[j] += (expert->points[j * pool->stride + turnover->weakest] - centre[j]) * share;
    sky_expert_remove(pool, expert, turnover->weakest, opinion);
    turnover->scored = false;
}

void sky_dense_archive(sky_dense *dense, size_t slot, sky_archive *archive) {
    if (archive->loading) sky_dense_start(dense, slot);
    sky_archive_bits(archive, &dense->turnover[slot].dropped);
    sky_archive_numbers(archive, dropped_centre(dense, slot), dense->pool->setup->inputs);
}
