#include "core/arena.h"

#include <stdio.h>
#include <stdlib.h>

enum { ALIGNMENT = 64, SMALLEST_PAGE = 4096 };

struct sky_arena_block {
    sky_arena_block *next;
    size_t size; /* in bytes, this header included */
};

void *sky_reserve(sky_arena *arena, size_t count, size_t size) {
    const double bytes = (double)count * (double)size;
    arena->bytes += bytes;
    if (arena->bytes > SKY_MAX_RESERVED_GIB * 0x1p30 || bytes > (double)(SIZE_MAX / 2))
        arena->failed = true;
    if (arena->failed) return NULL;
    /* calloc maps a large block without touching it. The slack lets a vector be read at the end. */
    const size_t total = sizeof(sky_arena_block) + ALIGNMENT + count * size + ALIGNMENT;
    sky_arena_block *block = calloc(1, total);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    *block = (sky_arena_block){arena->blocks, total};
    arena->blocks = block;
    char *start = (char *)(block + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

char *sky_reserve_text(sky_arena *arena, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    char *text = sky_reserve(arena, size, 1);
    if (text) vsnprintf(text, size, format, again);
    va_end(again);
    va_end(arguments);
    return text;
}

static void rewrite(volatile char *byte) {
    const char value = *byte;
    *byte = value;
}

void sky_arena_prefault(const sky_arena *arena) {
    for (sky_arena_block *block = arena->blocks; block; block = block->next) {
        for (size_t at = 0; at < block->size; at += SMALLEST_PAGE) rewrite((char *)block + at);
        rewrite((char *)block + block->size - 1);
    }
}

void sky_arena_free(sky_arena *arena) {
    while (arena->blocks) {
        sky_arena_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
}
