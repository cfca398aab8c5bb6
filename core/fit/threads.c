#include "core/fit/threads.h"

#include <sys/mman.h>
#include <sys/resource.h>

enum { BUFFER_BYTES = 129 << 20, MOST_BUFFERS = 64 };

__attribute__((weak)) void *blas_memory_alloc(int position);
__attribute__((weak)) void blas_memory_free(void *buffer);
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

bool sky_memory_is_capped(void) {
    struct rlimit space, data;
    return (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) ||
           (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY);
}

static bool has_room(size_t bytes) {
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return block != MAP_FAILED && munmap(block, bytes) == 0;
}

/* A buffer that is given back stays mapped for the next caller. */
size_t sky_blas_reserve(size_t threads, size_t spare) {
    if (!blas_memory_alloc || !blas_memory_free || !sky_memory_is_capped()) return threads;
    void *buffers[MOST_BUFFERS];
    size_t count = 0;
    while (count < threads && count < MOST_BUFFERS && has_room(BUFFER_BYTES + (count + 1) * spare))
        buffers[count++] = blas_memory_alloc(0);
    for (size_t i = 0; i < count; i++) blas_memory_free(buffers[i]);
    return count;
}
