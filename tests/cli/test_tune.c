#include "tests/cli/campaigns.h"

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
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_best_gain_uses_the_torque_that_is_allowed),
        cmocka_unit_test(with_torque_to_spare_the_stability_margin_binds),
        cmocka_unit_test(the_result_does_not_depend_on_the_workers),
        cmocka_unit_test(gains_that_differ_by_joint_keep_their_proportions),
        cmocka_unit_test(it_finds_its_way_from_an_unstable_start),
        cmocka_unit_test(what_cannot_be_tuned_is_said),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
