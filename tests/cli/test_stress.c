#include "tests/cli/campaigns.h"

#include <math.h>

/* A free unit mass under a force f has ‖z‖ = f·√5/2 after a second. Here that passes 1 just within
 * 0.146 of one point of the six-dimensional unit box: a ball of π³r⁶/6, one part in 20,000. */
static const double centre[] = {0.3, 0.8, 0.55, 0.2, 0.7, 0.4}, radius = 0.146;

static void write_ball(void) {
    test_write("ball.yaml",
               "duration: 1\nstep: 0.1\n"
               "parameters:\n  a: uniform(0, 1)\n  b: uniform(0, 1)\n  c: uniform(0, 1)\n"
               "  d: uniform(0, 1)\n  e: uniform(0, 1)\n  f: uniform(0, 1)\n"
               "  r2: (a-0.3)^2 + (b-0.8)^2 + (c-0.55)^2 + (d-0.2)^2 + (e-0.7)^2 + (f-0.4)^2\n"
               "plant: {mass: 1, disturbance: 4/sqrt(5)/(1 + r2/0.146^2)}\n"
               "reference: 0\ncontroller: {law: 0}\nlearner: {type: none}\n"
               "requirements: {tracking_max: 1}\n");
}

static void write_push(const char *more) {
    test_write("push.yaml", test_format("duration: 1\nstep: 0.1\nplant: {mass: 1, disturbance: f}\n"
                                        "reference: 0\ncontroller: {law: 0}\n"
                                        "learner: {type: none}\n%s\n",
                                        more));
}

TEST(it_finds_one_part_in_twenty_thousand) {
    write_ball();
    for (int seed = 1; seed <= 2; seed++) {
        const test_outcome run =
            test_skysim("stress ball.yaml --budget 600 --seed %d --json --no-figures --force "
                        "--out ball",
                        seed);
        assert_status(run, 0);
        assert_string_equal(test_json(run.out, ".found"), "true");
        assert_between(test_json_number(run.out, ".trials"), 1, 600);
        double squared = 0;
        for (int i = 0; i < 6; i++)
            squared +=
                pow(test_json_number(run.out, test_format(".drawn.%c", 'a' + i)) - centre[i], 2);
        assert_between(sqrt(squared), 0, radius);

        const test_outcome again = test_skysim("run ball/worst.yaml --json --no-figures --require");
        assert_status(again, 1);
        assert_string_equal(test_json(again.out, ".tracking_max"), test_json(run.out, ".value"));
    }
}

TEST(a_requirement_that_is_always_near_hides_no_other) {
    write_ball();
    const test_outcome run =
        test_skysim("stress ball.yaml --json --no-figures --set "
                    "controller.law=0.00099 --set requirements.effort_max=0.001");
    assert_string_equal(test_json(run.out, "[.found, .metric]"), "[true,\"tracking_max\"]");
}

TEST(a_normal_draw_reaches_three_deviations_and_none_found_is_no_proof) {
    write_push("parameters: {f: 'normal(1, 0.1)'}\nrequirements: {tracking_max: 1.5}");
    const test_outcome run = test_skysim("stress push.yaml --budget 30 --require --out safe");
    assert_status(run, 0);
    assert_contains(run.out, "no proof");
    assert_contains(test_read(test_path("safe/report.html")), "no proof");
    assert_string_equal(test_json(summary_in("safe"), "[.found, .trials]"), "[false,30]");
    assert_near(test_json_number(summary_in("safe"), ".drawn.f"), 1.3, 1e-6);
    assert_contains(test_read(test_path("safe/search.svg")), "tracking_max");
    assert_status(test_skysim("stress push.yaml --require --no-figures --set "
                              "requirements.tracking_max=1.44"),
                  1);
}

TEST(lower_limits_initial_states_and_several_draws_in_a_value_are_searched) {
    write_push("parameters: {f: 'uniform(1, 2) + uniform(1, 2)'}\n"
               "initial: {q: 'uniform(0, 1)', dq: 0}\nrequirements: {tracking_max: {min: 2.25}}");
    const test_outcome run = test_skysim("stress push.yaml --budget 100 --json --no-figures");
    assert_string_equal(test_json(run.out, ".found"), "true");
    assert_between(test_json_number(run.out, ".drawn.f"), 2, 2.013);
    assert_between(test_json_number(run.out, ".drawn[\"initial.q1\"]"), 0, 0.032);
}

TEST(without_requirements_it_looks_for_a_failed_trial) {
    write_push("parameters: {f: 1, m: 'uniform(0.9, 3)'}\nmodel: {parameters: {m: 2}}");
    /* The sampled loop is unstable where kd·h·2/m > 2. */
    const test_outcome run =
        test_skysim("stress push.yaml --json --no-figures --set plant.mass=m --set duration=20 "
                    "--set 'controller={kp: 1, kd: 10, epsilon: 1e9}'");
    assert_string_equal(test_json(run.out, "[.found, .status]"), "[true,\"diverged\"]");
    assert_between(test_json_number(run.out, ".drawn.m"), 0.9, 1);
}

TEST(an_impossible_draw_is_a_finding_with_its_value) {
    write_push("parameters: {f: 1, m: 'normal(1, 0.4)'}");
    const test_outcome run = test_skysim("stress push.yaml --json --no-figures --set plant.mass=m");
    assert_status(run, 0);
    assert_contains(test_json(run.out, ".failure"), "mass");
    assert_between(test_json_number(run.out, ".drawn.m"), -0.2, 0);
}

TEST(the_trials_do_not_depend_on_the_workers) {
    write_ball();
    const char *command = "stress ball.yaml --budget 40 --no-figures";
    assert_status(test_skysim("%s --jobs 1 --out one", command), 0);
    assert_status(test_skysim("%s --jobs 3 --out three", command), 0);
    assert_string_equal(summary_in("one"), summary_in("three"));
    test_need_mpi();
    assert_status(test_shell(MPIRUN "-n 2 '%s' %s --out ranks", SKYSIM, command), 0);
    assert_string_equal(summary_in("one"), summary_in("ranks"));
}

TEST(what_cannot_be_searched_is_said) {
    write_push("parameters: {f: 'uniform(0, 1)'}");
    const test_outcome fixed = test_skysim("stress push.yaml --set draws.f=0.5");
    assert_status(fixed, 2);
    assert_contains(fixed.err, "nothing is left to draw");
    assert_contains(test_skysim("run push.yaml --set draws.g=0.5").err, "draws.g: is not drawn");
    assert_status(test_skysim("run push.yaml --set draws.f=1.5"), 2);
    assert_status(test_skysim("stress push.yaml --budget 0"), 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_one_part_in_twenty_thousand),
        cmocka_unit_test(a_requirement_that_is_always_near_hides_no_other),
        cmocka_unit_test(a_normal_draw_reaches_three_deviations_and_none_found_is_no_proof),
        cmocka_unit_test(lower_limits_initial_states_and_several_draws_in_a_value_are_searched),
        cmocka_unit_test(without_requirements_it_looks_for_a_failed_trial),
        cmocka_unit_test(an_impossible_draw_is_a_finding_with_its_value),
        cmocka_unit_test(the_trials_do_not_depend_on_the_workers),
        cmocka_unit_test(what_cannot_be_searched_is_said),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
