/* OpenBLAS rounds differently for each thread count, and an optimiser magnifies the difference. So
 * work that must repeat exactly holds it to one thread. With another BLAS these do nothing. */
#ifndef SKY_CORE_FIT_THREADS_H
#define SKY_CORE_FIT_THREADS_H

#include <stdbool.h>
#include <stddef.h>

/* Returns the count to hand to sky_blas_release. */
int sky_blas_hold(void);
void sky_blas_release(int threads);

/* Whether the process has a cap on its address space, as from `ulimit -v` or `ulimit -d`. */
bool sky_memory_is_capped(void);

/* OpenBLAS maps 128 MiB for each thread that is inside it, and retries for ever if a cap refuses
 * that. Under a cap, this has it map its buffers now, for as many of `threads` as leaves `spare`
 * bytes for each. It returns that count. */
size_t sky_blas_reserve(size_t threads, size_t spare);

#endif
