/* A copy of where a learner's points lie over two of its inputs. Its size and the time to take it
 * are bounded: of a large learner it holds the chosen experts and an even sample of the rest. */
#ifndef VIZ_MAP_H
#define VIZ_MAP_H

#include <skysim/learner.h>

enum { VIZ_MAP_EXPERTS = 256, VIZ_MAP_POINTS = 6000, VIZ_MAP_SCRATCH = 1 << 16 };

typedef struct viz_map_expert {
    size_t index;        /* in the learner */
    size_t first, count; /* its points */
    double centre[2];
    bool chosen;
} viz_map_expert;

typedef struct viz_map {
    size_t output, inputs[2]; /* what to take */

    double query[2]; /* where the learner was last asked; NaN if it was not */
    size_t expert_count, point_count;
    viz_map_expert experts[VIZ_MAP_EXPERTS];
    double points[VIZ_MAP_POINTS][2];
    double scratch[VIZ_MAP_SCRATCH]; /* one input of one expert's points */
} viz_map;

/* `learner` and its latest `input` may be NULL. */
void viz_map_take(viz_map *map, const sky_learner *learner, const double *input);

#endif
