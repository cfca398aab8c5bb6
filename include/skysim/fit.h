/* What needs an optimiser: fitting a kernel, and the SSGP learner. Link skysim-fit. */
#ifndef SKYSIM_FIT_H
#define SKYSIM_FIT_H

#include "learner.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SKY_MAX_FIT_ROWS = 5000 };

typedef struct sky_samples {
    size_t rows;
    size_t inputs;
    size_t outputs;
    const double *x; /* [rows][inputs] */
    const double *y; /* [rows][outputs] */
} sky_samples;

/* The one kernel that gives all outputs together the greatest marginal likelihood, under a zero
 * prior mean. The columns may have any units. The result depends on the samples alone: OpenBLAS is
 * held to one thread during the call, in the whole process. The cost grows with rows³: pass a
 * thousand or fewer, spread widely. It runs L-BFGS from five starts, and may miss the global
 * optimum. Outputs share one signal and noise, so fit those of unlike size one by one. */
SKY_API bool sky_fit_kernel(const sky_samples *samples, sky_kernel *kernel, sky_error *error);

/* As sky_learner_create and sky_learner_load, for every type of learner, SSGP included. */
SKY_API sky_learner *sky_fit_learner_create(const sky_learner_options *options, sky_error *error);
SKY_API sky_learner *sky_fit_learner_load(const char *path, sky_error *error);

#ifdef __cplusplus
}
#endif
#endif
