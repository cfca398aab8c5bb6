/* `run` and `check`, and the command line itself, as a user meets them. */
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

#define PAPER SCENARIO("paper.yaml")
#define SHORT PAPER " --set duration=2 --set score_from=1"

TEST(a_run_writes_its_trace_summary_and_figures) {
    const test_outcome run = test_skysim("run " SHORT " --out a --json --pdf");
    assert_status(run, 0);
    assert_string_equal(run.out, test_read(test_path("a/summary.json")));
    assert_contains(test_json(run.out, ".status"), "ok");
    const test_csv trace = test_csv_read(test_path("a/trace.csv"));
    assert_string_equal(trace.header,
                        "t,q1,dq1,ref1,dref1,u1,d1,mu1,sigma1,error,eta1,tube,ultimate,band1");
    assert_int_equal(trace.rows, 101);
    double squares = 0;
    for (size_t row = 50; row < trace.rows; row++)
        squares += test_csv_at(&trace, row, "error") * test_csv_at(&trace, row, "error");
    const double rms = test_json_number(run.out, ".tracking_rms");
    assert_near(rms * rms, squares / 51, 1e-14);
    free(trace.values);
    assert_status(test_shell("cd a && xmllint --noout state.svg prediction.svg torque.svg "
                             "errors.svg && file errors.png errors.pdf | grep -c 'PNG image\\|PDF "
                             "doc' | grep -x 2 && grep -q 'of the observations' prediction.svg"),
                  0);
}

TEST(a_title_speaks_of_bounds_only_if_they_are_drawn) {
    assert_status(test_skysim("run " SHORT " --out bounded"), 0);
    assert_contains(test_read(test_path("bounded/errors.svg")), "Errors and their bounds");
    assert_status(
        test_skysim("run " SHORT " --set 'learner={type: skygp-structured}' --out unbounded"), 0);
    assert_null(strstr(test_read(test_path("unbounded/errors.svg")), "bound"));
}

TEST(a_moved_output_folder_repeats_its_run) {
    assert_status(test_shell("mkdir 'mon bras é' && cp " SCENARIO("arm.yaml") " " SCENARIO(
                      "arm.urdf") " 'mon bras é'"),
                  0);
    assert_status(
        test_skysim(
            "run 'mon bras é/arm.yaml' --set duration=1 --seed 4 --trial 2 --out b --no-figures"),
        0);
    assert_status(test_shell("rm -r 'mon bras é' && mv b moved"), 0);
    assert_near(test_json_number(test_read(test_path("moved/run.json")), ".seed"), 4, 0);
    assert_status(test_skysim("run moved/scenario.yaml --seed 4 --trial 2 --out c --no-figures && "
                              "cmp c/trace.csv moved/trace.csv"),
                  0);
}

TEST(results_are_overwritten_only_with_force_and_other_files_stay) {
    assert_status(test_skysim("run " SHORT
                              " --out d && echo mine > d/notes.png && cp d/trace.csv before.csv"),
                  0);
    const test_outcome again = test_skysim("run " SHORT " --out d --seed 2");
    assert_status(again, 2);
    assert_contains(again.err, "--force");
    assert_status(test_skysim("run " SHORT " --out d --force --set controller.kp=-1"), 2);
    assert_status(test_shell("cmp before.csv d/trace.csv"), 0);
    assert_status(test_skysim("run " SHORT " --out d --force --no-figures"), 0);
    assert_string_equal(test_shell("ls d").out,
                        "notes.png\nrun.json\nscenario.yaml\nsummary.json\ntrace.csv\n");
    assert_status(
        test_skysim("run " SHORT " --no-figures && " SKYSIM " run " SHORT " --no-figures"), 0);
    assert_string_equal(test_shell("ls results | wc -l").out, "2\n");
}

TEST(a_diverged_run_fails_with_null_scores) {
    const test_outcome run =
        test_skysim("run " SHORT " --set controller.kd=300 --out e --json --save-model e/model");
    assert_status(run, 1);
    assert_contains(test_json(run.out, ".status"), "diverged");
    assert_contains(test_json(run.out, ".tracking_rms"), "null");
    assert_contains(run.err, "the sampled loop is unstable");
    assert_false(test_exists(test_path("e/model")));
    assert_contains(test_read(test_path("e/state.svg")), "trial 0: diverged");
}

