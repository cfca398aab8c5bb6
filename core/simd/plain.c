/* The path for any CPU: ordinary C on BLAS and libm. It is also the baseline that the vector paths
 * are tested and timed against, so it is not to be tuned. L is packed row by row. */
#include "core/simd/simd.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

static void kernel_row(const sky_covariance *covariance, const double *points, size_t stride,
                       size_t count, const double *x, double *row) {
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (size_t j = 0; j < covariance->inputs; j++) {
            const double step = (points[j * stride + i] - x[j]) * covariance->scale[j];
            sum += step * step;
        }
        row[i] = covariance->signal_variance * exp(-0.5 * sum);
    }
}

static void centre_distances(const double *centres, const uint32_t *slots, size_t count,
                             const double *x, const double *scale, size_t inputs,
                             double *distances) {
    for (size_t i = 0; i < count; i++) {
        const double *centre = centres + (slots ? slots[i] : i) * sky_padded(inputs);
        double sum = 0;
        for (size_t j = 0; j < inputs; j++) {
            const double step = (centre[j] - x[j]) * scale[j];
            sum += step * step;
        }
        distances[i] = sum;
    }
}

static void smallest(double *values, size_t count, size_t wanted, size_t *indices, double *least) {
    for (size_t i = 0; wanted && i < count; i++) {
        if (i >= wanted && !(values[i] < least[wanted - 1])) continue;
        size_t rank = i < wanted ? i : wanted - 1;
        for (; rank > 0 && values[i] < least[rank - 1]; rank--) {
            least[rank] = least[rank - 1];
            indices[rank] = indices[rank - 1];
        }
        least[rank] = values[i];
        indices[rank] = i;
    }
}

static double dot(const double *a, const double *b, size_t count) {
    return cblas_ddot((int)count, a, 1, b, 1);
}

static void add_scaled(double *y, double factor, const double *x, size_t count) {
    cblas_daxpy((int)count, factor, x, 1, y, 1);
}

static void multiply(const sky_rows *matrix, size_t count, const double *x, double *product) {
    for (size_t i = 0; i < matrix->rows; i++)
        product[i] = dot(matrix->values + i * matrix->stride, x, count);
}

static void combine_rows(const sky_rows *matrix, size_t count, const double *x, double *total) {
    for (size_t i = 0; i < matrix->rows; i++)
        if (x[i] != 0) add_scaled(total, x[i], matrix->values + i * matrix->stride, count);
}

static void rank_one(const sky_rows *matrix, size_t count, double factor, const double *a,
                     const double *b) {
    for (size_t i = 0; i < matrix->rows; i++)
        add_scaled(matrix->values + i * matrix->stride, factor * a[i], b, count);
}

static void rotate_rows(double *a, double *b, double cosine, double sine, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const double first = a[i], second = b[i];
        a[i] = cosine * second - sine * first;
        b[i] = cosine * first + sine * second;
    }
}

static void drop_column(const sky_rows *matrix, size_t count, size_t index) {
    for (size_t i = 0; i < matrix->rows; i++) {
        double *gap = matrix->values + i * matrix->stride + index;
        memmove(gap, gap + 1, (count - index - 1) * sizeof(double));
    }
}

static size_t row_start(size_t row) { return row * (row + 1) / 2; }

/* By rows, as BLAS's dtpsv works. That itself is of level 2, for which OpenBLAS takes a global lock
 * and, the first time, maps a buffer of 128 MB. */
static double solve(const double *factor, size_t count, const double *k, double *v) {
    for (size_t i = 0; i < count; i++) {
        const double *row = factor + row_start(i);
        v[i] = (k[i] - dot(row, v, i)) / row[i];
    }
    return dot(v, v, count);
}

static void solve_transposed(const double *factor, size_t count, const double *v, double *w) {
    memcpy(w, v, count * sizeof(double));
    for (size_t i = count; i-- > 0;) {
        const double *row = factor + row_start(i);
        w[i] /= row[i];
        add_scaled(w, -w[i], row, i);
    }
}

static void append(double *factor, size_t count, const double *v, double pivot) {
    double *row = factor + row_start(count);
    memcpy(row, v, count * sizeof(double));
    row[count] = pivot;
}

static void rotate(double *pair, double cosine, double sine) {
    const double first = pair[0];
    pair[0] = cosine * first + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * first;
}

/* Without row `index`, each later row reaches one column too far. Givens rotations fold that column
 * into its neighbour, and the rows move up. */
static void remove_point(double *factor, size_t count, size_t index, const sky_rows *solved,
                         size_t sets, double *scratch) {
    (void)scratch;
    for (size_t j = index; j + 1 < count; j++) {
        const double *row = factor + row_start(j + 1);
        const double length = sqrt(row[j] * row[j] + row[j + 1] * row[j + 1]);
        const double cosine = row[j] / length, sine = row[j + 1] / length;
        for (size_t i = j + 1; i < count; i++) rotate(factor + row_start(i) + j, cosine, sine);
        for (const sky_rows *set = solved; set < solved + sets; set++)
            for (size_t i = 0; i < set->rows; i++)
                rotate(set->values + i * set->stride + j, cosine, sine);
        memcpy(factor + row_start(j), row, (j + 1) * sizeof(double));
    }
}

const sky_simd sky_simd_plain = {
    .kernel_row = kernel_row,
    .distances = centre_distances,
    .smallest = smallest,
    .dot = dot,
    .add_scaled = add_scaled,
    .multiply = multiply,
    .combine_rows = combine_rows,
    .rank_one = rank_one,
    .rotate_rows = rotate_rows,
    .drop_column = drop_column,
    .inverse = false,
    .row_start = row_start,
    .solve = solve,
    .solve_transposed = solve_transposed,
    .append = append,
    .remove = remove_point,
};
