#include "tests/cli/campaigns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TRIALS "trials small.yaml --no-figures "
#define UNSTABLE_IF_HEAVY "--set 'plant.disturbance=[\"1000*step(m - 1.7)*q1\"]' --case none "

TEST(results_do_not_depend_on_the_workers_and_run_repeats_a_trial) {
    write_small_scenario();
    assert_status(test_skysim(TRIALS "--seed 3 --jobs 1 --out one"), 0);
    assert_status(test_skysim(TRIALS "--seed 3 --jobs 7 --out seven"), 0);
    assert_string_equal(untimed_trials("one"), untimed_trials("seven"));

    test_csv csv = test_csv_read(test_path("one/trials.csv"));
    assert_int_equal(csv.rows, 32);
    assert_contains(csv.header, "case,trial,status,m,");
    const test_outcome alone =
        test_skysim("run one/scenario.yaml --case dense --seed 3 --trial 11 --no-figures --json");
    assert_true(test_json_number(alone.out, ".tracking_rms") ==
                test_csv_at(&csv, 16 + 11, "tracking_rms"));
    free(csv.values);
}

TEST(the_summary_agrees_with_the_rows) {
    write_small_scenario();
    const test_outcome run = test_skysim(TRIALS "--json --out sums");
    assert_string_equal(run.out, summary_in("sums"));
    assert_string_equal(test_json(run.out, "[.format, .trials, .cases.none.failed] | @csv"),
                        "1,16,0");
    const bool none_wins = strcmp(test_json(run.out, ".best"), "none") == 0;
    test_csv csv = test_csv_read(test_path("sums/trials.csv"));
    double sum = 0, squares = 0;
    for (size_t trial = 0; trial < 16; trial++) {
        const double gap = test_csv_at(&csv, trial, "tracking_rms") -
                           test_csv_at(&csv, 16 + trial, "tracking_rms");
        sum += gap;
        squares += gap * gap;
    }
    const double half = 2.131449546 * sqrt((squares - sum * sum / 16) / 15 / 16);
    const char *high =
        test_format(".cases.%s.difference_from_best.high", none_wins ? "dense" : "none");
    assert_near(test_json_number(run.out, high), fabs(sum) / 16 + half, 1e-9);
    assert_between(test_json_number(run.out, ".cases.dense.sigma_coverage.mean"), 0.01, 1);
    free(csv.values);
}

TEST(failed_trials_are_shown_and_only_all_of_them_fail_the_command) {
    write_small_scenario();
    const test_outcome some = test_skysim(TRIALS UNSTABLE_IF_HEAVY "--out some");
    assert_status(some, 0);
    const int failed = (int)test_json_number(summary_in("some"), ".cases.none.failed");
    assert_in_range(failed, 1, 15);
    assert_contains(some.out, test_format(" %d/16", failed));
    assert_contains(some.err, test_format("%d of 16 trials failed", failed));
    assert_contains(untimed_trials("some"), "diverged");

    const test_outcome all = test_skysim("trials small.yaml " UNSTABLE_IF_HEAVY
                                         "--set parameters.m=2 --trials 2 --out all");
    assert_status(all, 1);
    assert_contains(all.err, "every trial failed");
    assert_string_equal(test_json(summary_in("all"), ".cases.none.tracking_rms.mean"), "null");
}

TEST(requirements_are_counted_and_can_set_the_exit_status) {
    write_small_scenario();
    assert_status(test_skysim(TRIALS "--require"), 2);
    assert_status(test_skysim(TRIALS "--require --set 'requirements={effort_max: 1e6}'"), 0);
    assert_status(test_skysim(TRIALS "--set 'requirements={tracking_max: 0}'"), 0);
    const test_outcome run = test_skysim(
        TRIALS "--case none --require --set 'requirements={tracking_max: 0.6}' --json --out asked");
    assert_status(run, 1);
    test_csv csv = test_csv_read(test_path("asked/trials.csv"));
    size_t met = 0, worst = 0;
    for (size_t trial = 0; trial < 16; trial++) {
        met += test_csv_at(&csv, trial, "tracking_max") <= 0.6;
        if (test_csv_at(&csv, trial, "tracking_max") > test_csv_at(&csv, worst, "tracking_max"))
            worst = trial;
    }
    assert_in_range(met, 1, 15);
    assert_string_equal(
        test_json(run.out, ".cases.none.requirements.tracking_max | [.met, .worst_trial] | @csv"),
        test_format("%zu,%zu", met, worst));
    free(csv.values);
}

TEST(a_bad_case_is_refused_before_any_work) {
    write_small_scenario();
    const test_outcome run =
        test_skysim(TRIALS "--set 'cases={fine: {}, broken: {controller.kp: -1}}' --out never");
    assert_status(run, 2);
    assert_contains(run.err, "broken");
    assert_false(test_exists(test_path("never")));
    assert_contains(test_skysim(TRIALS "--case dence").err, "did you mean dense");
    assert_contains(test_skysim(TRIALS "--sweep controller.kq=1,2").err, "kq");
    assert_contains(test_skysim(TRIALS "--set controller.kd=500 --trials 1").err, "unstable");
}

