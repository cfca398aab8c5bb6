/* The vector path at eight numbers a vector: the operations that core/simd/vector.h builds on. */
#include "core/simd/simd.h"

#ifdef __x86_64__
#include <immintrin.h>

#define VECTOR_PATH sky_simd_avx512
#define VECTOR static __attribute__((target("avx512f,avx512dq,avx2,fma,bmi2,popcnt")))
#define INLINE VECTOR inline __attribute__((always_inline))

enum { LANES = 8 };
typedef __m512d vector;
typedef __mmask8 mask;

INLINE vector splat(double value) { return _mm512_set1_pd(value); }
INLINE vector load(const double *from) { return _mm512_loadu_pd(from); }
INLINE void store(double *to, vector value) { _mm512_storeu_pd(to, value); }
INLINE vector fused(vector a, vector b, vector c) { return _mm512_fmadd_pd(a, b, c); }
INLINE vector root(vector value) { return _mm512_sqrt_pd(value); }
INLINE vector lesser(vector a, vector b) { return _mm512_min_pd(a, b); }

INLINE mask first(size_t count) { return (mask)((1U << count) - 1); }
INLINE mask below(vector a, vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE mask equal(vector a, vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
INLINE unsigned bits(mask lanes) { return lanes; }
INLINE vector keep(mask lanes, vector value) { return _mm512_maskz_mov_pd(lanes, value); }
INLINE vector pick(mask lanes, vector a, vector b) { return _mm512_mask_blend_pd(lanes, b, a); }

INLINE double sum(vector value) { return _mm512_reduce_add_pd(value); }
INLINE double least_lane(vector value) { return _mm512_reduce_min_pd(value); }
INLINE vector last_lane(vector value) { return _mm512_permutexvar_pd(_mm512_set1_epi64(7), value); }

INLINE vector add_neighbours(vector a, vector b) {
    return _mm512_unpacklo_pd(a, b) + _mm512_unpackhi_pd(a, b);
}

INLINE vector add_quarters(vector a, vector b) {
    return _mm512_shuffle_f64x2(a, b, 0x88) + _mm512_shuffle_f64x2(a, b, 0xDD);
}

INLINE vector sum_each(const vector *v) {
    return add_quarters(add_quarters(add_neighbours(v[0], v[1]), add_neighbours(v[2], v[3])),
                        add_quarters(add_neighbours(v[4], v[5]), add_neighbours(v[6], v[7])));
}

INLINE vector running_sum(vector value) {
    const __m512i zero = _mm512_setzero_si512();
    value += (vector)_mm512_alignr_epi64((__m512i)value, zero, 7);
    value += (vector)_mm512_alignr_epi64((__m512i)value, zero, 6);
    return value + (vector)_mm512_alignr_epi64((__m512i)value, zero, 4);
}

INLINE vector times_power_of_two(vector value, vector rounded) {
    return (vector)_mm512_add_epi64((__m512i)value, _mm512_slli_epi64((__m512i)rounded, 52));
}

#include "core/simd/vector.h"
#endif
