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

static inline void sky_copy(size_t n, const double *from, double *to) {
    for (size_t i = 0; i < n; i++) to[i] = from[i];
}

/* y += scale · A x, for A [rows][columns]. */
static inline void sky_add_product(size_t rows, size_t columns, double scale, const double *a,
                                   const double *x, double *y) {
    for (size_t i = 0; i < rows; i++) y[i] += scale * sky_dot_product(columns, a + i * columns, x);
}

/* product [rows][columns] = a [rows][inner] · b [inner][columns] */
static inline void sky_multiply(size_t rows, size_t inner, size_t columns, const double *a,
                                const double *b, double *product) {
    for (size_t i = 0; i < rows; i++) {
        double *row = product + i * columns;
        for (size_t j = 0; j < columns; j++) row[j] = 0;
        for (size_t k = 0; k < inner; k++)
            for (size_t j = 0; a[i * inner + k] != 0 && j < columns; j++)
                row[j] += a[i * inner + k] * b[k * columns + j];
    }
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

/* x ← A⁻¹ x for any A [n][n], which is spoiled, and x [n][columns]. False if A is singular. */
static inline bool sky_solve(size_t n, double *a, size_t columns, double *x) {
    for (size_t k = 0; k < n; k++) {
        size_t pivot = k;
        for (size_t i = k + 1; i < n; i++)
            if (fabs(a[i * n + k]) > fabs(a[pivot * n + k])) pivot = i;
        const double scale = 1 / a[pivot * n + k];
        if (!isfinite(scale)) return false;
        for (size_t j = k; j < n + columns; j++) {
            double *column = j < n ? a + j : x + (j - n);
            const size_t stride = j < n ? n : columns;
            const double moved = column[pivot * stride];
            column[pivot * stride] = column[k * stride];
            column[k * stride] = moved * scale;
        }
        for (size_t i = 0; i < n; i++) {
            const double factor = i == k ? 0 : a[i * n + k];
            for (size_t j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
            for (size_t j = 0; j < columns; j++) x[i * columns + j] -= factor * x[k * columns + j];
        }
    }
    return true;
}

#endif
