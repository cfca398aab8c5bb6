#include "core/random.h"

#include <math.h>

/* SplitMix64: a counter stepped by the golden ratio, passed through a bijective mixer. */
static const uint64_t golden = 0x9e3779b97f4a7c15U;

static uint64_t mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
}

sky_random sky_random_branch(sky_random stream, uint64_t index) {
    return (sky_random){mix(stream.state ^ mix(index + golden))};
}

sky_random sky_random_for(uint64_t seed, uint64_t trial, const char *quantity) {
    sky_random stream = sky_random_branch(sky_random_branch((sky_random){golden}, seed), trial);
    for (const char *c = quantity; *c; c++) stream = sky_random_branch(stream, (unsigned char)*c);
    return stream;
}

uint64_t sky_random_bits(sky_random *stream) {
    stream->state += golden;
    return mix(stream->state);
}

double sky_random_uniform(sky_random *stream) {
    return (double)(sky_random_bits(stream) >> 11U) * 0x1p-53;
}

/* Marsaglia's polar method, which needs no sine or cosine. */
double sky_random_normal(sky_random *stream) {
    for (;;) {
        const double a = 2 * sky_random_uniform(stream) - 1;
        const double b = 2 * sky_random_uniform(stream) - 1;
        const double radius2 = a * a + b * b;
        if (radius2 > 0 && radius2 < 1) return a * sqrt(-2 * log(radius2) / radius2);
    }
}
