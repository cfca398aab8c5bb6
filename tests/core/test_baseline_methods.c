/* Each baseline against its definition, worked out from scratch. */
#include "core/baselines/linear.h"
#include "core/baselines/tree.h"
#include "tests/core/learning.h"

#include <lapacke.h>
#include <math.h>
#include <skysim/fit.h>
#include <string.h>

enum { MOST = 64 };

static const sky_kernel kernel = {.signal = 1.5, .noise = 0.1, .lengths = {0.6, 20}};

typedef struct points {
    size_t count;
    double x[MOST][2];
} points;

typedef struct belief {
    double mean, variance;
} belief;

static double truth(const double *x) { return sin(2 * x[0]) + x[1] / 20; }

static double covariance(const double *a, const double *b) {
    return 2.25 * exp(-(pow((a[0] - b[0]) / 0.6, 2) + pow((a[1] - b[1]) / 20, 2)) / 2);
}

static belief dense_gp(const points *p, const double *x) {
    learning_points held = {.count = p->count, .inputs = 2};
    for (size_t i = 0; i < p->count; i++) {
        memcpy(held.x[i], p->x[i], sizeof p->x[i]);
        held.y[i] = truth(p->x[i]);
    }
    const learning_posterior posterior = learning_exact(&held, &kernel, x);
    return (belief){posterior.mean, posterior.variance};
}

/* sqrt(αᵀKα), where Kα holds the means at the points and σn²α the residuals. */
static double dense_norm(const points *p) {
    double square = 0;
    for (size_t i = 0; i < p->count; i++) {
        const double mean = dense_gp(p, p->x[i]).mean;
        square += mean * (truth(p->x[i]) - mean) / 0.01;
    }
    return sqrt(square);
}

static sky_learner_options options_for(sky_learner_type type) {
    sky_learner_options options = sky_learner_defaults(type, 2, 1);
    options.kernels = &kernel;
    return options;
}

static void learn(sky_learner *learner, const double *x) {
    const double y = truth(x);
    assert_int_equal(sky_learner_update(learner, x, &y), SKY_LEARNED);
}

static sky_learner *trained(sky_learner_options options, const points *p) {
    sky_learner *learner = sky_fit_learner_create(&options, NULL);
    assert_non_null(learner);
    for (size_t i = 0; i < p->count; i++) learn(learner, p->x[i]);
    return learner;
}

static belief ask(sky_learner *learner, const double *x) {
    belief result = {0};
    sky_learner_predict(learner, x, &result.mean, &result.variance);
    return result;
}

static void expect(sky_learner *learner, const double *x, belief expected, double tolerance) {
    const belief actual = ask(learner, x);
    assert_near(actual.mean, expected.mean, tolerance);
    assert_near(actual.variance, expected.variance, tolerance);
}

static points scatter(size_t count, uint64_t seed) {
    sky_random random = sky_random_for(seed, 0, "points");
    points p = {.count = count};
    for (size_t i = 0; i < count; i++) {
        p.x[i][0] = 3 * sky_random_uniform(&random);
        p.x[i][1] = 20 * sky_random_uniform(&random);
    }
    return p;
}

static belief mix(belief a, belief b, double share) {
    return (belief){.mean = share * a.mean + (1 - share) * b.mean,
                    .variance = share * a.variance + (1 - share) * b.variance +
                                share * (1 - share) * pow(a.mean - b.mean, 2)};
}

TEST(the_exact_gp_is_the_dense_gp_until_it_is_full) {
    const points p = scatter(MOST, 1), queries = scatter(10, 2);
    sky_learner_options options = options_for(SKY_EXACT);
    options.max_points = MOST;
    sky_learner *learner = trained(options, &p);
    assert_int_equal(sky_learner_update(learner, queries.x[0], queries.x[1]), SKY_FULL);
    for (size_t i = 0; i < queries.count; i++)
        expect(learner, queries.x[i], dense_gp(&p, queries.x[i]), 1e-10);
    sky_learner_destroy(learner);
}

