/* The bounds in the loop, their warnings, general systems and laws of the user's own. */
#include "tests/sim/loops.h"

#include <math.h>

/* 1.30801 and 0.051987 are the eigenvalues of P. */
static const char paper_as_system[] =
    "duration: 20\n"
    "system:\n"
    "  known: [x2, u1 - 9.8]\n"
    "  unknown: [0, 1 + x1*x2/10 + cos(x2)/2 - 10*sin(5*x1) + 0.5/(1 + exp(-x2/10))]\n"
    "  output: [x1 - sin(0.1*t), x2 - 0.1*cos(0.1*t)]\n"
    "  lyapunov: 1.3*z1^2 + 0.2*z1*z2 + 0.06*z2^2\n"
    "  alpha: V/1.30801\n"
    "  floor: 0.051987*r^2\n"
    "controller: {law: [9.8 - mu2 - 0.01*sin(0.1*t) - 5*z1 - 10*z2 - (0.1*z1 + 0.06*z2)/2]}\n"
    "initial: {x: 0.5}\n"
    "observation: {source: exact, noise: 0.01}\n"
    "learner: {type: skygp-dense, inputs: [x], window: 10, kernel: {signal: 10, noise: 0.01, "
    "lengths: [0.5, 3]}}\n";

static void assert_same_column(const test_trial *a, const char *in_a, const test_trial *b,
                               const char *in_b, double tolerance) {
    assert_int_equal(a->rows, b->rows);
    for (size_t row = 0; row < a->rows; row++) {
        const double expected = test_trial_at(b, row, in_b);
        assert_near(test_trial_at(a, row, in_a), expected, tolerance * fmax(1, fabs(expected)));
    }
}

TEST(the_paper_as_a_general_system_gives_the_built_in_trace) {
    static const char *const variations[][2] = {{"sensors.delay=0", "observation.source=exact"},
                                                {"sensors.delay=2", "observation.source=measured"}};
    for (size_t i = 0; i < SKY_COUNT(variations); i++) {
        const char *domain = "bounds.domain=[-5, 5]";
        test_trial general =
            test_trial_run(paper_as_system, SETTINGS(variations[i][0], variations[i][1], domain));
        test_trial built_in =
            test_trial_run("paper.yaml", SETTINGS(variations[i][0], variations[i][1], domain,
                                                  "duration=20", "initial={q: 0.5, dq: 0.5}"));
        assert_same_column(&general, "x1", &built_in, "q1", 1e-7);
        assert_same_column(&general, "x2", &built_in, "dq1", 1e-7);
        assert_same_column(&general, "u1", &built_in, "u1", 1e-5);
        assert_same_column(&general, "mu2", &built_in, "mu1", 1e-5);
        assert_same_column(&general, "eta2", &built_in, "eta1", 1e-4);
        assert_same_column(&general, "ultimate", &built_in, "ultimate", 1e-3);
        assert_same_column(&general, "tube", &built_in, "tube",
                           0.05); /* an implicit step, not an exact one */
        assert_false(test_trial_warned(&general, SKY_WARN_LYAPUNOV));
        test_trial_free(&general);
        test_trial_free(&built_in);
    }
}

TEST(the_built_in_law_written_out_gives_the_same_trace) {
    const char *law =
        "controller.law=[b1 - mu1 + M11*(ddref1 - kp1*e1 - kd1*de1) - (0.1*e1 + 0.06*de1)/(2*M11)]";
    test_trial own = test_trial_run("paper.yaml", SETTINGS("duration=10", "parameters.m=2", law));
    test_trial built_in = test_trial_run("paper.yaml", SETTINGS("duration=10", "parameters.m=2"));
    assert_same_column(&own, "u1", &built_in, "u1", 1e-6);
    assert_true(isnan(test_trial_at(&own, 5, "tube")) && isfinite(test_trial_at(&own, 5, "eta1")));
    test_trial_free(&own);
    test_trial_free(&built_in);
}

TEST(both_bounds_hold_on_the_paper_scenario_without_a_warning) {
    static const char *const learners[] = {"learner.type=skygp-fast", "learner.type=skygp-dense",
                                           "learner.type=skygp-compact"};
    for (size_t i = 0; i < SKY_COUNT(learners); i++) {
        test_trial trial = test_trial_run("paper.yaml", SETTINGS(learners[i]));
        assert_between(sky_sim_metric(trial.sim, "prediction_coverage"), 0.99, 1);
        assert_between(sky_sim_metric(trial.sim, "tube_coverage"), 0.99, 1);
        assert_int_equal(sky_sim_result(trial.sim).warnings, 0);
        assert_near(test_trial_at(&trial, 900, "ultimate") / test_trial_at(&trial, 900, "eta1"),
                    5.016, 5e-4);
        test_trial_free(&trial);
    }
}

