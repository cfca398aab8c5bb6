/* Choosing the code path at run time. */
#include "core/simd/simd.h"

#include <stdlib.h>
#include <strings.h>

const char *sky_isa_name(sky_isa isa) {
    switch (isa) {
    case SKY_ISA_AVX512: return "avx512";
#ifdef __aarch64__
    case SKY_ISA_NEON: return "neon";
#else
    case SKY_ISA_AVX2: return "avx2";
#endif
    default: return "plain";
    }
}

static sky_isa best_of_cpu(void) {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi2"))
        return SKY_ISA_PLAIN;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? SKY_ISA_AVX512
                                                                                   : SKY_ISA_AVX2;
#elif defined(__aarch64__)
    return SKY_ISA_NEON;
#else
    return SKY_ISA_PLAIN;
#endif
}

sky_isa sky_isa_available(void) {
    const sky_isa best = best_of_cpu();
    const char *cap = getenv("SKYSIM_ISA");
    for (sky_isa isa = SKY_ISA_PLAIN; cap && isa < best; isa++)
        if (strcasecmp(cap, sky_isa_name(isa)) == 0) return isa;
    return best;
}

const sky_simd *sky_simd_for(sky_isa isa) {
    const sky_isa available = sky_isa_available();
    switch (isa < available ? isa : available) {
#ifdef __x86_64__
    case SKY_ISA_AVX512: return &sky_simd_avx512;
    case SKY_ISA_AVX2: return &sky_simd_avx2;
#elif defined(__aarch64__)
    case SKY_ISA_NEON: return &sky_simd_neon;
#endif
    default: return &sky_simd_plain;
    }
}
