/* Compact through the public interface. */
#include "tests/core/learning.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { INPUTS = 2 };

static const sky_kernel KERNEL = {.signal = 2, .noise = 0.05, .lengths = {0.6, 0.9}};

static sky_learner_options options_with(const sky_kernel *kernel, size_t outputs) {
    return learning_options(SKY_COMPACT, INPUTS, outputs, kernel);
}

/* Small experts, which split often. */
static sky_learner_options small_options(size_t outputs) {
    sky_learner_options options = options_with(&KERNEL, outputs);
    options.capacity = 20;
    return options;
}

static sky_learner *create(sky_learner_options options) { return learning_create(&options); }

typedef struct belief {
    double mean, variance;
} belief;

static belief ask(sky_learner *learner, const double *x) {
    belief answer;
    sky_learner_predict(learner, x, &answer.mean, &answer.variance);
    return answer;
}

static void tell(sky_learner *learner, const double *x, double y) {
    assert_int_equal(sky_learner_update(learner, x, &y), SKY_LEARNED);
}

static double kernel_at(const double *a, const double *b) {
    const double r = hypot((a[0] - b[0]) / KERNEL.lengths[0], (a[1] - b[1]) / KERNEL.lengths[1]);
    return KERNEL.signal * KERNEL.signal * exp(-r * r / 2);
}

static double surface(const double *x) { return 2 * sin(1.5 * x[0]) + cos(x[1]); }

static void scatter(sky_random *random, double half_width, double *x) {
    for (size_t j = 0; j < INPUTS; j++) x[j] = half_width * (2 * sky_random_uniform(random) - 1);
}

static void learn_square(sky_learner *learner, double half_width, size_t count, uint64_t seed) {
    sky_random random = sky_random_for(seed, 0, "square");
    for (size_t i = 0; i < count; i++) {
        double x[INPUTS];
        scatter(&random, half_width, x);
        tell(learner, x, surface(x) + KERNEL.noise * sky_random_normal(&random));
    }
}

static double square_error(sky_learner *learner, double half_width) {
    sky_random random = sky_random_for(1, 0, "queries");
    double squares = 0;
    for (size_t i = 0; i < 400; i++) {
        double x[INPUTS];
        scatter(&random, half_width, x);
        squares += pow(ask(learner, x).mean - surface(x), 2);
    }
    return sqrt(squares / 400);
}

/* Goes round a closed path, about 300 samples a lap. */
typedef struct orbit {
    sky_learner *learner;
    sky_random random;
    size_t step;
    double noise, offset;
} orbit;

static orbit orbit_of(sky_learner_options options, double noise) {
    return (orbit){create(options), sky_random_for(1, 0, "orbit"), .noise = noise};
}

/* The RMS error of the predictions on the way. */
static double follow(orbit *path, size_t steps) {
    double squares = 0;
    for (size_t i = 0; i < steps; i++) {
        const double angle = 0.021 * (double)path->step++, x[] = {sin(angle), cos(angle)};
        const double truth = surface(x) + path->offset;
        squares += pow(ask(path->learner, x).mean - truth, 2);
        tell(path->learner, x, truth + path->noise * sky_random_normal(&path->random));
    }
    return sqrt(squares / (double)steps);
}

/* ---- Accuracy ---- */

TEST(equals_the_exact_gp_while_every_sample_is_a_basis_point) {
    enum { COUNT = 40 };
    static double x[COUNT][INPUTS], y[COUNT], gram[COUNT][COUNT];
    sky_learner_options options = options_with(&KERNEL, 1);
    options.novelty = 1e-6;
    options.adapt = false;
    sky_learner *learner = create(options);
    sky_random random = sky_random_for(1, 0, "exact");
    for (size_t i = 0; i < COUNT; i++) {
        scatter(&random, 2, x[i]);
        tell(learner, x[i], y[i] = surface(x[i]));
        for (size_t k = 0; k <= i; k++) gram[i][k] = kernel_at(x[i], x[k]);
        gram[i][i] += KERNEL.noise * KERNEL.noise;
    }
    assert_int_equal(LAPACKE_dpotrf(LAPACK_ROW_MAJOR, 'L', COUNT, gram[0], COUNT), 0);
    for (size_t query = 0; query < 20; query++) {
        double at[INPUTS], weights[COUNT];
        scatter(&random, 2.5, at);
        for (size_t i = 0; i < COUNT; i++) weights[i] = kernel_at(x[i], at);
        LAPACKE_dpotrs(LAPACK_ROW_MAJOR, 'L', COUNT, 1, gram[0], COUNT, weights, 1);
        belief exact = {0, kernel_at(at, at)};
        for (size_t i = 0; i < COUNT; i++) {
            exact.mean += weights[i] * y[i];
            exact.variance -= weights[i] * kernel_at(x[i], at);
        }
        assert_near(ask(learner, at).mean, exact.mean, 1e-5);
        assert_near(ask(learner, at).variance, exact.variance, 1e-5);
    }
    sky_learner_destroy(learner);
}

