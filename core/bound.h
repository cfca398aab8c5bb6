/* The parts of the prediction bound that every learner made of experts shares. */
#ifndef SKY_CORE_BOUND_H
#define SKY_CORE_BOUND_H

#include "core/kernel.h"

#include <math.h>

/* What an expert's data say about one output. */
typedef struct sky_evidence {
    double norm;        /* ‖μ‖_κ = sqrt(αᵀKα) */
    double least_gamma; /* a Γ below this does not fit the data, kernel and noise */
} sky_evidence;

/* For `count` samples with α = (K + σn²I)⁻¹y, from fit = yᵀα and misfit = σn²·αᵀα. */
sky_evidence sky_evidence_from(double fit, double misfit, size_t count);

/* One expert's (β + Γ)σ + γ. */
static inline double sky_expert_eta(const sky_covariance *covariance, const sky_bound *bound,
                                    double variance, double norm) {
    return (bound->beta + bound->gamma) * sqrt(variance) +
           (bound->beta + 2 * bound->gamma + norm) * covariance->slope * bound->tau;
}

/* |1 − Σω|·Γσf: the price of weights that do not sum to one. η is this plus Σ ω·sky_expert_eta. */
static inline double sky_prior_eta(const sky_covariance *covariance, const sky_bound *bound,
                                   double total_weight) {
    return fabs(1 - total_weight) * bound->gamma * covariance->signal;
}

#endif
