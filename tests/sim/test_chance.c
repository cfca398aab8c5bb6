/* The random functions of expressions: uniform, normal and gust. */
#include "sim/expr/program.h"
#include "tests/support/test.h"

#include <math.h>

static const char *const names[] = {"width"};
static const double values[] = {2};

static sky_draw trial(uint64_t seed, uint64_t number) {
    return (sky_draw){seed, number, 1, names, values, values};
}

static double drawn(const char *text, sky_draw draw, const char *quantity) {
    double value = NAN;
    assert_true(sky_formula_draw(&(sky_string){.text = text}, &draw, quantity, &value, NULL, NULL));
    return value;
}

static void expect_moments(const char *text, double mean, double variance) {
    enum { TRIALS = 4000 };
    double sum = 0, squares = 0;
    for (uint64_t k = 0; k < TRIALS; k++) {
        const double deviation = drawn(text, trial(1, k), "m") - mean;
        sum += deviation;
        squares += deviation * deviation;
    }
    assert_near(sum / TRIALS, 0, 4 * sqrt(variance / TRIALS));
    assert_near(squares / TRIALS, variance, 0.1 * variance);
}

TEST(draws_have_the_right_moments) {
    expect_moments("uniform(1, 1 + width)", 2, 4.0 / 12);
    expect_moments("normal(-5, width)", -5, 4);
    expect_moments("normal(0, 1) - normal(0, 1)", 0, 2); /* each call draws anew */
}

TEST(a_draw_depends_on_seed_trial_and_quantity) {
    const double value = drawn("uniform(0, 1)", trial(1, 5), "m");
    assert_true(value == drawn("uniform(0, 1)", trial(1, 5), "m"));
    assert_true(2 * value == drawn("uniform(0, width)", trial(1, 5), "m"));
    assert_true(value != drawn("uniform(0, 1)", trial(2, 5), "m"));
    assert_true(value != drawn("uniform(0, 1)", trial(1, 6), "m"));
    assert_true(value != drawn("uniform(0, 1)", trial(1, 5), "l"));
}

TEST(only_a_formula_that_draws_is_random) {
    const sky_draw draw = trial(1, 0);
    double value = 0;
    sky_variates random = {.count = 1};
    assert_true(
        sky_formula_draw(&(sky_string){.text = "3*width"}, &draw, "m", &value, &random, NULL));
    assert_true(value == 6 && !random.count);
    assert_true(
        sky_formula_draw(&(sky_string){.text = "normal(1, 2)"}, &draw, "m", &value, &random, NULL));
    assert_int_equal(random.count, 1);
}

TEST(impossible_draws_are_refused) {
    const char *const cases[][2] = {{"uniform(width, 1)", "a ≤ b"},
                                    {"normal(0, -width)", "sd ≥ 0"},
                                    {"log(uniform(-2, -1))", "no finite value in trial 3"},
                                    {"1/(width - 2)", "divides by 0"}};
    const sky_draw draw = trial(1, 3);
    for (size_t i = 0; i < SKY_COUNT(cases); i++) {
        double value = 0;
        sky_error error;
        assert_false(
            sky_formula_draw(&(sky_string){.text = cases[i][0]}, &draw, "m", &value, NULL, &error));
        assert_contains(error.message, cases[i][1]);
    }
}

/* A program in t with the outputs f, ḟ and f̈, or NULL. */
static sky_program *signal_of(const char *text, sky_draw draw, sky_error *error) {
    sky_program *program = sky_program_create(&draw, error);
    const size_t t = sky_program_input(program, "t");
    sky_term f[3];
    if (!sky_program_parse(program, &(sky_string){.text = text}, SKY_ALLOW_GUSTS, f, error)) {
        sky_program_destroy(program);
        return NULL;
    }
    for (size_t i = 1; i < 3; i++) f[i] = sky_derive(program, f[i - 1], t);
    assert_true(sky_program_compile(program, f, 3, error));
    sky_program_bind(program, &draw);
    return program;
}

