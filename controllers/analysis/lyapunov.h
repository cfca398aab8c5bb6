/* What follows from the gains in continuous time: the error's poles, P and the rate of V = zᵀPz. */
#ifndef SKY_CONTROLLERS_LYAPUNOV_H
#define SKY_CONTROLLERS_LYAPUNOV_H

#include "controllers/component.h"

typedef struct sky_lyapunov {
    double p[4 * SKY_MAX_SQUARE];                                     /* P [2·joints][2·joints] */
    double pole_real[SKY_MAX_STATES], pole_imaginary[SKY_MAX_STATES]; /* [2·joints] */
    double least;                                                     /* λmin(P) */
    double rate;                                                      /* λ = λmin(Q) / λmax(P) */
} sky_lyapunov;

/* Solve AᵀP + PA = −Q for A = [0 I; −Kp −Kd]. It does not allocate. The error names the setting. */
bool sky_lyapunov_solve(sky_lyapunov *lyapunov, size_t joints, const double *kp, const double *kd,
                        const double *q, sky_error *error);

/* Of matrix [order][order], which is spoiled; order ≤ SKY_MAX_STATES. Infinite if not found. */
double sky_spectral_radius(size_t order, double *matrix);

#endif
