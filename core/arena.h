/* Storage, such as a learner's, that is reserved piece by piece and freed all at once. */
#ifndef SKY_CORE_ARENA_H
#define SKY_CORE_ARENA_H

#include "core/error.h"

enum { SKY_MAX_RESERVED_GIB = 32 };

typedef struct sky_arena_block sky_arena_block;

/* Start as {0}. */
typedef struct sky_arena {
    sky_arena_block *blocks;
    double bytes; /* asked for so far, granted or not; a double cannot overflow */
    bool failed;
} sky_arena;

/* Zeros, aligned for any vector. The system provides a page only when it is first written. After
 * one failure every call returns NULL, so reserve everything and then test `failed` once. */
void *sky_reserve(sky_arena *arena, size_t count, size_t size);

static inline double *sky_reserve_numbers(sky_arena *arena, size_t rows, size_t columns) {
    return sky_reserve(arena, rows, columns * sizeof(double));
}

char *sky_reserve_text(sky_arena *arena, const char *format, ...) SKY_PRINTF(2, 3);

/* Have the system provide every page now. */
void sky_arena_prefault(const sky_arena *arena);

void sky_arena_free(sky_arena *arena);

#endif
