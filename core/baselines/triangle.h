/* A lower triangle stored row by row, each row padded, so that it fills from the front. */
#ifndef SKY_CORE_BASELINES_TRIANGLE_H
#define SKY_CORE_BASELINES_TRIANGLE_H

#include "core/simd/simd.h"

/* The numbers that the first `rows` rows take, and so also where the next one begins. */
static inline size_t sky_triangle_size(size_t rows) {
    const size_t blocks = rows / SKY_PAD, rest = rows % SKY_PAD;
    return SKY_PAD * (blocks + 1) * (SKY_PAD / 2 * blocks + rest);
}

#endif
