/* The stability check and the margins, against runs, closed forms and python-control 0.10.2. */
#include "core/random.h"
#include "sim/analysis/stability.h"
#include "tests/sim/loops.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MASS                                                                                       \
    "{duration: 0.1, parameters: {m: 1, k: 0}, model: {parameters: {m: 1, k: 0}}, plant: {mass: "  \
    "m, potential: -k*q1^2/2}, reference: 0, initial: {q: 0.001}, learner: {type: none}, "         \
    "controller: {kp: 25, kd: 10, epsilon: off}, integrator: {type: erk}}"

static sky_loop_report report;

static const sky_loop_report *analyse(const char *source, const char *const *settings) {
    sky_error error = {0};
    sky_scenario *scenario = test_scenario(source, settings, &error);
    sky_sim *sim = scenario ? sky_sim_create(scenario, &error) : NULL;
    assert_string_equal(error.message, "");
    sky_sim_margins(sim, &report);
    assert_true(report.stability.checked);
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
    return &report;
}

static void assert_margins(const sky_margins *margins, double gain, double phase, double delay) {
    assert_near(margins->gain, gain, 1e-4 * gain);
    assert_near(margins->phase, phase, 1e-3);
    assert_near(margins->delay, delay, 1e-4 * delay);
}

TEST(a_plant_lighter_than_believed_is_unstable) {
    const sky_stability *found =
        &analyse(MASS, SETTINGS("parameters.m=0.15", "controller.kp=100", "controller.kd=20"))
             ->stability;
    assert_false(found->stable);
    assert_contains(found->advice, "the true plant");
    /* Jury: a held PD loop is stable while kd·step / m < 2. */
    assert_true(analyse(MASS, SETTINGS("parameters.m=0.101"))->stability.stable);
    assert_false(analyse(MASS, SETTINGS("parameters.m=0.099"))->stability.stable);
}

TEST(gravity_cancelled_with_late_readings_is_unstable) {
    const sky_stability *found =
        &analyse(MASS, SETTINGS("plant.potential=400*cos(q1)", "sensors.delay=3", "controller.kp=4",
                                "controller.kd=4"))
             ->stability;
    assert_false(found->stable);
    assert_contains(found->advice, "sensors.delay");
}

TEST(a_large_loop_is_told_a_delay_that_it_bears) {
    const char *advice =
        analyse("arm.yaml", SETTINGS("sensors.delay=30", "learner.type=none"))->stability.advice;
    assert_contains(advice, "delay = ");
    const long delay = strtol(strstr(advice, "delay = ") + strlen("delay = "), NULL, 10);
    assert_between((double)delay, 1, 29);
    assert_true(
        analyse("arm.yaml", SETTINGS(test_format("sensors.delay=%ld", delay), "learner.type=none"))
            ->stability.stable);
}

TEST(the_disturbance_is_part_of_the_loop) {
    assert_true(analyse(MASS, SETTINGS("plant.disturbance=9*dq1"))->stability.stable);
    assert_false(analyse(MASS, SETTINGS("plant.disturbance=11*dq1"))->stability.stable);
    assert_false(analyse(MASS, SETTINGS("plant.disturbance=26*q1", "learner.type=skygp-dense",
                                        "learner.kernel={signal: 1, noise: 0.1, lengths: 1}"))
                     ->stability.stable);
    assert_true(analyse("paper.yaml", NULL)->stability.learned);
    assert_true(analyse("paper.yaml", SETTINGS("learner.type=none"))->stability.local);
}

TEST(a_loop_that_only_drifts_is_not_stable) {
    assert_false(analyse(MASS, SETTINGS("controller.law=[0]"))->stability.stable);
    assert_false(analyse(MASS, SETTINGS("controller.law=[-de1]"))->stability.stable);
    /* These have a pole at 1 too, but the plant does not feel it. */
    assert_true(
        analyse(MASS, SETTINGS("controller.type=pid", "controller.ki=0"))->stability.stable);
    assert_true(
        analyse(MASS, SETTINGS("learner.type=observer", "learner.beta=0"))->stability.stable);
}

TEST(a_users_states_and_general_systems_are_covered) {
    static const char law[] = "controller.law=[-12*e1 - 6*de1 - c*i]";
    static const char states[] = "controller.states={i: {rate: e1}}";
    assert_true(
        analyse(MASS, SETTINGS(law, states, "step=0.001", "parameters.c=70"))->stability.stable);
    assert_false(
        analyse(MASS, SETTINGS(law, states, "step=0.001", "parameters.c=74"))->stability.stable);
    const char *general = "{step: 0.1, system: {known: [u1], output: [x1 - 1]}, controller: {law: "
                          "[-5*z1]}, learner: {type: none}}";
    assert_near(analyse(general, NULL)->stability.radius, 0.5, 1e-9);
    assert_near(report.margins[0].gain, 4, 1e-6);
}

