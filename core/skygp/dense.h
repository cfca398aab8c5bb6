/* Dense's rule for a full expert: a new point replaces the stored one of lowest score, where
 * score(p) = κ(p, centre) − κ(p, the centre of the points dropped so far). */
#ifndef SKY_CORE_SKYGP_DENSE_H
#define SKY_CORE_SKYGP_DENSE_H

#include "core/expert.h"

typedef struct sky_turnover {
    uint64_t dropped; /* points dropped so far */
    bool scored;      /* the two below are known; they last until the expert changes */
    size_t weakest;   /* the point of lowest score */
    double lowest_score;
} sky_turnover;

typedef struct sky_dense {
    sky_pool *pool;
    sky_turnover *turnover;  /* [slots] */
    double *dropped_centres; /* [slots][inputs] */
} sky_dense;

void sky_dense_reserve(sky_dense *dense, sky_pool *pool, sky_arena *arena);

/* The expert in `slot` is a new one. */
void sky_dense_start(sky_dense *dense, size_t slot);

/* Whether the full expert in `slot` takes x, which lies at r² = `distance` from its centre. */
bool sky_dense_accepts(sky_dense *dense, size_t slot, const double *x, double distance);

/* Make room for the point just accepted. `opinion` is the expert's at that point, and stays so. */
void sky_dense_drop(sky_dense *dense, size_t slot, sky_opinion *opinion);

void sky_dense_archive(sky_dense *dense, size_t slot, sky_archive *archive);

#endif