TEST(further_laps_average_the_noise_and_add_no_points) {
    orbit path = orbit_of(options_with(&KERNEL, 1), KERNEL.noise);
    follow(&path, 300);
    const size_t points = sky_learner_get_usage(path.learner).points;
    const double early = follow(&path, 300);
    follow(&path, 30000);
    assert_between(follow(&path, 300), 0, early / 4);
    assert_int_equal(sky_learner_get_usage(path.learner).points, points);
    sky_learner_destroy(path.learner);
}

TEST(many_small_experts_cover_a_wide_region_under_every_rule) {
    for (sky_aggregation rule = SKY_MOE; rule <= SKY_RBCM; rule++) {
        sky_learner_options options = small_options(1);
        options.aggregation = rule;
        sky_learner *learner = create(options);
        learn_square(learner, 3, 3000, 1);
        assert_between((double)sky_learner_get_usage(learner).experts, 8, 60);
        assert_between(square_error(learner, 3), 0, rule == SKY_MOE ? 0.3 : KERNEL.noise);
        sky_learner_destroy(learner);
    }
}

TEST(code_paths_agree) {
    sky_learner_options options = small_options(1);
    options.isa = SKY_ISA_PLAIN;
    sky_learner *plain = create(options);
    learn_square(plain, 3, 600, 1);
    for (options.isa = SKY_ISA_AVX2; options.isa <= SKY_ISA_AVX512; options.isa++) {
        sky_learner *tuned = create(options);
        learn_square(tuned, 3, 600, 1);
        assert_near(square_error(tuned, 3), square_error(plain, 3), 1e-8);
        sky_learner_destroy(tuned);
    }
    sky_learner_destroy(plain);
}

TEST(outputs_that_share_a_kernel_learn_as_they_would_alone) {
    sky_learner_options one = small_options(1), two = small_options(2);
    one.adapt = two.adapt = false;
    sky_learner *alone = create(one), *shared = create(two);
    sky_random random = sky_random_for(1, 0, "shared");
    for (size_t i = 0; i < 500; i++) {
        double x[INPUTS], mean[2], variance[2];
        scatter(&random, 3, x);
        sky_learner_predict(shared, x, mean, variance);
        assert_near(mean[1], ask(alone, x).mean, 1e-10);
        assert_near(variance[1], ask(alone, x).variance, 1e-10);
        sky_learner_update(shared, x, (double[]){x[0], surface(x)});
        tell(alone, x, surface(x));
    }
    sky_learner_destroy(alone);
    sky_learner_destroy(shared);
}

/* ---- A function that changes ---- */

static double error_after_change(bool adapt, double offset, size_t wait) {
    sky_learner_options options = options_with(&KERNEL, 1);
    options.adapt = adapt;
    orbit path = orbit_of(options, KERNEL.noise);
    follow(&path, 10000);
    path.offset = offset;
    follow(&path, wait);
    const double error = follow(&path, 600);
    sky_learner_destroy(path.learner);
    return error;
}

TEST(a_large_change_is_learned_within_a_few_samples) {
    assert_between(error_after_change(true, 3, 10), 0, 1.5 * KERNEL.noise);
    assert_between(error_after_change(false, 3, 10), 2, 4);
}

TEST(a_change_smaller_than_the_noise_is_found_in_the_end) {
    const double offset = KERNEL.noise / 2;
    assert_between(error_after_change(true, offset, 1500), 0, offset / 3);
    assert_between(error_after_change(false, offset, 1500), offset * 0.7, offset);
}

TEST(watching_costs_nothing_while_nothing_changes) {
    assert_between(error_after_change(true, 0, 20000), 0,
                   1.1 * error_after_change(false, 0, 20000));
}

TEST(understated_noise_is_not_taken_for_change) {
    orbit path = orbit_of(options_with(&KERNEL, 1), 10 * KERNEL.noise);
    follow(&path, 20000);
    assert_between(follow(&path, 600), 0, path.noise / 15);
    sky_learner_destroy(path.learner);
}