TEST(coverage_is_what_the_trace_shows) {
    test_trial trial = test_trial_run(
        "paper.yaml",
        SETTINGS("learner.kernel={signal: 0.5, noise: 0.01, lengths: [20, 20]}", "bounds.gamma=1"));
    double held = 0, within = 0;
    for (size_t row = 750; row < trial.rows; row++) {
        const double miss =
            fabs(test_trial_at(&trial, row, "d1") - test_trial_at(&trial, row, "mu1"));
        held += miss <= test_trial_at(&trial, row, "eta1");
        within += miss <= 2 * test_trial_at(&trial, row, "sigma1");
    }
    assert_near(sky_sim_metric(trial.sim, "prediction_coverage"), held / 2251, 1e-12);
    assert_near(sky_sim_metric(trial.sim, "sigma_coverage"), within / 2251, 1e-12);
    /* This kernel is deliberately wrong. */
    assert_between(held / 2251, 0, 0.6);
    assert_true(test_trial_warned(&trial, SKY_WARN_GAMMA));
    test_trial_free(&trial);
}

static bool warns(const char *source, const char *setting, sky_warning warning) {
    test_trial trial = test_trial_run(source, SETTINGS("duration=5", setting));
    const bool warned = test_trial_warned(&trial, warning);
    test_trial_free(&trial);
    return warned;
}

TEST(broken_assumptions_are_warned_of) {
    assert_true(warns("paper.yaml", "bounds.domain=[[-0.1, 0.1], [-5, 5]]", SKY_WARN_LEFT_DOMAIN));
    assert_true(warns("paper.yaml", "actuators.limit=12", SKY_WARN_SATURATED));
    assert_true(warns("tanks.yaml", "system.alpha=3*k*V", SKY_WARN_LYAPUNOV));
    assert_false(warns("tanks.yaml", "system.alpha=2*k*V", SKY_WARN_LYAPUNOV));
}

TEST(a_learner_without_a_bound_shows_no_number) {
    test_trial trial =
        test_trial_run("paper.yaml", SETTINGS("duration=1", "score_from=0", "learner.type=issgp"));
    assert_contains(sky_sim_why_no_bounds(trial.sim), "does not cover");
    assert_true(isnan(sky_sim_metric(trial.sim, "prediction_coverage")) &&
                isnan(test_trial_at(&trial, 9, "eta1")));
    test_trial_free(&trial);
}

TEST(a_general_system_is_checked) {
    assert_contains(test_refusal("tanks.yaml", SETTINGS("system.unknown=[1]")), "give a list of 2");
    assert_contains(test_refusal("tanks.yaml", SETTINGS("system.alpha=null")),
                    "needs both lyapunov and alpha");
    assert_contains(test_refusal("tanks.yaml", SETTINGS("controller.law=null")),
                    "controller.law: a general system needs");
    assert_contains(test_refusal("tanks.yaml", SETTINGS("controller.law=[mu2]")), "mu2");
    assert_contains(test_refusal("tanks.yaml", SETTINGS("plant.mass=1")),
                    "does not go with `system`");
    assert_contains(test_refusal("tanks.yaml", SETTINGS("sensors.q_noise=1")), "use x_noise");
}

TEST(a_general_system_shows_no_bound_that_it_lacks) {
    assert_contains(test_refusal("tanks.yaml", SETTINGS("system.alpha=-V")),
                    "system.alpha: must rise");
    assert_contains(test_refusal("tanks.yaml", SETTINGS("system.floor=1")),
                    "system.floor: must rise");
    assert_contains(test_refusal("tanks.yaml", SETTINGS("controller.kp=9")), "no such gain");
    /* This α never reaches ε η², so V has no limit. */
    test_trial trial = test_trial_run(
        "tanks.yaml", SETTINGS("system.alpha=1e-12*tanh(V)", "duration=2", "score_from=0",
                               "learner={kernel: {signal: 1, noise: 0.1, lengths: 1}}"));
    assert_true(sky_sim_metric(trial.sim, "tube_coverage") > 0);
    assert_true(isnan(sky_sim_metric(trial.sim, "ultimate_bound")));
    test_trial_free(&trial);
}

TEST(a_bound_that_fails_is_warned_of_even_if_no_assumption_is_seen_to) {
    /* A frozen learner sees no data that could contradict it. */
    test_trial trial =
        test_trial_run("paper.yaml", SETTINGS("duration=5", "score_from=0", "bounds.gamma=0.01",
                                              "events=[{at: 0, learning: false}]"));
    assert_between(sky_sim_metric(trial.sim, "prediction_coverage"), 0, 0.5);
    assert_false(test_trial_warned(&trial, SKY_WARN_GAMMA));
    assert_true(test_trial_warned(&trial, SKY_WARN_BOUND_MISSED));
    test_trial_free(&trial);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_paper_as_a_general_system_gives_the_built_in_trace),
        cmocka_unit_test(the_built_in_law_written_out_gives_the_same_trace),
        cmocka_unit_test(both_bounds_hold_on_the_paper_scenario_without_a_warning),
        cmocka_unit_test(coverage_is_what_the_trace_shows),
        cmocka_unit_test(broken_assumptions_are_warned_of),
        cmocka_unit_test(a_learner_without_a_bound_shows_no_number),
        cmocka_unit_test(a_general_system_is_checked),
        cmocka_unit_test(a_general_system_shows_no_bound_that_it_lacks),
        cmocka_unit_test(a_bound_that_fails_is_warned_of_even_if_no_assumption_is_seen_to),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
