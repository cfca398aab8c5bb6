/* The collapsed bound of Bui, Nguyen and Turner, "Streaming Sparse Gaussian Process
 * Approximations" (2017), as a function to minimise over the kernel and the inducing points Z.
 *
 * All earlier samples are kept as a few observations t = Cᵀf(A) + unit noise at the earlier
 * inducing points A. A batch (X, y) is a set of such observations too, with C = I/σn. So with
 * L Lᵀ = K_ZZ both become a linear regression of t = [y/σn; t] on the features
 *
 *     Ψ = L⁻¹ [K_ZX / σn, K_ZA C]        B = I + ΨΨᵀ        m = B⁻¹Ψt        r = t − Ψᵀm
 *
 * and minus the bound is, for each output and up to a constant,
 *
 *     rows · ln σn + ½ (ln det B + rᵀr + mᵀm + rows · σf²/σn² + tr(CᵀK_AA C) − tr(ΨΨᵀ))
 *
 * Matrices are stored column by column, without gaps. */
#ifndef SKY_CORE_FIT_VARIATIONAL_H
#define SKY_CORE_FIT_VARIATIONAL_H

#include "core/arena.h"
#include "core/fit/minimise.h"
#include "core/simd/simd.h"

#include <skysim/fit.h>

/* Added to the diagonal of K_ZZ, over σf². */
#define SKY_VARIATIONAL_JITTER 1e-8

/* What stands in for all the samples before the batch. */
typedef struct sky_summary {
    size_t count;
    double *points;  /* [count][inputs]: A */
    double *mixing;  /* [count][count]: C */
    double *targets; /* [outputs][count]: t */
} sky_summary;

/* The parameters are ln σf, ln(σn/σf), ln ℓ [inputs], then Z / unit [count][inputs]. */
enum { SKY_VARIATIONAL_SIGNAL, SKY_VARIATIONAL_RATIO, SKY_VARIATIONAL_LENGTHS };

typedef struct sky_variational {
    sky_objective objective;
    const sky_simd *simd;
    sky_samples batch; /* borrowed */
    sky_summary summary;
    size_t count;                /* of inducing points */
    double unit[SKY_MAX_INPUTS]; /* of their coordinates among the parameters */

    /* As of the latest evaluation. Its columns are the batch's rows, then the summary's. */
    sky_kernel kernel;
    sky_covariance covariance;
    double *points;   /* [count][inputs]: Z */
    double *factor;   /* [count][count]: L */
    double *features; /* [columns][count]: Ψ */
    double *targets;  /* [outputs][columns]: t */

    /* Scratch. */
    double *precision; /* [count][count]: the lower factor of B */
    double *weights;   /* [outputs][count]: m */
    double *by_input;  /* [inputs + 1][padded count]: points, then a row of covariances */
    double *own;       /* [count][count]: K_ZZ */
    double *cross;     /* [columns][count]: K_ZX, K_ZA */
    double *earlier;   /* [summary.count][summary.count]: K_AA */
    double *residuals; /* [outputs][columns]: r */
    double *slopes;    /* [count + outputs][columns] at most */
    double *square;    /* [count + outputs][count] at most */
    double *spare;     /* [count + outputs] */
} sky_variational;

/* Room for `inducing` points and for batches as large as this one. */
void sky_variational_reserve(sky_variational *bound, const sky_simd *simd, const sky_samples *batch,
                             size_t inducing, sky_arena *arena);

/* The parameters `at` for this kernel and these points [count][inputs]. It sets the count, the
 * objective's size and, to the kernel's lengths, the unit. */
void sky_variational_encode(sky_variational *bound, const sky_kernel *kernel, const double *points,
                            size_t count, double *at);

/* Fold the batch into the summary, at the points and kernel of the latest evaluation. There must
 * be no more points than columns. */
void sky_variational_summarise(sky_variational *bound);

/* How many numbers the summary and the work on one batch take, once there is a summary. */
size_t sky_variational_numbers(const sky_variational *bound);

#endif
