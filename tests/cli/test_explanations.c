/* What a campaign says about its results, and what it declines to say. */
#include "tests/cli/campaigns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define QUICK "--no-figures --json "

static const char *file_in(const char *path) { return test_read(test_path(path)); }

/* With no feedback the error stays where it starts, at 20 plus the Ishigami function. */
TEST(the_summary_ranks_the_draws_and_replays_the_worst) {
    test_write("it's.yaml",
               "duration: 0.04\ntrials: 3000\ndiverged_at: 1000\nlearner: {type: none}\n"
               "parameters: {c: 'uniform(-pi, pi)', a: 'uniform(-pi, pi)', b: 'uniform(-pi, pi)'}\n"
               "plant: {mass: 1}\ncontroller: {law: 0}\nreference: 0\n"
               "initial: {q: '20 + sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)'}\n"
               "cases: {\"-$(touch x) 'y'\": {}}\n");
    const char *json = test_skysim("trials \"it's.yaml\" " QUICK "--seed 5 --out 'a b;c'").out;
    assert_string_equal(test_json(json, "[.cases[].sensitivity[].name] | join(\"\")"), "bac");
    assert_near(test_json_number(json, ".cases[].sensitivity[0].index"), 0.442, 0.04);
    assert_near(test_json_number(json, ".cases[].sensitivity[1].index"), 0.314, 0.04);
    assert_near(test_json_number(json, ".cases[].sensitivity[2].index"), 0, 0);
    assert_string_equal(test_json(json, ".cases[] | .worst[0].value == .tracking_rms.max"), "true");
    assert_string_equal(
        test_json(json, ".cases[].worst | map(-.value) | . == sort and length == 5"), "true");
    test_write("replay.sh", test_format("cd results && %s " QUICK,
                                        test_json(json, ".cases[].worst[2].command")));
    const test_outcome replay =
        test_shell("mkdir -p results && PATH='%s':$PATH sh replay.sh", BUILD_DIR);
    assert_status(replay, 0);
    assert_near(test_json_number(replay.out, ".tracking_rms"),
                test_json_number(json, ".cases[].worst[2].value"), 0);
    const double a = test_json_number(json, ".cases[].worst[2].drawn.a");
    assert_between(sin(a), 0.8, 1);
    assert_false(test_exists(test_path("results/x")));
}

TEST(failing_has_its_own_ranking_and_failures_come_first) {
    write_small_scenario();
    const char *json = test_skysim("trials small.yaml " QUICK "--case none --trials 100 --set "
                                   "'plant.disturbance=[\"1000*step(m - 1.7)*q1\"]'")
                           .out;
    assert_string_equal(
        test_json(
            json,
            ".cases.none | [.failure_sensitivity, .sensitivity] | map(.[0].name) | join(\" \")"),
        "m initial.q1");
    assert_string_equal(
        test_json(json, "[.cases.none.worst[] | .value == null, .drawn.m > 1.7] | @csv"),
        "true,true,true,true,true,true,false,false,false,false");
    json = test_skysim("trials small.yaml " QUICK
                       "--case none --trials 60 --set 'requirements={tracking_max: 0.6}'")
               .out;
    assert_string_equal(
        test_json(json, ".cases.none | [.failure_sensitivity, .requirement_sensitivity[0].name]"),
        "[[],\"initial.q1\"]");
}