TEST(a_lone_outlier_is_ignored) {
    orbit path = orbit_of(options_with(&KERNEL, 1), KERNEL.noise);
    follow(&path, 3000);
    for (int power = 3; power < 99; power += 40) {
        path.offset = pow(10, power);
        follow(&path, 1);
        path.offset = 0;
        assert_between(follow(&path, 300), 0, KERNEL.noise / 5);
    }
    sky_learner_destroy(path.learner);
}

/* ---- Hard inputs ---- */

TEST(identical_samples_without_noise_take_one_point) {
    for (int noisy = 0; noisy < 2; noisy++) {
        const sky_kernel kernel = {2, noisy * 1e-12, {1, 1}};
        sky_learner *learner = create(options_with(&kernel, 1));
        const double x[] = {0.3, -0.2};
        for (size_t i = 0; i < 1000; i++) tell(learner, x, 1.25);
        assert_near(ask(learner, x).mean, 1.25, 1e-9);
        assert_between(ask(learner, x).variance, 0, 1e-8);
        assert_int_equal(sky_learner_get_usage(learner).points, 1);
        sky_learner_destroy(learner);
    }
}

TEST(crowded_samples_keep_a_valid_variance) {
    const sky_kernel kernel = {2, 0, {1, 1}};
    sky_learner *learner = create(options_with(&kernel, 1));
    for (int i = 0; i < 50; i++) tell(learner, (double[]){1 + 1e-9 * i, 0}, 1 + 1e-9 * i);
    for (int i = 0; i < 50; i++) {
        const belief answer = ask(learner, (double[]){1 + 1e-9 * i, 0});
        assert_near(answer.mean, 1, 1e-7);
        assert_between(answer.variance, 0, 1e-8);
    }
    sky_learner_destroy(learner);
}

TEST(a_distant_sample_gets_the_prior_and_an_expert_of_its_own) {
    sky_learner *learner = create(options_with(&KERNEL, 1));
    learn_square(learner, 1, 200, 1);
    const double before = square_error(learner, 1);
    size_t experts = 1;
    for (int power = 6; power < 99; power += 40) {
        const double x[] = {pow(10, power), -1};
        assert_near(ask(learner, x).mean, 0, 1e-12);
        assert_near(ask(learner, x).variance, KERNEL.signal * KERNEL.signal, 1e-12);
        tell(learner, x, 1);
        assert_near(ask(learner, x).mean, 1, 0.01);
        assert_int_equal(sky_learner_get_usage(learner).experts, ++experts);
    }
    assert_near(square_error(learner, 1), before, 1e-9);
    sky_learner_destroy(learner);
}

TEST(a_long_run_without_noise_stays_accurate) {
    const sky_kernel kernel = {2, 0, {0.6, 0.9}};
    sky_learner_options options = options_with(&kernel, 1);
    options.adapt = false;
    orbit path = orbit_of(options, 0);
    follow(&path, 200000);
    assert_between(follow(&path, 600), 0, 1e-5);
    sky_learner_destroy(path.learner);
}

/* ---- Storage ---- */

TEST(storage_is_reused_at_the_limit_without_allocating) {
    for (size_t limit = 1; limit <= 7; limit += 2) {
        sky_learner_options options = small_options(1);
        options.max_experts = limit;
        sky_learner *learner = create(options);
        const size_t allocations = test_allocations();
        for (int i = 0; i < 3000; i++) {
            const double x[] = {0.05 * i, sin(0.03 * i)};
            if (i > 10) assert_near(ask(learner, x).mean, surface(x), 0.15);
            tell(learner, x, surface(x));
        }
        assert_int_equal(test_allocations(), allocations);
        assert_int_equal(sky_learner_get_usage(learner).experts, limit);
        sky_learner_destroy(learner);
    }
}

TEST(a_capacity_that_cannot_split_is_refused) {
    sky_learner_options options = small_options(1);
    options.capacity = 1;
    sky_error error;
    assert_null(sky_learner_create(&options, &error));
    assert_string_equal(error.setting, "capacity");
}

