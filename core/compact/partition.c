#include "core/compact/partition.h"

#include <string.h>

enum { AXIS_ITERATIONS = 4 };

static const double REACH_LENGTHS = 5, REACH_RADII = 3;

static double own_count(const sky_sparse_pool *pool, const sky_sparse *expert) {
    return pool->setup->simd->dot(expert->own, expert->own, expert->count);
}

void sky_partition_recentre(const sky_sparse_pool *pool, sky_sparse *expert) {
    const sky_setup *setup = pool->setup;
    const double count = own_count(pool, expert);
    for (size_t j = 0; j < setup->inputs; j++)
        expert->centre[j] =
            setup->simd->dot(expert->points + j * pool->stride, expert->own, expert->count) / count;
}

/* r² from x to each point, in scratch row 0. */
static double *squared_radii(const sky_sparse_pool *pool, const sky_sparse *expert,
                             const double *x) {
    const sky_setup *setup = pool->setup;
    double *radii = sky_sparse_scratch(pool, 0);
    memset(radii, 0, pool->stride * sizeof *radii);
    for (size_t j = 0; j < setup->inputs; j++) {
        const double *values = expert->points + j * pool->stride;
        const double origin = x[j], scale = setup->covariance.scale[j];
        for (size_t i = 0; i < expert->count; i++) {
            const double step = (values[i] - origin) * scale;
            radii[i] += step * step;
        }
    }
    return radii;
}

bool sky_partition_excludes(const sky_sparse_pool *pool, const sky_sparse *expert,
                            const double *x) {
    const sky_setup *setup = pool->setup;
    const double distance = sqrt(sky_squared_distance(&setup->covariance, x, expert->centre));
    if (distance <= REACH_LENGTHS) return false;
    const double *radii = squared_radii(pool, expert, expert->centre);
    const double sum = setup->simd->dot(radii, expert->own, expert->count);
    return !(distance <= REACH_LENGTHS + REACH_RADII * sqrt(sum / own_count(pool, expert)));
}

bool sky_partition_owns_all(const sky_sparse *expert) {
    for (size_t i = 0; i < expert->count; i++)
        if (expert->own[i] == 0) return false;
    return true;
}

size_t sky_partition_farthest(const sky_sparse_pool *pool, const sky_sparse *expert,
                              const double *x) {
    const double *radii = squared_radii(pool, expert, x), *own = expert->own;
    size_t far = 0;
    for (size_t i = 1; i < expert->count; i++)
        if (own[i] < own[far] || (own[i] == own[far] && radii[i] > radii[far])) far = i;
    return far;
}

/* Input j of a point, in length scales from the centre. */
static double offset(const sky_sparse_pool *pool, const sky_sparse *expert, size_t j,
                     size_t point) {
    return (expert->points[j * pool->stride + point] - expert->centre[j]) *
           pool->setup->covariance.scale[j];
}

/* How far each point lies along axis [inputs]. */
static void project(const sky_sparse_pool *pool, const sky_sparse *expert, const double *axis,
                    double *along) {
    memset(along, 0, pool->stride * sizeof *along);
    for (size_t j = 0; j < pool->setup->inputs; j++)
        for (size_t i = 0; i < expert->count; i++) along[i] += axis[j] * offset(pool, expert, j, i);
}

/* The principal axis, by power iteration from the farthest point, and the places along it. */
static void find_axis(const sky_sparse_pool *pool, const sky_sparse *expert, double *axis,
                      double *along) {
    const size_t inputs = pool->setup->inputs;
    const size_t farthest = sky_partition_farthest(pool, expert, expert->centre);
    for (size_t j = 0; j < inputs; j++) axis[j] = offset(pool, expert, j, farthest);
    project(pool, expert, axis, along);
    for (size_t round = 0; round < AXIS_ITERATIONS; round++) {
        for (size_t j = 0; j < inputs; j++) {
            axis[j] = 0;
            for (size_t i = 0; i < expert->count; i++)
                axis[j] += along[i] * offset(pool, expert, j, i);
        }
        project(pool, expert, axis, along);
    }
}

void sky_partition_split(sky_sparse_pool *pool, sky_sparse *expert, const double *x, size_t slot) {
    const sky_setup *setup = pool->setup;
    double axis[SKY_MAX_INPUTS], *along = sky_sparse_scratch(pool, 1), side = 0;
    find_axis(pool, expert, axis, along);
    for (size_t j = 0; j < setup->inputs; j++)
        side += axis[j] * (x[j] - expert->centre[j]) * setup->covariance.scale[j];

    size_t kept = 0;
    for (size_t i = 0; i < expert->count; i++) {
        expert->own[i] = (along[i] > 0) == (side > 0);
        kept += expert->own[i] == 1;
    }
    /* Rounding may leave points that nearly coincide all on one side. */
    if (kept == 0 || kept == expert->count) expert->own[0] = 1 - expert->own[0];

    sky_sparse *twin = sky_sparse_clone(pool, slot, expert);
    for (size_t i = 0; i < expert->count; i++) twin->own[i] = 1 - expert->own[i];
    sky_partition_recentre(pool, expert);
    sky_partition_recentre(pool, twin);
}
