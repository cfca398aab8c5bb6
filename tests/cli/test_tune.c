#include "tests/cli/campaigns.h"

#include <stdlib.h>
#include <string.h>

/* A constant push f leaves an error of about f / kp, and the start at e = 1 takes a torque of about
 * kp. So the best kp is as high as the torque limit allows. */
static void write_scenario(void) {
    test_write("push.yaml", "duration: 4\nscore_from: 3\ntrials: 12\n"
                            "parameters: {f: 'uniform(0.9, 1)'}\n"
                            "plant: {mass: [[1]], disturbance: [f]}\n"
                            "initial: {q: ['uniform(0.95, 1)'], dq: [0]}\n"
                            "reference: [0]\n"
                            "controller: {kp: 10, kd: 6}\n"
                            "learner: {type: none}\n"
                            "tune: {trials: 2, evaluations: 40}\n");
}

TEST(the_best_gain_uses_the_torque_that_is_allowed) {
    write_scenario();
    const test_outcome run =
        test_skysim("tune push.yaml --set tune.effort_max=40 --json --out out");
    assert_status(run, 0);
    assert_between(test_json_number(run.out, ".after.effort_max"), 35, 40);
    assert_between(test_json_number(run.out, ".before.tracking_rms / .after.tracking_rms"), 3, 4.5);
    assert_true(test_json_number(run.out, ".after.margin") >= 2);
    assert_string_equal(test_json(run.out, ".within_limits"), "true");
    assert_contains(test_read(test_path("out/search.svg")), "limit");

    const test_outcome again = test_skysim("trials out/tuned.yaml --json --no-figures");
    assert_string_equal(test_json(again.out, ".cases.default.tracking_rms"),
                        test_json(run.out, ".cases.after.tracking_rms"));
}

TEST(with_torque_to_spare_the_stability_margin_binds) {
    write_scenario();
    const test_outcome run =
        test_skysim("tune push.yaml --set tune.effort_max=1e6 --set tune.margin=4 "
                    "--set tune.range=1000 --json --no-figures --out spare");
    assert_status(run, 0);
    assert_between(test_json_number(run.out, ".after.margin"), 4, 5);
    assert_true(test_json_number(run.out, ".before.tracking_rms / .after.tracking_rms") > 10);
    assert_string_equal(
        test_json(test_skysim("check spare/tuned.yaml --json").out, ".sampled_stable"), "true");
}

TEST(the_result_does_not_depend_on_the_workers) {
    write_scenario();
    assert_status(test_skysim("tune push.yaml --no-figures --jobs 1 --out one"), 0);
    assert_status(test_skysim("tune push.yaml --no-figures --jobs 3 --out three"), 0);
    assert_string_equal(test_read(test_path("one/tuned.yaml")),
                        test_read(test_path("three/tuned.yaml")));
    assert_between(test_json_number(summary_in("one"), ".after.effort_max / .before.effort_max"),
                   1.25, 1.5);
}

TEST(gains_that_differ_by_joint_keep_their_proportions) {
    write_scenario();
    const test_outcome run =
        test_skysim("tune push.yaml --json --no-figures --set 'plant.mass=[[1, 0], [0, 1]]' "
                    "--set 'controller.kp=[10, 20]' --set 'controller.kd=[[6, 1], [1, 6]]'");
    assert_status(run, 0);
    assert_near(test_json_number(run.out, ".after.kp | .[1][1] / .[0][0]"), 2, 0.02);
    assert_near(test_json_number(run.out, ".after.kd | .[0][0] / .[0][1]"), 6, 0.06);
}

TEST(it_finds_its_way_from_an_unstable_start) {
    write_scenario();
    const test_outcome run = test_skysim(
        "tune push.yaml --set controller.kd=400 --set tune.effort_max=40 --json --no-figures");
    assert_status(run, 0);
    assert_string_equal(test_json(run.out, "[.cases[].failed]"), "[12,0]");
    assert_between(test_json_number(run.out, ".after.tracking_rms"), 0.02, 0.04);
}

/* The error is |hidden(k)| / kp: a broad valley at k = 2, and a narrow, deeper one at k = 8. */
TEST(any_key_is_searched_and_the_start_is_global) {
    write_scenario();
    const test_outcome run = test_skysim("tune push.yaml --json --no-figures --out global --set "
                                         "parameters.k=2 --set 'plant.disturbance="
                                         "1 - 0.5*exp(-(k - 2)^2/4) - 0.9*exp(-(k - 8)^2)' --set "
                                         "'tune.keys={parameters.k: [0, 10]}'");
    assert_status(run, 0);
    assert_near(test_json_number(run.out, ".after.values[\"parameters.k\"]"), 8, 0.15);
    assert_string_equal(test_json(run.out, ".after.kp"), "[[10]]");
}

TEST(the_starting_values_stay_unless_the_gain_is_clear) {
    write_scenario();
    const test_outcome run = test_skysim(
        "tune push.yaml --no-figures --out stay --set parameters.k=0.3 "
        "--set 'plant.disturbance=1 + 0.005*k' --set 'tune.keys={parameters.k: [0, 1]}'");
    assert_contains(run.out, "starting values stay");
    assert_string_equal(test_json(summary_in("stay"), ".after.values[]"), "0.3");
}

