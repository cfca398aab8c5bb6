/* Part of core/simd/vector.h: the kernel, and the search for the nearest centres. */
#ifndef SKY_CORE_SIMD_VECTOR_KERNEL_H
#define SKY_CORE_SIMD_VECTOR_KERNEL_H

#include <math.h>

enum { MOST_VECTORS = 4 }; /* worked on side by side */

/* Replace each x in values [vectors] by exp(x), for |x| ≤ ½ ln 2. Taylor's series is a chain of
 * steps that each wait for the last, so even and odd terms and all the vectors advance together. */
INLINE void exp_of_small(vector *values, size_t vectors) {
    static const double inverse_factorial[] = {
        1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
        1.0 / 720,       1.0 / 120,      1.0 / 24,      1.0 / 6,      1.0 / 2,     1};
    vector even[MOST_VECTORS], odd[MOST_VECTORS];
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        even[v] = splat(inverse_factorial[0]);
        odd[v] = splat(inverse_factorial[1]);
    }
    for (size_t k = 2; k < 12; k += 2) {
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            const vector square = values[v] * values[v];
            even[v] = fused(even[v], square, splat(inverse_factorial[k]));
            odd[v] = fused(odd[v], square, splat(inverse_factorial[k + 1]));
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++) values[v] =
        fused(fused(even[v], values[v], odd[v]), values[v], splat(1));
}

/* Replace each r² in values [vectors] by exp(−r²/2), to about two units in the last place. Below
 * 1e-100 it gives zero, which keeps slow subnormal numbers out of the products that follow. */
INLINE void similarities(vector *values, size_t vectors) {
    const double ln2_high = 0x1.62e42fefa39efp-1, ln2_low = 0x1.abc9e3b39803fp-56;
    const vector rounder = splat(0x1.8p52);
    vector rounded[MOST_VECTORS], rest[MOST_VECTORS];
    /* −r²/2 = n·ln 2 + rest, with n whole and |rest| ≤ ½ ln 2 */
    UNROLLED for (size_t v = 0; v < vectors; v++) {
        rounded[v] = fused(values[v], splat(-0.5 * M_LOG2E), rounder);
        const vector power = values[v] * splat(-0.5), n = rounded[v] - rounder;
        rest[v] = fused(n, splat(-ln2_low), fused(n, splat(-ln2_high), power));
    }
    exp_of_small(rest, vectors);
    UNROLLED for (size_t v = 0; v < vectors; v++) values[v] =
        keep(below(values[v], splat(460)), times_power_of_two(rest[v], rounded[v]));
}

/* The kernel for a constant number of vectors of points, which share the loads of x and ℓ. */
INLINE void kernel_vectors(const sky_covariance *covariance, const double *points, size_t stride,
                           size_t vectors, const double *x, double *row) {
    vector total[MOST_VECTORS] = {splat(0), splat(0), splat(0), splat(0)};
    for (size_t j = 0; j < covariance->inputs; j++, points += stride) {
        const vector at = splat(x[j]), scale = splat(covariance->scale[j]);
        UNROLLED for (size_t v = 0; v < vectors; v++) {
            const vector step = (at - load(points + v * LANES)) * scale;
            total[v] = fused(step, step, total[v]);
        }
    }
    similarities(total, vectors);
    const vector signal_variance = splat(covariance->signal_variance);
    UNROLLED for (size_t v = 0; v < vectors; v++)
        store(row + v * LANES, signal_variance * total[v]);
}

VECTOR void kernel_row(const sky_covariance *covariance, const double *points, size_t stride,
                       size_t count, const double *x, double *row) {
    for (size_t i = 0; i < count; i += (size_t)MOST_VECTORS * LANES) {
        switch ((count - i + LANES - 1) / LANES) {
        case 1: kernel_vectors(covariance, points + i, stride, 1, x, row + i); break;
        case 2: kernel_vectors(covariance, points + i, stride, 2, x, row + i); break;
        case 3: kernel_vectors(covariance, points + i, stride, 3, x, row + i); break;
        default: kernel_vectors(covariance, points + i, stride, 4, x, row + i);
        }
    }
}

VECTOR void centre_distances(const double *centres, const uint32_t *slots, size_t count,
                             const double *x, const double *scale, size_t inputs,
                             double *distances) {
    const size_t stride = sky_padded(inputs);
    for (size_t i = 0; i < count; i += LANES) {
        const double *centre[LANES];
        vector total[LANES];
        UNROLLED for (size_t c = 0; c < LANES; c++) {
            const size_t index = fewer(i + c, count - 1);
            centre[c] = centres + (slots ? slots[index] : index) * stride;
            total[c] = splat(0);
        }
        for (size_t j = 0; j < inputs; j += LANES) {
            UNROLLED for (size_t c = 0; c < LANES; c++) {
                const vector step = (load(x + j) - load(centre[c] + j)) * load(scale + j);
                total[c] = fused(step, step, total[c]);
            }
        }
        store(distances + i, sum_each(total));
    }
}

/* For at most SKY_PAD values: the rank of each is the number of those that come before it. */
INLINE void smallest_of_few(const double *values, size_t count, size_t wanted, size_t *indices,
                            double *least) {
    uint64_t order = 0; /* byte r is the index of rank r */
    for (size_t i = 0; i < count; i++) {
        unsigned lower = 0, tied = 0;
        UNROLLED for (size_t j = 0; j < SKY_PAD; j += LANES) {
            lower |= bits(below(load(values + j), splat(values[i]))) << j;
            tied |= bits(equal(load(values + j), splat(values[i]))) << j;
        }
        const unsigned before = (lower & ((1U << count) - 1)) | (tied & ((1U << i) - 1));
        const int shift = 8 * __builtin_popcount(before);
        order = (order & ~((uint64_t)0xFF << shift)) | (uint64_t)i << shift;
    }
    for (size_t rank = 0; rank < wanted; rank++, order >>= 8) {
        indices[rank] = order & 0xFF;
        least[rank] = values[order & 0xFF];
    }
}

/* One pass for each value wanted, with no branch on the data but the end of the search for its
 * index. A value that has been taken becomes NaN, which `lesser` passes over. */
INLINE void smallest_of_many(double *values, size_t count, size_t wanted, size_t *indices,
                             double *least) {
    const size_t last = vector_start(count - 1);
    const vector taken = splat(NAN);
    store(values + last, pick(first(count - last), load(values + last), taken));
    for (size_t rank = 0; rank < wanted; rank++) {
        vector lowest = splat(INFINITY);
        for (size_t i = 0; i <= last; i += LANES) lowest = lesser(load(values + i), lowest);
        least[rank] = least_lane(lowest);
        size_t i = 0;
        unsigned found;
        while (!(found = bits(equal(load(values + i), splat(least[rank])))) && i < last) i += LANES;
        const size_t lane = found ? (size_t)__builtin_ctz(found) : 0;
        indices[rank] = i + lane;
        const vector part = load(values + i);
        store(values + i, pick(first(lane), part, pick(first(lane + 1), taken, part)));
    }
}

VECTOR void smallest(double *values, size_t count, size_t wanted, size_t *indices, double *least) {
    if (count <= SKY_PAD) smallest_of_few(values, count, wanted, indices, least);
    else smallest_of_many(values, count, wanted, indices, least);
}

#endif
