/* The observer, LQR, a user's states, estimated velocities, delay compensation and `perfect`. */
#include "sim/loop/state.h"
#include "tests/sim/loops.h"

#include <math.h>

#define MASS                                                                                       \
    "{duration: 10, score_from: 5, plant: {mass: 1}, reference: sin(2*t), learner: {type: none}, " \
    "controller: {kp: 25, kd: 10, epsilon: off}, integrator: {type: erk}}"
#define CART_POLE                                                                                  \
    "{duration: 15, step: 0.01, plant: {mass: [[1.2, 0.1*cos(q2)], [0.1*cos(q2), 0.05]], "         \
    "potential: 0.981*cos(q2), actuated: [true, false]}, reference: 0, initial: {q: [0, 0.3]}, "   \
    "controller: {type: lqr}, learner: {type: none}}"

static double metric(const char *name, const char *source, const char *const *settings) {
    test_trial trial = test_trial_run(source, settings);
    assert_int_equal(sky_sim_status(trial.sim), SKY_TRIAL_OK);
    assert_int_equal(trial.allocations, 0);
    const double value = sky_sim_metric(trial.sim, name);
    test_trial_free(&trial);
    return value;
}

TEST(time_delay_estimation_gives_the_last_ticks_mean) {
    test_trial trial = test_trial_run(
        MASS, SETTINGS("plant.disturbance=3*t^2", "learner={type: observer, alpha: 1, beta: 0}"));
    for (size_t row = 1; row < trial.rows; row += 50) {
        const double t = test_trial_at(&trial, row, "t");
        assert_near(test_trial_at(&trial, row, "mu1"), (pow(t, 3) - pow(t - 0.02, 3)) / 0.02, 1e-6);
    }
    test_trial_free(&trial);
}

TEST(the_observer_follows_a_ramp_without_lag_whatever_the_delay_and_limit) {
    test_trial trial =
        test_trial_run(MASS, SETTINGS("plant.disturbance=0.5*t", "learner.type=observer",
                                      "sensors.delay=2", "actuators.limit=3"));
    assert_true(sky_sim_metric(trial.sim, "saturation") > 0.1);
    assert_near(test_trial_at(&trial, trial.rows - 1, "mu1"), 0.5 * 10.01, 1e-6);
    test_trial_free(&trial);
    assert_contains(test_refusal(MASS, SETTINGS("learner={type: observer, alpha: 1.9, beta: 1}")),
                    "learner.beta");
}

TEST(a_users_states_follow_their_rate_or_next_value) {
    test_trial trial = test_trial_run(
        MASS,
        SETTINGS(
            "controller.states={x: {rate: -3*x, initial: 2}, n: {next: n + 1}, held: {next: u2}}",
            "plant.mass=[1, 1, 1]", "controller.law=[x, n, held]", "duration=1"));
    assert_near(test_trial_at(&trial, 50, "u1"), 2 * exp(-3), 1e-9);
    assert_near(test_trial_at(&trial, 50, "u2"), 50, 0);
    assert_near(test_trial_at(&trial, 50, "u3"), 49, 0);
    test_trial_free(&trial);
    assert_near(metric("tracking_rms", MASS,
                       SETTINGS("controller.law=[ddref1 - 25*e1 - 10*de1 - 9*i]",
                                "controller.states={i: {rate: e1}}")),
                metric("tracking_rms", MASS, SETTINGS("controller.type=pid", "controller.ki=9")),
                1e-12);
    assert_contains(test_refusal(MASS, SETTINGS("controller.law=[0]", "controller.states={i: {}}")),
                    "either");
    assert_contains(
        test_refusal(MASS, SETTINGS("controller.law=[0]", "controller.states={e1: {rate: 1}}")),
        "controller.states.e1");
    assert_contains(test_refusal(MASS, SETTINGS("controller.states={i: {rate: 1}}")),
                    "controller.law");
}

static void assert_gain(const char *const *settings, const double *expected) {
    test_trial trial = test_trial_run(CART_POLE, settings);
    assert_near(test_trial_at(&trial, trial.rows - 1, "error"), 0, 1e-3);
    assert_near(sky_sim_metric(trial.sim, "saturation"), 0, 0);
    for (size_t j = 0; j < 4; j++) {
        double x[4] = {0}, zero[2] = {0}, u[2];
        x[j] = 1;
        assert_true(sky_controller_step(trial.sim->controller, NULL, x, x + 2,
                                        &(sky_target){zero, zero, zero}, u));
        assert_near(-u[0], expected[j], 1e-7 * fabs(expected[j]));
        assert_near(u[1], 0, 0);
    }
    test_trial_free(&trial);
}

/* The gains are python-control's dlqr. */
TEST(lqr_balances_a_pole_on_a_cart) {
    assert_gain(NULL, (double[]){-0.9442505330, -31.1273130624, -2.1488734056, -6.6447522163});
    assert_gain(SETTINGS("controller.state_weight=[10, 100, 1, 1]", "controller.input_weight=0.1"),
                (double[]){-9.1392217822, -68.7653041739, -10.7025737688, -13.9045379079});
    assert_contains(test_refusal(CART_POLE, SETTINGS("controller.type=pid")), "every joint driven");
    assert_contains(test_refusal(CART_POLE, SETTINGS("plant.mass=[1, 1]")), "cannot move");
}