TEST(a_law_of_ones_own_is_tuned_through_its_parameters) {
    write_scenario();
    const test_outcome run = test_skysim(
        "tune push.yaml --json --no-figures --set parameters.k=10 --set tune.effort_max=40 "
        "--set 'controller.law=-k*q1 - 9*dq1' --set 'tune.keys.parameters.k=[1, 1000]'");
    assert_status(run, 0);
    assert_between(test_json_number(run.out, ".after.values[\"parameters.k\"]"), 36, 40);
}

/* Each joint starts 1 from its target, so ‖u‖ = ‖kp‖ at first, and the errors settle at f / kp.
 * Σ f²/kp² is least for a given ‖kp‖ where kp ∝ √f. */
TEST(on_request_each_joint_gets_its_own_value) {
    write_scenario();
    const test_outcome run = test_skysim(
        "tune push.yaml --json --no-figures --set 'plant={mass: [[1, 0], [0, 1]], disturbance: [1, "
        "4]}' "
        "--set 'initial.q=1' --set controller.epsilon=off --set tune.per_joint=true --set trials=2 "
        "--set tune.hold=controller.kd --set controller.kd=11 --set tune.effort_max=60");
    assert_status(run, 0);
    assert_near(test_json_number(run.out, ".after.values[\"controller.kp\"] | .[1] / .[0]"), 2,
                0.3);
    assert_string_equal(test_json(run.out, ".after.values | keys"), "[\"controller.kp\"]");
}

TEST(margins_at_the_input_are_limits) {
    write_scenario();
    const char *const limits[] = {"gain_margin", "phase_margin", "delay_margin"};
    const double wanted[] = {6, 60, 0.1};
    for (size_t k = 0; k < 3; k++) {
        assert_status(
            test_skysim("tune push.yaml --no-figures --set tune.effort_max=1e6 --set trials=2 "
                        "--set tune.%s=%g --out margins --force",
                        limits[k], wanted[k]),
            0);
        const test_outcome check = test_skysim("check margins/tuned.yaml --json");
        assert_between(test_json_number(check.out, test_format(".%s[0]", limits[k])), wanted[k],
                       1.15 * wanted[k]);
    }
}

/* The law believes a unit mass. With hold, kd·h/m < 2 is needed of the lightest true one. */
TEST(the_margin_is_that_of_the_true_plant_over_its_draws) {
    write_scenario();
    const test_outcome run = test_skysim(
        "tune push.yaml --json --no-figures --set tune.effort_max=1e6 --set "
        "'parameters.m=uniform(0.1, 1)' "
        "--set model.parameters.m=1 --set plant.mass=m --set initial.q=0 --set "
        "controller.epsilon=off "
        "--set controller.kp=1 --set 'tune.keys={controller.kd: [1, 100]}' --set trials=24");
    assert_status(run, 0);
    assert_between(test_json_number(run.out, ".after.kd[0][0]"), 0.1 / 0.02 * 0.95, 0.2 / 0.02);
    assert_string_equal(test_json(run.out, ".cases.after.failed"), "0");
}

TEST(every_candidate_is_written_and_the_front_is_named) {
    write_scenario();
    const test_outcome run = test_skysim("tune push.yaml --no-figures --out front");
    assert_contains(run.out, "(chosen)");
    assert_contains(test_read(test_path("front/report.html")), "Tuning takes the median");
    test_csv csv = test_csv_read(test_path("front/candidates.csv"));
    assert_int_equal(csv.rows, test_json_number(summary_in("front"), ".candidates") + 1);
    assert_true(test_csv_at(&csv, 0, "controller.kp") == 10);
    /* Nothing of the last round beats a member, and a member matches or beats all the rest. */
    const double last = test_csv_at(&csv, csv.rows - 1, "round");
    double members = 0;
    for (size_t a = 1; a < csv.rows; a++) {
        if (test_csv_at(&csv, a, "round") != last || !(test_csv_at(&csv, a, "margin") >= 2))
            continue;
        bool covered = false;
        for (size_t b = 1; b < csv.rows; b++) {
            if (!test_csv_at(&csv, b, "front")) continue;
            const double error =
                test_csv_at(&csv, a, "tracking_rms") - test_csv_at(&csv, b, "tracking_rms");
            const double peak =
                test_csv_at(&csv, a, "effort_max") - test_csv_at(&csv, b, "effort_max");
            assert_false(error < 0 && peak <= 0);
            covered |= error >= 0 && peak >= 0;
        }
        assert_true(covered);
        members += test_csv_at(&csv, a, "front");
    }
    assert_true(members > 2 && members == test_json_number(summary_in("front"), ".front | length"));
    free(csv.values);
}