TEST(the_view_of_the_experts_matches_the_usage) {
    const sky_learner_options options = small_options(1);
    sky_learner *learner = create(options);
    learn_square(learner, 3, 500, 1);
    ask(learner, (double[]){0, 0});
    size_t index = 0, points = 0, chosen = 0;
    double values[20];
    for (sky_expert_info info; sky_learner_get_expert(learner, 0, index, &info, 1, values);
         index++) {
        points += info.points;
        chosen += info.chosen;
        for (size_t i = 0; i < info.points; i++) assert_between(values[i], -3, 3);
    }
    assert_int_equal(index, sky_learner_get_usage(learner).experts);
    assert_int_equal(points, sky_learner_get_usage(learner).points);
    assert_in_range(chosen, 1, options.active);
    sky_learner_destroy(learner);
}

TEST(a_cleared_learner_is_as_new) {
    sky_learner *used = create(small_options(1)), *fresh = create(small_options(1));
    learn_square(used, 4, 500, 2);
    sky_learner_clear(used, 0);
    learn_square(used, 3, 500, 1);
    learn_square(fresh, 3, 500, 1);
    assert_true(square_error(used, 3) == square_error(fresh, 3));
    sky_learner_destroy(used);
    sky_learner_destroy(fresh);
}

TEST(a_loaded_learner_goes_on_exactly_even_in_the_middle_of_a_change) {
    sky_learner_options options = small_options(1);
    options.capacity = 6;
    options.max_experts = 5;
    orbit path = orbit_of(options, KERNEL.noise);
    follow(&path, 700);
    path.offset = 2;
    for (size_t saves = 0; saves < 5; saves++) {
        assert_true(sky_learner_save(path.learner, test_path("model"), NULL));
        orbit copy = path, resumed = path;
        copy.learner = sky_learner_load(test_path("model"), NULL);
        resumed.learner = sky_learner_load(test_path("model"), NULL);
        assert_true(copy.learner && resumed.learner);
        assert_true(follow(&copy, 400) == follow(&path, 400));
        sky_learner_destroy(copy.learner);
        sky_learner_destroy(path.learner);
        path = resumed;
        follow(&path, 1);
    }
    sky_learner_destroy(path.learner);
}

/* ---- The bound ---- */

static sky_bound bound_for(double gamma) {
    const double lower[] = {-4, -4}, upper[] = {4, 4}, tau = 1e-6;
    return (sky_bound){sky_bound_beta(INPUTS, lower, upper, tau, 0.01), gamma, tau};
}

/* Of norm 3, to within the overlap of two bumps that lie far apart. */
static double bumps(const double *x) {
    return (kernel_at(x, (double[]){-1.5, 0}) - kernel_at(x, (double[]){3.5, 1})) * 3 /
           (sqrt(2) * KERNEL.signal);
}

TEST(the_bound_holds_over_the_domain_under_every_rule) {
    const sky_bound bound = bound_for(3.001);
    for (sky_aggregation rule = SKY_MOE; rule <= SKY_RBCM; rule++) {
        sky_learner_options options = small_options(1);
        options.aggregation = rule;
        sky_learner *learner = create(options);
        sky_random random = sky_random_for(1, rule, "bound");
        for (size_t i = 0; i < 2000; i++) {
            double x[INPUTS], eta = NAN;
            scatter(&random, 4, x);
            const double error = fabs(ask(learner, x).mean - bumps(x));
            assert_int_equal(sky_learner_bound(learner, &bound, &eta), SKY_BOUND_VALID);
            assert_between(error, 0, eta);
            scatter(&random, 2, x);
            tell(learner, x, bumps(x) + KERNEL.noise * sky_random_normal(&random));
        }
        sky_learner_destroy(learner);
    }
}

static sky_bound_status status_after_bumps(double scale, double last_offset) {
    const sky_bound bound = bound_for(3.001);
    sky_learner *learner = create(options_with(&KERNEL, 1));
    double x[INPUTS] = {0}, eta;
    for (int i = 0; i < 400; i++) tell(learner, x, scale * bumps(x)), x[0] -= 0.005;
    tell(learner, x, scale * bumps(x) + last_offset);
    ask(learner, x);
    const sky_bound_status status = sky_learner_bound(learner, &bound, &eta);
    sky_learner_destroy(learner);
    return status;
}

TEST(too_large_a_norm_or_a_jump_contradicts_the_bound) {
    assert_int_equal(status_after_bumps(1, 0), SKY_BOUND_VALID);
    assert_int_equal(status_after_bumps(10, 0), SKY_BOUND_CONTRADICTED);
    assert_int_equal(status_after_bumps(1, 3), SKY_BOUND_CONTRADICTED);
}