TEST(an_estimated_velocity_is_exact_on_the_model_and_has_its_bandwidth) {
    assert_near(
        metric("tracking_rms", MASS, SETTINGS("sensors.velocity=estimated", "sensors.dq_noise=1")),
        metric("tracking_rms", MASS, NULL), 1e-9);
    /* A wrong first velocity decays as three poles at p do: (1 − p/z)³ takes it to nothing. */
    test_trial trial =
        test_trial_run(MASS, SETTINGS("sensors.velocity=estimated", "sensors.velocity_bandwidth=10",
                                      "controller.law=[0]", "initial.dq=0"));
    assert_true(sky_sim_begin(trial.sim, 1, 0, NULL));
    double v[4] = {0};
    for (size_t k = 0; k < 4 && sky_sim_tick(trial.sim); k++) v[k] = trial.sim->controller->dq[0];
    const double p = exp(-10 * 0.02);
    assert_near(v[0], 2, 0);
    assert_near(v[3] - 3 * p * v[2] + 3 * p * p * v[1] - p * p * p * v[0], 0, 1e-12);
    test_trial_free(&trial);
}

TEST(a_compensated_delay_costs_little) {
    static const char *const files[] = {"paper.yaml", "two-link.yaml", "pendulum.yaml"};
    for (size_t k = 0; k < 2 * SKY_COUNT(files); k++) {
        const char *hold = test_format("controller.hold_compensation=%s", k % 2 ? "on" : "off");
        const char *perfect = "learner.type=perfect", *late = "sensors.delay=2";
        const double prompt =
            metric("tracking_rms", files[k / 2], SETTINGS(perfect, hold, "sensors.delay=0"));
        assert_between(metric("tracking_rms", files[k / 2],
                              SETTINGS(perfect, hold, late, "controller.delay_compensation=on")),
                       0, 2 * prompt);
        assert_true(metric("tracking_rms", files[k / 2], SETTINGS(perfect, hold, late)) > prompt);
    }
}

TEST(perfect_has_no_prediction_error_to_report) {
    const char *const *settings =
        SETTINGS("learner.type=perfect", "sensors.delay=1", "plant.disturbance=q1");
    assert_true(isnan(metric("prediction_rms", MASS, settings)));
    assert_true(isnan(metric("prediction_max", MASS, settings)));
}

TEST(a_general_law_sees_the_believed_output) {
    test_trial trial = test_trial_run(
        "{duration: 6, parameters: {c: 2}, model: {parameters: {c: 1}}, system: {known: [u1], "
        "output: [x1 - c]}, controller: {law: [-5*z1]}, learner: {type: none}}",
        NULL);
    assert_near(test_trial_at(&trial, trial.rows - 1, "x1"), 1, 1e-9);
    assert_near(test_trial_at(&trial, trial.rows - 1, "error"), 1, 1e-9);
    test_trial_free(&trial);
}

TEST(perfect_solves_for_an_input_that_enters_the_unknown_part) {
    static const char *const unknown[] = {"1.5*u1", "-3*u1", "40*u1 + u1^3", "-u1"};
    for (size_t k = 0; k < SKY_COUNT(unknown); k++) {
        test_trial trial = test_trial_run(
            "{duration: 1, system: {known: [u1], output: [x1]}, initial: {x: 1}, controller: {law: "
            "[-z1 - mu1]}, learner: {type: perfect}}",
            SETTINGS(test_format("system.unknown=[%s]", unknown[k])));
        if (k < 3) assert_near(test_trial_at(&trial, 50, "x1"), pow(0.98, 50), 1e-7);
        else assert_contains(sky_sim_failure(trial.sim), "u has no solution");
        test_trial_free(&trial);
    }
}

TEST(a_divergence_names_its_likely_cause) {
    const char *const *const settings[] = {
        SETTINGS("actuators.limit=1", "plant.disturbance=100"),
        SETTINGS("parameters={m: 0.05}", "model.parameters={m: 1}", "plant.mass=m"),
        SETTINGS("plant.disturbance=60*q1"), SETTINGS("sensors.delay=12"),
        SETTINGS("controller.kd=150")};
    static const char *const causes[] = {"limit", "20 times the true", "pushes outwards",
                                         "sensors.delay", "the step"};
    for (size_t k = 0; k < SKY_COUNT(causes); k++) {
        test_trial trial = test_trial_run(MASS, settings[k]);
        assert_contains(sky_sim_failure(trial.sim), causes[k]);
        test_trial_free(&trial);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(time_delay_estimation_gives_the_last_ticks_mean),
        cmocka_unit_test(the_observer_follows_a_ramp_without_lag_whatever_the_delay_and_limit),
        cmocka_unit_test(a_users_states_follow_their_rate_or_next_value),
        cmocka_unit_test(lqr_balances_a_pole_on_a_cart),
        cmocka_unit_test(an_estimated_velocity_is_exact_on_the_model_and_has_its_bandwidth),
        cmocka_unit_test(a_compensated_delay_costs_little),
        cmocka_unit_test(perfect_has_no_prediction_error_to_report),
        cmocka_unit_test(a_general_law_sees_the_believed_output),
        cmocka_unit_test(perfect_solves_for_an_input_that_enters_the_unknown_part),
        cmocka_unit_test(a_divergence_names_its_likely_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