TEST(the_bound_follows_the_lemma_where_it_applies) {
    const points p = scatter(21, 1);
    const double x[] = {1, 5};
    const belief gp = dense_gp(&p, x);
    const double norm = dense_norm(&p);
    const sky_bound bound = {.beta = 9, .gamma = 10, .tau = 0.01};
    for (sky_learner_type type = SKY_LOG_GP; type <= SKY_EXACT; type++) {
        sky_learner_options options = options_for(type);
        options.similarity = 1e-9; /* so that one expert holds every point */
        sky_learner *learner = trained(options, &p);
        double eta;
        ask(learner, x);
        if (type == SKY_ISSGP || type == SKY_SSGP) {
            assert_int_equal(sky_learner_bound(learner, &bound, &eta), SKY_BOUND_UNAVAILABLE);
        } else {
            assert_int_equal(sky_learner_bound(learner, &bound, &eta), SKY_BOUND_VALID);
            assert_near(eta, 19 * sqrt(gp.variance) + (29 + norm) * 1.5 * 0.01 / 0.6, 1e-9);
            sky_learner_update(learner, (double[]){5, 5}, (double[]){100});
            ask(learner, x);
            assert_int_equal(sky_learner_bound(learner, &bound, &eta), SKY_BOUND_CONTRADICTED);
        }
        sky_learner_destroy(learner);
    }
}

/* The second input is the wider in its own units, but not in length scales. The cut is at 1.5,
 * with a band of 0.01. */
static const points to_split = {5, {{0, 0}, {3, 9}, {1, 20}, {2, 4}, {1.2, 7}}};
static const points below = {3, {{0, 0}, {1, 20}, {1.2, 7}}}, above = {2, {{3, 9}, {2, 4}}};

static sky_learner *split_tree(sky_aggregation rule) {
    sky_learner_options options = options_for(SKY_LOG_GP);
    options.capacity = 4;
    options.aggregation = rule;
    return trained(options, &to_split);
}

TEST(log_gp_cuts_the_widest_input_in_the_middle) {
    sky_learner *learner = split_tree(SKY_MOE);
    const double left[] = {1.494, 5}, right[] = {1.506, 5}, inside[] = {1.502, 5};
    expect(learner, left, dense_gp(&below, left), 1e-12);
    expect(learner, right, dense_gp(&above, right), 1e-12);
    expect(learner, inside, mix(dense_gp(&above, inside), dense_gp(&below, inside), 0.7), 1e-10);
    sky_learner_destroy(learner);
}

TEST(log_gp_weighs_products_by_probability) {
    const double x[] = {1.502, 5};
    const belief a = dense_gp(&above, x), b = dense_gp(&below, x);
    for (int robust = 0; robust < 2; robust++) {
        const double wa = 0.7 * (robust ? log(2.25 / a.variance) / 2 : 1);
        const double wb = 0.3 * (robust ? log(2.25 / b.variance) / 2 : 1);
        const double variance = 1 / (wa / a.variance + wb / b.variance + (1 - wa - wb) / 2.25);
        const double mean = variance * (wa * a.mean / a.variance + wb * b.mean / b.variance);
        sky_learner *learner = split_tree(robust ? SKY_RBCM : SKY_GPOE);
        expect(learner, x, (belief){mean, variance}, 1e-10);
        sky_learner_destroy(learner);
    }
}

TEST(a_tree_draws_leaves_as_often_as_it_says) {
    sky_arena arena = {0};
    sky_tree tree;
    sky_tree_reserve(&tree, 3, &arena);
    sky_tree_clear(&tree);
    sky_tree_split(&tree, 0, &(sky_cut){0, 0, 1}, 1, false);
    sky_tree_split(&tree, 1, &(sky_cut){1, 0, 1}, 2, false);
    const double x[] = {0.3, -0.25}, expected[] = {0.2, 0.6, 0.2};
    double shares[3], drawn[3] = {0};
    size_t leaves[3];
    sky_random random = sky_random_for(1, 0, "tree");
    for (size_t i = 0; i < 10000; i++) drawn[sky_tree_draw(&tree, x, &random)] += 1e-4;
    assert_int_equal(sky_tree_reach(&tree, x, 3, leaves, shares), 3);
    for (size_t i = 0; i < 3; i++) {
        assert_near(shares[i], expected[leaves[i]], 1e-12);
        assert_near(drawn[i], expected[i], 0.02);
    }
    /* Leaf 0 gives way: the first cut goes, and leaf 2 is cut. */
    sky_tree_split(&tree, 2, &(sky_cut){1, 5, 1}, 0, true);
    assert_int_equal(sky_tree_draw(&tree, (double[]){-9, -9}, &random), 1);
    assert_int_equal(sky_tree_draw(&tree, (double[]){-9, 2}, &random), 2);
    assert_int_equal(sky_tree_draw(&tree, (double[]){-9, 9}, &random), 0);
    sky_arena_free(&arena);
}

