/* Hidden states and real drives, against closed forms and against the same plant written openly. */
#include "sim/analysis/stability.h"
#include "tests/sim/loops.h"

#include <math.h>

#define MASS "plant: {mass: 1}\nlearner: {type: none}\nstep: 0.01\nduration: 2\n"
#define PUSHED MASS "controller: {law: 1}\n"

static double last(const test_trial *trial, const char *column) {
    assert_string_equal(sky_sim_failure(trial->sim), "");
    assert_int_equal(trial->allocations, 0);
    return test_trial_at(trial, trial->rows - 1, column);
}

static double final(const char *text, const char *const *settings, const char *column) {
    test_trial trial = test_trial_run(text, settings);
    const double value = last(&trial, column);
    test_trial_free(&trial);
    return value;
}

static sky_stability stability(const char *text, const char *const *settings) {
    sky_scenario *scenario = test_scenario(text, settings, NULL);
    sky_sim *sim = sky_sim_create(scenario, NULL);
    const sky_stability found = sky_sim_stable(sim, 1);
    assert_true(found.checked);
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
    return found;
}

TEST(a_drive_lags_and_ramps_as_its_equation_says) {
    static const double lags[] = {1e-7, 0.003, 0.5};
    for (size_t i = 0; i < SKY_COUNT(lags); i++) {
        const double lag = lags[i];
        test_trial trial = test_trial_run(PUSHED, SETTINGS(test_format("actuators.lag=%g", lag)));
        assert_near(last(&trial, "dq1"), 2 - lag * (1 - exp(-2 / lag)), 1e-6);
        assert_near(last(&trial, "drive1"), 1 - exp(-2 / lag), 1e-12);
        assert_near(last(&trial, "d1"), -exp(-2 / lag), 1e-12);
        assert_near(test_trial_at(&trial, 0, "u1"), 1, 0);
        test_trial_free(&trial);
    }
    assert_near(final(PUSHED, SETTINGS("actuators.rate=3"), "dq1"), 2 - 1.0 / 6, 1e-7);
    assert_near(final("learner: {type: none}\nduration: 2\ncontroller: {law: 1}\n"
                      "system: {known: u1, output: x1}\nactuators: {rate: 3}",
                      NULL, "x1"),
                2 - 1.0 / 6, 1e-7);
}

TEST(lag_and_rate_together_equal_their_differential_equation) {
    const char *text = MASS "controller: {law: 5*sin(7*t) - q1}";
    assert_near(final(text, SETTINGS("actuators={lag: 0.05, rate: 20}"), "q1"),
                final(text,
                      SETTINGS("plant.states.tau.rate=clamp((u1 - tau)/0.05, -20, 20)",
                               "plant.disturbance=tau - u1"),
                      "q1"),
                1e-5);
}

TEST(a_limit_may_be_one_sided) {
    assert_near(final(MASS "controller: {law: 5 - 10*step(t - 1)}\n"
                           "actuators: {limit: {min: 0, max: 2}}",
                      NULL, "dq1"),
                2, 1e-9);
}

TEST(a_learner_sees_only_the_torque_that_was_sent) {
    /* A drive that has hardly begun to move looks like a disturbance of −u. */
    assert_near(final(PUSHED, SETTINGS("actuators.lag=1e4", "learner.type=observer"), "mu1"), -1,
                0.01);
}

TEST(a_hidden_mass_moves_as_a_passive_joint_does) {
    const char *hidden = MASS "controller: {law: sin(3*t) - dq1}\n";
    test_trial twin = test_trial_run(
        hidden,
        SETTINGS("plant={mass: [1, 0.5], potential: 20*(q1 - q2)^2, actuated: [true, false]}",
                 "controller.law=[sin(3*t) - dq1, 0]", "initial.q=[0, 0.1]"));
    test_trial trial = test_trial_run(
        hidden, SETTINGS("plant.states={a: {rate: w, initial: 0.1}, w: {rate: 80*(q1 - a)}}",
                         "plant.disturbance=40*(a - q1)"));
    assert_near(last(&trial, "q1"), last(&twin, "q1"), 1e-5);
    assert_near(last(&trial, "plant.a"), last(&twin, "q2"), 1e-5);
    test_trial_free(&twin);
    test_trial_free(&trial);
}

TEST(the_disturbance_may_use_a_hidden_rate) {
    assert_near(
        final(PUSHED, SETTINGS("plant.states.z.rate=-z + 1", "plant.disturbance=dz"), "dq1"),
        3 - exp(-2), 1e-5);
}

