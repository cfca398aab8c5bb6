/* skygp-structured and the calibrated band, in closed loop. */
#include "controllers/estimators/structured/findings.h"
#include "controllers/estimators/structured/structured.h"
#include "controllers/matrix.h"
#include "tests/sim/loops.h"

#define STRUCTURED "learner={type: skygp-structured}"

/* A stage with friction and ripple, in any unit of length and of mass. */
#define STAGE                                                                                      \
    "{duration: 20, step: 0.005, score_from: 10, parameters: {unit: 1, kg: 1, share: 1.3, m: "     \
    "share*kg}, model: {parameters: {m: kg}}, plant: {mass: m, disturbance: "                      \
    "'kg*unit*(0.2*sin(9*q1/unit) - tanh(dq1/unit/0.03) - dq1/unit)'}, reference: "                \
    "'unit*(0.5*sin(1.3*t) + 0.1*sin(3.1*t))', sensors: {dq_noise: 1e-4*unit}, controller: {kp: "  \
    "400, kd: 40, epsilon: off, hold_compensation: true}, integrator: {type: erk, atol: "          \
    "1e-10*unit}, learner: {type: skygp-structured}}"

static double metric(const char *source, const char *const *settings, const char *name) {
    test_trial trial = test_trial_run(source, settings);
    assert_int_equal(sky_sim_status(trial.sim), SKY_TRIAL_OK);
    assert_int_equal(trial.allocations, 0);
    const double value = sky_sim_metric(trial.sim, name);
    test_trial_free(&trial);
    return value;
}

TEST(it_beats_the_tuned_observer_on_the_contest_and_its_band_holds) {
    static const struct {
        const char *name;
        double alpha, beta, most;
    } tasks[] = {
        {"paper", 1, 1, 1.15},          {"pendulum", 1, 1, 1.15},
        {"two-link", 1, 0.6, 1.15},     {"linear-motor", 1, 1, 0.25},
        {"underwater", 0.7, 0.38, 0.5}, {"arm", 1, 1, 0.5},
        {"payload", 1, 1, 0.5},         {"rough-arm", 1, 1, 0.5},
        {"noisy-arm", 0.7, 0.11, 0.67},
    };
    for (size_t i = 0; i < SKY_COUNT(tasks); i++) {
        const char *task = test_format("contest/%s.yaml", tasks[i].name);
        const char *observer = test_format("learner={type: observer, alpha: %g, beta: %g}",
                                           tasks[i].alpha, tasks[i].beta);
        const double rival = metric(task, SETTINGS(observer), "tracking_rms");
        test_trial trial = test_trial_run(task, SETTINGS(STRUCTURED));
        assert_between(sky_sim_metric(trial.sim, "tracking_rms") / rival, 0, tasks[i].most);
        assert_near(sky_sim_metric(trial.sim, "band_coverage"), 0.95, 0.02);
        assert_int_equal(trial.allocations, 0);
        test_trial_free(&trial);
    }
}

TEST(it_finds_the_load_and_the_friction_of_the_arm) {
    test_trial trial = test_trial_run("arm.yaml", SETTINGS(STRUCTURED, "parameters.load=3"));
    sky_findings found;
    assert_true(sky_controller_findings(sky_sim_controller(trial.sim), &found));
    assert_near(found.mass.value, 3, 0.09);
    assert_between(3, found.mass.low, found.mass.high);
    assert_near(found.centre[0].value, 0.02, 0.002);
    for (size_t k = 0; k < SKY_FRICTION_POINTS; k++) {
        const sky_friction_point *point = &found.friction[0][k];
        assert_near(point->torque.value, -point->speed - 1.2 * tanh(point->speed / 0.05), 0.1);
    }
    test_trial_free(&trial);
}

TEST(units_make_no_difference) {
    const double error = metric(STAGE, NULL, "tracking_rms");
    const double tiny =
        metric(STAGE, SETTINGS("parameters.unit=1e-6", "parameters.kg=1e-4"), "tracking_rms");
    const double huge =
        metric(STAGE, SETTINGS("parameters.unit=1e3", "parameters.kg=1e5"), "tracking_rms");
    assert_near(tiny / 1e-6, error, 0.1 * error);
    assert_near(huge / 1e3, error, 0.1 * error);
}

