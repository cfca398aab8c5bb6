/* The closed loop, against an independent model's trace and against closed forms. */
#include "sim/analysis/stability.h"
#include "tests/sim/loops.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FREE_MASS "plant: {mass: 1}\nlearner: {type: none}\nduration: 1\n"

/* Rows of the file are: learner, t, then these. */
static void compare_with_model(const char *learner) {
    static const char *const columns[] = {"q1", "dq1", "u1", "error", "d1", "mu1"};
    static const double tolerances[] = {1e-5, 1e-5, 1e-3, 1e-5, 1e-3, 1e-3};
    test_trial trial = test_trial_run(
        "paper.yaml", SETTINGS("duration=20", "initial={q: 0.5, dq: 0.5}", "observation.noise=0",
                               test_format("learner.type=%s", learner)));
    const char *start = test_format("\n%s,", learner);
    size_t compared = 0;
    for (char *at = strstr(test_read(SOURCE_DIR "/tests/data/paper_trace.csv"), start); at;
         at = strstr(at, start), compared++) {
        const size_t row = (size_t)lround(strtod(at + strlen(start), &at) / 0.02);
        for (size_t i = 0; i < SKY_COUNT(columns); i++) {
            const double expected = strtod(at + 1, &at);
            assert_near(test_trial_at(&trial, row, columns[i]), expected, tolerances[i]);
        }
    }
    assert_int_equal(compared, 6);
    test_trial_free(&trial);
}

TEST(every_code_path_gives_the_independent_models_trace) {
    static const char *const paths[] = {"plain", "avx2", "avx512"};
    compare_with_model("none");
    compare_with_model("perfect");
    for (size_t i = 0; i < SKY_COUNT(paths); i++) {
        setenv("SKYSIM_ISA", paths[i], 1);
        compare_with_model("skygp-fast");
        compare_with_model("skygp-dense");
    }
    unsetenv("SKYSIM_ISA");
}

TEST(no_tick_allocates) {
    const char *events = "events=[{at: 1, kp: 9, epsilon: auto}, {at: 2, learner: skygp-fast, "
                         "push: 1}, {at: 3, clear: true}]";
    static const char *const runs[][3] = {{"paper.yaml", "integrator.type=cvode"},
                                          {"paper.yaml", "integrator.type=erk"},
                                          {"paper.yaml", "integrator.method=bdf"},
                                          {"paper.yaml", "learner.type=log-gp"},
                                          {"two-link.yaml", "controller.hold_compensation=true"},
                                          {"pendulum.yaml", "sensors={q_noise: 1e-4, delay: 2}"},
                                          {"arm.yaml", "plant.payload.from=1.01"},
                                          {"tanks.yaml", "sensors.delay=1"}};
    for (size_t i = 0; i < SKY_COUNT(runs); i++) {
        test_trial trial =
            test_trial_run(runs[i][0], SETTINGS("duration=4", runs[i][1], i == 0 ? events : NULL));
        assert_int_equal(sky_sim_status(trial.sim), SKY_TRIAL_OK);
        assert_int_equal(trial.allocations, 0);
        test_trial_free(&trial);
    }
}

TEST(a_torque_acts_from_its_tick_boundary) {
    test_trial trial = test_trial_run(FREE_MASS, SETTINGS("controller.law=[step(t - 0.5)]"));
    assert_near(test_trial_at(&trial, 25, "dq1"), 0, 0);
    assert_near(test_trial_at(&trial, 26, "dq1"), 0.02, 1e-12);
    assert_near(test_trial_at(&trial, 50, "q1"), 0.125, 1e-7);
    test_trial_free(&trial);
}

TEST(time_does_not_drift) {
    test_trial trial = test_trial_run(FREE_MASS, SETTINGS("duration=0.3", "step=0.1"));
    assert_int_equal(trial.rows, 4);
    assert_near(test_trial_at(&trial, 3, "t"), 0.3, 0);
    test_trial_free(&trial);
}

TEST(a_push_is_a_hidden_impulse_of_the_stated_length) {
    test_trial trial = test_trial_run(
        FREE_MASS, SETTINGS("controller.law=[0]", "events=[{at: 0.09, push: 3, for: 0.1}]"));
    assert_near(test_trial_at(&trial, 4, "d1"), 0, 0);
    assert_near(test_trial_at(&trial, 5, "d1"), 3, 0);
    assert_near(test_trial_at(&trial, 5, "u1"), 0, 0);
    assert_near(test_trial_at(&trial, 50, "dq1"), 0.3, 1e-9);
    test_trial_free(&trial);
}

