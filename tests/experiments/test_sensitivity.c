#include "core/random.h"
#include "experiments/campaign/sensitivity.h"
#include "experiments/campaign/statistics.h"
#include "tests/support/test.h"

#include <math.h>

enum { INPUTS = 4, MOST = 20000 };

typedef double model(const double *x); /* of inputs [INPUTS], each uniform on ±π */

/* By input, not by rank. */
typedef struct indices {
    sky_influence of[INPUTS];
} indices;

static indices analyse(model *f, size_t count, uint64_t seed) {
    static double x[MOST][INPUTS], y[MOST];
    sky_random random = sky_random_for(seed, 0, "x");
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < INPUTS; k++) x[i][k] = M_PI * (2 * sky_random_uniform(&random) - 1);
        y[i] = f(x[i]);
    }
    sky_influence ranked[INPUTS];
    assert_int_equal(sky_rank_influences(&(sky_outcomes){count, INPUTS, INPUTS, x[0], y}, ranked),
                     INPUTS);
    indices found = {0};
    for (size_t k = 0; k < INPUTS; k++) {
        assert_between(ranked[k].index, ranked[k].low, k ? ranked[k - 1].index : 1);
        assert_between(ranked[k].high, ranked[k].index, 1);
        found.of[ranked[k].input] = ranked[k];
    }
    return found;
}

static double ishigami(const double *x) {
    return sin(x[0]) + 7 * pow(sin(x[1]), 2) + 0.1 * pow(x[2], 4) * sin(x[0]);
}

static double ishigami_index(size_t input) {
    const double first = pow(1 + 0.1 * pow(M_PI, 4) / 5, 2) / 2, second = 49.0 / 8;
    const double total = first + second + 0.01 * pow(M_PI, 8) * (1.0 / 18 - 1.0 / 50);
    return input == 0 ? first / total : input == 1 ? second / total : 0;
}

TEST(many_samples_give_the_indices_of_the_ishigami_function) {
    const indices found = analyse(ishigami, MOST, 1);
    for (size_t k = 0; k < INPUTS; k++) {
        assert_near(found.of[k].index, ishigami_index(k), k < 2 ? 0.015 : 0);
        assert_between(found.of[k].high - found.of[k].low, 0, 0.03);
    }
}

TEST(the_intervals_hold_the_truth_as_often_as_they_claim) {
    const size_t counts[] = {100, 300, 1000}, repeats = 300;
    for (size_t size = 0; size < 3; size++) {
        double held[INPUTS] = {0}, mean[INPUTS] = {0};
        for (uint64_t seed = 0; seed < repeats; seed++) {
            const indices found = analyse(ishigami, counts[size], seed);
            for (size_t k = 0; k < INPUTS; k++) {
                held[k] +=
                    found.of[k].low <= ishigami_index(k) && ishigami_index(k) <= found.of[k].high;
                mean[k] += found.of[k].index / (double)repeats;
            }
        }
        for (size_t k = 0; k < INPUTS; k++) {
            assert_between(held[k] / (double)repeats, 0.9, 1);
            assert_near(mean[k], ishigami_index(k), 0.025);
        }
    }
}

static double u_shape(const double *x) { return x[1] * x[1] + 0.3 * x[3]; }
static double near_a_pole(const double *x) { return 1 / (3.15 - x[2]); }
static double threshold(const double *x) { return x[0] > 2; }
static double rounding(const double *x) { return (1e3 + x[0]) - x[0]; }
static double huge(const double *x) { return x[0] > 0 ? NAN : 1e200 * x[1]; }

TEST(a_hundred_samples_show_effects_of_any_shape_and_no_others) {
    size_t false_alarms = 0;
    for (uint64_t seed = 0; seed < 50; seed++) {
        const indices u = analyse(u_shape, 100, seed), pole = analyse(near_a_pole, 100, seed),
                      step = analyse(threshold, 100, seed);
        assert_between(u.of[1].index, 0.9, 1);
        assert_between(u.of[3].index, 0.005, 0.08); /* truly 0.033 */
        assert_between(pole.of[2].index, 0.05, 1);
        assert_between(step.of[0].index, 0.6, 1);
        false_alarms += (u.of[0].index > 0) + (u.of[2].index > 0) + (pole.of[0].index > 0) +
                        (step.of[1].index > 0);
    }
    assert_in_range(false_alarms, 0, 2);
}

TEST(odd_outcomes_give_finite_indices) {
    assert_near(analyse(rounding, 100, 1).of[0].high, 0, 0);
    assert_near(analyse(huge, 100, 1).of[1].index, 1, 0.01);
    for (size_t count = 1; count < 30; count++) analyse(ishigami, count, count);
    assert_near(analyse(ishigami, 3, 1).of[0].high, 1, 0);
}

TEST(long_lists_are_sorted_too) {
    static double values[5000];
    sky_random random = sky_random_for(1, 0, "x");
    for (size_t i = 0; i < 5000; i++) values[i] = (double)(i * 1031 % 5000) - 2500;
    sky_sort(values, 5000);
    for (size_t i = 0; i < 5000; i++) assert_near(values[i], (double)i - 2500, 0);
    for (size_t i = 0; i < 5000; i++)
        values[i] = i % 9 ? tan(3 * sky_random_uniform(&random)) : INFINITY;
    sky_sort(values, 5000);
    for (size_t i = 1; i < 5000; i++) assert_true(values[i - 1] <= values[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_samples_give_the_indices_of_the_ishigami_function),
        cmocka_unit_test(the_intervals_hold_the_truth_as_often_as_they_claim),
        cmocka_unit_test(a_hundred_samples_show_effects_of_any_shape_and_no_others),
        cmocka_unit_test(odd_outcomes_give_finite_indices),
        cmocka_unit_test(long_lists_are_sorted_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
