/* The loop as it really runs: sampled, with the torque held and the sensors late. */
#include "controllers/design.h"
#include "controllers/matrix.h"
#include "core/error.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

/* The robust term's effect on acceleration, M⁻¹ diag(1/2ε) M⁻¹ [0 I] P, as gain [joints][2·joints].
 * `epsilon` NULL stands for 1. */
static bool robust_gain(const sky_design *design, const double *epsilon, const double *mass,
                        double *gain) {
    const size_t n = design->joints;
    double factor[SKY_MAX_SQUARE], column[SKY_MAX_JOINTS] = {0};
    memcpy(factor, mass, n * n * sizeof *factor);
    if (!sky_cholesky(n, factor)) return false;
    for (size_t j = 0; j < 2 * n; j++) {
        for (size_t i = 0; i < n; i++) column[i] = design->lyapunov[(n + i) * 2 * n + j];
        sky_cholesky_solve(n, factor, column);
        for (size_t i = 0; i < n; i++) column[i] /= epsilon ? 2 * epsilon[i] : 2;
        sky_cholesky_solve(n, factor, column);
        for (size_t i = 0; i < n; i++) gain[i * 2 * n + j] = column[i];
    }
    return true;
}

/* Of `matrix`, whose rows lie `stride` apart; it is spoiled. Infinite if it cannot be found. */
static double spectral_radius(size_t order, double *matrix, size_t stride) {
    enum { WORK = 8 * SKY_MAX_SAMPLED_ORDER };
    double real[SKY_MAX_SAMPLED_ORDER], imaginary[SKY_MAX_SAMPLED_ORDER], work[WORK], radius = 0;
    for (size_t i = 0; i < order; i++)
        if (!sky_all_finite(order, matrix + i * stride)) return INFINITY;
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', (lapack_int)order, matrix,
                           (lapack_int)stride, real, imaginary, NULL, 1, NULL, 1, work, WORK) != 0)
        return INFINITY;
    for (size_t i = 0; i < order; i++) radius = fmax(radius, hypot(real[i], imaginary[i]));
    return radius;
}

double sky_design_safe_epsilon(const sky_design *design, double step, const double *mass) {
    const size_t n = design->joints;
    double gain[2 * SKY_MAX_SQUARE] = {0};
    if (!robust_gain(design, NULL, mass, gain)) return 1;
    const double needed = spectral_radius(n, gain + n, 2 * n) * step / 0.1;
    return fmin(fmax(1, needed), 1e300);
}

/* One tick's map of [e; ė; the accelerations asked for 1 … delay ticks ago]. */
static void fill_tick_map(size_t n, sky_sampling sampling, const double *gain, double *map) {
    const size_t order = (2 + sampling.delay) * n;
    const double step = sampling.step;
    for (size_t i = 0; i < n; i++) {
        double *position = map + i * order, *velocity = map + (n + i) * order;
        position[i] = velocity[n + i] = 1;
        position[n + i] = step;
        if (sampling.delay) {
            position[order - n + i] = step * step / 2;
            velocity[order - n + i] = step;
        }
        for (size_t j = 0; j < 2 * n; j++) {
            const double asked = -gain[i * 2 * n + j];
            if (sampling.delay) {
                map[(2 * n + i) * order + j] = asked;
            } else {
                position[j] += asked * step * step / 2;
                velocity[j] += asked * step;
            }
        }
    }
    for (size_t i = 3 * n; i < order; i++) map[i * order + i - n] = 1;
}

bool sky_design_sampled_radius(const sky_design *design, sky_sampling sampling, const double *mass,
                               double *radius, sky_error *error) {
    const size_t n = design->joints, order = (2 + sampling.delay) * n;
    if (n == 0 || order > SKY_MAX_SAMPLED_ORDER)
        return sky_fail(error, "the delayed loop has %zu states, and at most %d can be checked",
                        order, SKY_MAX_SAMPLED_ORDER);
    double gain[2 * SKY_MAX_SQUARE] = {0};
    if (!robust_gain(design, design->epsilon, mass, gain))
        return sky_fail(error, "the mass matrix is not positive definite");
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < 2 * n; j++) {
            const double linear = j < n ? design->kp[i * n + j] : design->kd[i * n + j - n];
            gain[i * 2 * n + j] = sampling.margin * (gain[i * 2 * n + j] + linear);
        }
    double *map = calloc(order * order + 1, sizeof *map);
    if (!map) return sky_out_of_memory(error);
    fill_tick_map(n, sampling, gain, map);
    *radius = spectral_radius(order, map, order);
    free(map);
    return true;
}