TEST(stiff_friction_reaches_its_sliding_speed) {
    /* LuGre with σ₀ = 1e7: in steady sliding, 1 = 0.6 + 4 q̇. */
    assert_near(
        final(PUSHED,
              SETTINGS("duration=5", "plant.disturbance=-1e7*z - 4*dq1", "integrator.atol=1e-14",
                       "plant.states.z.rate=dq1 - 1e7*abs(dq1)*z/0.6"),
              "dq1"),
        0.1, 1e-6);
}

TEST(a_block_on_a_spring_sticks_and_slips_as_scipy_has_it) {
    /* From solve_ivp's Radau at rtol 1e-10, in the second slip. */
    test_trial trial = test_trial_run(
        MASS "controller: {law: 0}",
        SETTINGS("duration=15",
                 "plant.states.z.rate=dq1 - 1e5*abs(dq1)*z/(1 + 0.5*exp(-(dq1/0.001)^2))",
                 "plant.disturbance=2*(0.1*t - q1) - 1e5*z - sqrt(1e5)*dz - 0.4*dq1"));
    assert_near(last(&trial, "q1"), 0.918280, 2e-5);
    assert_near(last(&trial, "dq1"), 0.369592, 2e-5);
    test_trial_free(&trial);
}

TEST(a_robot_file_takes_hidden_states_and_random_drives) {
    test_trial trial =
        test_trial_run("arm.yaml", SETTINGS("duration=0.2", "learner.type=none",
                                            "actuators.lag=uniform(0.001, 0.002)",
                                            "plant.states.heat={rate: 1, initial: load}"));
    const sky_drawn drawn = sky_sim_drawn(trial.sim);
    assert_int_equal(drawn.count, 8);
    assert_near(last(&trial, "plant.heat"), drawn.values[0] + 0.2, 1e-7);
    test_trial_free(&trial);
}

TEST(the_stability_check_includes_lag_and_hidden_states) {
    /* T s³ + s² + kd s + kp is stable for T < kd / kp = 0.1. */
    const char *text = "plant: {mass: 1}\nlearner: {type: none}\nstep: 1e-4\nreference: sin(t)\n"
                       "controller: {kp: 100, kd: 10, epsilon: off}";
    for (int slow = 0; slow < 2; slow++) {
        const double lag = slow ? 0.102 : 0.098;
        const sky_stability drive =
            stability(text, SETTINGS(test_format("actuators={lag: %g, rate: 1}", lag)));
        const sky_stability hidden =
            stability(text, SETTINGS(test_format("plant.states.tau.rate=(u1 - tau)/%g", lag),
                                     "plant.disturbance=tau - u1"));
        assert_int_equal(drive.stable, !slow);
        assert_near(hidden.radius, drive.radius, 1e-8);
    }
}

TEST(the_check_knows_that_perfect_sees_hidden_states) {
    assert_true(stability("flexible-joint.yaml", SETTINGS("learner.type=perfect")).stable);
}

TEST(mistakes_are_named) {
    static const char *const mistakes[][2] = {
        {"plant.states={z: {initial: 1}}", "plant.states.z: lacks 'rate'"},
        {"plant.states={z: {rate: zz}}", "did you mean \"z\""},
        {"plant.states={z: {rate: 1/z}}", "rate is not finite"},
        {"plant.disturbance=[1, 2]", "give one"},
        {"actuators.lag=-1", "must not be negative"},
        {"actuators.rate=0", "must be above 0"},
        {"integrator.max_step=1e-12", "lengthen it"},
    };
    for (size_t i = 0; i < SKY_COUNT(mistakes); i++)
        assert_contains(test_refusal(MASS, SETTINGS(mistakes[i][0])), mistakes[i][1]);
    assert_contains(test_refusal(MASS "controller: {law: z}", SETTINGS("plant.states.z.rate=1")),
                    "unknown name \"z\"");
    assert_near(final(PUSHED "parameters: {u1: 2}", SETTINGS("plant.disturbance=u1"), "dq1"), 6,
                1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_drive_lags_and_ramps_as_its_equation_says),
        cmocka_unit_test(lag_and_rate_together_equal_their_differential_equation),
        cmocka_unit_test(a_limit_may_be_one_sided),
        cmocka_unit_test(a_learner_sees_only_the_torque_that_was_sent),
        cmocka_unit_test(a_hidden_mass_moves_as_a_passive_joint_does),
        cmocka_unit_test(the_disturbance_may_use_a_hidden_rate),
        cmocka_unit_test(stiff_friction_reaches_its_sliding_speed),
        cmocka_unit_test(a_block_on_a_spring_sticks_and_slips_as_scipy_has_it),
        cmocka_unit_test(a_robot_file_takes_hidden_states_and_random_drives),
        cmocka_unit_test(the_stability_check_includes_lag_and_hidden_states),
        cmocka_unit_test(the_check_knows_that_perfect_sees_hidden_states),
        cmocka_unit_test(mistakes_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
