/* LoG-GP: Lederer and others, "Gaussian Process-Based Real-Time Learning for Safety Critical
 * Applications" (2021). Leaf i of the tree holds the expert in slot i. */
#include "core/baselines/ensemble.h"
#include "core/baselines/tree.h"

/* Bands are so narrow that a prediction seldom reaches more than two leaves. */
enum { MOST_REACHED = 32, WIDTH_PER_BAND = 300 };

typedef struct log_gp {
    sky_ensemble ensemble;
    sky_tree tree;
    sky_random random;
    double *moved_x; /* [capacity][padded inputs]: the points of the leaf being split */
    double *moved_y; /* [capacity][padded outputs] */
} log_gp;

static void defaults(sky_learner_options *options) { options->aggregation = SKY_MOE; }

static sky_instance *create(const sky_setup *setup, sky_arena *arena) {
    log_gp *gp = sky_reserve(arena, 1, sizeof *gp);
    if (!gp) return NULL;
    sky_ensemble_reserve(&gp->ensemble, setup, MOST_REACHED, arena);
    sky_tree_reserve(&gp->tree, gp->ensemble.pool.slots, arena);
    gp->moved_x = sky_reserve_numbers(arena, setup->options->capacity, sky_padded(setup->inputs));
    gp->moved_y = sky_reserve_numbers(arena, setup->options->capacity, sky_padded(setup->outputs));
    return arena->failed ? NULL : &gp->ensemble.regressor;
}

static void clear(sky_instance *self, uint64_t seed) {
    log_gp *gp = (log_gp *)self;
    sky_ensemble_clear(&gp->ensemble);
    sky_tree_clear(&gp->tree);
    gp->random = sky_random_branch(sky_random_for(seed, 0, "log-gp"), self->setup->index);
}

static void predict(sky_instance *self, const double *x, double *mean, double *variance) {
    log_gp *gp = (log_gp *)self;
    sky_ensemble *ensemble = &gp->ensemble;
    const size_t most = ensemble->count > 0 ? MOST_REACHED : 0;
    const size_t count = sky_tree_reach(&gp->tree, x, most, ensemble->chosen, ensemble->shares);
    sky_ensemble_predict(ensemble, count, self->setup->options->aggregation, x, mean, variance);
}

/* The middle of the input along which the points spread over the most length scales. False if
 * they all coincide. */
static bool find_cut(const sky_pool *pool, const sky_expert *expert, sky_cut *cut) {
    double widest = 0;
    for (size_t j = 0; j < pool->setup->inputs; j++) {
        const double *values = expert->points + j * pool->stride;
        double low = values[0], high = low;
        for (size_t i = 1; i < expert->count; i++) {
            low = values[i] < low ? values[i] : low;
            high = values[i] > high ? values[i] : high;
        }
        const double width = high - low;
        const double reach = width * pool->setup->covariance.scale[j];
        const sky_cut middle = {j, low + width / 2, width / WIDTH_PER_BAND};
        if (reach > widest && low < middle.position && middle.position < high && middle.band > 0) {
            widest = reach;
            *cut = middle;
        }
    }
    return widest > 0;
}

/* Deal the points of `leaf` out to the two sides of the cut, each of which gets some. */
static void deal(log_gp *gp, size_t leaf, const sky_cut *cut, size_t other) {
    sky_pool *pool = &gp->ensemble.pool;
    const size_t x_size = sky_padded(pool->setup->inputs),
                 y_size = sky_padded(pool->setup->outputs);
    for (size_t i = 0; i < pool->capacity; i++)
        sky_expert_point(pool, &pool->experts[leaf], i, gp->moved_x + i * x_size,
                         gp->moved_y + i * y_size);
    sky_pool_start(pool, leaf);
    sky_pool_start(pool, other);
    for (size_t i = 0; i < pool->capacity; i++) {
        const double *x = gp->moved_x + i * x_size;
        const size_t slot = sky_cut_draw(cut, x, &gp->random) ? other : leaf;
        sky_ensemble_learn(&gp->ensemble, slot, 0, x, gp->moved_y + i * y_size, false);
    }
}

/* Split a full leaf, if that can be done, and return the leaf that x then goes to. */
static size_t split(log_gp *gp, size_t leaf, const double *x) {
    sky_ensemble *ensemble = &gp->ensemble;
    sky_cut cut;
    if (ensemble->pool.slots < 2 || !find_cut(&ensemble->pool, &ensemble->pool.experts[leaf], &cut))
        return leaf;
    const bool reused = ensemble->count == ensemble->pool.slots;
    const size_t other = reused ? sky_ensemble_stalest(ensemble, leaf) : ensemble->count++;
    sky_tree_split(&gp->tree, leaf, &cut, other, reused);
    deal(gp, leaf, &cut, other);
    return sky_cut_draw(&cut, x, &gp->random) ? other : leaf;
}

static sky_update_result update(sky_instance *self, const double *x, const double *y,
                                bool predicted) {
    log_gp *gp = (log_gp *)self;
    sky_ensemble *ensemble = &gp->ensemble;
    if (ensemble->count == 0) sky_pool_start(&ensemble->pool, ensemble->count++);
    size_t leaf = sky_tree_draw(&gp->tree, x, &gp->random);
    const bool full = ensemble->pool.experts[leaf].count == ensemble->pool.capacity;
    if (full) leaf = split(gp, leaf, x);
    /* A leaf that could not split drops its oldest point. */
    sky_ensemble_learn(ensemble, leaf, 0, x, y, predicted && !full);
    return SKY_LEARNED;
}

static sky_learner_usage usage(const sky_instance *self) {
    sky_learner_usage used = sky_ensemble_usage(self);
    used.bytes += sky_tree_bytes(used.experts);
    return used;
}

static void archive_state(sky_instance *self, sky_archive *archive) {
    log_gp *gp = (log_gp *)self;
    sky_archive_bits(archive, &gp->random.state);
    sky_ensemble_archive(self, archive);
    if (gp->ensemble.count > 0)
        sky_tree_archive(&gp->tree, gp->ensemble.count, self->setup->inputs, archive);
}

const sky_method sky_log_gp_method = {
    .defaults = defaults,
    .create = create,
    .clear = clear,
    .predict = predict,
    .update = update,
    .bound = sky_ensemble_bound,
    .usage = usage,
    .expert = sky_ensemble_expert,
    .archive = archive_state,
};
