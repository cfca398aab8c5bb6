/* Exact Gaussian processes of a few points each, kept in a pool of numbered slots. Adding a point,
 * removing one and replacing one all cost O(points²). */
#ifndef SKY_CORE_EXPERT_H
#define SKY_CORE_EXPERT_H

#include "core/committee.h"

/* Points are held oldest first. */
typedef struct sky_expert {
    size_t count;
    double *centre;         /* [inputs], the mean of the points: a row of the pool's centres */
    double *points;         /* X [inputs][stride] */
    double *targets;        /* y [outputs][stride], straight after the points */
    double *solved;         /* L⁻¹y [outputs][stride] */
    double *factor;         /* L, with L·Lᵀ = K + σn²I; see core/simd/simd.h */
    sky_evidence *evidence; /* [outputs] */
    bool evidence_known;
} sky_expert;

typedef struct sky_pool {
    const sky_setup *setup;
    size_t slots;
    size_t capacity;     /* points per expert */
    size_t stride;       /* the capacity, padded */
    sky_expert *experts; /* [slots] */
    double *centres;     /* [slots][padded inputs], ready for sky_simd.distances */
    double *storage;     /* [slots][slot_size] */
    size_t slot_size;
    sky_evidence *evidence; /* [slots][outputs] */
    double *scratch;        /* [4][stride + SKY_PAD] */
} sky_pool;

void sky_pool_reserve(sky_pool *pool, const sky_setup *setup, size_t slots, size_t capacity,
                      sky_arena *arena);

/* Make the expert in `slot` an empty one, whatever was there. Needed before a slot's first use. */
sky_expert *sky_pool_start(sky_pool *pool, size_t slot);

/* The bytes that so many experts use, with so many points between them. */
size_t sky_pool_bytes(const sky_pool *pool, size_t experts, size_t points);

/* Fill the opinion's mean, variance and solved. An empty expert gives the prior. */
void sky_expert_predict(const sky_pool *pool, const sky_expert *expert, const double *x,
                        sky_opinion *opinion);

/* Add (x, y) to an expert that has room. `opinion` is its own at x, made since it last changed. */
void sky_expert_add(const sky_pool *pool, sky_expert *expert, const double *x, const double *y,
                    const sky_opinion *opinion);

/* Remove point `index`; later ones move down. An `opinion` of this expert, unless NULL, becomes
 * that of the remaining points, so that remove and then add is a replacement. */
void sky_expert_remove(const sky_pool *pool, sky_expert *expert, size_t index,
                       sky_opinion *opinion);

/* Copy out point `index`: x [inputs] and, unless it is NULL, y [outputs]. */
void sky_expert_point(const sky_pool *pool, const sky_expert *expert, size_t index, double *x,
                      double *y);

/* For the bound: [outputs]. It is worked out once after each change. */
const sky_evidence *sky_expert_evidence(const sky_pool *pool, sky_expert *expert);

/* Fill info->points and, unless it is NULL, `values`, as sky_learner_get_expert does. */
void sky_expert_describe(const sky_pool *pool, const sky_expert *expert, sky_expert_info *info,
                         size_t input, double *values);

/* Save the expert in `slot`, or start it and load it. It may be empty. */
void sky_expert_archive(sky_pool *pool, size_t slot, sky_archive *archive);

/* Save or load a factor of `count` points. A file from another code path is converted. */
void sky_factor_archive(const sky_simd *simd, double *factor, size_t count, sky_archive *archive);

#endif