TEST(an_interrupt_keeps_the_ticks_that_ran) {
    const test_outcome run = test_shell("sh -c '(until [ -s f/trace.csv.$$.tmp ]; do sleep 0.05; "
                                        "done; kill -INT $$) & exec \"$@\"' - " SKYSIM " run " PAPER
                                        " --realtime --set step=0.002 --no-figures --out f --json");
    assert_status(run, 1);
    assert_contains(test_json(run.out, ".status"), "interrupted");
    const test_csv trace = test_csv_read(test_path("f/trace.csv"));
    assert_between((double)trace.rows, 1, 30000);
    free(trace.values);
}

TEST(a_full_disk_is_an_error_and_leaves_no_half_file) {
    const test_outcome run = test_shell("ulimit -f 20; " SKYSIM " run " PAPER " --out g");
    assert_status(run, 1);
    assert_contains(run.err, "trace.csv: cannot write");
    assert_string_equal(test_shell("ls g").out, "run.json\nscenario.yaml\n");
}

TEST(a_paced_run_gives_the_same_trace_and_reports_its_timing) {
    const char *brief = PAPER " --set duration=0.2 --set score_from=0";
    const test_outcome paced = test_skysim("run %s --realtime --priority 1 --out h --json", brief);
    assert_status(paced, 0);
    assert_true(test_json_number(paced.out, ".realtime.lateness_us.max") >= 0 &&
                test_exists(test_path("h/timing.png")));
    assert_status(test_skysim("run %s --no-figures --out i && cmp h/trace.csv i/trace.csv", brief),
                  0);
}

TEST(a_saved_model_starts_ahead_and_one_for_other_inputs_is_refused) {
    assert_status(test_skysim("run " SHORT " --save-model \"it's.model\" --out j --no-figures"), 0);
    const test_outcome loaded = test_skysim(
        "run " SHORT " --load-model \"it's.model\" --case skygp-fast --out k --no-figures");
    assert_status(loaded, 0);
    assert_contains(loaded.err, "holds the learner skygp-dense");
    const test_csv trace = test_csv_read(test_path("k/trace.csv"));
    assert_near(test_csv_at(&trace, 0, "mu1"), test_csv_at(&trace, 0, "d1"), 0.1);
    free(trace.values);
    const test_outcome other =
        test_skysim("run " SCENARIO("two-link.yaml") " --load-model \"it's.model\"");
    assert_status(other, 2);
    assert_contains(other.err, "inputs");
}

TEST(a_missed_requirement_is_the_exit_status_on_request) {
    const char *strict = SHORT
        " --no-figures --force --out l --set 'requirements={effort_max: 1, points: {min: 1}}'";
    const test_outcome run = test_skysim("run %s --json", strict);
    assert_status(run, 0);
    assert_contains(test_json(run.out, ".requirements == {effort_max: false, points: true}"),
                    "true");
    assert_status(test_skysim("run %s --require", strict), 1);
}

TEST(check_shows_the_design_and_tries_every_case) {
    const test_outcome check = test_skysim("check " PAPER " --json --set 'bounds.domain=[-1, 1]'");
    assert_status(check, 0);
    assert_near(test_json_number(check.out, ".P[0][0]"), 1.3, 1e-12);
    assert_near(test_json_number(check.out, ".mass[0][0] + .bias[0]"), 10.8, 1e-12);
    assert_near(test_json_number(check.out, ".ultimate_factor"), 5.016, 5e-4);
    assert_near(test_json_number(check.out, ".beta"), 16.4012,
                1e-3); /* 2√(4 ln 1414214 − 2 ln 0.005) */
    const test_outcome unstable = test_skysim("check " PAPER " --json --set parameters.m=0.005");
    assert_status(unstable, 0);
    assert_contains(test_json(unstable.out, ".sampled_stable"), "false");
    assert_contains(unstable.err, "epsilon");
    const test_outcome bad = test_skysim("check " PAPER " --set 'cases.odd={controller.kp: -1}'");
    assert_status(bad, 2);
    assert_contains(bad.err, "in case odd");
    assert_status(test_shell("for f in '" SOURCE_DIR "'/scenarios/*.yaml; do " SKYSIM
                             " check \"$f\" || exit 1; done"),
                  0);
}

TEST(check_shows_no_number_for_what_is_absent) {
    const char *present = test_skysim("check " PAPER).out;
    assert_contains(present, "\nε\n          1\n");
    assert_contains(present, "prediction bound: β");
    const char *absent = test_skysim("check " PAPER " --set controller.epsilon=off "
                                     "--set 'learner={type: skygp-structured}'")
                             .out;
    assert_contains(absent, "\nε\n        off\n");
    assert_contains(absent, "no error bounds, as the prediction bound does not cover this learner");
    assert_null(strstr(absent, "β"));
}

