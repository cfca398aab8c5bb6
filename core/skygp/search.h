/* SkyGP's ordered list of experts, and the search in it for those nearest to an input. */
#ifndef SKY_CORE_SKYGP_SEARCH_H
#define SKY_CORE_SKYGP_SEARCH_H

#include "core/expert.h"
#include "core/skygp/chain.h"

typedef struct sky_expert_list {
    const sky_pool *pool; /* the experts lie in its slots 0 … count−1 */
    const double *scale;  /* [inputs] of the distance that chooses experts */
    uint64_t oldest;      /* the greatest age, in updates, at which ϑ is above the threshold */
    double full_window;   /* the r² of a move that opens the whole window */

    size_t count;
    sky_chain order;   /* the list itself */
    sky_chain recency; /* the expert unused for longest comes first */
    uint64_t now;      /* updates so far */
    uint64_t *used_at; /* [slots]: freshness ϑ = decay^(now − used_at) */
    uint32_t previous; /* the slot that the window is centred on */
    double *last;      /* [inputs] of the last update */

    /* The latest search. */
    uint32_t *candidates; /* [2·slots + 1]; under a global search, always the whole list */
    double *distances;    /* [slots] */
    size_t chosen_count;
    size_t *chosen;          /* [active] slots, nearest first */
    double *chosen_distance; /* [active] */
} sky_expert_list;

void sky_list_reserve(sky_expert_list *list, const sky_pool *pool, sky_arena *arena);
void sky_list_clear(sky_expert_list *list);

/* Fill `chosen` for x. The list stays as it is. */
void sky_list_choose(sky_expert_list *list, const double *x);

/* Record an update at the x just searched for: the chosen are fresh, and the others have aged. */
void sky_list_advance(sky_expert_list *list, const double *x);

/* Enter a new expert for x beside the nearest, and return its slot. When every slot is taken, the
 * expert unused for longest gives up its own. */
size_t sky_list_insert(sky_expert_list *list, const double *x);

/* All but `count`, which the caller has saved or loaded along with the experts. */
void sky_list_archive(sky_expert_list *list, sky_archive *archive);

#endif
