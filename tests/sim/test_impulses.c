/* What happens between ticks, and what counts as running away. */
#include "tests/sim/loops.h"

#include <math.h>

#define FREE "plant: {mass: 1}\nlearner: {type: none}\ncontroller: {law: 0}\nduration: 3\n"
#define GENERAL "learner: {type: none}\ncontroller: {law: -z1}\nduration: 30\n"

static double final(const char *text, const char *const *settings, const char *column) {
    test_trial trial = test_trial_run(text, settings);
    assert_string_equal(sky_sim_failure(trial.sim), "");
    assert_int_equal(trial.allocations, 0);
    const double value = test_trial_at(&trial, trial.rows - 1, column);
    test_trial_free(&trial);
    return value;
}

TEST(no_solver_steps_over_a_pulse) {
    static const char *const solvers[] = {"integrator.method=adams", "integrator.method=bdf",
                                          "integrator.type=erk"};
    static const char *const pulses[] = {
        "100*(step(t - 1.033) - step(t - 1.043))",
        "1000*max(0, 1 - abs(t - 1.04)/0.001)",
        "1e4/3*step(1e-4 - mod(t - 0.55, 1))",
        "10*step(t)*step(0.1 - t)",
    };
    for (size_t s = 0; s < SKY_COUNT(solvers); s++) {
        for (size_t p = 0; p < SKY_COUNT(pulses); p++) {
            const char *joints = test_format("plant.disturbance=%s", pulses[p]);
            const char *general = test_format("system.unknown=%s", pulses[p]);
            assert_near(final(FREE, SETTINGS("step=0.1", solvers[s], joints), "dq1"), 1, 1e-6);
            assert_near(final(GENERAL "system: {known: 0, output: x1}",
                              SETTINGS("step=0.1", "duration=3", solvers[s], general), "x1"),
                        1, 1e-6);
        }
        assert_near(final(FREE,
                          SETTINGS("step=0.1", solvers[s], "integrator.max_step=5e-4",
                                   "plant.disturbance=1000*exp(-((t - 1.04)/0.001)^2)"),
                          "dq1"),
                    sqrt(M_PI), 1e-5);
    }
}

TEST(endless_switching_ends_the_trial) {
    test_trial trial = test_trial_run(FREE, SETTINGS("plant.disturbance=sign(sin(1e7*t))"));
    assert_contains(sky_sim_failure(trial.sim), "switch over 1000 times");
    test_trial_free(&trial);
}

TEST(a_step_fires_on_its_own_row) {
    static const char *const steps[] = {"reference=step(t - 0.9)", "reference=step(t/3 - 0.1*3)",
                                        "reference=floor(t/(0.1 + 0.2)/3)"};
    for (size_t i = 0; i < SKY_COUNT(steps); i++) {
        test_trial trial = test_trial_run(FREE, SETTINGS("step=0.03", steps[i]));
        assert_near(test_trial_at(&trial, 30, "t"), 0.9, 0);
        assert_near(test_trial_at(&trial, 29, "ref1"), 0, 0);
        assert_near(test_trial_at(&trial, 30, "ref1"), 1, 0);
        test_trial_free(&trial);
    }
}

TEST(pushes_add_up) {
    assert_near(
        final(FREE "events: [{at: 1, push: 1, for: 1}, {at: 1.2, push: 1, for: 0.1}]", NULL, "dq1"),
        1.1, 1e-9);
    const char *many = FREE "events:";
    for (int i = 0; i < 40; i++)
        many = test_format("%s\n- {at: %g, push: 1, for: 1}", many, i / 50.0);
    assert_near(final(many, NULL, "dq1"), 40, 1e-7);
}

TEST(a_push_that_is_stretched_to_whole_ticks_is_noted) {
    test_trial trial = test_trial_run(
        FREE "events: [{at: 1, push: 100, for: 0.005}, {at: 2, push: 0, for: 0.06}]", NULL);
    assert_int_equal(sky_sim_notes(trial.sim)->count, 1);
    assert_contains(sky_sim_notes(trial.sim)->texts[0], "impulse is 2, not 0.5");
    assert_near(test_trial_at(&trial, trial.rows - 1, "dq1"), 2, 1e-9);
    test_trial_free(&trial);
}

