/* The classical rivals, each against its textbook. kp = 4 and kd = 5 give Λ = 1 and ṡ = −4 s. */
#include "tests/sim/loops.h"

#include <math.h>

static const char unit_mass[] = "duration: 3\nstep: 0.001\nplant: {mass: 1, disturbance: 2}\n"
                                "reference: 0\ncontroller: {kp: 4, kd: 5}\nlearner: {type: none}\n"
                                "integrator: {type: erk}\nbounds: {enabled: false}\n";

static double surface(const test_trial *trial, size_t row) {
    return test_trial_at(trial, row, "dq1") + test_trial_at(trial, row, "q1");
}

static double metric_of(const char *source, const char *const *settings, const char *metric) {
    test_trial trial = test_trial_run(source, settings);
    assert_int_equal(trial.allocations, 0);
    const double value = sky_sim_metric(trial.sim, metric);
    test_trial_free(&trial);
    return value;
}

/* ---- The momentum observer ---- */

TEST(the_momentum_observer_is_a_first_order_lag_whatever_the_limit_and_delay) {
    for (size_t delay = 0; delay <= 3; delay += 3) {
        test_trial trial = test_trial_run(
            unit_mass, SETTINGS("learner={type: momentum-observer, bandwidth: 20}", "duration=0.3",
                                "actuators.limit=0.5", test_format("sensors.delay=%zu", delay)));
        for (size_t row = delay; row < trial.rows; row++)
            assert_near(test_trial_at(&trial, row, "mu1"),
                        2 * (1 - exp(-0.02 * (double)(row - delay))), 1e-6);
        assert_true(test_trial_at(&trial, trial.rows - 1, "u1") == -0.5);
        test_trial_free(&trial);
    }
}

/* With M = 2 + sin q and a potential of 3q, ṗ = u + d + cos q · q̇² / 2 − 3. */
TEST(the_momentum_observer_equals_its_integral_form) {
    test_trial trial = test_trial_run(
        unit_mass,
        SETTINGS("learner={type: momentum-observer, bandwidth: 5}", "reference=sin(3*t)",
                 "plant={mass: 2 + sin(q1), potential: 3*q1, disturbance: 2*cos(t) - dq1}"));
    double predicted = 0;
    for (size_t row = 0; row < trial.rows; row++) {
        const double q = test_trial_at(&trial, row, "q1"), dq = test_trial_at(&trial, row, "dq1");
        const double momentum = (2 + sin(q)) * dq;
        if (row == 0) predicted = momentum;
        const double residual = 5 * (momentum - predicted);
        assert_near(test_trial_at(&trial, row, "mu1"), residual, 0.02);
        predicted +=
            0.001 * (test_trial_at(&trial, row, "u1") + cos(q) * dq * dq / 2 - 3 + residual);
    }
    test_trial_free(&trial);
}

/* ---- Sliding mode ---- */

/* Outside the layer ṡ = −4s − η + d; inside, s settles at d / (4 + η/φ). */
TEST(sliding_mode_reaches_its_layer_on_time_and_stays) {
    test_trial trial = test_trial_run(
        unit_mass, SETTINGS("controller={type: sliding-mode, kp: 4, kd: 5, switching: 6, "
                            "twisting: 0, boundary: 0.05}",
                            "initial={q: 1, dq: 0}"));
    size_t row = 0;
    while (surface(&trial, row) > 0.05) row++;
    assert_near(0.001 * (double)row, log(2 / 1.05) / 4, 0.002);
    for (; row < trial.rows; row++) assert_between(surface(&trial, row), 0, 0.05);
    assert_near(surface(&trial, trial.rows - 1), 2 / (4 + 6 / 0.05), 1e-5);
    test_trial_free(&trial);
}

/* |ḋ| ≤ L is all that it needs: d itself grows without bound, and u does not jump. */
TEST(super_twisting_holds_the_surface_against_a_ramp) {
    test_trial trial = test_trial_run(
        unit_mass,
        SETTINGS("controller={type: sliding-mode, kp: 4, kd: 5, switching: 0, twisting: 10}",
                 "plant.disturbance=2 + 8*t", "initial={q: 0.2, dq: 0}", "duration=5"));
    for (size_t row = 4000; row < trial.rows; row++) {
        assert_near(surface(&trial, row), 0, 2.5e-4); /* the layer: 2.25 L / 300² */
        assert_near(test_trial_at(&trial, row, "u1"), test_trial_at(&trial, row - 1, "u1"), 0.01);
    }
    test_trial_free(&trial);
}

/* ---- Slotine and Li ---- */

/* Ṁ − 2C is skew, so with an exact model sᵀMs falls at just twice the rate of s. Computed torque
 * would keep s itself on that curve, and miss this by the change in M. */
TEST(slotine_li_dissipates_its_energy_as_passivity_says) {
    test_trial trial = test_trial_run(
        unit_mass,
        SETTINGS("controller={type: slotine-li, kp: 4, kd: 5, adaptation: 0}", "duration=1",
                 "plant={mass: 1.2 + sin(3*q1)}", "initial={q: 0.5, dq: -6}", "step=1e-4"));
    for (size_t row = 0; row < trial.rows; row += 100) {
        const double mass = 1.2 + sin(3 * test_trial_at(&trial, row, "q1"));
        const double expected = (1.2 + sin(1.5)) * 5.5 * 5.5 * exp(-8e-4 * (double)row);
        assert_near(mass * pow(surface(&trial, row), 2) / expected, 1, 0.02);
    }
    test_trial_free(&trial);
}

