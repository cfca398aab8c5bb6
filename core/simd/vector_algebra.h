/* Part of core/simd/vector.h: products of vectors and rectangular matrices. */
#ifndef SKY_CORE_SIMD_VECTOR_ALGEBRA_H
#define SKY_CORE_SIMD_VECTOR_ALGEBRA_H

VECTOR double dot(const double *a, const double *b, size_t count) {
    if (!count) return 0;
    const size_t last = vector_start(count - 1);
    vector total = keep(first(count - last), load(a + last) * load(b + last));
    for (size_t i = 0; i < last; i += LANES) total = fused(load(a + i), load(b + i), total);
    return sum(total);
}

VECTOR void add_scaled(double *y, double factor, const double *x, size_t count) {
    const size_t whole = vector_start(count);
    const vector scale = splat(factor);
    for (size_t i = 0; i < whole; i += LANES) store(y + i, fused(scale, load(x + i), load(y + i)));
    if (whole == count) return;
    const vector tail = keep(first(count - whole), load(x + whole));
    store(y + whole, fused(scale, tail, load(y + whole)));
}

/* Lane r is row r times x, for r < rows ≤ width ≤ LANES and count > 0. `width` must be a constant.
 * The last row stands in for those that are missing, so that nothing beyond it is read. */
INLINE vector row_products(const double *matrix, size_t stride, size_t rows, size_t width,
                           const double *x, size_t count) {
    const size_t last = vector_start(count - 1);
    const mask tail = first(count - last);
    const double *row[LANES];
    vector total[LANES];
    UNROLLED for (size_t r = 0; r < LANES; r++) {
        row[r] = matrix + fewer(r, rows - 1) * stride;
        total[r] = r < width ? keep(tail, load(row[r] + last) * load(x + last)) : splat(0);
    }
    for (size_t i = 0; i < last; i += LANES) {
        const vector part = load(x + i);
        UNROLLED for (size_t r = 0; r < width; r++) total[r] =
            fused(load(row[r] + i), part, total[r]);
    }
    return sum_each(total);
}

/* The same for the rows left over after whole vectors, with zero in the other lanes. */
INLINE vector last_row_products(const double *matrix, size_t stride, size_t rows, const double *x,
                                size_t count) {
    return keep(first(rows), rows <= 2 ? row_products(matrix, stride, rows, 2, x, count)
                                       : row_products(matrix, stride, rows, LANES, x, count));
}

VECTOR void multiply(const sky_rows *matrix, size_t count, const double *x, double *product) {
    const size_t rows = matrix->rows, stride = matrix->stride;
    if (rows == 1 || !count) {
        for (size_t i = 0; i < rows; i++) product[i] = dot(matrix->values, x, count);
        return;
    }
    const size_t whole = vector_start(rows);
    for (size_t i = 0; i < whole; i += LANES)
        store(product + i,
              row_products(matrix->values + i * stride, stride, LANES, LANES, x, count));
    if (whole == rows) return;
    store(product + whole,
          last_row_products(matrix->values + whole * stride, stride, rows - whole, x, count));
}

/* The next two work on strips of this many vectors, which stay in registers down the rows. */
enum { STRIP = 4 };

/* `width` must be a constant. */
INLINE void combine_rows_to_strip(const sky_rows m, size_t start, size_t width, const double *x,
                                  double *total) {
    vector sums[STRIP];
    UNROLLED for (size_t k = 0; k < width; k++) sums[k] = load(total + start + k * LANES);
    for (size_t i = 0; i < m.rows; i++) {
        if (x[i] == 0) continue;
        const double *cell = m.values + i * m.stride + start;
        UNROLLED for (size_t k = 0; k < width; k++) sums[k] =
            fused(splat(x[i]), load(cell + k * LANES), sums[k]);
    }
    UNROLLED for (size_t k = 0; k < width; k++) store(total + start + k * LANES, sums[k]);
}

VECTOR void combine_rows(const sky_rows *matrix, size_t count, const double *x, double *total) {
    size_t j = 0;
    for (; j + (size_t)(STRIP - 1) * LANES < count; j += (size_t)STRIP * LANES)
        combine_rows_to_strip(*matrix, j, STRIP, x, total);
    for (; j + LANES < count; j += (size_t)2 * LANES)
        combine_rows_to_strip(*matrix, j, 2, x, total);
    if (j < count) combine_rows_to_strip(*matrix, j, 1, x, total);
}

INLINE void rank_one_on_strip(const sky_rows m, size_t start, size_t width, size_t count,
                              double factor, const double *a, const double *b) {
    vector parts[STRIP];
    UNROLLED for (size_t k = 0; k < width; k++) parts[k] =
        keep(lanes_before(count, start + k * LANES), load(b + start + k * LANES)) * splat(factor);
    double *cell = m.values + start;
    for (size_t i = 0; i < m.rows; i++, cell += m.stride) {
        const vector own = splat(a[i]);
        UNROLLED for (size_t k = 0; k < width; k++)
            store(cell + k * LANES, fused(own, parts[k], load(cell + k * LANES)));
    }
}

VECTOR void rank_one(const sky_rows *matrix, size_t count, double factor, const double *a,
                     const double *b) {
    size_t j = 0;
    for (; j + (size_t)(STRIP - 1) * LANES < count; j += (size_t)STRIP * LANES)
        rank_one_on_strip(*matrix, j, STRIP, count, factor, a, b);
    for (; j < count; j += LANES) rank_one_on_strip(*matrix, j, 1, count, factor, a, b);
}

VECTOR void rotate_rows(double *a, double *b, double cosine, double sine, size_t count) {
    const vector c = splat(cosine), s = splat(sine);
    for (size_t i = 0; i < count; i += LANES) {
        const vector x = load(a + i), y = load(b + i);
        store(a + i, fused(c, y, -(s * x)));
        store(b + i, fused(c, x, s * y));
    }
}

/* The vector at `from` as it is once a column is dropped; `stay` are the lanes before that one. */
INLINE vector load_closing_gap(const double *from, mask stay) {
    return pick(stay, load(from), load(from + 1));
}

VECTOR void drop_column(const sky_rows *matrix, size_t count, size_t index) {
    const sky_rows m = *matrix;
    const size_t start = vector_start(index);
    const mask stay = first(index - start);
    for (double *row = m.values; row < m.values + m.rows * m.stride; row += m.stride) {
        store(row + start, load_closing_gap(row + start, stay));
        for (size_t j = start + LANES; j + 1 < count; j += LANES) store(row + j, load(row + j + 1));
    }
}

#endif
