/* SkyGP on inputs that break Gaussian processes: repeats, crowds, long runs and outliers. */
#include "tests/core/learning.h"

#include <math.h>

#define FOR_EACH_VARIANT(options, kernel)                                                          \
    FOR_EACH_ISA(isa)                                                                              \
    for (sky_learner_options(options) = on_path(isa, kernel); (options).type <= SKY_DENSE;         \
         (options).type++)

static sky_learner_options on_path(sky_isa isa, const sky_kernel *kernel) {
    sky_learner_options options = learning_options(SKY_FAST, 2, 1, kernel);
    options.isa = isa, options.max_experts = 50;
    return options;
}

static learning_posterior predict(sky_learner *learner, const double *x) {
    learning_posterior at;
    sky_learner_predict(learner, x, &at.mean, &at.variance);
    return at;
}

TEST(identical_samples_without_noise_give_their_value) {
    const double x[] = {0.3, -0.7}, y = 2.5, noises[] = {0, 1e-12};
    for (size_t n = 0; n < 2; n++) {
        const sky_kernel kernel = learning_kernel(10, noises[n], 0.5);
        FOR_EACH_VARIANT(options, &kernel)
        for (options.aggregation = SKY_MOE; options.aggregation <= SKY_RBCM;
             options.aggregation++) {
            sky_learner *learner = learning_create(&options);
            for (size_t i = 0; i < 1000; i++) {
                sky_learner_update(learner, x, &y);
                const learning_posterior at = predict(learner, x);
                assert_near(at.mean, y, 1e-8);
                assert_between(at.variance, 1e-14, 1e-7);
            }
            sky_learner_destroy(learner);
        }
    }
}

TEST(points_a_nanometre_apart_keep_a_positive_variance) {
    const sky_kernel kernel = learning_kernel(10, 0, 0.5);
    FOR_EACH_VARIANT(options, &kernel) {
        sky_learner *learner = learning_create(&options);
        for (int i = 0; i < 50; i++)
            sky_learner_update(learner, (double[]){1 + 1e-9 * i, 2},
                               &(double){i % 2 ? 3.01 : 2.99});
        for (int i = 0; i < 50; i++) {
            const learning_posterior at = predict(learner, (double[]){1 + 1e-9 * i, 2});
            assert_near(at.mean, 3, 1e-5);
            assert_between(at.variance, 1e-14, 1e-7);
        }
        sky_learner_destroy(learner);
    }
}

static double target(const double *x) { return -10 * sin(5 * x[0]) + cos(x[1]) / 2; }

/* What gpoe makes of fresh fits of the experts that were just chosen. */
static learning_posterior refit(const sky_learner *learner, const sky_kernel *kernel,
                                const double *x) {
    double count = 0, precision = 0, weighted = 0;
    sky_expert_info info;
    for (size_t e = 0; sky_learner_get_expert(learner, 0, e, &info, 0, NULL); e++) {
        if (!info.chosen) continue;
        learning_points points = learning_expert_points(learner, e);
        for (size_t p = 0; p < points.count; p++) points.y[p] = target(points.x[p]);
        const learning_posterior own = learning_exact(&points, kernel, x);
        count++, precision += 1 / own.variance, weighted += own.mean / own.variance;
    }
    return (learning_posterior){weighted / precision, count / precision};
}

/* The largest difference from fresh fits, at and beside the latest stretch of the orbit, relative
 * to the spread of a sample there. */
static double worst_drift(sky_learner *learner, const sky_kernel *kernel, double angle,
                          double step) {
    const double noise = fmax(kernel->noise, 1e-5 * kernel->signal);
    double worst = 0;
    for (int back = 0; back < 150; back += 50) {
        const double x[] = {sin(angle - back * step) + 1e-4 * back, 0.1 * cos(angle - back * step)};
        const learning_posterior ours = predict(learner, x), fresh = refit(learner, kernel, x);
        const double spread = fresh.variance + noise * noise;
        assert_true(isfinite(spread));
        worst = fmax(worst, fabs(ours.mean - fresh.mean) / sqrt(spread));
        worst = fmax(worst, fabs(ours.variance - fresh.variance) / spread);
    }
    return worst;
}

