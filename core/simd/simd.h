/* The arithmetic that learners spend their time in, once per code path.
 *
 * Every array is padded to a multiple of SKY_PAD numbers, as is every `stride`. A function may read
 * the padding of its arguments but ignores what it finds there, unless it says otherwise, and may
 * overwrite the padding of its results. Those that close a gap read one number more.
 * Arrays from sky_reserve allow for that, and are aligned, which is faster. */
#ifndef SKY_CORE_SIMD_H
#define SKY_CORE_SIMD_H

#include "core/kernel.h"

enum { SKY_PAD = 8 };

static inline size_t sky_padded(size_t count) { return (count + SKY_PAD - 1) / SKY_PAD * SKY_PAD; }

/* A view of `rows` vectors that lie `stride` numbers apart. */
typedef struct sky_rows {
    double *values; /* [rows][stride] */
    size_t rows;
    size_t stride;
} sky_rows;

typedef struct sky_simd {
    /* row_i = κ(point i, x) for i < count. The points are stored input by input: [inputs][stride].
     */
    void (*kernel_row)(const sky_covariance *covariance, const double *points, size_t stride,
                       size_t count, const double *x, double *row);

    /* distances_i = Σ_j ((centres[slots_i][j] − x_j)·scale_j)² for i < count. `slots` NULL means
     * 0, 1, 2…; centres is [][sky_padded(inputs)]. The padding of `scale` must be zero, and that
     * of `centres` and `x` finite. */
    void (*distances)(const double *centres, const uint32_t *slots, size_t count, const double *x,
                      const double *scale, size_t inputs, double *distances);

    /* The indices of the `wanted` ≤ count smallest values, smallest first; a tie goes to the lower
     * index. `least` [wanted] receives those values, and `values` is overwritten. */
    void (*smallest)(double *values, size_t count, size_t wanted, size_t *indices, double *least);

    /* aᵀb */
    double (*dot)(const double *a, const double *b, size_t count);

    /* y += factor·x */
    void (*add_scaled)(double *y, double factor, const double *x, size_t count);

    /* product [padded rows] = matrix·x, over the first `count` columns. */
    void (*multiply)(const sky_rows *matrix, size_t count, const double *x, double *product);

    /* total += matrixᵀ·x, over the first `count` columns. A row whose x is 0 costs nothing. */
    void (*combine_rows)(const sky_rows *matrix, size_t count, const double *x, double *total);

    /* matrix += factor·a·bᵀ, over the first `count` columns. */
    void (*rank_one)(const sky_rows *matrix, size_t count, double factor, const double *a,
                     const double *b);

    /* A plane rotation and a swap: (a, b) becomes (cosine·b − sine·a, cosine·a + sine·b). */
    void (*rotate_rows)(double *a, double *b, double cosine, double sine, size_t count);

    /* Close the gap: in each row, columns index+1 … count−1 move down by one. */
    void (*drop_column)(const sky_rows *matrix, size_t count, size_t index);

    /* ---- The Cholesky factor L of `count` points ----
     * It takes sky_factor_size(capacity) numbers, which need no clearing, and is filled from the
     * front. Its layout belongs to the code path. */

    bool inverse;                    /* the path stores L⁻¹ in place of L */
    size_t (*row_start)(size_t row); /* where the row + 1 numbers of that row begin */

    /* v = L⁻¹k; returns vᵀv. The two must not overlap. */
    double (*solve)(const double *factor, size_t count, const double *k, double *v);

    /* w = L⁻ᵀv. The two must not overlap. */
    void (*solve_transposed)(const double *factor, size_t count, const double *v, double *w);

    /* L gains the row [vᵀ pivot]. */
    void (*append)(double *factor, size_t count, const double *v, double pivot);

    /* Take point `index` out, in O(count²). Each row of `solved` [sets] holds some L⁻¹b, and
     * becomes the same for the new L and b without that point. Scratch is [4][padded count + 8]. */
    void (*remove)(double *factor, size_t count, size_t index, const sky_rows *solved, size_t sets,
                   double *scratch);
} sky_simd;

/* A lower triangle, stored row by row with each row padded: the numbers that its first `rows` rows
 * take, and so also where the next one begins. */
static inline size_t sky_triangle_size(size_t rows) {
    const size_t blocks = rows / SKY_PAD, rest = rows % SKY_PAD;
    return SKY_PAD * (blocks + 1) * (SKY_PAD / 2 * blocks + rest);
}

/* Enough for every code path, with room to read a vector past the last row. */
static inline size_t sky_factor_size(size_t capacity) {
    return sky_triangle_size(capacity) + SKY_PAD;
}

/* The best path that is no better than `isa` and that sky_isa_available() allows. */
const sky_simd *sky_simd_for(sky_isa isa);

extern const sky_simd sky_simd_plain, sky_simd_avx2, sky_simd_avx512, sky_simd_neon;

#endif
