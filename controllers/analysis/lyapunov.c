/* LAPACK stores by columns, so it reads each of our matrices as its transpose. */
#include "controllers/analysis/lyapunov.h"

#include "controllers/matrix.h"
#include "core/error.h"

#include <lapacke.h>
#include <stdio.h>
#include <string.h>

enum { WORK = 8 * SKY_MAX_STATES };

/* The least and the greatest eigenvalue of a symmetric matrix. */
static bool extremes(size_t order, const double *matrix, double *least, double *greatest) {
    double copy[4 * SKY_MAX_SQUARE], values[SKY_MAX_STATES], work[WORK];
    const lapack_int n = (lapack_int)order;
    memcpy(copy, matrix, order * order * sizeof *copy);
    if (!sky_all_finite(order * order, matrix) ||
        LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'L', n, copy, n, values, work, WORK) != 0)
        return false;
    *least = values[0];
    *greatest = values[order - 1];
    return true;
}

static bool is_symmetric(size_t n, const double *a) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            if (fabs(a[i * n + j] - a[j * n + i]) > 1e-12 * fabs(a[i * n + i])) return false;
    return true;
}

double sky_spectral_radius(size_t order, double *matrix) {
    double real[SKY_MAX_STATES], imaginary[SKY_MAX_STATES], work[WORK], radius = 0;
    const lapack_int n = (lapack_int)order;
    if (!sky_all_finite(order * order, matrix) ||
        LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', n, matrix, n, real, imaginary, NULL, 1, NULL,
                           1, work, WORK) != 0)
        return INFINITY;
    for (size_t i = 0; i < order; i++) radius = fmax(radius, hypot(real[i], imaginary[i]));
    return radius;
}

/* A = [0 I; −Kp −Kd] = U T Uᵀ, with T and U stored by columns. */
static bool factor_loop(sky_lyapunov *lyapunov, size_t n, const double *kp, const double *kd,
                        double *t, double *u) {
    const size_t order = 2 * n;
    memset(t, 0, order * order * sizeof *t);
    for (size_t i = 0; i < n; i++) {
        t[(n + i) * order + i] = 1;
        for (size_t j = 0; j < n; j++) {
            t[j * order + n + i] = -kp[i * n + j];
            t[(n + j) * order + n + i] = -kd[i * n + j];
        }
    }
    double work[WORK];
    const lapack_int size = (lapack_int)order;
    lapack_int sorted = 0;
    return LAPACKE_dgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, size, t, size, &sorted,
                              lyapunov->pole_real, lyapunov->pole_imaginary, u, size, work, WORK,
                              NULL) == 0;
}

static bool refuse_scale(sky_error *error) {
    return sky_refuse_setting(error, "kp",
                              "the gains kp and kd are too far apart in size to solve for P; use "
                              "less extreme ones");
}

static bool check_hurwitz(const sky_lyapunov *lyapunov, size_t n, const double *kd,
                          sky_error *error) {
    for (size_t i = 0; i < 2 * n; i++) {
        const double real = lyapunov->pole_real[i], imaginary = fabs(lyapunov->pole_imaginary[i]);
        if (real < -1e-12 * imaginary) continue;
        if (real < 0 && imaginary > 1e9) return refuse_scale(error);
        /* A real pole that does not decay comes from stiffness, unless the damping is negative. */
        bool damping = imaginary > 0;
        for (size_t j = 0; j < n; j++) damping |= kd[j * n + j] <= 0;
        char swing[32] = "";
        if (imaginary > 0) snprintf(swing, sizeof swing, " ± %.3gi", imaginary);
        return sky_refuse_setting(error, damping ? "kd" : "kp",
                                  "the gains are not Hurwitz: the error has a pole at %.3g%s, "
                                  "which does not decay; make kp and kd positive definite",
                                  real + 0.0, swing);
    }
    return true;
}

/* X ← S X Sᵀ for a symmetric X, where S is `s` or, with `transposed`, its transpose. */
static void transform(size_t n, const double *s, bool transposed, double *x) {
    double half[4 * SKY_MAX_SQUARE];
    const size_t row = transposed ? 1 : n, column = transposed ? n : 1;
    for (int pass = 0; pass < 2; pass++) {
        const double *from = pass ? half : x;
        double *to = pass ? x : half;
        for (size_t i = 0; i < n * n; i++) {
            to[i] = 0;
            for (size_t k = 0; k < n; k++)
                to[i] += s[i / n * row + k * column] * from[i % n * n + k];
        }
    }
}

/* Bartels–Stewart: TᵀY + YT = −UᵀQU, and P = U Y Uᵀ. P holds Q on entry. */
static bool solve_lyapunov(size_t order, const double *t, const double *u, double *p) {
    const lapack_int n = (lapack_int)order;
    double scale = 1;
    transform(order, u, false, p);
    if (LAPACKE_dtrsyl_work(LAPACK_COL_MAJOR, 'T', 'N', 1, n, n, t, n, t, n, p, n, &scale) != 0)
        return false;
    transform(order, u, true, p);
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j <= i; j++)
            p[i * order + j] = p[j * order + i] =
                -0.5 * (p[i * order + j] + p[j * order + i]) / scale;
    return true;
}

bool sky_lyapunov_solve(sky_lyapunov *lyapunov, size_t joints, const double *kp, const double *kd,
                        const double *q, sky_error *error) {
    const size_t order = 2 * joints;
    double *p = lyapunov->p, least_q = 0, greatest = 0;
    sky_copy(order * order, q, p);
    if (!is_symmetric(order, p) || !extremes(order, p, &least_q, &greatest) || least_q <= 0)
        return sky_refuse_setting(error, "lyapunov_q", "Q must be symmetric positive definite");

    double t[4 * SKY_MAX_SQUARE], u[4 * SKY_MAX_SQUARE];
    if (!factor_loop(lyapunov, joints, kp, kd, t, u)) return refuse_scale(error);
    if (!check_hurwitz(lyapunov, joints, kd, error)) return false;
    if (!solve_lyapunov(order, t, u, p) || !extremes(order, p, &lyapunov->least, &greatest) ||
        lyapunov->least <= 0)
        return refuse_scale(error);
    lyapunov->rate = least_q / greatest;
    return true;
}
