/* Part of core/simd/vector.h: the Cholesky factor, stored as its inverse R = L⁻¹. A triangular
 * solve, in which each row waits for the one before, then becomes a product of independent rows.
 *
 * Rows lie one after another, each padded with zeros to a multiple of SKY_PAD. */
#ifndef SKY_CORE_SIMD_VECTOR_FACTOR_H
#define SKY_CORE_SIMD_VECTOR_FACTOR_H

INLINE size_t row_length(size_t row) { return (row / SKY_PAD + 1) * SKY_PAD; }

VECTOR size_t row_start(size_t row) { return sky_triangle_size(row); }

/* v = R·k for the SKY_PAD rows from `top` on, which start at `rows`. They are equally long, and
 * enough independent sums to keep the multipliers busy. */
INLINE vector solve_block(const double *rows, size_t top, const double *k, double *v,
                          vector explained) {
    const size_t length = top + SKY_PAD;
    vector total[SKY_PAD];
    UNROLLED for (size_t r = 0; r < SKY_PAD; r++) {
        const size_t diagonal = top + vector_start(r);
        total[r] = load(rows + r * length + diagonal) * load(k + diagonal);
    }
    for (size_t j = 0; j < top; j += LANES) {
        UNROLLED for (size_t r = 0; r < SKY_PAD; r++) total[r] =
            fused(load(rows + r * length + j), load(k + j), total[r]);
    }
    UNROLLED for (size_t j = 0; j + LANES < SKY_PAD; j += LANES) {
        UNROLLED for (size_t r = j + LANES; r < SKY_PAD; r++) total[r] =
            fused(load(rows + r * length + top + j), load(k + top + j), total[r]);
    }
    UNROLLED for (size_t r = 0; r < SKY_PAD; r += LANES) {
        const vector part = sum_each(total + r);
        store(v + top + r, part);
        explained = fused(part, part, explained);
    }
    return explained;
}

VECTOR double solve(const double *factor, size_t count, const double *k, double *v) {
    vector explained = splat(0);
    size_t i = 0;
    for (; i + SKY_PAD <= count; factor += SKY_PAD * row_length(i), i += SKY_PAD)
        explained = solve_block(factor, i, k, v, explained);
    for (; i < count; factor += LANES * row_length(i), i += LANES) {
        const size_t end = fewer(i + LANES, count);
        const vector part = last_row_products(factor, row_length(i), end - i, k, end);
        store(v + i, part);
        explained = fused(part, part, explained);
    }
    return sum(explained);
}

/* w += Σ weights_r·(row top + r) for r < rows ≤ width; `width` must be an even constant. The part
 * of w on the diagonal of these rows starts from zero. */
INLINE void add_rows(const double *factor, size_t top, size_t rows, size_t width,
                     const double *weights, double *w) {
    const double *row[LANES];
    vector weight[LANES];
    UNROLLED for (size_t r = 0; r < width; r++) {
        row[r] = factor + row_start(top) + fewer(r, rows - 1) * row_length(top);
        weight[r] = r < rows ? splat(weights[r]) : splat(0);
    }
    store(w + top, splat(0));
    for (size_t j = 0; j <= top; j += LANES) {
        vector even = splat(0), odd = splat(0);
        UNROLLED for (size_t r = 0; r < width; r += 2) {
            even = fused(weight[r], load(row[r] + j), even);
            odd = fused(weight[r + 1], load(row[r + 1] + j), odd);
        }
        store(w + j, load(w + j) + (even + odd));
    }
}

VECTOR void solve_transposed(const double *factor, size_t count, const double *v, double *w) {
    const size_t whole = vector_start(count), rest = count - whole;
    for (size_t i = 0; i < whole; i += LANES) add_rows(factor, i, LANES, LANES, v + i, w);
    if (rest > 2) add_rows(factor, whole, rest, LANES, v + whole, w);
    else if (rest) add_rows(factor, whole, rest, 2, v + whole, w);
}

/* R gains the row [−vᵀR 1] / pivot. */
VECTOR void append(double *factor, size_t count, const double *v, double pivot) {
    double *row = factor + row_start(count);
    const size_t last = vector_start(count);
    const vector reciprocal = splat(1 / pivot);
    store(row + last, splat(0));
    solve_transposed(factor, count, v, row);
    for (size_t j = 0; j < last; j += LANES) store(row + j, load(row + j) * -reciprocal);
    const vector end = pick(first(count - last), -load(row + last), splat(1));
    store(row + last, keep(first(count - last + 1), end * reciprocal));
}

/* Removing point p: Givens rotations gather column p of R into one row, which is then dropped along
 * with the column. They depend on that column alone. With a_i = R[i][p], t_i² = Σ_{m≤i} a_m² and
 * the carry c_i = Σ_{m≤i} a_m·row_m, for i ≥ p
 *
 *     new row_i = (t_i / t_i+1)·row_i+1 − a_i+1 / (t_i·t_i+1)·c_i
 *
 * so every square root is taken before the rows are touched. */