static void assert_fails(const char *const *settings, const char *cause) {
    test_trial trial = test_trial_run(FREE_MASS, settings);
    assert_true(sky_sim_status(trial.sim) > SKY_TRIAL_OK);
    assert_contains(sky_sim_failure(trial.sim), cause);
    assert_contains(sky_sim_failure(trial.sim), "t = ");
    assert_true(isnan(sky_sim_metric(trial.sim, "tracking_rms")));
    for (size_t row = 0; row < trial.rows; row++)
        assert_true(isfinite(test_trial_at(&trial, row, "u1")));
    test_trial_free(&trial);
}

TEST(a_broken_run_is_never_ok_and_names_its_cause) {
    assert_fails(SETTINGS("plant.disturbance=sqrt(q1)", "initial={q: 0.01, dq: -1}"),
                 "plant.disturbance: the disturbance is not finite");
    assert_fails(SETTINGS("plant.mass=1e-300", "initial.q=1"), "too large for the mass");
    assert_fails(SETTINGS("controller.kd=200", "initial.dq=1"), "diverged_at");
    assert_fails(SETTINGS("reference=sqrt(0.51 - t)"), "reference");
    assert_fails(SETTINGS("controller.law=[log(0.5 - t)]"), "controller.law");
    assert_fails(SETTINGS("plant.mass=1 - 2*step(q1 - 1)", "controller.law=[10]"),
                 "not positive definite");
    assert_contains(test_refusal(FREE_MASS, SETTINGS("plant.mass=1e-300", "controller.kp=1e300")),
                    "controller.kp");
    assert_contains(test_refusal(FREE_MASS, SETTINGS("plant.disturbance=sqrt(q1)", "initial.q=-1")),
                    "q1 = -1");
}

/* Friction of 2 stops a unit mass of speed 1 at t = 0.5 and q = 0.25. Against a force of 6 as well,
 * it stops at t = 0.125 and goes back with an acceleration of 4. */
TEST(dry_friction_through_zero_velocity_ends) {
    const char *dry = "plant.disturbance=-2*sign(dq1)", *moving = "initial={q: 0, dq: 1}";
    test_trial reversed = test_trial_run(FREE_MASS, SETTINGS(dry, moving, "controller.law=[-6]"));
    assert_near(test_trial_at(&reversed, 50, "dq1"), -3.5, 1e-5);
    test_trial_free(&reversed);
    assert_fails(SETTINGS(dry, moving, "controller.law=[0.1]"), "tanh(dq1/0.01)");
    test_trial smooth = test_trial_run(
        FREE_MASS, SETTINGS("plant.disturbance=-2*tanh(dq1/0.01)", moving, "controller.law=[0]"));
    assert_near(test_trial_at(&smooth, 50, "q1"), 0.25, 1e-4);
    test_trial_free(&smooth);
}

TEST(the_learner_sees_the_limited_torque) {
    test_trial trial = test_trial_run(
        FREE_MASS,
        SETTINGS("actuators.limit=1", "reference=10", "initial.q=0",
                 "learner={type: skygp-dense, kernel: {signal: 1, noise: 0.01, lengths: 1}}"));
    for (size_t row = 0; row < trial.rows; row++) {
        assert_near(test_trial_at(&trial, row, "u1"), 1, 0);
        assert_near(test_trial_at(&trial, row, "mu1"), 0, 1e-6);
    }
    assert_near(sky_sim_metric(trial.sim, "saturation"), 1, 0);
    assert_true(test_trial_warned(&trial, SKY_WARN_SATURATED));
    test_trial_free(&trial);
}

TEST(sensors_delay_round_and_add_the_stated_noise) {
    /* A law that repeats what it sees, on a mass too heavy to be moved by it. */
    const char *heavy = "plant: {mass: 1e15}\nlearner: {type: none}\ncontroller: {law: "
                        "[q1]}\ninitial: {q: 0, dq: 1}\n";
    test_trial late =
        test_trial_run(heavy, SETTINGS("duration=1", "sensors={delay: 3, resolution: 0.25}"));
    for (size_t row = 0; row < late.rows; row++)
        assert_near(test_trial_at(&late, row, "u1"), 0.25 * round(fmax(0, (double)row - 3) * 0.08),
                    1e-12);
    test_trial noisy = test_trial_run(heavy, SETTINGS("initial.dq=0", "sensors.q_noise=0.1"));
    assert_near(sky_sim_metric(noisy.sim, "effort_rms"), 0.1, 0.005);
    test_trial_free(&late);
    test_trial_free(&noisy);
}

