/* Counts heap allocations. A sanitizer owns malloc and offers a hook; otherwise these definitions
 * stand in front of glibc's. */
#include "tests/support/test.h"

#include <errno.h>
#include <stdatomic.h>

static atomic_size_t count;

static void counted(void) { atomic_fetch_add(&count, 1); }

/* NOLINTBEGIN(bugprone-reserved-identifier): the names belong to the sanitizers and to glibc. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)

int __sanitizer_install_malloc_and_free_hooks(void (*on_malloc)(const volatile void *, size_t),
                                              void (*on_free)(const volatile void *));

static void on_malloc(const volatile void *block, size_t size) {
    (void)block, (void)size, counted();
}
static void on_free(const volatile void *block) { (void)block; }

__attribute__((constructor)) static void install(void) {
    __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
}

#else

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t items, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

#pragma GCC visibility push(default)
void *malloc(size_t size) { return counted(), __libc_malloc(size); }
void *calloc(size_t items, size_t size) { return counted(), __libc_calloc(items, size); }
void *realloc(void *block, size_t size) { return counted(), __libc_realloc(block, size); }
void *aligned_alloc(size_t alignment, size_t size) {
    return counted(), __libc_memalign(alignment, size);
}
int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = aligned_alloc(alignment, size);
    return *block ? 0 : ENOMEM;
}
#pragma GCC visibility pop

#endif
/* NOLINTEND(bugprone-reserved-identifier) */

size_t test_allocations(void) { return count; }
