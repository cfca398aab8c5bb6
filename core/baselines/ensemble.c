#include "core/baselines/ensemble.h"

void sky_ensemble_reserve(sky_ensemble *ensemble, const sky_setup *setup, size_t most_chosen,
                          sky_arena *arena) {
    const sky_learner_options *options = setup->options;
    const size_t slots = sky_fillable(options, options->max_experts);
    sky_pool_reserve(&ensemble->pool, setup, slots, options->capacity, arena);
    sky_committee_reserve(&ensemble->committee, setup, most_chosen, options->capacity, arena);
    sky_committee_reserve(&ensemble->spare, setup, 1, options->capacity, arena);
    ensemble->last_used = sky_reserve(arena, slots, sizeof *ensemble->last_used);
    ensemble->chosen = sky_reserve(arena, sky_padded(most_chosen), sizeof *ensemble->chosen);
    ensemble->shares = sky_reserve_numbers(arena, 1, sky_padded(most_chosen));
}

void sky_ensemble_clear(sky_ensemble *ensemble) {
    ensemble->count = 0;
    ensemble->clock = 0;
    ensemble->committee.count = 0;
}

void sky_ensemble_predict(sky_ensemble *ensemble, size_t count, sky_aggregation rule,
                          const double *x, double *mean, double *variance) {
    double total = 0;
    for (size_t i = 0; i < count; i++) total += ensemble->shares[i];
    for (size_t i = 0; i < count; i++) {
        ensemble->shares[i] /= total;
        sky_expert_predict(&ensemble->pool, &ensemble->pool.experts[ensemble->chosen[i]], x,
                           &ensemble->committee.opinions[i]);
    }
    ensemble->committee.count = count;
    sky_committee_combine(&ensemble->committee, rule, ensemble->shares, mean, variance);
}

size_t sky_ensemble_stalest(const sky_ensemble *ensemble, size_t kept) {
    size_t stalest = kept == 0 ? 1 : 0;
    for (size_t slot = stalest + 1; slot < ensemble->count; slot++)
        if (slot != kept && ensemble->last_used[slot] < ensemble->last_used[stalest])
            stalest = slot;
    return stalest;
}

/* What the expert in `slot` said in the latest prediction, or NULL. */
static sky_opinion *opinion_of(const sky_ensemble *ensemble, size_t slot) {
    for (size_t i = 0; i < ensemble->committee.count; i++)
        if (ensemble->chosen[i] == slot) return &ensemble->committee.opinions[i];
    return NULL;
}

void sky_ensemble_learn(sky_ensemble *ensemble, size_t slot, size_t dropped, const double *x,
                        const double *y, bool predicted) {
    const sky_pool *pool = &ensemble->pool;
    sky_expert *expert = &pool->experts[slot];
    sky_opinion *opinion = predicted ? opinion_of(ensemble, slot) : NULL;
    if (!opinion) {
        opinion = ensemble->spare.opinions;
        sky_expert_predict(pool, expert, x, opinion);
    }
    if (expert->count == pool->capacity) sky_expert_remove(pool, expert, dropped, opinion);
    sky_expert_add(pool, expert, x, y, opinion);
    ensemble->last_used[slot] = ++ensemble->clock;
}

sky_bound_status sky_ensemble_bound(sky_instance *self, const sky_bound *bound, double *eta) {
    sky_ensemble *ensemble = (sky_ensemble *)self;
    for (size_t i = 0; i < ensemble->committee.count; i++)
        ensemble->committee.opinions[i].evidence =
            sky_expert_evidence(&ensemble->pool, &ensemble->pool.experts[ensemble->chosen[i]]);
    return sky_committee_bound(&ensemble->committee, bound, eta);
}

sky_learner_usage sky_ensemble_usage(const sky_instance *self) {
    const sky_ensemble *ensemble = (const sky_ensemble *)self;
    sky_learner_usage usage = {.experts = ensemble->count};
    for (size_t slot = 0; slot < ensemble->count; slot++)
        usage.points += ensemble->pool.experts[slot].count;
    usage.bytes = sky_pool_bytes(&ensemble->pool, usage.experts, usage.points) +
                  usage.experts * sizeof *ensemble->last_used;
    return usage;
}

bool sky_ensemble_expert(const sky_instance *self, size_t index, sky_expert_info *info,
                         size_t input, double *values) {
    const sky_ensemble *ensemble = (const sky_ensemble *)self;
    if (index >= ensemble->count) return false;
    sky_expert_describe(&ensemble->pool, &ensemble->pool.experts[index], info, input, values);
    info->chosen = opinion_of(ensemble, index) != NULL;
    return true;
}

void sky_ensemble_archive(sky_instance *self, sky_archive *archive) {
    sky_ensemble *ensemble = (sky_ensemble *)self;
    sky_archive_bits(archive, &ensemble->clock);
    sky_archive_count(archive, &ensemble->count, 0, ensemble->pool.slots);
    for (size_t slot = 0; slot < ensemble->count && sky_archive_ok(archive); slot++) {
        sky_archive_bits(archive, &ensemble->last_used[slot]);
        sky_expert_archive(&ensemble->pool, slot, archive);
    }
}