/* Most of these make a fast observer unstable, so the rival is a slow one. */
TEST(it_copes_with_lag_delay_and_a_far_wrong_mass) {
    static const char *const troubles[] = {"actuators.lag=0.01", "parameters.share=0.3",
                                           "parameters.share=4", "sensors.delay=2"};
    for (size_t i = 0; i < SKY_COUNT(troubles); i++) {
        const char *compensated = "controller.delay_compensation=true";
        const char *observer = "learner={type: observer, alpha: 0.3, beta: 0.01}";
        const double rival =
            metric(STAGE, SETTINGS(troubles[i], compensated, observer), "tracking_rms");
        assert_between(metric(STAGE, SETTINGS(troubles[i], compensated), "tracking_rms"), 0,
                       0.2 * rival);
    }
}

/* The error under these settings, over that of a plain observer with these gains. */
static double ratio(const char *source, const char *first, const char *second, double alpha,
                    double beta) {
    const char *observer =
        test_format("learner={type: observer, alpha: %g, beta: %g}", alpha, beta);
    return metric(source, SETTINGS(STRUCTURED, first, second), "tracking_rms") /
           metric(source, SETTINGS(observer, first, second), "tracking_rms");
}

TEST(it_notices_a_load_that_is_put_down) {
    const char *brief =
        "plant.payload={mass: 4, offset: [0.03, 0, 0.05], from: 12.005, until: 25.013}";
    assert_between(ratio("contest/arm.yaml", brief, NULL, 1, 1), 0, 0.9);
    test_trial trial = test_trial_run("contest/arm.yaml", SETTINGS(STRUCTURED, brief));
    sky_findings found;
    assert_true(sky_controller_findings(sky_sim_controller(trial.sim), &found));
    assert_near(found.mass.value, 0, 0.2);
    test_trial_free(&trial);
}

TEST(encoders_alone_cost_it_less_than_the_observer) {
    const char *encoders = "sensors={velocity: estimated, resolution: 1e-6}";
    assert_between(ratio(STAGE, encoders, NULL, 1, 0.5), 0, 0.3);
}

/* A push of one tick leaves the speed F h / m. The law alone takes off kd · h = 20% in a tick. */
TEST(a_miss_is_paid_back_sooner_than_feedback_would) {
    test_trial trial = test_trial_run(STAGE, SETTINGS("events=[{at: 12, push: 5, for: 0.005}]"));
    const double left = 5 * 0.005 / 1.3;
    assert_near(test_trial_at(&trial, 2401, "error"), left, 0.05 * left);
    for (size_t row = 2406; row < 2430; row++)
        assert_between(test_trial_at(&trial, row, "error"), 0, 0.1 * left);
    test_trial_free(&trial);
}

/* Without its features for it, a lag of two ticks makes the learner unstable. */
TEST(the_guard_takes_over_where_learning_cannot_work) {
    const char *slow = "actuators.lag=0.01";
    test_trial trial = test_trial_run(STAGE, SETTINGS(slow, "learner.lag=0", "sensors.dq_noise=0"));
    const sky_structured *self = (const sky_structured *)sky_sim_controller(trial.sim)->estimator;
    assert_int_equal(sky_sim_status(trial.sim), SKY_TRIAL_OK);
    assert_true(self->samples < trial.rows / 2); /* it had to start again */
    assert_between(sky_sim_metric(trial.sim, "tracking_rms"), 0,
                   metric(STAGE, SETTINGS(slow, "learner.type=none"), "tracking_rms"));
    test_trial_free(&trial);
}

TEST(it_goes_on_after_a_time_without_learning) {
    const char *pause = "events=[{at: 6, learning: false}, {at: 9.9, learning: true}]";
    static const char *const sensors[] = {"sensors.delay=0",
                                          "sensors={velocity: estimated, resolution: 1e-6}"};
    for (size_t i = 0; i < SKY_COUNT(sensors); i++)
        assert_between(
            metric(STAGE, SETTINGS(sensors[i], pause, "score_from=10.5"), "tracking_rms"), 0,
            2 * metric(STAGE, SETTINGS(sensors[i]), "tracking_rms"));
}

