/* Small dense matrices, stored row by row. LAPACK's call overhead and its global lock cost more
 * than this arithmetic, so the tick uses these. */
#ifndef SKY_CONTROLLERS_MATRIX_H
#define SKY_CONTROLLERS_MATRIX_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

static inline double sky_dot_product(size_t n, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}

static inline double sky_norm(size_t n, const double *a) { return sqrt(sky_dot_product(n, a, a)); }

static inline bool sky_all_finite(size_t n, const double *a) {
    double zero = 0; /* x − x is NaN unless x is finite */
    for (size_t i = 0; i < n; i++) zero += a[i] - a[i];
    return zero == 0;
}

/* Bring each a[i] within ±limit[i]. True if one was outside. */
static inline bool sky_clip(size_t n, const double *limit, double *a) {
    bool clipped = false;
    for (size_t i = 0; i < n; i++)
        if (fabs(a[i]) > limit[i]) a[i] = copysign(limit[i], a[i]), clipped = true;
    return clipped;
}

/* y += scale · A x, for A [rows][columns]. */
static inline void sky_add_product(size_t rows, size_t columns, double scale, const double *a,
                                   const double *x, double *y) {
    for (size_t i = 0; i < rows; i++) y[i] += scale * sky_dot_product(columns, a + i * columns, x);
}

/* Factor a [n][n] in place, reading its lower triangle. False unless it is positive definite. The
 * form is L D Lᵀ, which needs no square roots; only sky_cholesky_solve should read it. */
static inline bool sky_cholesky(size_t n, double *a) {
    for (size_t i = 0; i < n; i++) {
        double *row = a + i * n;
        for (size_t j = 1; j < i; j++) row[j] -= sky_dot_product(j, row, a + j * n);
        for (size_t j = 0; j < i; j++) {
            const double scaled = row[j] / a[j * n + j];
            row[i] -= scaled * row[j];
            row[j] = scaled;
        }
        if (!(row[i] > 0 && row[i] < INFINITY)) return false;
    }
    return true;
}

/* x ← A⁻¹ x, from sky_cholesky's factor. */
static inline void sky_cholesky_solve(size_t n, const double *factor, double *x) {
    for (size_t i = 1; i < n; i++) x[i] -= sky_dot_product(i, factor + i * n, x);
    for (size_t i = n; i-- > 0;) {
        x[i] /= factor[i * n + i];
        for (size_t j = i + 1; j < n; j++) x[i] -= factor[j * n + i] * x[j];
    }
}

#endif
