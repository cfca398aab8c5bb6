/* Step responses against the closed forms of first- and second-order systems. */
#include "tests/sim/loops.h"

#include <math.h>

#define UNIT "plant: {mass: 1}\nlearner: {type: none}\nstep: 0.001\n"
/* ω = 2 and ζ = 0.5 */
#define UNDERDAMPED UNIT "duration: 8\ncontroller: {law: -4*e1 - 2*de1}\n"

static sky_result result_of(const char *text, const char *const *settings) {
    test_trial trial = test_trial_run(text, settings);
    const sky_result result = sky_sim_result(trial.sim);
    test_trial_free(&trial);
    return result;
}

TEST(a_step_is_measured_from_where_it_comes_and_whatever_its_size) {
    const char *const *const steps[] = {
        SETTINGS("reference=step(t - 1)"),
        SETTINGS("reference=5 - 1e-3*step(t - 2.0005)"),
        SETTINGS("reference=0.1*t + step(t - 1)"),
        SETTINGS("initial.q=3"),
        SETTINGS("reference=sign(sin(pi*(t + 1)/10))", "duration=29.5"),
    };
    for (size_t i = 0; i < SKY_COUNT(steps); i++) {
        const sky_result result = result_of(UNDERDAMPED, steps[i]);
        assert_near(result.metrics[SKY_OVERSHOOT], exp(-M_PI / sqrt(3)), 0.001);
        assert_near(result.metrics[SKY_RISE_TIME], 0.819, 0.002);
        assert_near(result.metrics[SKY_STEP_SETTLING_TIME], 2.644, 0.005);
    }
}

TEST(the_worst_stepping_joint_gives_the_overshoot) {
    static const char pair[] = "plant: {mass: [1, 1]}\nlearner: {type: none}\nstep: 0.001\n"
                               "duration: 8\ncontroller: {law: [-4*e1 - 2*de1, -4*e2 - 9*de2]}\n";
    static const char *const steps[] = {"reference=[step(t - 1), step(t - 1)]",
                                        "reference=[-0.01*step(t - 1), step(t - 1)]",
                                        "reference=[step(t - 1), step(t - 1.5)]"};
    for (size_t i = 0; i < SKY_COUNT(steps); i++)
        assert_near(result_of(pair, SETTINGS(steps[i])).metrics[SKY_OVERSHOOT],
                    exp(-M_PI / sqrt(3)), 0.001);
    /* Neither a joint that does not step, nor an initial error, is judged alone. */
    const sky_result other =
        result_of(pair, SETTINGS("reference=[0, step(t - 1)]", "initial.q=[0.01, 0]"));
    assert_near(other.metrics[SKY_OVERSHOOT], 0, 0);
    assert_near(result_of(pair, SETTINGS("initial.q=[1, 1]")).metrics[SKY_OVERSHOOT], 0, 0);
}

TEST(the_settling_band_can_be_set) {
    const sky_result result =
        result_of(UNDERDAMPED, SETTINGS("reference=step(t - 1)", "settling_band=0.02"));
    assert_near(result.metrics[SKY_STEP_SETTLING_TIME], 4.04, 0.005);
}

TEST(a_general_systems_output_has_steps_too) {
    const sky_result result =
        result_of("step: 0.001\nduration: 6\nlearner: {type: none}\ncontroller: {law: -z1}\n"
                  "system: {known: u1, output: x1 - 5000*step(t - 1)}",
                  NULL);
    assert_near(result.metrics[SKY_RISE_TIME], log(9), 0.005);
    assert_near(result.metrics[SKY_STEP_SETTLING_TIME], log(20), 0.005);
}

TEST(the_worst_stepping_output_gives_a_general_systems_overshoot) {
    const sky_result result = result_of(
        "step: 0.001\nduration: 8\nlearner: {type: none}\ncontroller: {law: [-4*z1 - 2*x2, -z2]}\n"
        "system: {known: [x2, u1, u2], output: [x1 - step(t - 1), x3 - 9*step(t - 1)]}",
        NULL);
    assert_near(result.metrics[SKY_OVERSHOOT], exp(-M_PI / sqrt(3)), 0.001);
}

TEST(a_step_that_the_start_hides_is_noted) {
    static const char *const settings[][3] = {{"reference=step(t)"},
                                              {"reference=1"},
                                              {"reference=step(t) + sin(3*t)"},
                                              {"reference=floor(t/9)"},
                                              {"reference=floor(t/4)"},
                                              {"reference=sign(sin(pi*t/4))"},
                                              {"reference=step(t)", "initial.q=0"},
                                              {"reference=cos(t) + step(t - 1)"}};
    for (size_t i = 0; i < SKY_COUNT(settings); i++) {
        test_trial trial = test_trial_run(UNDERDAMPED, settings[i]);
        assert_int_equal(sky_sim_notes(trial.sim)->count, i < 4);
        if (i < 4) assert_contains(sky_sim_notes(trial.sim)->texts[0], "no step to see");
        test_trial_free(&trial);
    }
}

TEST(a_smooth_reference_has_no_step) {
    const sky_result result =
        result_of(UNDERDAMPED, SETTINGS("reference=sin(9*t) + abs(t - 1) + max(0, t - 2)^3"));
    assert_true(isnan(result.metrics[SKY_OVERSHOOT]) && isnan(result.metrics[SKY_RISE_TIME]));
}

TEST(passing_through_zero_is_not_settling) {
    static const char *const ends[] = {"duration=1.53", "duration=1.6", "duration=20.42"};
    for (size_t i = 0; i < SKY_COUNT(ends); i++) {
        const sky_result result =
            result_of(UNIT "initial: {q: 1}\ncontroller: {law: -q1}", SETTINGS(ends[i]));
        assert_true(isnan(result.metrics[SKY_SETTLING_TIME]));
        assert_true(isinf(result.metrics[SKY_STEP_SETTLING_TIME]));
    }
}

TEST(a_decay_has_settled_as_soon_as_it_is_in_the_band) {
    /* e = exp(−t) */
    const sky_result result = result_of(
        UNIT "duration: 3.02\ninitial: {q: 1, dq: -1}\ncontroller: {law: -10*q1 - 11*dq1}", NULL);
    assert_near(result.metrics[SKY_SETTLING_TIME], log(20), 0.005);
    assert_near(result.metrics[SKY_RISE_TIME], log(9), 0.005);
    assert_near(result.metrics[SKY_OVERSHOOT], 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_step_is_measured_from_where_it_comes_and_whatever_its_size),
        cmocka_unit_test(the_worst_stepping_joint_gives_the_overshoot),
        cmocka_unit_test(a_smooth_reference_has_no_step),
        cmocka_unit_test(passing_through_zero_is_not_settling),
        cmocka_unit_test(a_decay_has_settled_as_soon_as_it_is_in_the_band),
        cmocka_unit_test(the_settling_band_can_be_set),
        cmocka_unit_test(a_general_systems_output_has_steps_too),
        cmocka_unit_test(the_worst_stepping_output_gives_a_general_systems_overshoot),
        cmocka_unit_test(a_step_that_the_start_hides_is_noted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