/* Under moe each output has its own variance, so none may stand in for the others. */
TEST(swapping_the_outputs_swaps_the_predictions_under_every_rule) {
    for (sky_aggregation rule = SKY_MOE; rule <= SKY_RBCM; rule++) {
        sky_learner_options options = options_with(&KERNEL, 2);
        options.capacity = 10;
        options.aggregation = rule;
        sky_learner *straight = create(options), *swapped = create(options);
        for (int i = 0; i < 1000; i++) {
            const double x[INPUTS] = {3 * sin(0.02 * i), 0};
            const double y[] = {sin(x[0]) + (i < 500 ? 0 : 2), 10 * cos(3 * x[0])};
            double a[2], b[2], variance[2];
            sky_learner_predict(straight, x, a, variance);
            sky_learner_predict(swapped, x, b, variance);
            assert_true(fabs(a[0] - b[1]) < 1e-9 && fabs(a[1] - b[0]) < 1e-9);
            sky_learner_update(straight, x, y);
            sky_learner_update(swapped, x, (double[]){y[1], y[0]});
        }
        sky_learner_destroy(straight);
        sky_learner_destroy(swapped);
    }
}

/* Expert 2 holds a line from the origin to (−12, 0). Near the origin its centre is farther off than
 * those of experts 0 and 1, which have one point each. It has walked out and back. */
static sky_learner *walk_a_line(size_t active) {
    sky_learner_options options = options_with(&KERNEL, 1);
    options.active = active;
    sky_learner *learner = create(options);
    tell(learner, (double[]){0, 4.8}, 1);
    tell(learner, (double[]){0, -4.8}, 1);
    for (int step = -120; step <= 120; step++)
        tell(learner, (double[]){0.1 * abs(step) - 12, 0}, 1);
    return learner;
}

static bool is_chosen(const sky_learner *learner, size_t expert) {
    sky_expert_info info;
    assert_true(sky_learner_get_expert(learner, 0, expert, &info, 0, NULL));
    return info.chosen;
}

TEST(a_path_keeps_its_expert_even_where_other_centres_are_nearer) {
    const double origin[] = {0, 0};
    sky_learner *learner = walk_a_line(2);
    assert_int_equal(sky_learner_get_usage(learner).experts, 3);
    assert_near(ask(learner, origin).mean, 1, 0.05);
    assert_true(is_chosen(learner, 2));

    tell(learner, (double[]){-12, 0}, 1); /* a jump is no path */
    ask(learner, origin);
    assert_false(is_chosen(learner, 2));
    sky_learner_destroy(learner);

    learner = walk_a_line(1); /* the only place goes to the nearest */
    ask(learner, origin);
    assert_false(is_chosen(learner, 2));
    sky_learner_destroy(learner);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_the_exact_gp_while_every_sample_is_a_basis_point),
        cmocka_unit_test(further_laps_average_the_noise_and_add_no_points),
        cmocka_unit_test(many_small_experts_cover_a_wide_region_under_every_rule),
        cmocka_unit_test(code_paths_agree),
        cmocka_unit_test(outputs_that_share_a_kernel_learn_as_they_would_alone),
        cmocka_unit_test(swapping_the_outputs_swaps_the_predictions_under_every_rule),
        cmocka_unit_test(a_large_change_is_learned_within_a_few_samples),
        cmocka_unit_test(a_change_smaller_than_the_noise_is_found_in_the_end),
        cmocka_unit_test(watching_costs_nothing_while_nothing_changes),
        cmocka_unit_test(understated_noise_is_not_taken_for_change),
        cmocka_unit_test(a_lone_outlier_is_ignored),
        cmocka_unit_test(identical_samples_without_noise_take_one_point),
        cmocka_unit_test(crowded_samples_keep_a_valid_variance),
        cmocka_unit_test(a_distant_sample_gets_the_prior_and_an_expert_of_its_own),
        cmocka_unit_test(a_long_run_without_noise_stays_accurate),
        cmocka_unit_test(storage_is_reused_at_the_limit_without_allocating),
        cmocka_unit_test(a_capacity_that_cannot_split_is_refused),
        cmocka_unit_test(the_view_of_the_experts_matches_the_usage),
        cmocka_unit_test(a_cleared_learner_is_as_new),
        cmocka_unit_test(a_loaded_learner_goes_on_exactly_even_in_the_middle_of_a_change),
        cmocka_unit_test(the_bound_holds_over_the_domain_under_every_rule),
        cmocka_unit_test(too_large_a_norm_or_a_jump_contradicts_the_bound),
        cmocka_unit_test(a_path_keeps_its_expert_even_where_other_centres_are_nearer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