static double sample(sky_program *program, double t, size_t order) {
    double f[3];
    sky_program_run(program, &t, f);
    return f[order];
}

/* The mean of a(t) · b(t + lag) over 6,000 correlation times; its standard error is 0.02. */
static double mean_product(const char *a, const char *b, double lag) {
    enum { SAMPLES = 8000 };
    sky_program *first = signal_of(a, trial(1, 0), NULL), *second = signal_of(b, trial(1, 0), NULL);
    double sum = 0;
    for (int i = 0; i < SAMPLES; i++)
        sum += sample(first, 1.51 * i, 0) * sample(second, 1.51 * i + lag, 0);
    sky_program_destroy(first);
    sky_program_destroy(second);
    return sum / SAMPLES;
}

TEST(a_gust_has_unit_variance_and_its_correlation_time) {
    const char *gust = "gust(1, width)";
    assert_near(mean_product(gust, "1", 0), 0, 0.06);
    assert_near(mean_product(gust, gust, 0), 1, 0.06);
    assert_near(mean_product(gust, gust, 1), exp(-0.25), 0.06);
    assert_near(mean_product(gust, gust, 2), exp(-1), 0.06);
    assert_near(mean_product(gust, gust, 8), 0, 0.06);
    assert_near(mean_product(gust, "gust(2, width)", 0), 0, 0.06);
}

TEST(a_gust_is_smooth) {
    sky_program *gust = signal_of("gust(0, 0.5)", trial(1, 0), NULL);
    for (int i = 0; i < 100; i++)
        for (size_t order = 0; order < 2; order++) {
            const double t = 0.05 * i, h = 1e-4;
            const double slope =
                (sample(gust, t + h, order) - sample(gust, t - h, order)) / (2 * h);
            assert_near(sample(gust, t, order + 1), slope, 1e-4);
        }
    sky_program_destroy(gust);
}

TEST(a_gust_depends_on_seed_trial_and_time_alone) {
    sky_program *gust = signal_of("gust(3, 1)", trial(1, 4), NULL);
    sky_program *other = signal_of("0*gust(1, 1) + gust(3, 1)", trial(1, 5), NULL);
    const double value = sample(gust, 7.3, 0);
    assert_true(sample(other, 7.3, 0) != value);
    const sky_draw same = trial(1, 4), reseeded = trial(2, 4);
    sky_program_bind(other, &same);
    assert_true(sample(other, 7.3, 0) == value);
    assert_true(sample(other, 1e9, 0) != value);
    assert_true(sample(other, 7.3, 0) == value);
    sky_program_bind(other, &reseeded);
    assert_true(sample(other, 7.3, 0) != value);
    sky_program_destroy(gust);
    sky_program_destroy(other);
}

TEST(bad_gusts_are_refused) {
    const char *const cases[][2] = {
        {"gust(1.5, 1)", "whole number"}, {"gust(t, 1)", "whole number"},
        {"gust(1, 0)", "positive"},       {"gust(1, -1)", "positive"},
        {"gust(1, t)", "parameters"},     {"normal(0, 1)", "gust(k, seconds)"}};
    for (size_t i = 0; i < SKY_COUNT(cases); i++) {
        sky_error error;
        assert_null(signal_of(cases[i][0], trial(1, 0), &error));
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(draws_have_the_right_moments),
        cmocka_unit_test(a_draw_depends_on_seed_trial_and_quantity),
        cmocka_unit_test(only_a_formula_that_draws_is_random),
        cmocka_unit_test(impossible_draws_are_refused),
        cmocka_unit_test(a_gust_has_unit_variance_and_its_correlation_time),
        cmocka_unit_test(a_gust_is_smooth),
        cmocka_unit_test(a_gust_depends_on_seed_trial_and_time_alone),
        cmocka_unit_test(bad_gusts_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