TEST(a_state_that_runs_away_outside_the_error_is_named) {
    static const char *const systems[][2] = {
        {GENERAL "system: {known: [u1, x2], output: x1}\ninitial: {x: 1}", "x2 grows"},
        {GENERAL "system: {known: [u1, x3, x3 - 9*x2], output: x1}\ninitial: {x: 1}", "x2 grows"},
        {"plant: {mass: 1, states: {w: {rate: w/2, initial: 1}}}\nlearner: {type: none}",
         "plant.w"},
        {GENERAL "system: {known: [u1, 900*t], output: x1}", NULL},
        {GENERAL "system: {known: [u1, 900*step(t - 20)], output: x1}", NULL},
    };
    for (size_t i = 0; i < SKY_COUNT(systems); i++) {
        test_trial trial = test_trial_run(systems[i][0], NULL);
        assert_int_equal(test_trial_warned(&trial, SKY_WARN_RUNAWAY), systems[i][1] != NULL);
        if (systems[i][1])
            assert_contains(sky_sim_warning_text(trial.sim, SKY_WARN_RUNAWAY), systems[i][1]);
        test_trial_free(&trial);
    }
}

TEST(steps_of_an_output_do_not_excuse_divergence) {
    test_trial trial = test_trial_run("duration: 12\nlearner: {type: none}\ncontroller: {law: z1}\n"
                                      "system: {known: u1, output: x1 - sign(sin(3*t))}",
                                      NULL);
    assert_int_equal(sky_sim_status(trial.sim), SKY_TRIAL_DIVERGED);
    test_trial_free(&trial);
}

TEST(a_state_that_stays_small_is_no_runaway_whatever_diverged_at_says) {
    test_trial trial = test_trial_run(
        "duration: 8\ndiverged_at: 50\nlearner: {type: none}\ncontroller: {law: -z1}\n"
        "system: {known: [u1, x2], output: x1}\ninitial: {x: [1, 1e-9]}",
        NULL);
    assert_false(test_trial_warned(&trial, SKY_WARN_RUNAWAY));
    test_trial_free(&trial);
}

TEST(divergence_is_judged_by_the_size_of_the_problem) {
    const char *stage = "plant: {mass: 1}\nlearner: {type: none}\nstep: 0.001\nduration: 2\n"
                        "controller: {kp: 400, kd: 40}\nreference: 200\ninitial: {q: 0}";
    assert_near(final(stage, NULL, "q1"), 200, 1e-6);
    assert_near(final(stage, SETTINGS("reference=2e5*step(t - 0.1)*step(0.5 - t)"), "q1"), 0, 1e-3);
    static const char *const failures[] = {"diverged_at=1000", "controller.kd=4000"};
    for (size_t i = 0; i < SKY_COUNT(failures); i++) {
        test_trial trial = test_trial_run(stage, SETTINGS(failures[i]));
        assert_int_equal(sky_sim_status(trial.sim), SKY_TRIAL_DIVERGED);
        test_trial_free(&trial);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_solver_steps_over_a_pulse),
        cmocka_unit_test(endless_switching_ends_the_trial),
        cmocka_unit_test(a_step_fires_on_its_own_row),
        cmocka_unit_test(pushes_add_up),
        cmocka_unit_test(a_push_that_is_stretched_to_whole_ticks_is_noted),
        cmocka_unit_test(a_state_that_runs_away_outside_the_error_is_named),
        cmocka_unit_test(steps_of_an_output_do_not_excuse_divergence),
        cmocka_unit_test(a_state_that_stays_small_is_no_runaway_whatever_diverged_at_says),
        cmocka_unit_test(divergence_is_judged_by_the_size_of_the_problem),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