TEST(transient_metrics_match_a_second_order_system) {
    /* ω = 2 and ζ = 0.5; the robust term is switched off by a huge ε. */
    test_trial trial =
        test_trial_run(FREE_MASS, SETTINGS("duration=10", "step=0.001", "initial.q=1",
                                           "controller={kp: 4, kd: 2, epsilon: 1e9}"));
    assert_near(sky_sim_metric(trial.sim, "overshoot"), exp(-M_PI / sqrt(3)), 1e-3);
    assert_near(sky_sim_metric(trial.sim, "settling_time"), 5.289 / 2, 5e-3);
    assert_near(sky_sim_metric(trial.sim, "position_rms"), sqrt(0.5 / 10), 1e-3); /* ∫e² = 1/2 */
    assert_near(sky_sim_metric(trial.sim, "effort_max"), 4, 1e-6);
    test_trial_free(&trial);
}

TEST(a_wrong_model_shows_in_d_and_follows_into_derived_parameters) {
    test_trial trial =
        test_trial_run("parameters: {m: 3, weight: 10*m}\nmodel: {parameters: {m: m - 1}}\n"
                       "plant: {mass: m, potential: weight*q1}\nlearner: {type: none}\ncontroller: "
                       "{epsilon: 1e12}\nduration: 1",
                       NULL);
    assert_near(test_trial_at(&trial, 0, "u1"), 20, 1e-9);
    assert_near(test_trial_at(&trial, 0, "d1"), 2 * (20.0 - 30) / 3, 1e-9);
    test_trial_free(&trial);
}

TEST(a_trial_does_not_depend_on_those_before_it) {
    test_trial trial = test_trial_run(
        "pendulum.yaml",
        SETTINGS("duration=3", "sensors={q_noise: 1e-4, delay: 1}",
                 "events=[{at: 1, kp: 40, learner: issgp}, {at: 2.9, push: 1, learning: false}]"));
    assert_true(sky_sim_begin(trial.sim, 1, 5, NULL));
    assert_true(sky_sim_tick(trial.sim)->state[0] != test_trial_at(&trial, 0, "q1"));
    assert_true(sky_sim_begin(trial.sim, 1, 0, NULL));
    for (size_t row = 0; row < trial.rows; row++)
        assert_memory_equal(sky_sim_tick(trial.sim)->row, trial.trace + row * trial.width,
                            trial.width * sizeof(double));
    test_trial_free(&trial);
}

static void evaluate_paper_model(sky_dynamics *self, const double *q, const double *dq,
                                 double *mass, double *bias) {
    (void)self, (void)q, (void)dq;
    *mass = 1;
    *bias = 9.8;
}

TEST(the_robots_step_gives_the_simulators_torque) {
    test_trial trial =
        test_trial_run("paper.yaml", SETTINGS("duration=5", "observation={source: measured}",
                                              "controller.hold_compensation=true"));
    sky_dynamics model = {evaluate_paper_model};
    sky_controller_options options = sky_controller_defaults(1, 0.02);
    options.dynamics = &model;
    options.gains = (sky_gains){.kp = (double[]){5}, .kd = (double[]){10}};
    options.hold_compensation = true;
    sky_controller *controller = sky_controller_create(&options, NULL);
    sky_learner *learner =
        sky_learner_create(sky_learner_get_options(sky_sim_learner(trial.sim)), NULL);
    for (size_t k = 0; k < trial.rows; k++) {
        const double *row = trial.trace + k * trial.width, ddq = -0.01 * sin(0.1 * (row[0] + 0.01));
        double u = 0;
        assert_true(sky_controller_step(controller, learner, row + 1, row + 2,
                                        &(sky_target){row + 3, row + 4, &ddq}, &u));
        assert_near(u, test_trial_at(&trial, k, "u1"), 1e-7);
    }
    sky_learner_destroy(learner);
    sky_controller_destroy(controller);
    test_trial_free(&trial);
}

static double tracking_rms(const char *file, const char *const *settings) {
    test_trial trial = test_trial_run(file, settings);
    const double rms = sky_sim_metric(trial.sim, "tracking_rms");
    test_trial_free(&trial);
    return rms;
}

