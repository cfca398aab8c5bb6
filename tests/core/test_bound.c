/* The prediction bound: its values, its promise, and its warning. */
#include "tests/core/learning.h"

#include <math.h>

enum { BUMPS = 12, GRID = 15 };

/* The expected values were worked out with dense matrices in numpy. */
TEST(beta_and_eta_match_a_small_case) {
    const double expected[] = {7.345462934310192, 5.6373976022023715, 5.6373976022023715,
                               5.988651799608245, 5.516189986011452};
    const double samples[][3] = {{0, 0, 0.5}, {0.3, 0.1, 0.8}, {0.7, -0.2, -0.1}, {0.9, 0.5, 0.3}};
    const sky_kernel kernel = {.signal = 1.5, .noise = 0.1, .lengths = {0.6, 0.9}};
    const sky_bound bound = {sky_bound_beta(2, (double[]){-1, -1}, (double[]){1, 2}, 1e-3, 0.05), 2,
                             1e-3};
    assert_near(bound.beta, 12.19963231687421, 1e-12);
    FOR_EACH_ISA(isa)
    for (sky_aggregation rule = SKY_MOE; rule <= SKY_RBCM; rule++) {
        sky_learner_options options = learning_options(SKY_FAST, 2, 1, &kernel);
        options.isa = isa, options.aggregation = rule, options.capacity = 2;
        sky_learner *learner = learning_create(&options);
        double mean, variance, eta;
        for (size_t i = 0; i < 4; i++) {
            sky_learner_predict(learner, samples[i], &mean, &variance);
            assert_int_equal(sky_learner_bound(learner, &bound, &eta), SKY_BOUND_VALID);
            if (i == 0) assert_near(eta, 2 * 1.5, 0); /* Γσf, with no data */
            sky_learner_update(learner, samples[i], samples[i] + 2);
        }
        assert_int_equal(sky_learner_bound(learner, &bound, &eta), SKY_BOUND_UNAVAILABLE);
        sky_learner_predict(learner, (double[]){0.5, 0.2}, &mean, &variance);
        assert_int_equal(sky_learner_bound(learner, &bound, &eta), SKY_BOUND_VALID);
        assert_near(eta, expected[rule], 1e-11);
        sky_learner_destroy(learner);
    }
}

TEST(an_input_that_never_varies_adds_nothing_to_beta) {
    const double beta = sky_bound_beta(1, &(double){3}, &(double){3}, 1e-6, 0.01);
    assert_near(beta, 2 * sqrt(-2 * log(0.01)), 1e-14);
}

/* f = Σ weight·κ(place, ·) for signal 1 and length 0.5, so that ‖f‖² = weightᵀ·K·weight. */
typedef struct bumps {
    double place[BUMPS][2];
    double weight[BUMPS];
} bumps;

static double evaluate(const bumps *f, const double *x) {
    double sum = 0;
    for (size_t i = 0; i < BUMPS; i++)
        sum += f->weight[i] *
               exp(-2 * (pow(x[0] - f->place[i][0], 2) + pow(x[1] - f->place[i][1], 2)));
    return sum;
}

/* With `hidden`, nearly all of the norm is in one bump where no sample will fall. */
static bumps random_function(sky_random *random, double norm, bool hidden) {
    bumps f;
    for (size_t i = 0; i < BUMPS; i++) {
        for (size_t j = 0; j < 2; j++) f.place[i][j] = 4 * sky_random_uniform(random) - 2;
        f.weight[i] = sky_random_normal(random);
    }
    if (hidden) f.place[0][0] = f.place[0][1] = 2, f.weight[0] = 1000;
    double squared = 0;
    for (size_t i = 0; i < BUMPS; i++) squared += f.weight[i] * evaluate(&f, f.place[i]);
    for (size_t i = 0; i < BUMPS; i++) f.weight[i] *= norm / sqrt(squared);
    return f;
}

typedef struct verdict {
    double coverage; /* of a grid over the whole domain */
    bool contradicted;
} verdict;

