#include "core/kernel.h"

#include <math.h>

void sky_covariance_init(sky_covariance *covariance, const sky_kernel *kernel, size_t inputs) {
    const double signal_variance = kernel->signal * kernel->signal;
    *covariance = (sky_covariance){
        .inputs = inputs,
        .signal = kernel->signal,
        .signal_variance = signal_variance,
        .noise_variance = fmax(kernel->noise * kernel->noise, 1e-10 * signal_variance),
        .least_variance = 1e-12 * signal_variance,
    };
    for (size_t j = 0; j < inputs; j++) {
        covariance->scale[j] = 1 / kernel->lengths[j];
        covariance->slope = fmax(covariance->slope, kernel->signal / kernel->lengths[j]);
    }
}