typedef struct rotations {
    size_t index;   /* p */
    size_t count;   /* of points, before the removal */
    double *column; /* a, with zeros around it */
    double *kept;   /* the weight of row i+1 in new row i */
    double *mixed;  /* that of the carry */
} rotations;

INLINE void find_rotations(const double *factor, const rotations *turn) {
    const size_t start = vector_start(turn->index);
    store(turn->column + start, splat(0));
    store(turn->column + turn->count, splat(0));
    const double *entry = factor + row_start(turn->index) + turn->index;
    for (size_t i = turn->index; i < turn->count; entry += row_length(i++))
        turn->column[i] = *entry;
    vector before = splat(0);
    for (size_t i = start; i + 1 < turn->count; i += LANES) {
        const vector own = load(turn->column + i), next = load(turn->column + i + 1);
        before = last_lane(before) + running_sum(own * own);
        const vector scale = splat(1) / root(before * fused(next, next, before));
        store(turn->kept + i, before * scale);
        store(turn->mixed + i, -next * scale);
    }
}

/* The same rotations, applied to the elements of one vector R·b. */
INLINE void rotate_solved(double *solved, const rotations *turn) {
    const size_t start = vector_start(turn->index);
    mask stay = first(turn->index - start);
    vector carry = splat(0);
    for (size_t i = start; i + 1 < turn->count; i += LANES, stay = first(0)) {
        const vector own = load(solved + i);
        carry = last_lane(carry) + running_sum(load(turn->column + i) * own);
        const vector turned =
            fused(load(turn->mixed + i), carry, load(turn->kept + i) * load(solved + i + 1));
        store(solved + i, pick(stay, own, turned));
    }
}

/* SKY_PAD neighbouring numbers of one row. */
typedef struct block {
    vector part[PARTS];
} block;

INLINE block load_block(const double *from) {
    block row;
    UNROLLED for (size_t p = 0; p < PARTS; p++) row.part[p] = load(from + p * LANES);
    return row;
}

/* The block at `from` as it is once a column is dropped; the first `before` columns stay. */
INLINE block load_block_closing_gap(const double *from, size_t before) {
    block row;
    UNROLLED for (size_t p = 0; p < PARTS; p++) row.part[p] =
        load_closing_gap(from + p * LANES, lanes_before(before, p * LANES));
    return row;
}

INLINE block keep_first(size_t count, block row) {
    UNROLLED for (size_t p = 0; p < PARTS; p++) row.part[p] =
        keep(lanes_before(count, p * LANES), row.part[p]);
    return row;
}

/* Store new row i, given old row i+1 without column p. Returns the next carry. */
INLINE block rotate_row(double *to, block next_row, block carry, const rotations *turn, size_t i) {
    const vector mixed = splat(turn->mixed[i]), kept = splat(turn->kept[i]);
    const vector weight = splat(turn->column[i + 1]);
    UNROLLED for (size_t p = 0; p < PARTS; p++) {
        store(to + p * LANES, fused(mixed, carry.part[p], kept * next_row.part[p]));
        carry.part[p] += weight * next_row.part[p];
    }
    return carry;
}

/* One block of columns, from column j on, in every row that changes. */
INLINE void rotate_columns(double *factor, size_t j, const rotations *turn) {
    const size_t index = turn->index, end = turn->count - 1;
    const size_t before = index > j ? index - j : 0; /* columns from j up to p */
    size_t i = j + before;
    double *cell = factor + row_start(i) + j;
    block carry = keep_first(before, load_block(cell));
    UNROLLED for (size_t p = 0; p < PARTS; p++) carry.part[p] *= splat(turn->column[index]);
    /* On the diagonal, what is shifted in from the right may belong to the next row. */
    for (; i < fewer(j + SKY_PAD - 1, end); cell += row_length(i++)) {
        const block next_row = load_block_closing_gap(cell + row_length(i), before);
        carry = rotate_row(cell, keep_first(i + 1 - j, next_row), carry, turn, i);
    }
    if (before > 0 && before < SKY_PAD) {
        for (; i < end; cell += row_length(i++))
            carry = rotate_row(cell, load_block_closing_gap(cell + row_length(i), before), carry,
                               turn, i);
        return;
    }
    const size_t shift = before == 0;
    for (; i < end; cell += row_length(i++))
        carry = rotate_row(cell, load_block(cell + row_length(i) + shift), carry, turn, i);
}

VECTOR void remove_point(double *factor, size_t count, size_t index, const sky_rows *solved,
                         size_t sets, double *scratch) {
    const size_t stride = sky_padded(count) + SKY_PAD;
    const rotations turn = {index, count, scratch, scratch + stride, scratch + 2 * stride};
    find_rotations(factor, &turn);
    for (size_t j = 0; j + 1 < count; j += SKY_PAD) rotate_columns(factor, j, &turn);
    for (const sky_rows *set = solved; set < solved + sets; set++)
        for (size_t i = 0; i < set->rows; i++) rotate_solved(set->values + i * set->stride, &turn);
}

#endif
