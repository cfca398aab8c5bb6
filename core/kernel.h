/* The ARD squared-exponential kernel, in the form that the learners compute with. */
#ifndef SKY_CORE_KERNEL_H
#define SKY_CORE_KERNEL_H

#include <skysim/learner.h>

typedef struct sky_covariance {
    size_t inputs;
    double signal;                /* σf */
    double signal_variance;       /* σf² */
    double noise_variance;        /* σn², at least 1e-10·σf² */
    double least_variance;        /* 1e-12·σf², the floor of a predicted variance */
    double slope;                 /* σf / min ℓ: the steepest that a function of norm 1 can be */
    double scale[SKY_MAX_INPUTS]; /* 1/ℓ, then zeros */
} sky_covariance;

void sky_covariance_init(sky_covariance *covariance, const sky_kernel *kernel, size_t inputs);

/* r²(a, b) = Σ ((a_j − b_j) / ℓ_j)² */
static inline double sky_squared_distance(const sky_covariance *covariance, const double *a,
                                          const double *b) {
    double sum = 0;
    for (size_t j = 0; j < covariance->inputs; j++) {
        const double step = (a[j] - b[j]) * covariance->scale[j];
        sum += step * step;
    }
    return sum;
}

/* σf² − explained, floored. */
static inline double sky_remaining_variance(const sky_covariance *covariance, double explained) {
    const double variance = covariance->signal_variance - explained;
    return variance > covariance->least_variance ? variance : covariance->least_variance;
}

#endif
