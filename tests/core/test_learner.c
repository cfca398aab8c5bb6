/* What the front end promises for every learner. */
#include "tests/core/learning.h"

#include <math.h>
#include <string.h>
#include <sys/resource.h>

/* SSGP, which needs the optimiser, has tests of its own. */
#define FOR_EACH_TYPE(type)                                                                        \
    for (sky_learner_type(type) = SKY_FAST; (type) <= SKY_EXACT; (type)++)                         \
        if ((type) != SKY_SSGP)

static sky_kernel kernel;

static sky_learner_options small(sky_learner_type type, size_t outputs) {
    kernel = learning_kernel(1.5, 0.05, 0.8);
    sky_learner_options options = learning_options(type, 3, outputs, &kernel);
    options.capacity = 11, options.max_experts = 12, options.features = 20,
    options.max_points = 700;
    return options;
}

TEST(a_cleared_learner_is_a_new_one) {
    FOR_EACH_ISA(isa) FOR_EACH_TYPE(type) {
        sky_learner_options options = small(type, 2);
        options.isa = isa;
        sky_learner *used = learning_create(&options);
        learning_feed(used, 1000, 1300);
        sky_learner_clear(used, options.seed = 7);
        assert_int_equal(sky_learner_get_usage(used).points, 0);
        sky_learner *fresh = learning_create(&options);
        learning_compare(used, fresh, 0, 300, 0);
        sky_learner_destroy(used), sky_learner_destroy(fresh);
    }
}

TEST(predictions_and_prefaulting_change_nothing) {
    FOR_EACH_TYPE(type) {
        const sky_learner_options options = small(type, 1);
        sky_learner *asked = learning_create(&options), *unasked = learning_create(&options);
        for (size_t i = 0; i < 300; i++) {
            double x[3], y, mean, variance;
            learning_sample(i, 3, 1, x, &y);
            sky_learner_predict(asked, x, &mean, &variance);
            if (i % 3 == 0) sky_learner_predict(asked, (double[]){1, 0, -1}, &mean, &variance);
            for (size_t times = 0; times < 1 + i % 2; times++) {
                sky_learner_update(asked, x, &y);
                sky_learner_update(unasked, x, &y);
            }
        }
        sky_learner_prefault(asked);
        learning_compare(asked, unasked, 300, 350, 0);
        sky_learner_destroy(asked), sky_learner_destroy(unasked);
    }
}

/* Output 1 of `together` against a learner of that output alone, which is shown y − shift. */
static void compare_with_one_output(const sky_learner_options *together, const sky_kernel *own,
                                    double shift) {
    sky_learner_options options = *together;
    options.outputs = options.kernel_count = 1, options.kernels = own, options.prior_mean = NULL;
    sky_learner *many = learning_create(together), *one = learning_create(&options);
    for (size_t i = 0; i < 400; i++) {
        double x[3], y[SKY_MAX_OUTPUTS], means[SKY_MAX_OUTPUTS], variances[SKY_MAX_OUTPUTS];
        double mean, variance;
        learning_sample(i, 3, together->outputs, x, y);
        sky_learner_predict(many, x, means, variances);
        sky_learner_predict(one, x, &mean, &variance);
        assert_near(means[1], mean + shift, 1e-10);
        assert_near(variances[1], variance, 1e-10);
        sky_learner_update(many, x, y);
        sky_learner_update(one, x, &(double){y[1] - shift});
    }
    assert_true(together->kernel_count > 1 ||
                sky_learner_get_usage(many).points == sky_learner_get_usage(one).points);
    sky_learner_destroy(many), sky_learner_destroy(one);
}

TEST(each_output_is_a_gp_of_its_own_around_its_prior_mean) {
    const double prior_mean[SKY_MAX_OUTPUTS] = {9, -4};
    const sky_kernel kernels[] = {learning_kernel(1, 0.1, 2), learning_kernel(3, 0.02, 0.6)};
    FOR_EACH_ISA(isa)
    for (sky_learner_type type = SKY_FAST; type <= SKY_DENSE; type++)
        for (size_t outputs = 2; outputs <= SKY_MAX_OUTPUTS; outputs = 2 * outputs + 3) {
            sky_learner_options options = small(type, outputs);
            options.isa = isa, options.prior_mean = prior_mean;
            options.aggregation = outputs % 2 ? SKY_MOE : SKY_RBCM;
            compare_with_one_output(&options, &kernel, -4);
            options.kernels = kernels, options.kernel_count = options.outputs = 2;
            compare_with_one_output(&options, &kernels[1], -4);
        }
}

TEST(numbers_that_are_not_finite_are_kept_out) {
    const double bad[] = {NAN, INFINITY, -1e101}, prior_mean = 3;
    FOR_EACH_TYPE(type) {
        sky_learner_options options = small(type, 1);
        options.prior_mean = &prior_mean;
        sky_learner *upset = learning_create(&options), *spared = learning_create(&options);
        for (size_t i = 0; i < 3; i++) {
            learning_compare(upset, spared, 50 * i, 50 * i + 50, 0);
            const double x[] = {0, bad[i], 0}, good[] = {0, 0, 0};
            double mean, variance;
            sky_learner_predict(upset, x, &mean, &variance);
            assert_near(mean, prior_mean, 0);
            assert_near(variance, 2.25, 0);
            assert_int_equal(sky_learner_update(upset, x, good), SKY_NOT_FINITE);
            assert_int_equal(sky_learner_update(upset, good, bad + i), SKY_NOT_FINITE);
        }
        learning_compare(upset, spared, 150, 200, 0);
        sky_learner_destroy(upset), sky_learner_destroy(spared);
    }
}