TEST(learning_and_hold_compensation_cut_the_error) {
    assert_between(tracking_rms("two-link.yaml", NULL), 0,
                   tracking_rms("two-link.yaml", SETTINGS("learner.type=none")) / 10);
    assert_between(tracking_rms("tanks.yaml", NULL), 0,
                   tracking_rms("tanks.yaml", SETTINGS("learner.type=none")) / 10);
    assert_between(tracking_rms("paper.yaml", SETTINGS("learner.type=perfect", "score_from=25",
                                                       "controller.hold_compensation=true")),
                   0, 2e-4);
}

TEST(an_unstable_sampled_loop_gets_advice_that_works) {
    static const char *const loops[][4] = {
        {"plant.mass=0.005", "controller.epsilon is", "epsilon = ", "controller.epsilon"},
        {"controller.kd=150", "controller.kd is too high for this step", "kd = ", "controller.kd"},
        {"controller.kp=2000", "controller.kp is too high for this step", "kp = ", "controller.kp"},
        {"sensors.delay=10", "sensors.delay", "kd = ", "controller.kd"}};
    for (size_t i = 0; i < SKY_COUNT(loops); i++) {
        test_trial bad =
            test_trial_run(FREE_MASS, SETTINGS(loops[i][0], "initial.q=1", "duration=60"));
        const sky_stability stability = sky_sim_stability(bad.sim, 1);
        assert_false(stability.stable);
        assert_int_equal(sky_sim_status(bad.sim), SKY_TRIAL_DIVERGED);
        assert_contains(stability.advice, loops[i][1]);
        assert_contains(stability.advice, loops[i][2]);
        const double value =
            strtod(strstr(stability.advice, loops[i][2]) + strlen(loops[i][2]), NULL);
        assert_between(
            tracking_rms(FREE_MASS, SETTINGS(loops[i][0], test_format("%s=%g", loops[i][3], value),
                                             "initial.q=1", "duration=60", "score_from=50")),
            0, 0.2);
        test_trial_free(&bad);
    }
}

TEST(a_failure_names_its_true_cause) {
    static const char *const failures[][2] = {
        {"controller.law=1e200", "the torque is far too large"},
        {"diverged_at=0.1", "starts above diverged_at"},
        {"reference=sqrt(1 - t)", "reference: the reference, or its rate"},
        {"controller.law=50*e1", "the law's signs"},
    };
    for (size_t i = 0; i < SKY_COUNT(failures); i++) {
        test_trial trial =
            test_trial_run("paper.yaml", SETTINGS("learner.type=none", failures[i][0]));
        assert_contains(sky_sim_failure(trial.sim), failures[i][1]);
        test_trial_free(&trial);
    }
}

TEST(an_unlucky_first_draw_fails_its_own_trial_only) {
    sky_error error;
    sky_scenario *scenario =
        test_scenario("paper.yaml", SETTINGS("parameters.m=sqrt(normal(1, 1))"), &error);
    sky_sim *sim = sky_sim_create(scenario, &error);
    assert_non_null(sim);
    assert_false(sky_sim_begin(sim, 1, 0, &error));
    assert_contains(error.message, "no finite value in trial 0");
    assert_true(sky_sim_begin(sim, 1, 1, &error));
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_code_path_gives_the_independent_models_trace),
        cmocka_unit_test(no_tick_allocates),
        cmocka_unit_test(a_torque_acts_from_its_tick_boundary),
        cmocka_unit_test(time_does_not_drift),
        cmocka_unit_test(a_push_is_a_hidden_impulse_of_the_stated_length),
        cmocka_unit_test(a_broken_run_is_never_ok_and_names_its_cause),
        cmocka_unit_test(dry_friction_through_zero_velocity_ends),
        cmocka_unit_test(the_learner_sees_the_limited_torque),
        cmocka_unit_test(sensors_delay_round_and_add_the_stated_noise),
        cmocka_unit_test(transient_metrics_match_a_second_order_system),
        cmocka_unit_test(a_wrong_model_shows_in_d_and_follows_into_derived_parameters),
        cmocka_unit_test(a_trial_does_not_depend_on_those_before_it),
        cmocka_unit_test(the_robots_step_gives_the_simulators_torque),
        cmocka_unit_test(learning_and_hold_compensation_cut_the_error),
        cmocka_unit_test(an_unstable_sampled_loop_gets_advice_that_works),
        cmocka_unit_test(a_failure_names_its_true_cause),
        cmocka_unit_test(an_unlucky_first_draw_fails_its_own_trial_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
