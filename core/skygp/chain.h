/* An order of slots, as a doubly linked ring: inserting and removing cost O(1). */
#ifndef SKY_CORE_SKYGP_CHAIN_H
#define SKY_CORE_SKYGP_CHAIN_H

#include "core/archive.h"
#include "core/arena.h"

typedef struct sky_link {
    uint32_t before, after;
} sky_link;

typedef struct sky_chain {
    sky_link *links; /* [slots + 1] */
    uint32_t end;    /* no slot: it comes after the last and before the first */
} sky_chain;

static inline sky_chain sky_chain_reserve(size_t slots, sky_arena *arena) {
    return (sky_chain){sky_reserve(arena, slots + 1, sizeof(sky_link)), (uint32_t)slots};
}

static inline void sky_chain_clear(sky_chain *chain) {
    chain->links[chain->end] = (sky_link){chain->end, chain->end};
}

static inline uint32_t sky_chain_first(const sky_chain *chain) {
    return chain->links[chain->end].after;
}

static inline void sky_chain_insert_before(sky_chain *chain, uint32_t slot, uint32_t next) {
    const uint32_t previous = chain->links[next].before;
    chain->links[slot] = (sky_link){previous, next};
    chain->links[previous].after = chain->links[next].before = slot;
}

static inline void sky_chain_append(sky_chain *chain, uint32_t slot) {
    sky_chain_insert_before(chain, slot, chain->end);
}

static inline void sky_chain_remove(sky_chain *chain, uint32_t slot) {
    const sky_link link = chain->links[slot];
    chain->links[link.before].after = link.after;
    chain->links[link.after].before = link.before;
}

/* Save a chain of the slots 0 … count−1, or load it into an empty one. */
void sky_chain_archive(sky_chain *chain, size_t count, sky_archive *archive);

#endif
