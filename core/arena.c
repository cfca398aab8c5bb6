#include "core/arena.h"

#include <stdlib.h>

enum { ALIGNMENT = 64 };

struct sky_arena_block {
    sky_arena_block *next;
};

void *sky_reserve(sky_arena *arena, size_t count, size_t size) {
    const double bytes = (double)count * (double)size;
    arena->bytes += bytes;
    if (arena->bytes > SKY_MAX_RESERVED_GIB * 0x1p30 || bytes > (double)(SIZE_MAX / 2))
        arena->failed = true;
    if (arena->failed) return NULL;
    /* calloc maps a large block without touching it. The slack lets a vector be read at the end. */
    sky_arena_block *block = calloc(1, sizeof *block + ALIGNMENT + count * size + ALIGNMENT);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    char *start = (char *)(block + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

void sky_arena_free(sky_arena *arena) {
    while (arena->blocks) {
        sky_arena_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
}
