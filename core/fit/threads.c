#include "core/fit/threads.h"

__attribute__((weak)) int openblas_get_num_threads(void);
__attribute__((weak)) void openblas_set_num_threads(int threads);

int sky_blas_hold(void) {
    const int threads = openblas_get_num_threads ? openblas_get_num_threads() : 1;
    if (threads > 1) openblas_set_num_threads(1);
    return threads;
}

void sky_blas_release(int threads) {
    if (threads > 1) openblas_set_num_threads(threads);
}