/* At rest only the offset adapts: s̈ + 4ṡ + γs = 0, critically damped at γ = 0.2 · 20. */
TEST(slotine_li_adapts_at_the_stated_rate) {
    test_trial trial = test_trial_run(
        unit_mass, SETTINGS("controller={type: slotine-li, kp: 4, kd: 5, adaptation: 20}",
                            "plant={mass: 3, disturbance: 0.003}"));
    for (size_t row = 0; row < trial.rows; row++) {
        const double t = 0.001 * (double)row;
        assert_near(surface(&trial, row), 0.001 * t * exp(-2 * t), 1e-6);
    }
    test_trial_free(&trial);
}

/* With friction left out, only the regressor can take the error away. */
TEST(slotine_li_learns_wrong_masses_as_far_as_projection_allows) {
    static const char urdf[] =
        "<robot name='r'><link name='base'/><link name='rod'><inertial><origin xyz='0.5 0 0'/>"
        "<mass value='2'/><inertia ixx='0.01' iyy='0.1' izz='0.1' ixy='0' ixz='0' iyz='0'/>"
        "</inertial></link><joint name='j' type='continuous'><parent link='base'/>"
        "<child link='rod'/><axis xyz='0 1 0'/></joint></robot>";
    const char *const plants[] = {
        "plant={mass: [[m + 1 + cos(q2), 0.3], [0.3, 1]], potential: 9.81*m*sin(q1)}",
        test_format("plant={urdf: '%s', payload: {mass: m - 1, offset: [0.6, 0, 0]}}",
                    test_write("rod.urdf", urdf))};
    for (size_t k = 0; k < 2 * SKY_COUNT(plants); k++) {
        const double error = metric_of(
            "duration: 80\nscore_from: 70\nstep: 0.01\nparameters: {m: 1.5}\n"
            "model: {parameters: {m: 1}}\nreference: sin(t) + 0.5*sin(2.3*t)\n"
            "learner: {type: none}\nintegrator: {type: erk}\ncontroller: {type: slotine-li, "
            "kp: 25, kd: 10, friction_share: 0, hold_compensation: true}\n",
            SETTINGS(plants[k / 2],
                     k % 2 ? "controller.projection=0.1" : "controller.projection=10"),
            "tracking_rms");
        if (k % 2) assert_between(error, 0.02, 0.3);
        else assert_between(error, 0, 2e-3);
    }
}

/* ---- L1 adaptive control, as the example writes it ---- */

/* The estimate is (1 − pole · tick) of a constant d, and reaches the law through the filter. */
TEST(the_l1_example_cancels_what_its_filter_passes) {
    test_trial trial =
        test_trial_run("l1-adaptive.yaml",
                       SETTINGS("plant={mass: 1, disturbance: 2}", "reference=0", "sensors=null",
                                "controller.kp=0", "controller.kd=0", "duration=1"));
    for (size_t row = 1; row < trial.rows; row++)
        assert_near(test_trial_at(&trial, row, "u1"),
                    -2 * 0.99 * (1 - exp(-0.1 * (double)(row - 1))), 1e-6);
    test_trial_free(&trial);
}

/* ---- All of them ---- */

static const char *const rivals[] = {"learner.type=momentum-observer", "controller.type=slotine-li",
                                     "controller.type=sliding-mode"};

/* For five seconds the load is more than the drive can hold. */
TEST(no_rival_winds_up_at_a_limit) {
    for (size_t k = 0; k < SKY_COUNT(rivals); k++) {
        test_trial trial =
            test_trial_run(unit_mass, SETTINGS(rivals[k], "plant.disturbance=1.02*step(5 - t)",
                                               "actuators.limit=1", "step=0.01", "duration=20"));
        for (size_t row = 0; row < trial.rows; row++)
            assert_true(test_trial_at(&trial, row, "q1") > -0.1);
        assert_near(test_trial_at(&trial, trial.rows - 1, "q1"), 0, 1e-3);
        test_trial_free(&trial);
    }
}

TEST(by_default_every_rival_beats_no_estimate_at_any_step_and_delay) {
    for (size_t k = 0; k < 8 * SKY_COUNT(rivals); k++) {
        const char *step = k & 1 ? "step=0.004" : "step=0.02";
        const char *delay = k & 2 ? "sensors.delay=2" : "sensors.delay=0";
        const char *hold =
            k & 4 ? "controller.hold_compensation=true" : "controller.hold_compensation=false";
        const char *task = "contest/pendulum.yaml", *none = "learner.type=none";
        const double alone =
            metric_of(task, SETTINGS(none, step, delay, hold, "duration=30"), "position_rms");
        const double helped = metric_of(
            task, SETTINGS(none, step, delay, hold, "duration=30", rivals[k / 8]), "position_rms");
        assert_between(helped, 0, 0.5 * alone);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_momentum_observer_is_a_first_order_lag_whatever_the_limit_and_delay),
        cmocka_unit_test(the_momentum_observer_equals_its_integral_form),
        cmocka_unit_test(sliding_mode_reaches_its_layer_on_time_and_stays),
        cmocka_unit_test(super_twisting_holds_the_surface_against_a_ramp),
        cmocka_unit_test(slotine_li_dissipates_its_energy_as_passivity_says),
        cmocka_unit_test(slotine_li_adapts_at_the_stated_rate),
        cmocka_unit_test(slotine_li_learns_wrong_masses_as_far_as_projection_allows),
        cmocka_unit_test(the_l1_example_cancels_what_its_filter_passes),
        cmocka_unit_test(no_rival_winds_up_at_a_limit),
        cmocka_unit_test(by_default_every_rival_beats_no_estimate_at_any_step_and_delay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
