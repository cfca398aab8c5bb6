#include "core/skygp/search.h"

#include <string.h>

static bool is_global(const sky_expert_list *list) {
    return list->pool->setup->options->search == SKY_SEARCH_GLOBAL;
}

/* The greatest age with decay^age > threshold. */
static uint64_t oldest_fresh_age(double decay, double threshold) {
    if (decay == 1 || threshold == 0) return UINT64_MAX;
    const double age = round(log(threshold) / log(decay));
    return (uint64_t)(pow(decay, age) > threshold ? age : age - 1);
}

void sky_list_reserve(sky_expert_list *list, const sky_pool *pool, sky_arena *arena) {
    const sky_setup *setup = pool->setup;
    const sky_learner_options *options = setup->options;
    const double full_move = options->window_scale * log((double)options->window + 1);
    *list = (sky_expert_list){
        .pool = pool,
        .oldest = oldest_fresh_age(options->decay, options->threshold),
        .full_window = options->adaptive_window ? full_move * full_move : 0,
    };
    list->order = sky_chain_reserve(pool->slots, arena);
    list->recency = sky_chain_reserve(pool->slots, arena);
    list->used_at = sky_reserve(arena, pool->slots, sizeof(uint64_t));
    list->last = sky_reserve_numbers(arena, 1, setup->inputs);
    list->candidates = sky_reserve(arena, 2 * pool->slots + 1, sizeof(uint32_t));
    list->distances = sky_reserve_numbers(arena, 1, sky_padded(pool->slots));
    list->chosen = sky_reserve(arena, options->active, sizeof(size_t));
    list->chosen_distance = sky_reserve_numbers(arena, 1, options->active);
    double *scale = sky_reserve_numbers(arena, 1, sky_padded(setup->inputs));
    for (size_t j = 0; scale && j < setup->inputs; j++)
        scale[j] = options->distance == SKY_DISTANCE_KERNEL ? setup->covariance.scale[j] : 1;
    list->scale = scale;
}

void sky_list_clear(sky_expert_list *list) {
    list->count = list->chosen_count = 0;
    list->now = 0;
    sky_chain_clear(&list->order);
    sky_chain_clear(&list->recency);
}

/* W = min(window, ⌊exp(r(x, last) / window_scale)⌋) */
static size_t window_at(const sky_expert_list *list, const double *x) {
    const sky_setup *setup = list->pool->setup;
    const size_t widest = setup->options->window;
    const double moved = sky_squared_distance(&setup->covariance, x, list->last);
    if (moved >= list->full_window) return widest;
    const double opened = exp(sqrt(moved) / setup->options->window_scale);
    return opened < (double)widest ? (size_t)opened : widest;
}

typedef struct span {
    const uint32_t *slots;
    size_t count;
} span;

/* The fresh experts within `window` places of the previous one, which is always fresh itself. Each
 * is written down and then kept or not, because a branch on freshness is hard to predict. */
static span fresh_in_window(const sky_expert_list *list, size_t window) {
    const sky_link *links = list->order.links;
    const uint32_t end = list->order.end;
    const uint64_t fresh_since = list->now > list->oldest ? list->now - list->oldest : 0;
    if (window > list->count) window = list->count;
    uint32_t *first = list->candidates + window, *past = first + 1;
    *first = list->previous;
    uint32_t slot = list->previous;
    for (size_t step = 0; step < window && (slot = links[slot].before) != end; step++) {
        first[-1] = slot;
        first -= list->used_at[slot] >= fresh_since;
    }
    slot = list->previous;
    for (size_t step = 0; step < window && (slot = links[slot].after) != end; step++) {
        *past = slot;
        past += list->used_at[slot] >= fresh_since;
    }
    return (span){first, (size_t)(past - first)};
}

void sky_list_choose(sky_expert_list *list, const double *x) {
    if (!list->count) return;
    const sky_setup *setup = list->pool->setup;
    const span found = is_global(list) ? (span){list->candidates, list->count}
                                       : fresh_in_window(list, window_at(list, x));
    list->chosen_count =
        found.count < setup->options->active ? found.count : setup->options->active;
    setup->simd->distances(list->pool->centres, found.slots, found.count, x, list->scale,
                           setup->inputs, list->distances);
    setup->simd->smallest(list->distances, found.count, list->chosen_count, list->chosen,
                          list->chosen_distance);
    for (size_t i = 0; i < list->chosen_count; i++) list->chosen[i] = found.slots[list->chosen[i]];
}

static void mark_used(sky_expert_list *list, uint32_t slot) {
    sky_chain_append(&list->recency, slot);
    list->used_at[slot] = list->now;
    list->previous = slot;
}

void sky_list_advance(sky_expert_list *list, const double *x) {
    list->now++;
    memcpy(list->last, x, list->pool->setup->inputs * sizeof(double));
    /* Farthest first, so that the nearest ends as the previous and as the last to be evicted. */
    for (size_t i = list->chosen_count; i-- > 0;) {
        sky_chain_remove(&list->recency, (uint32_t)list->chosen[i]);
        mark_used(list, (uint32_t)list->chosen[i]);
    }
}

static double distance_to(const sky_expert_list *list, uint32_t slot, const double *x) {
    if (slot == list->order.end) return INFINITY;
    return sky_squared_distance(&list->pool->setup->covariance, x,
                                list->pool->experts[slot].centre);
}

/* The expert that a new one for x goes before. */
static uint32_t successor_for(const sky_expert_list *list, const double *x) {
    if (!list->count) return list->order.end;
    const sky_link beside = list->order.links[list->previous];
    const bool leftward = distance_to(list, beside.before, x) < distance_to(list, beside.after, x);
    return leftward ? list->previous : beside.after;
}

/* A global search takes the whole list, so it is written out once for each change. */
static void refresh_candidates(sky_expert_list *list) {
    if (!is_global(list)) return;
    uint32_t slot = sky_chain_first(&list->order);
    for (size_t place = 0; place < list->count; place++, slot = list->order.links[slot].after)
        list->candidates[place] = slot;
}

size_t sky_list_insert(sky_expert_list *list, const double *x) {
    uint32_t successor = successor_for(list, x), slot = (uint32_t)list->count;
    if (list->count < list->pool->slots) {
        list->count++;
    } else {
        slot = sky_chain_first(&list->recency);
        if (slot == successor) successor = list->order.links[slot].after;
        sky_chain_remove(&list->order, slot);
        sky_chain_remove(&list->recency, slot);
    }
    sky_chain_insert_before(&list->order, slot, successor);
    mark_used(list, slot);
    refresh_candidates(list);
    return slot;
}

void sky_list_archive(sky_expert_list *list, sky_archive *archive) {
    if (!list->count || !sky_archive_ok(archive)) return;
    size_t previous = list->previous;
    sky_archive_count(archive, &previous, 0, list->count - 1);
    list->previous = (uint32_t)previous;
    sky_archive_numbers(archive, list->last, list->pool->setup->inputs);
    sky_archive_bits(archive, &list->now);
    for (size_t slot = 0; slot < list->count; slot++)
        sky_archive_bits(archive, &list->used_at[slot]);
    sky_chain_archive(&list->order, list->count, archive);
    sky_chain_archive(&list->recency, list->count, archive);
    if (sky_archive_ok(archive)) refresh_candidates(list);
}