TEST(it_learns_from_exact_and_from_noisy_observations) {
    const double none = metric("paper.yaml", SETTINGS("learner.type=none"), "tracking_rms");
    assert_between(metric("paper.yaml",
                          SETTINGS(STRUCTURED, "observation={source: exact, noise: 0.1}"),
                          "tracking_rms"),
                   0, none / 30);
    assert_between(metric("paper.yaml",
                          SETTINGS(STRUCTURED, "observation={source: measured, noise: 0.1}"),
                          "tracking_rms"),
                   0, none / 30);
}

static void assert_positive_definite(const sky_rows *matrix) {
    static double copy[SKY_MAX_OWN * SKY_MAX_OWN];
    const size_t n = matrix->rows;
    for (size_t i = 0; i < n; i++) {
        sky_copy(n, matrix->values + i * matrix->stride, copy + i * n);
        copy[i * (n + 1)] *= 1 + 1e-9;
        if (copy[i * (n + 1)] == 0) copy[i * (n + 1)] = 1; /* a weight not in use */
    }
    assert_true(sky_cholesky(n, copy));
}

TEST(a_long_rest_winds_nothing_up) {
    const char *rest = "reference='0.5*sin(1.3*t)*(1 - tanh(t - 10)/2 + tanh(t - 490)/2)'";
    test_trial trial = test_trial_run(STAGE, SETTINGS(rest, "duration=500", "score_from=480"));
    const sky_structured *self = (const sky_structured *)sky_sim_controller(trial.sim)->estimator;
    assert_int_equal(self->samples, trial.rows - 1); /* it never had to start again */
    assert_positive_definite(&self->filter.covariance);
    assert_positive_definite(&self->filter.blocks[0].covariance);
    assert_near(1 + self->inertia.excess[0], 1.3, 0.1);
    assert_between(sky_sim_metric(trial.sim, "tracking_rms"), 0,
                   2 * metric(STAGE, NULL, "tracking_rms"));
    test_trial_free(&trial);
}

TEST(every_estimator_gets_a_band_of_the_share_asked_for) {
    static const char *const settings[][3] = {
        {"learner.type=skygp-dense", "bounds.band=0.95", "sensors.delay=0"},
        {"learner.type=skygp-compact", "bounds.band=0.8", "observation.source=measured"},
        {"learner={type: observer, alpha: 0.2, beta: 0}", "bounds.band=0.95", "sensors.delay=2"},
    };
    for (size_t i = 0; i < SKY_COUNT(settings); i++)
        assert_near(metric("paper.yaml", SETTINGS(settings[i][0], settings[i][1], settings[i][2]),
                           "band_coverage"),
                    i == 1 ? 0.8 : 0.95, 0.02);
    assert_true(isnan(metric("paper.yaml", SETTINGS("learner.type=none"), "band_coverage")));
}

TEST(a_general_system_is_refused) {
    assert_contains(test_refusal("tanks.yaml", SETTINGS(STRUCTURED)), "needs a plant with joints");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_beats_the_tuned_observer_on_the_contest_and_its_band_holds),
        cmocka_unit_test(it_finds_the_load_and_the_friction_of_the_arm),
        cmocka_unit_test(units_make_no_difference),
        cmocka_unit_test(it_copes_with_lag_delay_and_a_far_wrong_mass),
        cmocka_unit_test(it_notices_a_load_that_is_put_down),
        cmocka_unit_test(encoders_alone_cost_it_less_than_the_observer),
        cmocka_unit_test(a_miss_is_paid_back_sooner_than_feedback_would),
        cmocka_unit_test(the_guard_takes_over_where_learning_cannot_work),
        cmocka_unit_test(it_goes_on_after_a_time_without_learning),
        cmocka_unit_test(it_learns_from_exact_and_from_noisy_observations),
        cmocka_unit_test(a_long_rest_winds_nothing_up),
        cmocka_unit_test(every_estimator_gets_a_band_of_the_share_asked_for),
        cmocka_unit_test(a_general_system_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