/* Learn a function of norm 30 on [−2, 1]², then test the bound on [−2, 2]². */
static verdict try_bound(uint64_t trial, sky_aggregation rule, double length, double gamma) {
    sky_random random = sky_random_for(1, trial, "bound");
    const bumps f = random_function(&random, 30, trial % 4 == 3);
    const sky_kernel kernel = learning_kernel(1, 0.05, length);
    sky_learner_options options = learning_options(trial % 2 ? SKY_DENSE : SKY_FAST, 2, 1, &kernel);
    options.aggregation = rule, options.capacity = 20, options.expected_samples = 150;
    sky_learner *learner = learning_create(&options);
    for (size_t i = 0; i < 150; i++) {
        const double x[] = {3 * sky_random_uniform(&random) - 2,
                            3 * sky_random_uniform(&random) - 2};
        sky_learner_update(learner, x,
                           &(double){evaluate(&f, x) + 0.05 * sky_random_normal(&random)});
    }
    const sky_bound bound = {sky_bound_beta(2, (double[]){-2, -2}, (double[]){2, 2}, 1e-6, 0.01),
                             gamma, 1e-6};
    size_t held = 0;
    bool contradicted = false;
    for (int row = 0; row < GRID; row++)
        for (int column = 0; column < GRID; column++) {
            const double x[] = {4.0 * row / (GRID - 1) - 2, 4.0 * column / (GRID - 1) - 2};
            double mean, variance, eta = 0;
            sky_learner_predict(learner, x, &mean, &variance);
            contradicted |= sky_learner_bound(learner, &bound, &eta) != SKY_BOUND_VALID;
            held += fabs(evaluate(&f, x) - mean) <= eta;
        }
    sky_learner_destroy(learner);
    return (verdict){(double)held / (GRID * GRID), contradicted};
}

TEST(the_bound_holds_over_the_domain_as_often_as_promised) {
    for (sky_aggregation rule = SKY_MOE; rule <= SKY_RBCM; rule++) {
        size_t failures = 0;
        for (uint64_t trial = 0; trial < 100; trial++) {
            const verdict found = try_bound(trial, rule, 0.5, 30);
            failures += found.coverage < 1;
            assert_false(found.contradicted);
        }
        assert_between(failures, 0, 4); /* active·δ of 100 */
    }
}

TEST(a_wrong_kernel_or_too_small_a_gamma_breaks_the_bound_and_is_noticed) {
    for (sky_aggregation rule = SKY_MOE; rule <= SKY_RBCM; rule++) {
        for (uint64_t trial = 0; trial < 3; trial++) {
            const verdict too_smooth = try_bound(trial, rule, 5, 30);
            assert_between(too_smooth.coverage, 0, 0.9);
            assert_true(too_smooth.contradicted);
            assert_true(try_bound(trial, rule, 0.5, 5).contradicted);
        }
    }
    assert_true(try_bound(3, SKY_MOE, 0.5, 5).coverage < 1); /* at the hidden bump */
}

/* The share of ticks with a warning, along the paper's reference and with its disturbance. */
static double warnings_on_the_papers_path(sky_learner_type type, double noise, double gamma) {
    const sky_kernel kernel = {.signal = 10, .noise = 0.01, .lengths = {0.5, 3}};
    const sky_learner_options options = learning_options(type, 2, 1, &kernel);
    sky_learner *learner = learning_create(&options);
    sky_random random = sky_random_for(1, 0, "noise");
    double warnings = 0;
    for (int tick = 0; tick < 15000; tick++) {
        const double x[] = {sin(0.002 * tick), 0.1 * cos(0.002 * tick)};
        const double d =
            1 + x[0] * x[1] / 10 + cos(x[1]) / 2 - 10 * sin(5 * x[0]) + 0.5 / (1 + exp(-x[1] / 10));
        double mean, variance, eta;
        sky_learner_predict(learner, x, &mean, &variance);
        warnings +=
            sky_learner_bound(learner, &(sky_bound){16, gamma, 1e-6}, &eta) != SKY_BOUND_VALID;
        sky_learner_update(learner, x, &(double){d + noise * sky_random_normal(&random)});
    }
    sky_learner_destroy(learner);
    return warnings / 15000;
}

TEST(the_papers_plant_raises_a_warning_only_under_false_assumptions) {
    for (sky_learner_type type = SKY_FAST; type <= SKY_DENSE; type++) {
        assert_near(warnings_on_the_papers_path(type, 0.01, 10), 0, 0);
        assert_between(warnings_on_the_papers_path(type, 0.01, 1), 0.1, 1);
        assert_between(warnings_on_the_papers_path(type, 0.05, 10), 0.9, 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(beta_and_eta_match_a_small_case),
        cmocka_unit_test(an_input_that_never_varies_adds_nothing_to_beta),
        cmocka_unit_test(the_bound_holds_over_the_domain_as_often_as_promised),
        cmocka_unit_test(a_wrong_kernel_or_too_small_a_gamma_breaks_the_bound_and_is_noticed),
        cmocka_unit_test(the_papers_plant_raises_a_warning_only_under_false_assumptions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