/* Whether three leaves load under forks 1 and 3 with these children, fork 1 being the root. */
static bool tree_loads(const size_t children[4]) {
    sky_archive archive = {.stream = tmpfile()};
    size_t root = 1, input = 0;
    sky_archive_count(&archive, &root, 0, 4);
    for (size_t i = 0; i < 4; i++) {
        size_t child = children[i];
        sky_archive_count(&archive, &child, 0, 9);
        if (i % 2 == 0) continue;
        sky_archive_count(&archive, &input, 0, 0);
        sky_archive_numbers(&archive, (double[]){0, 1}, 2);
    }
    rewind(archive.stream);
    archive = (sky_archive){.stream = archive.stream, .loading = true};
    sky_arena arena = {0};
    sky_tree tree;
    sky_tree_reserve(&tree, 3, &arena);
    sky_tree_archive(&tree, 3, 1, &archive);
    sky_arena_free(&arena);
    fclose(archive.stream);
    return sky_archive_ok(&archive);
}

TEST(a_damaged_tree_is_refused) {
    assert_true(tree_loads((size_t[]){0, 3, 2, 4}));
    assert_false(tree_loads((size_t[]){0, 3, 2, 1})); /* back to the root */
    assert_false(tree_loads((size_t[]){0, 3, 2, 2})); /* a leaf twice */
    assert_false(tree_loads((size_t[]){0, 2, 3, 4})); /* a loop apart from the root */
    assert_false(tree_loads((size_t[]){0, 3, 2, 6})); /* no such leaf */
}

TEST(local_gps_group_by_similarity_and_drop_the_farthest_point) {
    /* Similarity 0.9 is a distance of 0.275. The third point is 0.3 from the centre so far. */
    const points p = {6, {{0, 0}, {0.1, 0}, {0.35, 0}, {-0.15, 0}, {0.05, 0}, {2, 0}}};
    sky_learner_options options = options_for(SKY_LOCAL_GPS);
    options.capacity = 3;
    options.active = 2;
    sky_learner *learner = trained(options, &p);
    assert_int_equal(sky_learner_get_usage(learner).experts, 3);
    const points first = {3, {{0, 0}, {0.1, 0}, {0.05, 0}}}, second = {1, {{0.35, 0}}};
    const double x[] = {0.7, 3};
    const double near = covariance(x, second.x[0]), far = covariance(x, (double[]){0.05, 0});
    expect(learner, x, mix(dense_gp(&second, x), dense_gp(&first, x), near / (near + far)), 1e-12);
    sky_learner_destroy(learner);
}

enum { FEATURES = 11, PADDED = 16 };