/* A linear loop grows or decays at the rate of its largest pole. */
TEST(the_radius_is_the_growth_of_random_runs) {
    static const char *const learners[] = {"none", "observer", "perfect"};
    sky_random random = sky_random_for(1, 0, "loops");
    for (int k = 0; k < 40; k++) {
        double x[8];
        for (size_t i = 0; i < SKY_COUNT(x); i++) x[i] = sky_random_uniform(&random);
        test_trial trial = test_trial_run(
            MASS,
            SETTINGS("duration=30", "diverged_at=1e100", "integrator.atol=1e-30",
                     test_format("parameters={m: %g, k: %g}", 0.4 + 1.5 * x[0], 40 * x[1] - 20),
                     test_format("controller.type=%s", x[2] < 0.5 ? "pid" : "computed-torque"),
                     test_format("sensors.delay=%d", (int)(5 * x[3])),
                     test_format("sensors.velocity=%s", x[4] < 0.3 ? "estimated" : "measured"),
                     test_format("controller.delay_compensation=%s", x[5] < 0.5 ? "on" : "off"),
                     test_format("controller.hold_compensation=%s", x[6] < 0.5 ? "on" : "off"),
                     test_format("learner.type=%s", learners[(int)(3 * x[7])])));
        const size_t third = trial.rows / 3;
        double peak[2] = {0};
        for (size_t row = 0; row < third; row++) {
            peak[0] = fmax(peak[0], test_trial_at(&trial, third + row, "error"));
            peak[1] = fmax(peak[1], test_trial_at(&trial, 2 * third + row, "error"));
        }
        assert_true(sky_sim_begin(trial.sim, 1, 0, NULL));
        const double radius = sky_sim_stable(trial.sim, 1).radius;
        assert_near(pow(peak[1] / peak[0], 1 / (double)third), radius, 0.005 * radius);
        test_trial_free(&trial);
    }
}

TEST(checking_in_mid_run_changes_nothing) {
    const char *const *settings =
        SETTINGS("duration=1", "learner.type=observer", "controller.type=pid", "sensors.delay=2",
                 "parameters.m=0.2");
    test_trial trial = test_trial_run(MASS, settings);
    assert_true(sky_sim_begin(trial.sim, 1, 0, NULL));
    for (size_t row = 0; row < trial.rows; row++) {
        if (row % 20 == 7) sky_sim_margins(trial.sim, &report);
        assert_near(sky_sim_tick(trial.sim)->u[0], test_trial_at(&trial, row, "u1"), 0);
    }
    assert_false(report.stability.stable);
    test_trial_free(&trial);
}

TEST(margins_equal_those_of_python_control) {
    assert_near(analyse(MASS, NULL)->margins[0].gain, 2 / (10 * 0.02), 1e-6);
    assert_margins(analyse(MASS, SETTINGS("sensors.delay=2"))->margins, 2.925558, 46.886488,
                   0.0794032);
    /* Unstable without feedback, so that too little gain is the nearer danger. */
    assert_margins(analyse(MASS, SETTINGS("parameters.k=40", "controller.kp=100",
                                          "controller.kd=15", "sensors.delay=1"))
                       ->margins,
                   0.4, 40.666436, 0.0513915);
    assert_margins(analyse(MASS, SETTINGS("parameters.m=1.25", "learner.type=observer"))->margins,
                   0.2799115, 44.606196, 0.026931);
    analyse(MASS,
            SETTINGS("plant.mass=[[1 + k, k/2], [k/2, 1]]", "plant.potential=0", "parameters.k=1",
                     "sensors.delay=1", "controller.kp=[40, 20]", "controller.kd=[12, 8]"));
    assert_margins(&report.margins[0], 6.825551, 58.679073, 0.1489988);
    assert_margins(&report.margins[1], 5.213187, 65.698996, 0.1236502);
}

TEST(the_share_of_unstable_draws_names_its_parameter) {
    test_trial trial =
        test_trial_run(MASS, SETTINGS("parameters={k: 'uniform(0, 1)', m: 'uniform(0.05, 0.25)'}"));
    const sky_unstable_draws draws = sky_sim_unstable_draws(trial.sim, 1, 100);
    assert_int_equal(draws.tried, 100);
    assert_between((double)draws.unstable, 15, 35);
    assert_string_equal(draws.parameter, "m");
    assert_false(draws.above);
    assert_between(draws.threshold, 0.09, 0.1);
    test_trial_free(&trial);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plant_lighter_than_believed_is_unstable),
        cmocka_unit_test(gravity_cancelled_with_late_readings_is_unstable),
        cmocka_unit_test(a_large_loop_is_told_a_delay_that_it_bears),
        cmocka_unit_test(the_disturbance_is_part_of_the_loop),
        cmocka_unit_test(a_loop_that_only_drifts_is_not_stable),
        cmocka_unit_test(a_users_states_and_general_systems_are_covered),
        cmocka_unit_test(the_radius_is_the_growth_of_random_runs),
        cmocka_unit_test(checking_in_mid_run_changes_nothing),
        cmocka_unit_test(margins_equal_those_of_python_control),
        cmocka_unit_test(the_share_of_unstable_draws_names_its_parameter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