TEST(a_saved_controller_replaces_nothing_else) {
    test_write("mine.txt", "my notes");
    assert_contains(test_skysim("run " SHORT " --save-controller mine.txt").err,
                    "is no controller");
    assert_string_equal(test_read(test_path("mine.txt")), "my notes");
    assert_status(test_skysim("run " SHORT " --save-controller both --save-model both"), 2);
    for (int again = 0; again < 2; again++)
        assert_status(test_skysim("run " SHORT " --no-figures --save-controller a.controller"), 0);
}

TEST(an_event_that_makes_the_loop_unstable_counts) {
    const char *event = "--set 'events=[{at: 0.5, kd: 200}]'";
    assert_string_equal(
        test_json(test_skysim("check " SHORT " %s --json", event).out, ".sampled_stable"), "false");
    assert_contains(test_skysim("run " SHORT " %s --no-figures", event).err,
                    "event at 0.5 s: the sampled loop is unstable");
}

TEST(usage_mistakes_are_named) {
    static const char *const mistakes[][2] = {
        {"trails x", "did you mean trials?"},
        {"run", "needs a SCENARIO"},
        {"run x --seeds 1", "did you mean --seed?"},
        {"run x --seed -1", "give a whole number"},
        {"run x --seed", "needs a value"},
        {"run x --seed 1 --seed=2", "given twice"},
        {"run x y", "unexpected argument 'y'"},
        {"run missing.yaml", "missing.yaml"},
        {"run .", "is a folder"},
        {"check x --realtime", "see skysim check --help"},
        {"run x --set step=1 duration=2", "its own --set"},
        {"run " PAPER " --case dense", "no case 'dense'"},
        {"run " PAPER " --case none --save-model m", "no model to save"}};
    for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
        const test_outcome outcome = test_skysim("%s", mistakes[i][0]);
        assert_status(outcome, 2);
        assert_contains(outcome.err, mistakes[i][1]);
    }
    assert_contains(test_skysim("run --help").out, "--realtime");
    assert_contains(test_shell("SKYSIM_ISA=plain " SKYSIM " --version").out, "plain");
}

TEST(force_spares_the_files_that_a_person_made) {
    assert_status(test_shell("mkdir own && cp " PAPER " own/scenario.yaml"), 0);
    const test_outcome own = test_skysim("run " SHORT " --out own --force");
    assert_status(own, 2);
    assert_contains(own.err, "own/scenario.yaml would be lost");
    assert_status(test_skysim("run " SHORT " --save-model own/scenario.yaml --force"), 2);
    assert_status(
        test_shell("cmp " PAPER " own/scenario.yaml && mv own/scenario.yaml own/tuned.yaml"), 0);
    assert_status(test_skysim("run own/tuned.yaml --out own --force"), 2);
    assert_true(test_exists(test_path("own/tuned.yaml")));

    const char *replay =
        "run " SHORT " --no-figures --force --set 'reference={file: lap/trace.csv, columns: q1}'";
    assert_status(test_skysim("run " SHORT " --no-figures --out lap"), 0);
    assert_contains(test_skysim("%s --out lap", replay).err, "lap/trace.csv would be lost");
    assert_status(test_skysim("%s --out next", replay), 0);
}

TEST(a_model_that_cannot_be_saved_costs_no_earlier_results) {
    const char *run = "run " SHORT " --out kept --force --no-figures --save-model";
    for (int again = 0; again < 2; again++) assert_status(test_skysim("%s kept/a.model", run), 0);
    const test_outcome nowhere = test_skysim("%s missing/a.model", run);
    assert_status(nowhere, 2);
    assert_contains(nowhere.err, "a folder that exists");
    assert_status(test_skysim("%s kept/state.png", run), 2);
    assert_true(test_exists(test_path("kept/trace.csv")));
}

TEST(a_summary_that_cannot_be_printed_is_a_failure) {
    assert_status(test_skysim("run " SHORT " --out full --no-figures --json > /dev/full"), 1);
}

