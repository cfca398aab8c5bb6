/* SkyGP's rules: which experts are asked, who learns, and who gives way. */
#include "tests/core/literal.h"
#include "tests/support/program.h"

#include <math.h>
#include <stdlib.h>

static const char *const rule_names[] = {"moe", "poe", "gpoe", "bcm", "rbcm"};

static void replay(const test_csv *stream, const test_csv *expected, sky_learner_type type,
                   sky_aggregation rule, sky_isa isa) {
    const sky_kernel kernel = {.signal = 1.5, .noise = 0.05, .lengths = {0.6, 0.9}};
    sky_learner_options options = learning_options(type, 2, 1, &kernel);
    options.capacity = 8, options.active = 3, options.window = 4, options.decay = 0.9;
    options.aggregation = rule, options.isa = isa;
    sky_learner *learner = learning_create(&options);
    const char *name = test_format("%s_%s", type == SKY_FAST ? "fast" : "dense", rule_names[rule]);
    const char *means = test_format("%s_mean", name), *variances = test_format("%s_variance", name);
    for (size_t row = 0; row < stream->rows; row++) {
        const double *sample = stream->values + 3 * row;
        double mean, variance;
        sky_learner_predict(learner, sample, &mean, &variance);
        assert_near(mean, test_csv_at(expected, row, means), 1e-8);
        assert_near(variance, test_csv_at(expected, row, variances), 1e-8);
        sky_learner_update(learner, sample, sample + 2);
    }
    assert_int_equal(sky_learner_get_usage(learner).experts, type == SKY_FAST ? 53 : 16);
    sky_learner_destroy(learner);
}

/* The expected values come from a separate model that factorises from scratch at every step. */
TEST(every_path_and_rule_gives_the_expected_predictions) {
    test_csv stream = test_csv_read(SOURCE_DIR "/tests/data/stream.csv");
    test_csv expected = test_csv_read(SOURCE_DIR "/tests/data/stream_predictions.csv");
    FOR_EACH_ISA(isa)
    for (sky_aggregation rule = SKY_MOE; rule <= SKY_RBCM; rule++) {
        replay(&stream, &expected, SKY_FAST, rule, isa);
        replay(&stream, &expected, SKY_DENSE, rule, isa);
    }
    free(stream.values);
    free(expected.values);
}

static size_t below(sky_random *random, size_t count) { return sky_random_bits(random) % count; }

static sky_learner_options random_options(sky_random *random, sky_kernel *kernel) {
    const size_t inputs = 1 + below(random, 3);
    *kernel = learning_kernel(1.2, 0.05, 1);
    for (size_t j = 0; j < inputs; j++) kernel->lengths[j] = 0.3 + sky_random_uniform(random);
    sky_learner_options options =
        learning_options(below(random, 2) ? SKY_DENSE : SKY_FAST, inputs, 1, kernel);
    options.isa = (sky_isa)below(random, 3);
    options.aggregation = SKY_MOE;
    /* Two points tie for the lowest score, and rounding would decide. */
    options.capacity = below(random, 8) ? 3 + below(random, 10) : 1;
    options.active = 1 + below(random, 5);
    options.max_experts = 1 + below(random, below(random, 2) ? 6 : LITERAL_MOST_EXPERTS);
    options.window = below(random, 12);
    options.window_scale = 0.02 + 0.2 * sky_random_uniform(random);
    options.decay = (const double[]){1, 0.5, 0.8, 0.95}[below(random, 4)];
    options.threshold = (const double[]){0, 0.125, 1e-3}[below(random, 3)];
    options.search = below(random, 4) ? SKY_SEARCH_WINDOW : SKY_SEARCH_GLOBAL;
    options.distance = below(random, 3) ? SKY_DISTANCE_KERNEL : SKY_DISTANCE_EUCLIDEAN;
    options.adaptive_window = below(random, 3);
    options.dropped_centre = below(random, 3);
    return options;
}

TEST(any_settings_give_what_the_literal_method_gives) {
    static literal_skygp literal;
    for (uint64_t round = 0; round < 150; round++) {
        sky_random random = sky_random_for(1, round, "options");
        sky_kernel kernel;
        literal = (literal_skygp){.options = random_options(&random, &kernel)};
        sky_learner *learner = learning_create(&literal.options);
        for (size_t i = 0; i < 300; i++) {
            double x[LEARNING_MOST_INPUTS], y, mean, variance;
            learning_sample(i, literal.options.inputs, 1, x, &y);
            if (below(&random, 3)) {
                sky_learner_predict(learner, x, &mean, &variance);
                assert_near(mean, literal_predict(&literal, x), 1e-9);
            }
            sky_learner_update(learner, x, &y);
            literal_update(&literal, x, y);
        }
        size_t points = 0;
        for (size_t i = 0; i < literal.count; i++) points += literal.experts[i].points.count;
        assert_int_equal(sky_learner_get_usage(learner).experts, literal.count);
        assert_int_equal(sky_learner_get_usage(learner).points, points);
        sky_learner_destroy(learner);
    }
}

/* Experts of one point each, at 1 and −1 with the targets 1 and −1, are equally far from 0. */
TEST(a_tie_goes_to_the_earlier_place) {
    const sky_kernel kernel = learning_kernel(1, 0.1, 1);
    FOR_EACH_ISA(isa)
    for (sky_search search = SKY_SEARCH_WINDOW; search <= SKY_SEARCH_GLOBAL; search++) {
        sky_learner_options options = learning_options(SKY_FAST, 1, 1, &kernel);
        options.isa = isa, options.search = search, options.capacity = options.active = 1;
        sky_learner *learner = learning_create(&options);
        /* The list becomes 4, 1, 5 and then 4, −1, 1, 5: the later slot has the earlier place. */
        const double samples[] = {4, 5, 1, -1};
        for (size_t i = 0; i < 4; i++) sky_learner_update(learner, samples + i, samples + i);
        double mean, variance;
        sky_learner_predict(learner, &(double){0}, &mean, &variance);
        assert_true(mean < 0);
        sky_expert_info info;
        for (size_t i = 0; sky_learner_get_expert(learner, 0, i, &info, 0, NULL); i++)
            assert_int_equal(info.chosen, i == 3);
        sky_learner_destroy(learner);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_path_and_rule_gives_the_expected_predictions),
        cmocka_unit_test(any_settings_give_what_the_literal_method_gives),
        cmocka_unit_test(a_tie_goes_to_the_earlier_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