/* Critical damping at ω settles to 5% at 4.744/ω, so within 4 s only where ω > 1.19. */
TEST(trials_that_never_settle_count_as_the_latest) {
    test_write("slow.yaml", "duration: 4\nstep: 0.005\ntrials: 41\nlearner: {type: none}\n"
                            "parameters: {w: 'uniform(0.5, 4)'}\nplant: {mass: 1}\nreference: 0\n"
                            "initial: {q: 1}\ncontroller: {law: '-w^2*q1 - 2*w*dq1'}\n"
                            "cases: {some: {}, most: {parameters.w: 'uniform(0.5, 1.5)'}}\n");
    const test_outcome run = test_skysim("trials slow.yaml --no-figures --out slow");
    test_csv csv = test_csv_read(test_path("slow/trials.csv"));
    size_t never = 0;
    double median = NAN;
    for (size_t i = 0; i < 41; i++) {
        size_t slower = 0;
        for (size_t k = 0; k < 41; k++)
            slower += test_csv_at(&csv, k, "w") < test_csv_at(&csv, i, "w");
        if (slower == 20) median = 4.744 / test_csv_at(&csv, i, "w");
        never += isnan(test_csv_at(&csv, i, "settling_time"));
    }
    free(csv.values);
    assert_in_range(never, 3, 19);
    for (int opening = 0; opening < 2; opening++) {
        assert_near(test_json_number(summary_in("slow"), ".cases.some.settling_time.median"),
                    median, 0.03);
        assert_near(test_json_number(summary_in("slow"), ".cases.some.settling_time.never"),
                    (double)never, 0);
        assert_string_equal(
            test_json(
                summary_in("slow"),
                ".cases.most | [.settling_time, .step_settling_time] | map(.median, .never > 20)"),
            "[null,true,null,true]");
        assert_status(test_skysim("trials slow.yaml --no-figures --out slow --resume"), 0);
    }
    assert_contains(run.out, test_format(" %zu/41", never));
}

TEST(a_point_with_no_kernel_fails_alone) {
    write_small_scenario();
    const char *sweep =
        "trials small.yaml --json --case dense --trials 3 --set learner.kernel=auto "
        "--set duration=2 --sweep controller.kd=5,1200 --out wild --resume";
    for (int opening = 0; opening < 2; opening++) {
        const test_outcome run = test_skysim("%s", sweep);
        assert_status(run, 0);
        assert_string_equal(test_json(run.out, "[.complete, .cases[].failed]"), "[true,0,3]");
        assert_contains(run.err, "no kernel was fitted");
    }
}

TEST(unlike_errors_are_not_ranked) {
    test_write(
        "mixed.yaml",
        "duration: 1\ntrials: 2\nlearner: {type: none}\nplant: {mass: 1}\n"
        "cases:\n  one: {}\n  two: {plant.mass: [[1, 0], [0, 1]]}\n  stiff: {controller.kp: 9}\n"
        "  general: {plant: null, system: {known: [u1], unknown: [1], output: [x1]},"
        " controller.law: [-z1]}\n");
    const char *trials = "trials mixed.yaml --no-figures --case one --case";
    assert_contains(test_skysim("%s general --out mixed", trials).out,
                    "not ranked: some cases have a `plant`");
    assert_string_equal(
        test_json(summary_in("mixed"), "[.best, .cases[].difference_from_best.mean]"),
        "[null,null,null]");
    assert_null(strstr(file_in("mixed/report.html"), "best"));
    assert_contains(test_json(test_skysim("%s two --json", trials).out, ".not_ranked"), "joints");
    assert_string_equal(test_json(test_skysim("%s stiff --json", trials).out, ".not_ranked"),
                        "null");
}

TEST(the_paper_compares_like_with_like_and_says_how_cases_differ) {
    const test_outcome run =
        test_skysim("trials " SCENARIO("paper.yaml") " --trials 2 --no-figures --out paper");
    assert_contains(run.out, "learner.type: skygp-compact, controller.hold_compensation: true\n");
    assert_string_equal(
        test_json(summary_in("paper"),
                  "[.cases[] | select(.settings[\"controller.hold_compensation\"] == \"true\")] | "
                  "sort_by(.tracking_rms.median) | map(.settings[\"learner.type\"]) | join(\" \")"),
        "perfect skygp-compact skygp-dense");
}

TEST(a_key_that_a_case_lacks_is_named_only_if_most_cases_have_it) {
    test_write("lacks.yaml", "duration: 0.1\ntrials: 1\nlearner: {type: none}\nplant: {mass: 1}\n"
                             "cases: {a: {actuators.limit: 7}, b: {actuators.limit: 7}, c: {}}\n");
    const char *pair = test_skysim("trials lacks.yaml --no-figures --case a --case c").out;
    assert_contains(pair, "  actuators.limit: 7\n");
    assert_null(strstr(pair, "not set"));
    assert_contains(test_skysim("trials lacks.yaml --no-figures").out, "without actuators.limit");
}

