/* Random streams that depend on a seed, a trial and the name of the quantity drawn, and on nothing
 * else: not on the order of draws elsewhere, the thread or the machine. */
#ifndef SKY_CORE_RANDOM_H
#define SKY_CORE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

typedef struct sky_random {
    uint64_t state;
} sky_random;

sky_random sky_random_for(uint64_t seed, uint64_t trial, const char *quantity);

/* An independent stream for each index, such as a joint or a tick. */
sky_random sky_random_branch(sky_random stream, uint64_t index);

uint64_t sky_random_bits(sky_random *stream);
double sky_random_uniform(sky_random *stream); /* in [0, 1) */
double sky_random_normal(sky_random *stream);  /* mean 0, variance 1 */

#endif