static double drift_on_orbit(sky_isa isa, double noise, double step, size_t samples) {
    const sky_kernel kernel = {.signal = 10, .noise = noise, .lengths = {0.5, 3}};
    sky_learner_options options = learning_options(SKY_DENSE, 2, 1, &kernel);
    options.isa = isa, options.aggregation = SKY_GPOE, options.decay = 1;
    sky_learner *learner = learning_create(&options);
    double drift = 0;
    for (size_t i = 1; i <= samples; i++) {
        const double angle = step * (double)i, x[] = {sin(angle), 0.1 * cos(angle)};
        sky_learner_update(learner, x, &(double){target(x)});
        if (i % (samples / 25) == 0)
            drift = fmax(drift, worst_drift(learner, &kernel, angle, step));
    }
    assert_true(sky_learner_get_usage(learner).points <
                samples * 9 / 10); /* the rest were replacements */
    sky_learner_destroy(learner);
    return drift;
}

TEST(after_a_long_orbit_each_expert_equals_a_fresh_fit) {
    FOR_EACH_ISA(isa) assert_between(drift_on_orbit(isa, 0.01, 0.02, 100000), 0, 1e-5);
}

/* At the least noise allowed, the kernel matrix has a condition number of 5e11. A fifth of a
 * sample's spread is then 2e-6·σf. */
TEST(inverse_factors_stay_accurate_on_crowded_points) {
    FOR_EACH_ISA(isa) {
        assert_between(drift_on_orbit(isa, 0, 0.02, 20000), 0, 0.2);
        assert_between(drift_on_orbit(isa, 0, 1e-4, 20000), 0, 0.2);
    }
}

TEST(a_wild_input_gets_the_prior_and_drags_no_centre_away) {
    const sky_kernel kernel = learning_kernel(2, 0.01, 1);
    const double wild[] = {1e6, 0};
    FOR_EACH_VARIANT(options, &kernel)
    for (options.aggregation = SKY_MOE; options.aggregation <= SKY_RBCM; options.aggregation++) {
        sky_learner *learner = learning_create(&options);
        learning_feed(learner, 0, 230); /* the newest expert has room */
        const learning_posterior at = predict(learner, wild);
        assert_near(at.mean, 0, 0);
        assert_between(at.variance, options.aggregation == SKY_POE ? 1 : 4 - 1e-12, 4 + 1e-12);

        const size_t experts = sky_learner_get_usage(learner).experts;
        sky_learner_update(learner, wild, &(double){1});
        assert_int_equal(sky_learner_get_usage(learner).experts, experts + 1);
        assert_near(learning_expert_points(learner, experts).x[0][0], wild[0], 0);
        sky_learner_destroy(learner);
    }
}

TEST(the_largest_inputs_and_extreme_kernels_give_finite_numbers) {
    const double scales[] = {1e-50, 1, 1e50};
    for (size_t k = 0; k < 27; k++) {
        const sky_kernel kernel = learning_kernel(scales[k % 3], scales[k / 3 % 3], scales[k / 9]);
        FOR_EACH_VARIANT(options, &kernel) {
            options.capacity = 5;
            sky_learner *learner = learning_create(&options);
            for (int i = 0; i < 40; i++) {
                const double x[] = {i % 4 ? i : 1e100, i % 5 ? 0 : -1e100};
                assert_int_equal(sky_learner_update(learner, x, x), SKY_LEARNED);
                const learning_posterior at = predict(learner, x);
                assert_true(isfinite(at.mean) && isfinite(at.variance) && at.variance > 0);
            }
            assert_true(sky_learner_save(learner, test_path("extreme"), NULL)); /* all is finite */
            sky_learner_destroy(learner);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(identical_samples_without_noise_give_their_value),
        cmocka_unit_test(points_a_nanometre_apart_keep_a_positive_variance),
        cmocka_unit_test(after_a_long_orbit_each_expert_equals_a_fresh_fit),
        cmocka_unit_test(inverse_factors_stay_accurate_on_crowded_points),
        cmocka_unit_test(a_wild_input_gets_the_prior_and_drags_no_centre_away),
        cmocka_unit_test(the_largest_inputs_and_extreme_kernels_give_finite_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