TEST(nothing_is_allocated_after_creation) {
    FOR_EACH_ISA(isa) FOR_EACH_TYPE(type) {
        sky_learner_options options = small(type, 2);
        options.isa = isa;
        sky_learner *learner = learning_create(&options);
        const size_t before = test_allocations();
        learning_feed(learner, 0, 400);
        double mean[2], variance[2], eta[2];
        sky_learner_predict(learner, (double[]){0, 0, 0}, mean, variance);
        sky_learner_bound(learner, &(sky_bound){10, 10, 1e-6}, eta);
        sky_learner_clear(learner, 2);
        assert_int_equal(test_allocations(), before);
        sky_learner_destroy(learner);
    }
}

static long page_faults(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_minflt;
}

TEST(storage_is_touched_only_when_used) {
    sky_learner_options options = small(SKY_DENSE, 1);
    options.capacity = 200, options.max_experts = 4000; /* 170,000 pages */
    const long before = page_faults();
    sky_learner *learner = learning_create(&options);
    learning_feed(learner, 0, 300);
    assert_between(page_faults() - before, 0, 30000); /* a sanitizer marks one page in eight */
    assert_between(sky_learner_get_usage(learner).bytes, 1e5, 1e6);
    sky_learner_destroy(learner);
}

static void assert_refused(const sky_learner_options *options, const char *setting,
                           const char *why) {
    sky_error error;
    assert_null(sky_learner_create(options, &error));
    assert_int_equal(error.status, SKY_BAD_INPUT);
    assert_string_equal(error.setting, setting);
    assert_contains(error.message, why);
    assert_null(sky_learner_create(options, NULL));
}

#define ASSERT_REFUSES(change, setting, why)                                                       \
    do {                                                                                           \
        sky_learner_options o = small(SKY_DENSE, 3);                                               \
        (change);                                                                                  \
        assert_refused(&o, setting, why);                                                          \
    } while (0)

TEST(a_wrong_setting_is_named) {
    ASSERT_REFUSES(o.capacity = 0, "capacity", "from 1 to 4096");
    ASSERT_REFUSES(o.active = SIZE_MAX, "active", "from 1 to 256");
    ASSERT_REFUSES(o.inputs = 257, "inputs", "from 1 to 256");
    ASSERT_REFUSES(o.outputs = 0, "outputs", "from 1 to 64");
    ASSERT_REFUSES(o.decay = NAN, "decay", "at most 1");
    ASSERT_REFUSES(o.threshold = 1, "threshold", "below 1");
    ASSERT_REFUSES(o.aggregation = (sky_aggregation)5, "aggregation", "rbcm");
    ASSERT_REFUSES(o.type = (sky_learner_type)99, "type", "sky_learner_type");
    ASSERT_REFUSES(o.type = SKY_SSGP, "type", "sky_fit_learner_create");
    ASSERT_REFUSES(o.kernels = NULL, "kernel", "no kernel");
    ASSERT_REFUSES(o.kernel_count = 2, "kernel", "2 kernels for 3 outputs");
    ASSERT_REFUSES(kernel.signal = 0, "kernel", "signal is 0");
    ASSERT_REFUSES(kernel.noise = -1, "kernel", "noise is -1");
    ASSERT_REFUSES(kernel.lengths[2] = 0, "kernel", "length 3 of 3");
    ASSERT_REFUSES(o.prior_mean = ((double[]){0, INFINITY, 0}), "prior_mean", "output 2");
    ASSERT_REFUSES(o.size = 0, "size", "sky_learner_defaults");
}

TEST(an_absurd_reservation_is_refused_unless_few_samples_are_expected) {
    sky_learner_options options = small(SKY_FAST, 1);
    options.capacity = 1000, options.max_experts = 10000000;
    assert_refused(&options, "max_experts", "the limit of 32 GiB");
    options.expected_samples = 20;
    sky_learner *learner = learning_create(&options);
    learning_feed(learner, 0, 20);
    sky_learner_destroy(learner);
}

TEST(a_newer_program_works_until_it_sets_a_newer_option) {
    struct {
        sky_learner_options known;
        double added;
    } newer = {.added = 1};
    sky_learner_options_init(&newer.known, sizeof newer, SKY_FAST, 3, 1);
    newer.known.kernels = small(SKY_FAST, 1).kernels;
    sky_learner_destroy(learning_create(&newer.known));
    newer.added = 1;
    assert_refused(&newer.known, "size", "newer library");
}

TEST(the_learner_keeps_its_own_copy_of_the_options) {
    char names[] = "a,b,c";
    sky_learner_options options = small(SKY_FAST, 1);
    options.input_names = names;
    sky_learner *learner = learning_create(&options);
    memset(names, 0, sizeof names);
    kernel.signal = 0;
    assert_string_equal(sky_learner_get_options(learner)->input_names, "a,b,c");
    assert_near(sky_learner_get_options(learner)->kernels->signal, 1.5, 0);
    sky_learner_destroy(learner);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cleared_learner_is_a_new_one),
        cmocka_unit_test(predictions_and_prefaulting_change_nothing),
        cmocka_unit_test(each_output_is_a_gp_of_its_own_around_its_prior_mean),
        cmocka_unit_test(numbers_that_are_not_finite_are_kept_out),
        cmocka_unit_test(nothing_is_allocated_after_creation),
        cmocka_unit_test(storage_is_touched_only_when_used),
        cmocka_unit_test(a_wrong_setting_is_named),
        cmocka_unit_test(an_absurd_reservation_is_refused_unless_few_samples_are_expected),
        cmocka_unit_test(a_newer_program_works_until_it_sets_a_newer_option),
        cmocka_unit_test(the_learner_keeps_its_own_copy_of_the_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