TEST(figures_have_units_limits_a_title_and_distinct_labels) {
    assert_status(test_skysim("trials " SCENARIO(
                      "pendulum.yaml") " --case none --trials 2 --set duration=1 "
                                       "--set score_from=0 --title 'A <b>' --sweep "
                                       "controller.kp=5,6 --out figures --sweep "
                                       "'plant.disturbance=0.1*sin(q1) + 0.1*cos(q1) + 1*dq1 + "
                                       "0.2*sin(dq1) + 0.1,"
                                       "0.1*sin(q1) + 0.1*cos(q1) + 2*dq1 + 0.2*sin(dq1) + 0.1'"),
                  0);
    const char *errors = file_in("figures/errors.svg");
    assert_contains(errors, "<desc>\nA &lt;b&gt;\n");
    assert_contains(errors, "‖z‖ (rad, rad/s)");
    assert_contains(errors, "‖u‖ (N·m)");
    assert_contains(errors, "required: effort_max ≤ 30");
    assert_contains(errors, "\nkp=6, disturbance=…1) + 2*dq1 …\n");
    assert_contains(file_in("figures/over_time.svg"), "required: tracking_max ≤ 0.05");
    assert_contains(file_in("figures/report.html"), "<h1>A &lt;b&gt;</h1>");
}

TEST(a_case_has_one_colour_in_every_figure_whichever_cases_run) {
    write_small_scenario();
    assert_status(test_skysim("trials small.yaml --case dense --title none --out second"), 0);
    const char *const figures[] = {"errors", "over_time", "draws"};
    for (size_t i = 0; i < 3; i++) {
        const char *svg = file_in(test_format("second/%s.svg", figures[i]));
        assert_contains(svg, "rgb(90.196078%"); /* orange, the second of the palette */
        assert_null(strstr(svg, "rgb(0%"));
        assert_null(strstr(svg, "trials per case"));
    }
}

TEST(a_thousand_written_cases_take_the_memory_of_a_sweep) {
    test_write("one.yaml", "duration: 0.1\ntrials: 1\nlearner: {type: none}\nplant: {mass: 1}\n");
    test_shell(
        "(cat one.yaml; echo cases:; seq 1000 | sed 's/.*/  c&: {controller.kp: &}/') >many.yaml");
    const test_outcome written = test_skysim("trials many.yaml --no-figures --jobs 1");
    const test_outcome swept =
        test_skysim("trials one.yaml --no-figures --jobs 1 --sweep controller.kp=$(seq -s, 1000)");
    assert_status(written, 0);
    assert_status(swept, 0);
    assert_between((double)written.peak_kb / (double)swept.peak_kb, 0.5, 1.5);
}

TEST(a_lone_case_with_no_kernel_is_reported_as_failed) {
    write_small_scenario();
    const test_outcome run =
        test_skysim("trials small.yaml --no-figures --json --case dense --trials 3 --out lone "
                    "--set learner.kernel=auto --set duration=2 --set controller.kd=1200");
    assert_status(run, 1);
    assert_string_equal(test_json(summary_in("lone"), "[.complete, .cases[].failed]"), "[true,3]");
    assert_contains(run.err, "no kernel was fitted");
    assert_contains(run.err, "every trial failed");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_summary_ranks_the_draws_and_replays_the_worst),
        cmocka_unit_test(failing_has_its_own_ranking_and_failures_come_first),
        cmocka_unit_test(trials_that_never_settle_count_as_the_latest),
        cmocka_unit_test(a_point_with_no_kernel_fails_alone),
        cmocka_unit_test(unlike_errors_are_not_ranked),
        cmocka_unit_test(the_paper_compares_like_with_like_and_says_how_cases_differ),
        cmocka_unit_test(a_key_that_a_case_lacks_is_named_only_if_most_cases_have_it),
        cmocka_unit_test(figures_have_units_limits_a_title_and_distinct_labels),
        cmocka_unit_test(a_case_has_one_colour_in_every_figure_whichever_cases_run),
        cmocka_unit_test(a_thousand_written_cases_take_the_memory_of_a_sweep),
        cmocka_unit_test(a_lone_case_with_no_kernel_is_reported_as_failed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
