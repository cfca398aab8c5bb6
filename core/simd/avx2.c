/* The vector path at four numbers a vector: the operations that core/simd/vector.h builds on. */
#include "core/simd/simd.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VECTOR_PATH sky_simd_avx2
#define VECTOR static __attribute__((target("avx2,fma,bmi2,popcnt")))
#define INLINE VECTOR inline __attribute__((always_inline))

enum { LANES = 4 };
typedef __m256d vector;
typedef __m256d mask;

INLINE vector splat(double value) { return _mm256_set1_pd(value); }
INLINE vector load(const double *from) { return _mm256_loadu_pd(from); }
INLINE void store(double *to, vector value) { _mm256_storeu_pd(to, value); }
INLINE vector fused(vector a, vector b, vector c) { return _mm256_fmadd_pd(a, b, c); }
INLINE vector root(vector value) { return _mm256_sqrt_pd(value); }
INLINE vector lesser(vector a, vector b) { return _mm256_min_pd(a, b); }

INLINE mask first(size_t count) {
    return (mask)_mm256_cmpgt_epi64(_mm256_set1_epi64x((long long)count),
                                    _mm256_setr_epi64x(0, 1, 2, 3));
}
INLINE mask below(vector a, vector b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
INLINE mask equal(vector a, vector b) { return _mm256_cmp_pd(a, b, _CMP_EQ_OQ); }
INLINE unsigned bits(mask lanes) { return (unsigned)_mm256_movemask_pd(lanes); }
INLINE vector keep(mask lanes, vector value) { return _mm256_and_pd(lanes, value); }
INLINE vector pick(mask lanes, vector a, vector b) { return _mm256_blendv_pd(b, a, lanes); }

INLINE vector swap_halves(vector value) { return _mm256_permute2f128_pd(value, value, 1); }

INLINE double sum(vector value) {
    value += swap_halves(value);
    return value[0] + value[1];
}

INLINE double least_lane(vector value) {
    value = lesser(value, swap_halves(value));
    return lesser(value, _mm256_permute_pd(value, 1))[0];
}

INLINE vector last_lane(vector value) { return _mm256_permute4x64_pd(value, 0xFF); }

INLINE vector add_neighbours(vector a, vector b) {
    return _mm256_unpacklo_pd(a, b) + _mm256_unpackhi_pd(a, b);
}

INLINE vector sum_each(const vector *v) {
    const vector a = add_neighbours(v[0], v[1]), b = add_neighbours(v[2], v[3]);
    return _mm256_blend_pd(a, b, 0xC) + _mm256_permute2f128_pd(a, b, 0x21);
}

INLINE vector running_sum(vector value) {
    value += _mm256_blend_pd(_mm256_permute4x64_pd(value, 0x90), splat(0), 1);
    return value + _mm256_permute2f128_pd(value, value, 0x08);
}

INLINE vector times_power_of_two(vector value, vector rounded) {
    return (vector)_mm256_add_epi64((__m256i)value, _mm256_slli_epi64((__m256i)rounded, 52));
}

#include "core/simd/vector.h"
#endif
