/* The vector path, written once for every width. The file that includes this defines `vector` (of
 * LANES numbers, with + − * /), `mask`, and these operations:
 *
 *     splat, load, store, root     fused(a, b, c) = a·b + c     lesser(a, b): b where a is NaN
 *     first(n): the lanes below n ≤ LANES                       below, equal; bits(mask)
 *     keep(mask, a): zero elsewhere                             pick(mask, a, b): b elsewhere
 *     sum, least_lane              last_lane: in every lane     running_sum: lane i sums 0 … i
 *     sum_each(v): lane i is the sum of v[i]
 *     times_power_of_two(a, r) = a·2ⁿ, where n is the integer in the low bits of r */
#ifndef SKY_CORE_SIMD_VECTOR_H
#define SKY_CORE_SIMD_VECTOR_H

/* Unrolling a loop of constant length keeps its array of vectors in registers. */
#define UNROLLED _Pragma("GCC unroll 16")

/* The vectors in a block of SKY_PAD numbers. */
enum { PARTS = SKY_PAD / LANES };

INLINE size_t fewer(size_t a, size_t b) { return a < b ? a : b; }

/* Where the vector that holds element `index` starts. */
INLINE size_t vector_start(size_t index) { return index / LANES * LANES; }

/* Of the vector that starts at `start`, the lanes that lie below `end`. */
INLINE mask lanes_before(size_t end, size_t start) {
    return first(end > start ? fewer(end - start, LANES) : 0);
}

#include "core/simd/vector_algebra.h"
#include "core/simd/vector_factor.h"
#include "core/simd/vector_kernel.h"

const sky_simd VECTOR_PATH = {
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
    .inverse = true,
    .row_start = row_start,
    .solve = solve,
    .solve_transposed = solve_transposed,
    .append = append,
    .remove = remove_point,
};

#endif