TEST(case_names_stay_text) {
    write_small_scenario();
    test_shell("mkdir names && cd names && sed '/^cases/,$d' ../small.yaml > odd.yaml");
    test_write("more", "cases: {'a,\"b\"': {}, '=1+1': {}, '<b>&': {}, ../x: {}}\n");
    const char *command = "cd names && cat ../more >> odd.yaml && " SKYSIM
                          " trials odd.yaml --trials 2 --out out --resume";
    assert_status(test_shell("%s", command), 0);
    assert_string_equal(test_json(summary_in("names/out"), ".cases | keys_unsorted | join(\" \")"),
                        "a,\"b\" =1+1 <b>& ../x");
    const char *csv = test_read(test_path("names/out/trials.csv"));
    assert_contains(csv, "\n\"a,\"\"b\"\"\",0,ok");
    assert_null(strstr(csv, "\n=1+1"));
    assert_contains(test_read(test_path("names/out/errors.svg")), "&lt;b&gt;&amp;");
    assert_status(test_shell("xmllint --noout names/out/*.svg"), 0);
    assert_string_equal(test_shell("ls names").out, "odd.yaml\nout\n");
    assert_status(
        test_skysim("trials names/odd.yaml --trials 2 --out names/out --resume --no-figures"), 0);
}

TEST(each_point_of_a_sweep_equals_a_campaign_with_those_settings) {
    write_small_scenario();
    const test_outcome grid =
        test_skysim("trials small.yaml --trials 3 --json --out grid "
                    "--sweep controller.kp=5,10,20 --sweep 'learner.kernel.lengths=[1, 1],[2, 3]'");
    assert_status(grid, 0);
    assert_string_equal(test_json(grid.out, ".cases | length"), "12");
    const test_outcome point = test_skysim(
        TRIALS "--trials 3 --json --set controller.kp=20 --set 'learner.kernel.lengths=[2, 3]'");
    assert_string_equal(
        test_json(grid.out,
                  ".cases[\"dense controller.kp=20 learner.kernel.lengths=[2, 3]\"].tracking_rms"),
        test_json(point.out, ".cases.dense.tracking_rms"));
    assert_contains(test_read(test_path("grid/sweep.svg")), "learner.kernel.lengths");
    assert_status(test_skysim(TRIALS "--trials 1 --out grid --force"), 0);
    assert_string_equal(
        test_shell("ls grid").out,
        "journal.csv\nreport.html\nrun.json\nscenario.yaml\nsummary.json\ntrials.csv\n");
}

TEST(it_says_where_the_figures_are) {
    write_small_scenario();
    const test_outcome run = test_skysim("trials small.yaml --sweep controller.kp=5,9 --out drawn");
    const char *const figures[] = {"errors", "over_time", "draws", "sweep"};
    for (size_t i = 0; i < 4; i++) {
        assert_contains(run.err, test_format("drawn/%s.png", figures[i]));
        assert_contains(test_read(test_path(test_format("drawn/%s.svg", figures[i]))), "dense");
    }
}

TEST(every_trial_starts_from_a_loaded_model) {
    write_small_scenario();
    assert_status(test_skysim("run small.yaml --case dense --no-figures --save-model m.sky"), 0);
    const test_outcome warm =
        test_skysim(TRIALS "--case dense --load-model m.sky --jobs 1 --out warm");
    assert_status(warm, 0);
    const test_outcome alone =
        test_skysim("run small.yaml --case dense --load-model m.sky --trial 9 --no-figures --json");
    test_csv csv = test_csv_read(test_path("warm/trials.csv"));
    assert_true(test_csv_at(&csv, 9, "tracking_rms") ==
                test_json_number(alone.out, ".tracking_rms"));
    const test_outcome cold =
        test_skysim("run small.yaml --case dense --trial 9 --no-figures --json");
    assert_true(test_csv_at(&csv, 9, "prediction_max") <
                test_json_number(cold.out, ".prediction_max"));
    free(csv.values);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_do_not_depend_on_the_workers_and_run_repeats_a_trial),
        cmocka_unit_test(the_summary_agrees_with_the_rows),
        cmocka_unit_test(failed_trials_are_shown_and_only_all_of_them_fail_the_command),
        cmocka_unit_test(requirements_are_counted_and_can_set_the_exit_status),
        cmocka_unit_test(a_bad_case_is_refused_before_any_work),
        cmocka_unit_test(case_names_stay_text),
        cmocka_unit_test(each_point_of_a_sweep_equals_a_campaign_with_those_settings),
        cmocka_unit_test(it_says_where_the_figures_are),
        cmocka_unit_test(every_trial_starts_from_a_loaded_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
