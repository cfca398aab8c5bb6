/* The vector path at two numbers a vector: the operations that core/simd/vector.h builds on. Every
 * 64-bit ARM processor has them. */
#include "core/simd/simd.h"

#ifdef __aarch64__
#include <arm_neon.h>

#define VECTOR_PATH sky_simd_neon
#define VECTOR static
#define INLINE VECTOR inline __attribute__((always_inline))

enum { LANES = 2 };
typedef float64x2_t vector;
typedef uint64x2_t mask;

INLINE vector splat(double value) { return vdupq_n_f64(value); }
INLINE vector load(const double *from) { return vld1q_f64(from); }
INLINE void store(double *to, vector value) { vst1q_f64(to, value); }
INLINE vector fused(vector a, vector b, vector c) { return vfmaq_f64(c, a, b); }
INLINE vector root(vector value) { return vsqrtq_f64(value); }
INLINE vector lesser(vector a, vector b) { return vminnmq_f64(a, b); }

INLINE mask first(size_t count) { return vcgtq_u64(vdupq_n_u64(count), (mask){0, 1}); }
INLINE mask below(vector a, vector b) { return vcltq_f64(a, b); }
INLINE mask equal(vector a, vector b) { return vceqq_f64(a, b); }
INLINE unsigned bits(mask lanes) { return (unsigned)vaddvq_u64(lanes & (mask){1, 2}); }
INLINE vector keep(mask lanes, vector value) { return (vector)(lanes & (mask)value); }
INLINE vector pick(mask lanes, vector a, vector b) { return vbslq_f64(lanes, a, b); }

INLINE double sum(vector value) { return vaddvq_f64(value); }
INLINE double least_lane(vector value) { return vminnmvq_f64(value); }
INLINE vector last_lane(vector value) { return vdupq_laneq_f64(value, 1); }
INLINE vector sum_each(const vector *v) { return vpaddq_f64(v[0], v[1]); }
INLINE vector running_sum(vector value) { return value + vextq_f64(splat(0), value, 1); }

INLINE vector times_power_of_two(vector value, vector rounded) {
    return (vector)((mask)value + vshlq_n_u64((mask)rounded, 52));
}

#include "core/simd/vector.h"
#endif
