/* SkyGP-Fast and SkyGP-Dense; see docs/method.md. */
#include "core/skygp/dense.h"
#include "core/skygp/search.h"

/* In length scales. A wild input, such as a sensor's glitch, starts an expert of its own: joining
 * one that has room would carry that one's centre out of reach of its points. Sound data can lie
 * far apart too: a published kernel for the ELECTRIC set spreads its rows over 5e4. */
static const double farthest_member = 1e5;

typedef struct skygp {
    sky_instance base;
    bool replaces; /* Dense, not Fast */
    size_t points;
    sky_pool pool;
    sky_expert_list list;
    sky_dense dense;
    sky_committee committee; /* opinion i is that of list.chosen[i] */
} skygp;

static sky_instance *create(const sky_setup *setup, sky_arena *arena) {
    const sky_learner_options *options = setup->options;
    skygp *gp = sky_reserve(arena, 1, sizeof *gp);
    if (!gp) return NULL;
    gp->replaces = options->type == SKY_DENSE;
    sky_pool_reserve(&gp->pool, setup, sky_fillable(options, options->max_experts),
                     options->capacity, arena);
    sky_list_reserve(&gp->list, &gp->pool, arena);
    if (gp->replaces) sky_dense_reserve(&gp->dense, &gp->pool, arena);
    sky_committee_reserve(&gp->committee, setup, options->active, options->capacity, arena);
    return arena->failed ? NULL : &gp->base;
}

static void clear(sky_instance *self, uint64_t seed) {
    (void)seed;
    skygp *gp = (skygp *)self;
    gp->points = 0;
    sky_list_clear(&gp->list);
}

static sky_expert *chosen_expert(const skygp *gp, size_t rank) {
    return &gp->pool.experts[gp->list.chosen[rank]];
}

static void predict(sky_instance *self, const double *x, double *mean, double *variance) {
    skygp *gp = (skygp *)self;
    sky_list_choose(&gp->list, x);
    gp->committee.count = gp->list.chosen_count;
    for (size_t rank = 0; rank < gp->committee.count; rank++)
        sky_expert_predict(&gp->pool, chosen_expert(gp, rank), x, &gp->committee.opinions[rank]);
    sky_committee_combine(&gp->committee, self->setup->options->aggregation, NULL, mean, variance);
}

static bool is_full(const skygp *gp, const sky_expert *expert) {
    return expert->count == gp->pool.capacity;
}

static bool takes(skygp *gp, size_t rank, const double *x) {
    const sky_setup *setup = gp->base.setup;
    const sky_expert *expert = chosen_expert(gp, rank);
    const double distance = setup->options->distance == SKY_DISTANCE_KERNEL
                                ? gp->list.chosen_distance[rank]
                                : sky_squared_distance(&setup->covariance, x, expert->centre);
    if (!is_full(gp, expert)) return distance <= farthest_member * farthest_member;
    return gp->replaces && sky_dense_accepts(&gp->dense, gp->list.chosen[rank], x, distance);
}

static void teach(skygp *gp, size_t slot, const double *x, const double *y, sky_opinion *opinion) {
    sky_expert *expert = &gp->pool.experts[slot];
    if (is_full(gp, expert)) sky_dense_drop(&gp->dense, slot, opinion);
    else gp->points++;
    sky_expert_add(&gp->pool, expert, x, y, opinion);
}

static void found_expert(skygp *gp, const double *x, const double *y) {
    const bool evicts = gp->list.count == gp->pool.slots;
    const size_t slot = sky_list_insert(&gp->list, x);
    if (evicts) gp->points -= gp->pool.experts[slot].count;
    if (gp->replaces) sky_dense_start(&gp->dense, slot);
    sky_opinion *opinion = &gp->committee.opinions[0];
    sky_expert_predict(&gp->pool, sky_pool_start(&gp->pool, slot), x, opinion);
    teach(gp, slot, x, y, opinion);
}

static sky_update_result update(sky_instance *self, const double *x, const double *y,
                                bool predicted) {
    skygp *gp = (skygp *)self;
    if (!predicted) sky_list_choose(&gp->list, x);
    sky_list_advance(&gp->list, x);
    for (size_t rank = 0; rank < gp->list.chosen_count; rank++) {
        if (!takes(gp, rank, x)) continue;
        sky_opinion *opinion = &gp->committee.opinions[rank];
        if (!predicted) sky_expert_predict(&gp->pool, chosen_expert(gp, rank), x, opinion);
        teach(gp, gp->list.chosen[rank], x, y, opinion);
        return SKY_LEARNED;
    }
    found_expert(gp, x, y);
    return SKY_LEARNED;
}

static sky_bound_status bound_error(sky_instance *self, const sky_bound *bound, double *eta) {
    skygp *gp = (skygp *)self;
    for (size_t rank = 0; rank < gp->committee.count; rank++)
        gp->committee.opinions[rank].evidence =
            sky_expert_evidence(&gp->pool, chosen_expert(gp, rank));
    return sky_committee_bound(&gp->committee, bound, eta);
}

static sky_learner_usage usage(const sky_instance *self) {
    const skygp *gp = (const skygp *)self;
    return (sky_learner_usage){gp->list.count, gp->points,
                               sky_pool_bytes(&gp->pool, gp->list.count, gp->points)};
}

static bool describe_expert(const sky_instance *self, size_t index, sky_expert_info *info,
                            size_t input, double *values) {
    const skygp *gp = (const skygp *)self;
    if (index >= gp->list.count) return false;
    sky_expert_describe(&gp->pool, &gp->pool.experts[index], info, input, values);
    info->chosen = false;
    for (size_t rank = 0; rank < gp->list.chosen_count; rank++)
        info->chosen |= gp->list.chosen[rank] == index;
    return true;
}

static void archive_state(sky_instance *self, sky_archive *archive) {
    skygp *gp = (skygp *)self;
    sky_archive_count(archive, &gp->list.count, 0, gp->pool.slots);
    for (size_t slot = 0; slot < gp->list.count && sky_archive_ok(archive); slot++) {
        sky_expert_archive(&gp->pool, slot, archive);
        if (gp->replaces) sky_dense_archive(&gp->dense, slot, archive);
        if (archive->loading) gp->points += gp->pool.experts[slot].count;
    }
    sky_list_archive(&gp->list, archive);
}

const sky_method sky_skygp_method = {
    .create = create,
    .clear = clear,
    .predict = predict,
    .update = update,
    .bound = bound_error,
    .usage = usage,
    .expert = describe_expert,
    .archive = archive_state,
};