/* Under the default limits, which here come from a single draw. */
TEST(the_observer_comes_within_a_tenth_of_the_best_of_a_grid) {
    const char *const tasks[] = {"two-link", "underwater"};
    const double grid[] = {0.116e-3, 1.76e-3};
    for (size_t i = 0; i < 2; i++) {
        const test_outcome run =
            test_skysim("tune '%s/scenarios/contest/%s.yaml' --case observer --json --no-figures "
                        "--set tune.effort_max=null --set tune.margin=null",
                        SOURCE_DIR, tasks[i]);
        assert_status(run, 0);
        assert_between(test_json_number(run.out, ".after.tracking_rms"), 0, 1.1 * grid[i]);
    }
}

TEST(cases_are_tuned_alike_and_then_compared_on_fresh_draws) {
    write_scenario();
    const char *cases = "--set 'cases={soft: {controller.kp: 1}, stiff: {controller.kp: 20}, "
                        "fixed: {controller.law: -q1 - dq1}}' --json --no-figures";
    const test_outcome run = test_skysim("trials push.yaml --tuned --out alike %s", cases);
    assert_status(run, 0);
    /* Both get the limit that the stiffer start sets, and so end at much the same place. */
    assert_near(test_json_number(run.out,
                                 ".cases | .soft.tracking_rms.median / .stiff.tracking_rms.median"),
                1, 0.15);
    assert_between(test_json_number(run.out, ".tuned.soft[\"controller.kp\"]"), 25, 33);
    assert_string_equal(test_json(run.out, ".tuned.fixed"), "null");
    assert_string_equal(test_json(test_skysim("trials alike/scenario.yaml --json --no-figures").out,
                                  ".cases.soft.tracking_rms"),
                        test_json(run.out, ".cases.soft.tracking_rms"));

    const test_outcome swept = test_skysim("trials push.yaml --tuned --sweep controller.kp=3,4 "
                                           "--json --no-figures --set tune.evaluations=5");
    assert_string_equal(test_json(swept.out, "[.tuned[] | has(\"controller.kp\")]"),
                        "[false,false]");
    const test_outcome unfair =
        test_skysim("trials push.yaml --tuned --set 'cases={a: {}, b: {tune.margin: 3}}'");
    assert_status(unfair, 2);
    assert_contains(unfair.err, "alike");

    test_need_mpi();
    assert_status(
        test_shell(MPIRUN "-n 2 '%s' trials push.yaml --tuned --out ranks %s", SKYSIM, cases), 0);
    assert_string_equal(test_read(test_path("alike/candidates.csv")),
                        test_read(test_path("ranks/candidates.csv")));
}

TEST(what_cannot_be_tuned_is_said) {
    write_scenario();
    const test_outcome tight =
        test_skysim("tune push.yaml --set tune.effort_max=0.001 --set tune.range=2");
    assert_status(tight, 1);
    assert_contains(tight.err, "no gains");
    const test_outcome own = test_skysim("tune push.yaml --set 'controller.law=[-10*q1 - 5*dq1]'");
    assert_status(own, 2);
    assert_contains(own.err, "--sweep");
    assert_status(test_skysim("tune push.yaml --set score_from=5"), 2);
    const char *const wrong[] = {"controller.kq: [1, 2]", "parameters.g: [1, 2]",
                                 "controller.kp: [2, 1]", "controller.kp: 5",
                                 "learner.type: [1, 2]"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++) {
        const test_outcome run = test_skysim("tune push.yaml --set 'tune.keys={%s}'", wrong[i]);
        assert_status(run, 2);
        assert_contains(run.err, "tune.keys");
    }
}

TEST(a_wrong_name_is_not_blamed_on_a_decimal_comma) {
    write_scenario();
    const test_outcome run = test_skysim("tune push.yaml --set 'tune.keys={gain: [1,2]}'");
    assert_contains(run.err, "'gain' is no number");
    assert_null(strstr(run.err, "comma"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_best_gain_uses_the_torque_that_is_allowed),
        cmocka_unit_test(with_torque_to_spare_the_stability_margin_binds),
        cmocka_unit_test(the_result_does_not_depend_on_the_workers),
        cmocka_unit_test(gains_that_differ_by_joint_keep_their_proportions),
        cmocka_unit_test(it_finds_its_way_from_an_unstable_start),
        cmocka_unit_test(any_key_is_searched_and_the_start_is_global),
        cmocka_unit_test(the_starting_values_stay_unless_the_gain_is_clear),
        cmocka_unit_test(a_law_of_ones_own_is_tuned_through_its_parameters),
        cmocka_unit_test(on_request_each_joint_gets_its_own_value),
        cmocka_unit_test(margins_at_the_input_are_limits),
        cmocka_unit_test(the_margin_is_that_of_the_true_plant_over_its_draws),
        cmocka_unit_test(every_candidate_is_written_and_the_front_is_named),
        cmocka_unit_test(the_observer_comes_within_a_tenth_of_the_best_of_a_grid),
        cmocka_unit_test(cases_are_tuned_alike_and_then_compared_on_fresh_draws),
        cmocka_unit_test(what_cannot_be_tuned_is_said),
        cmocka_unit_test(a_wrong_name_is_not_blamed_on_a_decimal_comma),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
