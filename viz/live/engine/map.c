/* The map of a learner's points. */
#include "viz/live/engine/runner.h"

#include <math.h>

enum { SAMPLED_EXPERTS = 160, SAMPLED_POINTS = 4000, CHOSEN_POINTS = 500 };

/* A power of two, so that most of the sample stays the same as the learner grows. */
static size_t stride_for(size_t count, size_t wanted) {
    size_t stride = 1;
    while (count / stride > wanted) stride *= 2;
    return stride;
}

static void take_expert(viz_map *map, const sky_learner *learner, size_t index,
                        sky_expert_info info, size_t stride) {
    const size_t count = (info.points + stride - 1) / stride, first = map->point_count;
    if (count == 0 || info.points > VIZ_MAP_SCRATCH || first + count > VIZ_MAP_POINTS ||
        map->expert_count == VIZ_MAP_EXPERTS)
        return;
    viz_map_expert *expert = &map->experts[map->expert_count++];
    *expert = (viz_map_expert){index, first, count, {0, 0}, info.chosen};
    for (size_t axis = 0; axis < 2; axis++) {
        sky_learner_get_expert(learner, map->output, index, &info, map->inputs[axis], map->scratch);
        for (size_t i = 0; i < info.points; i++) expert->centre[axis] += map->scratch[i];
        expert->centre[axis] /= (double)info.points;
        for (size_t i = 0; i < count; i++) map->points[first + i][axis] = map->scratch[i * stride];
    }
    map->point_count += count;
}

void viz_map_take(viz_map *map, const sky_learner *learner, const double *input) {
    map->expert_count = map->point_count = 0;
    for (size_t axis = 0; axis < 2; axis++)
        map->query[axis] = input ? input[map->inputs[axis]] : NAN;
    if (!learner) return;

    size_t experts = 0, points = 0;
    sky_expert_info info;
    for (; sky_learner_get_expert(learner, map->output, experts, &info, 0, NULL); experts++) {
        points += info.points;
        if (info.chosen && map->point_count + CHOSEN_POINTS < VIZ_MAP_POINTS - SAMPLED_POINTS)
            take_expert(map, learner, experts, info, stride_for(info.points, CHOSEN_POINTS));
    }
    const size_t expert_stride = stride_for(experts, SAMPLED_EXPERTS);
    const size_t point_stride = stride_for(points / expert_stride, SAMPLED_POINTS);
    for (size_t index = 0; index < experts; index += expert_stride)
        if (sky_learner_get_expert(learner, map->output, index, &info, 0, NULL) && !info.chosen)
            take_expert(map, learner, index, info, point_stride);
}
