/* Local GPs: Nguyen-Tuong, Seeger and Peters, "Local Gaussian Process Regression for Real Time
 * Online Model Learning and Control" (2008). */
#include "core/baselines/ensemble.h"

typedef struct local_gps {
    sky_ensemble ensemble;
    double *distances; /* [slots]: scratch */
    double *nearest;   /* [active]: r² from the latest x to the centre of each chosen expert */
} local_gps;

static sky_instance *create(const sky_setup *setup, sky_arena *arena) {
    local_gps *gps = sky_reserve(arena, 1, sizeof *gps);
    if (!gps) return NULL;
    sky_ensemble_reserve(&gps->ensemble, setup, setup->options->active, arena);
    gps->distances = sky_reserve_numbers(arena, 1, sky_padded(gps->ensemble.pool.slots));
    gps->nearest = sky_reserve_numbers(arena, 1, sky_padded(setup->options->active));
    return arena->failed ? NULL : &gps->ensemble.regressor;
}

static void clear(sky_instance *self, uint64_t seed) {
    (void)seed;
    sky_ensemble_clear((sky_ensemble *)self);
}

/* Search every centre, and return how many experts are chosen. */
static size_t choose(local_gps *gps, const double *x) {
    sky_ensemble *ensemble = &gps->ensemble;
    const sky_setup *setup = ensemble->regressor.setup;
    const size_t count = ensemble->count, active = setup->options->active;
    const size_t wanted = count < active ? count : active;
    if (wanted == 0) return 0;
    setup->simd->distances(ensemble->pool.centres, NULL, count, x, setup->covariance.scale,
                           setup->inputs, gps->distances);
    setup->simd->smallest(gps->distances, count, wanted, ensemble->chosen, gps->nearest);
    return wanted;
}

static void predict(sky_instance *self, const double *x, double *mean, double *variance) {
    local_gps *gps = (local_gps *)self;
    const size_t count = choose(gps, x);
    /* Each similarity is divided by the greatest, so that they cannot all underflow. */
    for (size_t i = 0; i < count; i++)
        gps->ensemble.shares[i] = exp((gps->nearest[0] - gps->nearest[i]) / 2);
    sky_ensemble_predict(&gps->ensemble, count, SKY_MOE, x, mean, variance);
}

/* The point least similar to the centre. */
static size_t farthest_point(const sky_ensemble *ensemble, const sky_expert *expert) {
    const sky_setup *setup = ensemble->regressor.setup;
    double *row = ensemble->spare.opinions->solved, least[SKY_PAD];
    size_t farthest;
    setup->simd->kernel_row(&setup->covariance, expert->points, ensemble->pool.stride,
                            expert->count, expert->centre, row);
    setup->simd->smallest(row, expert->count, 1, &farthest, least);
    return farthest;
}

static size_t start_expert(sky_ensemble *ensemble) {
    const bool room = ensemble->count < ensemble->pool.slots;
    const size_t slot = room ? ensemble->count++ : sky_ensemble_stalest(ensemble, SIZE_MAX);
    sky_pool_start(&ensemble->pool, slot);
    return slot;
}

static sky_update_result update(sky_instance *self, const double *x, const double *y,
                                bool predicted) {
    local_gps *gps = (local_gps *)self;
    sky_ensemble *ensemble = &gps->ensemble;
    if (!predicted) ensemble->committee.count = choose(gps, x);
    if (ensemble->count > 0 && exp(-gps->nearest[0] / 2) > self->setup->options->similarity) {
        const sky_expert *expert = &ensemble->pool.experts[ensemble->chosen[0]];
        const bool full = expert->count == ensemble->pool.capacity;
        const size_t dropped = full ? farthest_point(ensemble, expert) : 0;
        sky_ensemble_learn(ensemble, ensemble->chosen[0], dropped, x, y, predicted);
    } else {
        sky_ensemble_learn(ensemble, start_expert(ensemble), 0, x, y, false);
    }
    return SKY_LEARNED;
}

const sky_method sky_local_gps_method = {
    .create = create,
    .clear = clear,
    .predict = predict,
    .update = update,
    .bound = sky_ensemble_bound,
    .usage = sky_ensemble_usage,
    .expert = sky_ensemble_expert,
    .archive = sky_ensemble_archive,
};
