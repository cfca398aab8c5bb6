#include "core/bound.h"

/* A false alarm has probability at most exp(−this), about 2e-9, for one expert. */
static const double alarm_exponent = 20;

double sky_bound_beta(size_t inputs, const double *lower, const double *upper, double tau,
                      double delta) {
    const double n = (double)inputs;
    double log_cells = 0;
    for (size_t j = 0; j < inputs; j++) {
        const double cells = ceil(sqrt(n) * (upper[j] - lower[j]) / (2 * tau));
        log_cells += cells == 0 ? 0 : log(cells);
    }
    return 2 * sqrt(2 * log_cells - 2 * log(delta / n));
}

/* With y = f(X) + noise, Cauchy–Schwarz gives yᵀα ≤ ‖f‖_κ·‖μ‖_κ + ‖α‖·‖noise‖, and ‖noise‖²/σn²
 * stays below a far χ² quantile (Laurent and Massart's). Solving for ‖f‖_κ gives the least Γ. */
sky_evidence sky_evidence_from(double fit, double misfit, size_t count) {
    const double n = (double)count;
    const double quantile = n + 2 * sqrt(n * alarm_exponent) + 2 * alarm_exponent;
    const double norm = fit > misfit ? sqrt(fit - misfit) : 0;
    const double beyond_noise = fit - sqrt(misfit * quantile);
    return (sky_evidence){.norm = norm, .least_gamma = beyond_noise > 0 ? beyond_noise / norm : 0};
}
