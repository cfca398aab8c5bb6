/* SkyGP's rules: which experts are asked, who learns, and who gives way. */
#include "tests/core/learning.h"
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_path_and_rule_gives_the_expected_predictions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
