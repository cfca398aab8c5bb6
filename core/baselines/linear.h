/* Bayesian linear regression, y = φᵀw + noise with the prior w ~ N(0, I), one sample at a time.
 *
 * The covariance of w is kept as UᵀDU, with U unit lower triangular and D diagonal (Bierman's
 * filter). So it stays positive however small the noise, and a sample costs O(count²). */
#ifndef SKY_CORE_BASELINES_LINEAR_H
#define SKY_CORE_BASELINES_LINEAR_H

#include "core/method.h"

typedef struct sky_linear {
    const sky_setup *setup;
    size_t count;     /* features */
    size_t stride;    /* the most features, padded */
    double *weights;  /* [outputs][stride]: the mean of w */
    double *triangle; /* U, padded with zeros; see sky_triangle_size */
    double *diagonal; /* [count]: D */

    /* The latest prediction. */
    double *mean;      /* [outputs] */
    double *projected; /* [count]: Uφ */
    double *gain;      /* [stride]: scratch */
} sky_linear;

/* Room for `most` features. It starts with none; set `count` to 0 to start again. */
void sky_linear_reserve(sky_linear *linear, const sky_setup *setup, size_t most, sky_arena *arena);

/* Add features, whose weights have their prior, until there are `count`. */
void sky_linear_grow(sky_linear *linear, size_t count);

/* Fill `mean` for the features φ [count], padded, and return the variance of φᵀw. */
double sky_linear_predict(sky_linear *linear, const double *features);

/* Learn y [outputs] at the features of the prediction just made. */
void sky_linear_learn(sky_linear *linear, const double *y, double noise_variance);

size_t sky_linear_bytes(const sky_linear *linear);

/* Save it, or load it once it has grown to the count that was saved. */
void sky_linear_archive(sky_linear *linear, sky_archive *archive);

#endif