TEST(settings_that_cannot_work_out_are_warned_of) {
    const test_outcome events = test_skysim(
        "check " PAPER
        " --case none --set 'events=[{at: 1, kd: 20}, {at: 2, kd: 500}, {at: 61, kd: 10}]'");
    assert_status(events, 0);
    assert_null(strstr(events.err, "event at 1 s"));
    assert_contains(events.err, "event at 2 s: the sampled loop is unstable");
    assert_contains(events.err, "event at 61 s: the run ends before it");
    assert_contains(
        test_skysim("check " PAPER " --set 'cases.brief={duration: 5}' --case brief").err,
        "no tick is scored");
    assert_contains(test_skysim("check " PAPER " --set 'cases={brief: {duration: 5}}'").err,
                    "brief: score_from");
    assert_contains(
        test_skysim("trials " PAPER " --trials 1 --no-figures --set 'cases={brief: {duration: 5}}'")
            .err,
        "brief: score_from");
    assert_contains(
        test_skysim(
            "check " SCENARIO("arm.yaml") " --case none --set 'plant.payload={mass: 1, from: 1e4}'")
            .err,
        "plant.payload.from");
    assert_contains(test_skysim("check " PAPER " --case none --set sensors.delay=100").err,
                    "sensors.delay");
}

TEST(a_model_that_misses_nothing_draws_no_warning) {
    test_write("exact.yaml",
               "duration: 10\nreference: {repeat: true, waypoints: [{time: 0, q: [0, 0]}, "
               "{time: 2, q: [1, pi/2]}, {time: 5, q: [0, 0]}]}\n");
    const char *const masses[] = {"[1, 1]", "[1e4, 1e4]"};
    for (size_t i = 0; i < 2; i++) {
        const test_outcome run =
            test_skysim("run exact.yaml --set 'plant={mass: %s}' --no-figures --json", masses[i]);
        assert_status(run, 0);
        assert_null(strstr(run.err, "warning"));
        assert_near(test_json_number(run.out, ".tube_coverage"), 1, 0);
    }
}

TEST(a_run_does_not_depend_on_the_threads_of_the_blas) {
    test_write("coupled.yaml",
               "duration: 0.2\nplant: {mass: [1, 2, 3], disturbance: sin(q1)}\nreference: sin(t)\n"
               "controller: {kp: [[30, 2, 0], [1, 25, 3], [0, 1, 40]], kd: [[10, 1, 0], [0, 9, 0], "
               "[0.5, 0, 12]], "
               "lyapunov_q: [1, 2, 3, 1, 1, 2]}\nlearner: {kernel: {signal: 1, noise: 0.1, "
               "lengths: 1}}\n");
    assert_status(test_shell("for n in 1 2; do OPENBLAS_NUM_THREADS=$n " SKYSIM
                             " run coupled.yaml --no-figures --out blas$n; done; cmp "
                             "blas1/trace.csv blas2/trace.csv"),
                  0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_writes_its_trace_summary_and_figures),
        cmocka_unit_test(a_title_speaks_of_bounds_only_if_they_are_drawn),
        cmocka_unit_test(a_moved_output_folder_repeats_its_run),
        cmocka_unit_test(results_are_overwritten_only_with_force_and_other_files_stay),
        cmocka_unit_test(a_diverged_run_fails_with_null_scores),
        cmocka_unit_test(an_interrupt_keeps_the_ticks_that_ran),
        cmocka_unit_test(a_full_disk_is_an_error_and_leaves_no_half_file),
        cmocka_unit_test(a_paced_run_gives_the_same_trace_and_reports_its_timing),
        cmocka_unit_test(a_saved_model_starts_ahead_and_one_for_other_inputs_is_refused),
        cmocka_unit_test(a_missed_requirement_is_the_exit_status_on_request),
        cmocka_unit_test(check_shows_the_design_and_tries_every_case),
        cmocka_unit_test(check_shows_no_number_for_what_is_absent),
        cmocka_unit_test(a_saved_controller_replaces_nothing_else),
        cmocka_unit_test(an_event_that_makes_the_loop_unstable_counts),
        cmocka_unit_test(usage_mistakes_are_named),
        cmocka_unit_test(force_spares_the_files_that_a_person_made),
        cmocka_unit_test(a_model_that_cannot_be_saved_costs_no_earlier_results),
        cmocka_unit_test(a_summary_that_cannot_be_printed_is_a_failure),
        cmocka_unit_test(settings_that_cannot_work_out_are_warned_of),
        cmocka_unit_test(a_model_that_misses_nothing_draws_no_warning),
        cmocka_unit_test(a_run_does_not_depend_on_the_threads_of_the_blas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
