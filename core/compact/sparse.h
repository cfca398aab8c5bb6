/* Sparse online Gaussian processes, kept in a pool of numbered slots.
 *
 * An expert has basis points Z with L·Lᵀ = K + jitter·I. Its features are φ(x) = L⁻¹κ(Z, x), and
 * their weights, N(0, I) at first, are N(m, S) given the samples absorbed. All outputs share Z, L
 * and S. Every operation costs O(points²). */
#ifndef SKY_CORE_SPARSE_H
#define SKY_CORE_SPARSE_H

#include "core/committee.h"

typedef struct sky_sparse {
    size_t count;
    uint64_t last_used; /* the update that last chose it */
    double *centre;     /* [inputs], the mean of its own points: a row of the pool's centres */
    double *points;     /* Z [inputs][stride] */
    double *own;        /* [stride], the row after Z: 1, or 0 for a point left from a split */
    double *redundancy; /* [stride], the next row: the diagonal of (L·Lᵀ)⁻¹ */
    double *weights;    /* m [outputs][stride] */
    double *covariance; /* S [capacity][stride] */
    double *factor;     /* L; see core/simd/simd.h */
} sky_sparse;

typedef struct sky_sparse_pool {
    const sky_setup *setup;
    size_t slots;
    size_t capacity;
    size_t stride;
    double least_novelty; /* the unexplained variance that earns a basis point */
    double jitter;
    sky_sparse *experts; /* [slots] */
    double *centres;     /* [slots][padded inputs] */
    double *storage;     /* [slots][slot_size] */
    size_t slot_size;
    double *scratch; /* [SKY_SPARSE_SCRATCH_ROWS][stride + SKY_PAD] */
} sky_sparse_pool;

enum { SKY_SPARSE_SCRATCH_ROWS = 4 };

/* One expert's view of some x. Whatever changes the expert keeps the reading fit for
 * sky_sparse_absorb, which uses it up. */
typedef struct sky_reading {
    sky_sparse *expert;
    sky_opinion *opinion; /* its `solved` is φ */
    double novelty;       /* g = σf² − φᵀφ, the variance that the basis cannot explain */
    double *gain;         /* Sφ [stride] */
} sky_reading;

void sky_sparse_reserve(sky_sparse_pool *pool, const sky_setup *setup, sky_arena *arena);

/* Make the expert in `slot` an empty one. Needed before a slot's first use. */
sky_sparse *sky_sparse_start(sky_sparse_pool *pool, size_t slot);

/* Make the expert in `slot` a copy of another. */
sky_sparse *sky_sparse_clone(sky_sparse_pool *pool, size_t slot, const sky_sparse *original);

size_t sky_sparse_bytes(const sky_sparse_pool *pool, const sky_sparse *expert);

static inline double *sky_sparse_scratch(const sky_sparse_pool *pool, size_t row) {
    return pool->scratch + row * (pool->stride + SKY_PAD);
}

static inline sky_rows sky_sparse_rows(const sky_sparse_pool *pool, double *values, size_t rows) {
    return (sky_rows){.values = values, .rows = rows, .stride = pool->stride};
}

/* Start the reading of reading->expert at x: φ and the novelty. */
void sky_sparse_locate(const sky_sparse_pool *pool, const double *x, sky_reading *reading);

/* Finish it: the mean, the variance and the gain. This is the dearer part. */
void sky_sparse_predict(const sky_sparse_pool *pool, sky_reading *reading);

/* Make x a basis point of an expert that has room. */
void sky_sparse_add(const sky_sparse_pool *pool, const double *x, sky_reading *reading);

/* The point that the others explain best, if it would no longer count as novel; else the count. */
size_t sky_sparse_redundant(const sky_sparse_pool *pool, const sky_sparse *expert);

/* Take out basis point `index`. The belief about the function at the other points is kept. */
void sky_sparse_remove(const sky_sparse_pool *pool, size_t index, sky_reading *reading);

/* Move each weight's variance this share of the way back to the prior's, as if the function had
 * taken a random step. The mean stays. */
void sky_sparse_loosen(const sky_sparse_pool *pool, double share, sky_reading *reading);

/* Learn y [outputs], observed with noise of this variance. */
void sky_sparse_absorb(const sky_sparse_pool *pool, const double *y, double noise_variance,
                       sky_reading *reading);

/* Save the expert in `slot`, or start it and load it. */
void sky_sparse_archive(sky_sparse_pool *pool, size_t slot, sky_archive *archive);

#endif