TEST(rank_one_updates_solve_the_normal_equations) {
    const sky_setup setup = {.simd = sky_simd_for(SKY_ISA_AVX512), .outputs = 1};
    sky_arena arena = {0};
    sky_linear linear;
    sky_linear_reserve(&linear, &setup, FEATURES, &arena);
    sky_linear_grow(&linear, FEATURES);
    sky_random random = sky_random_for(1, 0, "linear");
    double precision[FEATURES][FEATURES] = {{0}}, solved[FEATURES][2] = {{0}}, phi[PADDED] = {0};
    for (size_t i = 0; i <= 30; i++) {
        for (size_t a = 0; a < FEATURES; a++) solved[a][1] = phi[a] = sky_random_normal(&random);
        if (i == 30) break; /* the last features are the query */
        const double y = sky_random_normal(&random);
        sky_linear_predict(&linear, phi);
        sky_linear_learn(&linear, &y, 0.25);
        for (size_t a = 0; a < FEATURES; a++) {
            solved[a][0] += 4 * phi[a] * y;
            for (size_t b = 0; b < FEATURES; b++) precision[a][b] += 4 * phi[a] * phi[b];
        }
    }
    for (size_t a = 0; a < FEATURES; a++) precision[a][a] += 1;
    assert_int_equal(
        LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', FEATURES, 2, precision[0], FEATURES, solved[0], 2), 0);
    belief expected = {0};
    for (size_t a = 0; a < FEATURES; a++) {
        expected.mean += phi[a] * solved[a][0];
        expected.variance += phi[a] * solved[a][1];
    }
    assert_near(sky_linear_predict(&linear, phi), expected.variance, 1e-13);
    assert_near(linear.mean[0], expected.mean, 1e-13);
    sky_arena_free(&arena);
}

TEST(issgp_approaches_the_dense_gp) {
    const points p = scatter(40, 1), queries = scatter(10, 2);
    sky_learner_options options = options_for(SKY_ISSGP);
    options.features = 600;
    sky_learner *learner = trained(options, &p);
    for (size_t i = 0; i < queries.count; i++) {
        const belief actual = ask(learner, queries.x[i]), exact = dense_gp(&p, queries.x[i]);
        assert_near(actual.mean, exact.mean, 0.25 * sqrt(exact.variance));
        assert_near(actual.variance / exact.variance, 1, 0.25);
    }
    sky_learner_destroy(learner);
}

TEST(ssgp_is_the_dense_gp_while_every_sample_lies_on_an_inducing_point) {
    const points queries = scatter(10, 2);
    points p = {.count = 30};
    for (size_t i = 0; i < p.count; i++) {
        p.x[i][0] = 0.6 * (double)(i % 5);
        p.x[i][1] = 20 * (double)(i % 2);
    }
    sky_learner *learner = trained(options_for(SKY_SSGP), &p);
    assert_int_equal(sky_learner_get_usage(learner).points, 10);
    for (size_t i = 0; i < queries.count; i++)
        expect(learner, queries.x[i], dense_gp(&p, queries.x[i]), 1e-6);
    sky_learner_destroy(learner);
}

static double rms_error(sky_learner *learner) {
    const points queries = scatter(MOST, 99);
    double squares = 0;
    for (size_t i = 0; i < MOST; i++)
        squares += pow(ask(learner, queries.x[i]).mean - truth(queries.x[i]), 2);
    return sqrt(squares / MOST);
}

/* Its first lengths are a fifth of good ones, and the second batch covers only part of the range.
 */
TEST(ssgp_repairs_its_kernel_and_remembers_earlier_batches) {
    const sky_kernel poor = {.signal = 1.5, .noise = 0.1, .lengths = {0.15, 4}};
    sky_learner_options options = options_for(SKY_SSGP);
    options.kernels = &poor;
    options.inducing = 15;
    sky_learner *learner = trained(options, &(points){0});
    sky_random random = sky_random_for(1, 0, "ssgp");
    for (size_t i = 0; i < 1000; i++) {
        if (i == 499) assert_true(rms_error(learner) > 0.3);
        if (i == 500) assert_between(rms_error(learner), 0, 0.03);
        const double first = sky_random_uniform(&random) * (i < 500 ? 3 : 0.5);
        const double x[] = {first, 20 * sky_random_uniform(&random)};
        const double y = truth(x) + 0.1 * sky_random_normal(&random);
        sky_learner_update(learner, x, &y);
    }
    assert_between(rms_error(learner), 0, 0.03);
    sky_learner_destroy(learner);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_exact_gp_is_the_dense_gp_until_it_is_full),
        cmocka_unit_test(the_bound_follows_the_lemma_where_it_applies),
        cmocka_unit_test(log_gp_cuts_the_widest_input_in_the_middle),
        cmocka_unit_test(log_gp_weighs_products_by_probability),
        cmocka_unit_test(a_tree_draws_leaves_as_often_as_it_says),
        cmocka_unit_test(a_damaged_tree_is_refused),
        cmocka_unit_test(local_gps_group_by_similarity_and_drop_the_farthest_point),
        cmocka_unit_test(rank_one_updates_solve_the_normal_equations),
        cmocka_unit_test(issgp_approaches_the_dense_gp),
        cmocka_unit_test(ssgp_is_the_dense_gp_while_every_sample_lies_on_an_inducing_point),
        cmocka_unit_test(ssgp_repairs_its_kernel_and_remembers_earlier_batches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
