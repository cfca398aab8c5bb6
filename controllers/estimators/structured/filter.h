/* One Kalman filter over weights that all joints share and weights that are one joint's own.
 *
 * Joint j observes y_j = s_jᵀθ + φ_jᵀw_j + noise. Joints meet only through θ, so given θ their own
 * weights are independent: w_j has the covariance P_j, and its mean moves by B_j with θ
 * (Friedland's two-stage filter). That is the same posterior as one dense filter's, at a cost that
 * is linear in the number of joints. */
#ifndef SKY_CONTROLLERS_FILTER_H
#define SKY_CONTROLLERS_FILTER_H

#include "core/archive.h"
#include "core/arena.h"
#include "core/simd/simd.h"

/* One joint's own weights. */
typedef struct sky_filter_block {
    double *weights;     /* w [own] */
    sky_rows covariance; /* P [own][own] */
    sky_rows coupling;   /* B [own][shared] */
} sky_filter_block;

/* The features of one observation, and what sky_filter_project makes of them. */
typedef struct sky_filter_row {
    double *own, *shared; /* φ [own] and s [shared] */
    double *own_gain;     /* Pφ [own] */
    double *effect;      /* f = s + Bᵀφ [shared]: how θ shows in y, once w has adjusted to it */
    double *shared_gain; /* Σf [shared] */
    double own_variance; /* φᵀPφ */
    double variance;     /* φᵀPφ + fᵀΣf */
} sky_filter_row;

typedef struct sky_filter {
    const sky_simd *simd;
    size_t joints, own, shared;
    size_t changing;      /* the first shared weights, which may jump */
    double *weights;      /* θ [shared] */
    sky_rows covariance;  /* Σ [shared][shared] */
    sky_rows information; /* the first rows of Σ⁻¹ [changing][shared] */
    sky_filter_block blocks[SKY_MAX_JOINTS];
    double *step, *column; /* scratch: [shared] and [own] */
} sky_filter;

void sky_filter_reserve(sky_filter *filter, size_t joints, size_t own, size_t shared,
                        size_t changing, sky_arena *arena);
void sky_filter_reserve_row(const sky_filter *filter, sky_filter_row *row, sky_arena *arena);

/* Every weight becomes 0: the shared ones with these variances, which must be positive, and the
 * joints' own with none. */
void sky_filter_clear(sky_filter *filter, const double *variances);

/* sᵀθ + φᵀw */
double sky_filter_mean(const sky_filter *filter, size_t joint, const sky_filter_row *row);

/* Fill the rest of a row from its features. Own features that are 0 cost nothing. */
void sky_filter_project(const sky_filter *filter, size_t joint, sky_filter_row *row);

/* Learn from one projected row for each joint, which this spoils. `errors` [joints] are y less the
 * mean, and `noise` [joints] are variances. */
void sky_filter_update(sky_filter *filter, sky_filter_row *rows, const double *errors,
                       const double *noise);

/* The first shared weights step along direction [changing], by a random factor of this variance.
 * The joints' own weights become slightly dependent by that, which is the one thing that the filter
 * leaves out. */
void sky_filter_jump(sky_filter *filter, const double *direction, double variance);

/* w[to] += factor · w[from] */
void sky_filter_add(const sky_filter *filter, size_t joint, size_t to, double factor, size_t from);

/* w[index] is a new weight, of mean 0 and this variance. */
void sky_filter_renew(const sky_filter *filter, size_t joint, size_t index, double variance);

/* If w[index] is negative, move w to where it is 0 and the rest are most likely. */
void sky_filter_keep_positive(const sky_filter *filter, size_t joint, size_t index);

/* P[index][index], to read or to raise. */
static inline double *sky_filter_variance(const sky_filter *filter, size_t joint, size_t index) {
    const sky_rows *covariance = &filter->blocks[joint].covariance;
    return covariance->values + index * (covariance->stride + 1);
}

void sky_filter_archive(sky_filter *filter, sky_archive *archive);

#endif
