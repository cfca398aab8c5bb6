/* SSGP's step after each batch: move the kernel and the inducing points to raise the bound. */
#ifndef SKY_CORE_FIT_REFIT_H
#define SKY_CORE_FIT_REFIT_H

#include "core/fit/variational.h"
#include "core/method.h"

typedef struct sky_refit {
    const sky_setup *setup;
    sky_variational bound;

    /* Scratch. */
    double *at;      /* [parameters] */
    double *lower;   /* [parameters] */
    double *upper;   /* [parameters] */
    double *spread;  /* [inducing][inputs]: points picked afresh */
    double *novelty; /* [batch rows + inducing] */
} sky_refit;

/* For batches as large as this one, which it borrows. */
void sky_refit_reserve(sky_refit *refit, const sky_setup *setup, const sky_samples *batch,
                       sky_arena *arena);

/* The variance, unexplained by the inducing points, that earns a place among them. */
double sky_least_novelty(const sky_covariance *covariance);

/* Optimise from this kernel and these points [count][inputs], and leave `bound` evaluated at the
 * result. False if the bound had no finite value. */
bool sky_refit_run(sky_refit *refit, const sky_kernel *kernel, const double *points, size_t count);

#endif
