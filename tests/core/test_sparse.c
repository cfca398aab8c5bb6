/* Taking a basis point out of a sparse expert, on every code path. */
#include "core/compact/sparse.h"
#include "core/random.h"
#include "tests/support/test.h"

enum { POINTS = 21, OUTPUTS = 2 };

typedef struct rig {
    sky_learner_options options;
    sky_setup setup;
    sky_arena arena;
    sky_sparse_pool pool;
    sky_committee committee;
    sky_reading reading;
    _Alignas(64) double x[POINTS][SKY_PAD];
} rig;

static void start(rig *r, sky_isa isa) {
    static const sky_kernel kernel = {.signal = 2, .noise = 0.1, .lengths = {0.6, 0.9}};
    *r = (rig){.options = sky_learner_defaults(SKY_COMPACT, 2, OUTPUTS)};
    r->options.capacity = POINTS;
    r->options.max_experts = 1;
    r->options.novelty = 1e-9; /* the least jitter */
    r->setup =
        (sky_setup){&r->options, sky_simd_for(isa), &kernel, .inputs = 2, .outputs = OUTPUTS};
    sky_covariance_init(&r->setup.covariance, &kernel, 2);
    sky_sparse_reserve(&r->pool, &r->setup, &r->arena);
    sky_committee_reserve(&r->committee, &r->setup, 1, POINTS, &r->arena);
    double *gain = sky_reserve_numbers(&r->arena, 1, r->pool.stride);
    assert_false(r->arena.failed);
    r->reading = (sky_reading){sky_sparse_start(&r->pool, 0), r->committee.opinions, .gain = gain};
}

static void read_point(rig *r, size_t point) {
    sky_sparse_locate(&r->pool, r->x[point], &r->reading);
    sky_sparse_predict(&r->pool, &r->reading);
}

static void fill(rig *r) {
    sky_random random = sky_random_for(1, 0, "points");
    for (size_t i = 0; i < POINTS; i++) {
        for (size_t j = 0; j < 2; j++) r->x[i][j] = sky_random_normal(&random);
        read_point(r, i);
        sky_sparse_add(&r->pool, r->x[i], &r->reading);
        sky_sparse_absorb(&r->pool, r->x[i], 0.01, &r->reading);
    }
}

typedef struct belief {
    double mean, variance;
} belief;

static belief latest(const rig *r) {
    return (belief){r->reading.opinion->mean[OUTPUTS - 1], r->reading.opinion->variance};
}

static belief belief_at(rig *r, size_t point) {
    read_point(r, point);
    return latest(r);
}

static void assert_same(belief actual, belief expected) {
    assert_near(actual.mean, expected.mean, 1e-5);
    assert_near(actual.variance, expected.variance, 1e-5);
}

static void check_removal(sky_isa isa, size_t removed) {
    rig r;
    start(&r, isa);
    fill(&r);
    belief before[POINTS];
    for (size_t i = 0; i < POINTS; i++) before[i] = belief_at(&r, i);

    const double redundancy = r.reading.expert->redundancy[removed];
    belief_at(&r, removed);
    sky_sparse_remove(&r.pool, removed, &r.reading);
    const belief carried = latest(&r);
    assert_same(carried, belief_at(&r, removed));
    assert_near(r.reading.novelty * redundancy, 1, 0.01);
    for (size_t i = 0; i < POINTS; i++)
        if (i != removed) assert_same(belief_at(&r, i), before[i]);
    sky_arena_free(&r.arena);
}

TEST(removal_keeps_the_belief_at_every_other_point) {
    for (sky_isa isa = SKY_ISA_PLAIN; isa <= SKY_ISA_AVX512; isa++)
        for (size_t removed = 0; removed < POINTS; removed++) check_removal(isa, removed);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(removal_keeps_the_belief_at_every_other_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
