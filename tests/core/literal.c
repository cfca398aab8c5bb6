#include "tests/core/literal.h"

#include <math.h>
#include <string.h>

typedef struct place {
    double at[LEARNING_MOST_INPUTS];
} place;

static double distance(const literal_skygp *gp, const double *a, const double *b, bool scaled) {
    double sum = 0;
    for (size_t j = 0; j < gp->options.inputs; j++)
        sum += pow((a[j] - b[j]) / (scaled ? gp->options.kernels->lengths[j] : 1), 2);
    return sum;
}

static double to_centre(const literal_skygp *gp, size_t index, const double *x, bool scaled) {
    if (index >= gp->count) return INFINITY;
    const learning_points *points = &gp->experts[index].points;
    place centre = {{0}};
    for (size_t i = 0; i < points->count; i++)
        for (size_t j = 0; j < points->inputs; j++)
            centre.at[j] += points->x[i][j] / (double)points->count;
    return distance(gp, x, centre.at, scaled);
}

static size_t choose(const literal_skygp *gp, const double *x, size_t *chosen) {
    const sky_learner_options *options = &gp->options;
    double window = (double)options->window, apart[LITERAL_MOST_EXPERTS];
    if (options->adaptive_window)
        window =
            fmin(window, floor(exp(sqrt(distance(gp, x, gp->last, true)) / options->window_scale)));
    for (size_t i = 0; i < gp->count; i++) {
        const bool candidate = options->search == SKY_SEARCH_GLOBAL ||
                               (fabs((double)i - (double)gp->previous) <= window &&
                                gp->experts[i].freshness > options->threshold);
        apart[i] =
            candidate ? to_centre(gp, i, x, options->distance == SKY_DISTANCE_KERNEL) : INFINITY;
    }
    size_t count = 0;
    while (gp->count && count < options->active) {
        size_t best = 0;
        for (size_t i = 0; i < gp->count; i++)
            if (apart[i] < apart[best]) best = i;
        if (isinf(apart[best])) break;
        apart[chosen[count++] = best] = INFINITY;
    }
    return count;
}

double literal_predict(const literal_skygp *gp, const double *x) {
    size_t chosen[LITERAL_MOST_EXPERTS];
    const size_t count = choose(gp, x, chosen);
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += learning_exact(&gp->experts[chosen[i]].points, gp->options.kernels, x).mean /
                (double)count;
    return mean;
}

static double score(const literal_skygp *gp, size_t index, const double *x) {
    const literal_expert *expert = &gp->experts[index];
    const double own = exp(-to_centre(gp, index, x, true) / 2);
    if (!expert->dropped || !gp->options.dropped_centre) return own;
    place centre;
    for (size_t j = 0; j < LEARNING_MOST_INPUTS; j++)
        centre.at[j] = expert->dropped_sum[j] / (double)expert->dropped;
    return own - exp(-distance(gp, x, centre.at, true) / 2);
}

static void put(learning_points *points, size_t index, const double *x, double y) {
    memcpy(points->x[index], x, points->inputs * sizeof(double));
    points->y[index] = y;
}

static bool offer(literal_skygp *gp, size_t index, const double *x, double y) {
    literal_expert *expert = &gp->experts[index];
    learning_points *points = &expert->points;
    if (points->count < gp->options.capacity) {
        put(points, points->count++, x, y);
        return true;
    }
    if (gp->options.type != SKY_DENSE || to_centre(gp, index, x, true) > 25) return false;
    size_t weakest = 0;
    for (size_t i = 0; i < points->count; i++)
        if (score(gp, index, points->x[i]) < score(gp, index, points->x[weakest])) weakest = i;
    if (score(gp, index, points->x[weakest]) >= score(gp, index, x)) return false;
    for (size_t j = 0; j < points->inputs; j++) expert->dropped_sum[j] += points->x[weakest][j];
    expert->dropped++;
    put(points, weakest, x, y);
    return true;
}

static void evict(literal_skygp *gp) {
    size_t oldest = 0;
    for (size_t i = 0; i < gp->count; i++)
        if (gp->experts[i].last_use < gp->experts[oldest].last_use) oldest = i;
    gp->count--;
    memmove(gp->experts + oldest, gp->experts + oldest + 1,
            (gp->count - oldest) * sizeof(literal_expert));
    gp->previous -= oldest < gp->previous;
}

static void insert(literal_skygp *gp, const double *x, double y) {
    const bool before = !gp->count || to_centre(gp, gp->previous - 1, x, true) <
                                          to_centre(gp, gp->previous + 1, x, true);
    gp->previous += !before;
    literal_expert *made = gp->experts + gp->previous;
    memmove(made + 1, made, (gp->count++ - gp->previous) * sizeof *made);
    *made = (literal_expert){.points = {.count = 1, .inputs = gp->options.inputs},
                             .freshness = 1,
                             .last_use = ++gp->uses};
    put(&made->points, 0, x, y);
    if (gp->count > gp->options.max_experts) evict(gp);
}

void literal_update(literal_skygp *gp, const double *x, double y) {
    size_t chosen[LITERAL_MOST_EXPERTS];
    const size_t count = choose(gp, x, chosen);
    for (size_t i = 0; i < gp->count; i++) gp->experts[i].freshness *= gp->options.decay;
    for (size_t i = count; i-- > 0;) {
        gp->experts[chosen[i]].freshness = 1;
        gp->experts[chosen[i]].last_use = ++gp->uses;
        gp->previous = chosen[i];
    }
    memcpy(gp->last, x, gp->options.inputs * sizeof(double));
    for (size_t i = 0; i < count; i++)
        if (offer(gp, chosen[i], x, y)) return;
    insert(gp, x, y);
}
