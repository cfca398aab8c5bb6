#include "tests/cli/campaigns.h"

#include <stdlib.h>
#include <string.h>

#define TRIALS "trials small.yaml --no-figures "
#define LONG_TRIALS TRIALS "--set duration=8 --trials 60 "

/* Start the campaign, and signal it once its journal has this many lines. */
static test_outcome signal_at(const char *signal, int lines, const char *arguments,
                              const char *folder) {
    return test_shell("('%s' %s --jobs 1 --resume --out %s & "
                      "until (($(cat %s/journal.csv 2>/dev/null | wc -l) >= %d || SECONDS > 60)); "
                      "do sleep 0.002; done; kill -%s $!; wait $!)",
                      SKYSIM, arguments, folder, folder, lines, signal);
}

static const char *uninterrupted(void) {
    write_small_scenario();
    assert_status(test_skysim(LONG_TRIALS "--resume --out whole"), 0);
    return untimed_trials("whole");
}

TEST(a_campaign_killed_twice_ends_with_the_same_rows_and_figure) {
    const char *expected = uninterrupted();
    assert_status(signal_at("KILL", 10, LONG_TRIALS, "killed"), 128 + 9);
    signal_at("KILL", 40, LONG_TRIALS, "killed");
    const test_outcome last =
        test_skysim("trials small.yaml --set duration=8 --trials 60 --resume --out killed");
    assert_status(last, 0);
    assert_contains(last.err, "resuming");
    assert_string_equal(untimed_trials("killed"), expected);
    assert_string_equal(test_shell("grep -c '^[01],' killed/journal.csv").out, "120\n");
    assert_status(test_skysim("trials small.yaml --set duration=8 --trials 60 --out plain"), 0);
    assert_status(test_shell("cmp plain/over_time.png killed/over_time.png"), 0);
}

TEST(an_interrupt_keeps_and_summarises_the_finished_trials) {
    write_small_scenario();
    const test_outcome run = signal_at("INT", 20, TRIALS "--trials 100000", "stopped");
    assert_status(run, 1);
    assert_contains(run.err, "--resume --out stopped");
    assert_contains(run.out, "dense");
    test_csv csv = test_csv_read(test_path("stopped/trials.csv"));
    assert_true(csv.rows >= 10);
    assert_string_equal(
        test_json(summary_in("stopped"), "[.complete, ([.cases[].finished] | add)] | @csv"),
        test_format("false,%zu", csv.rows));
    free(csv.values);
}

TEST(a_full_disk_is_a_clear_error_that_loses_nothing) {
    const char *expected = uninterrupted();
    const test_outcome full = test_shell("ulimit -f 40; '%s' " LONG_TRIALS "--out full", SKYSIM);
    assert_status(full, 1);
    assert_contains(full.err, "full/journal.csv: cannot write");
    assert_contains(full.err, "--resume");
    assert_contains(untimed_trials("full"), "dense 0 ok");
    assert_status(test_skysim(LONG_TRIALS "--resume --out full"), 0);
    assert_string_equal(untimed_trials("full"), expected);
}

TEST(a_finished_campaign_can_grow) {
    write_small_scenario();
    assert_status(test_skysim(TRIALS "--trials 5 --out grown"), 0);
    assert_contains(test_skysim(TRIALS "--resume --out grown").err, "10 of 32");
    assert_status(test_skysim(TRIALS "--out at_once"), 0);
    assert_string_equal(untimed_trials("grown"), untimed_trials("at_once"));
    assert_contains(test_skysim(TRIALS "--trials 5 --resume --out grown").err, "--trials 16");
}

static void assert_refused(const char *arguments, const char *reason) {
    const test_outcome run = test_skysim("trials --no-figures --resume --out kept %s", arguments);
    assert_status(run, 2);
    assert_contains(run.err, reason);
}

TEST(a_changed_scenario_seed_or_file_is_refused) {
    write_small_scenario();
    test_write("path.csv", "t,q\n0,0\n0.5,0.1\n1,0.3\n1.5,0.2\n");
    test_shell(
        "sed -i 's/^reference.*/reference: {file: path.csv, time: t, columns: [q]}/' small.yaml");
    assert_status(test_skysim(TRIALS "--out kept"), 0);
    const char *rows = test_read(test_path("kept/journal.csv"));
    assert_refused("small.yaml --set controller.kp=6", "controller.kp was 5 and is now 6");
    assert_refused("small.yaml --set actuators.limit=9", "actuators.limit was added");
    assert_refused("small.yaml --case none", "count of cases");
    assert_refused("small.yaml --seed 2", "--seed 1");
    assert_refused("small.yaml --force", "choose one");
    assert_status(test_skysim(TRIALS "--resume --out kept --set controller.kp=5.0"), 0);
    test_write("path.csv", "t,q\n0,0\n0.5,0.1\n1,0.4\n1.5,0.2\n");
    assert_refused("small.yaml", "path.csv differs");
    assert_status(test_skysim("trials kept/scenario.yaml --no-figures --resume --out kept"), 0);
    assert_string_equal(test_read(test_path("kept/journal.csv")), rows);
}

TEST(other_results_are_not_taken_for_a_campaign) {
    write_small_scenario();
    assert_status(test_skysim("run small.yaml --no-figures --out single"), 0);
    assert_contains(test_skysim(TRIALS "--resume --out single").err, "no journal.csv");
    assert_contains(test_skysim(TRIALS "--resume").err, "--out");
}

/* The first release wrote this folder. It must never be written again. */
TEST(a_campaign_of_format_1_opens_and_goes_on) {
    assert_status(test_shell("cp -r '%s/tests/data/v1/campaign' old", SOURCE_DIR), 0);
    const char *scores = "[.cases[] | .failed, .tracking_rms.median, .first_failure.trial]";
    const char *before = test_json(summary_in("old"), scores);
    const test_outcome opened = test_skysim("trials old/scenario.yaml --seed 2 --resume --out old");
    assert_status(opened, 0);
    assert_contains(opened.err, "6 of 6");
    assert_string_equal(test_json(summary_in("old"), scores), before);
    assert_status(
        test_skysim("trials old/scenario.yaml --seed 2 --resume --out old --trials 4 --no-figures"),
        0);
    assert_string_equal(test_json(summary_in("old"), "[.cases[].finished]"), "[4,4]");
}

/* Its trials have no rise_time, and those that are added do, however often it is opened. */
TEST(trials_added_to_an_old_campaign_keep_the_newer_metrics) {
    assert_status(test_shell("cp -r '%s/tests/data/v1/campaign' older", SOURCE_DIR), 0);
    const char *resume =
        "trials older/scenario.yaml --seed 2 --resume --out older --trials 6 --no-figures";
    assert_status(test_skysim("%s", resume), 0);
    const char *rows = test_read(test_path("older/trials.csv"));
    assert_between(test_json_number(summary_in("older"), "[.cases[].rise_time.count] | max"), 1, 3);
    const test_outcome again = test_skysim("%s", resume);
    assert_null(strstr(again.err, "damaged"));
    assert_string_equal(test_read(test_path("older/trials.csv")), rows);
    const char *columns =
        test_shell("head -1 '%s/tests/data/v1/campaign/trials.csv' | tr '\\n' ,", SOURCE_DIR).out;
    assert_memory_equal(rows, columns, strlen(columns));
}

TEST(a_resumed_campaign_keeps_its_fitted_kernel) {
    write_small_scenario();
    const char *campaign = TRIALS "--set learner.kernel=auto --resume --out fitted --trials";
    assert_contains(test_skysim("%s 2", campaign).err, "kernel");
    const test_outcome more = test_skysim("%s 3", campaign);
    assert_status(more, 0);
    assert_null(strstr(more.err, "kernel"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_campaign_killed_twice_ends_with_the_same_rows_and_figure),
        cmocka_unit_test(an_interrupt_keeps_and_summarises_the_finished_trials),
        cmocka_unit_test(a_full_disk_is_a_clear_error_that_loses_nothing),
        cmocka_unit_test(a_finished_campaign_can_grow),
        cmocka_unit_test(a_changed_scenario_seed_or_file_is_refused),
        cmocka_unit_test(other_results_are_not_taken_for_a_campaign),
        cmocka_unit_test(a_campaign_of_format_1_opens_and_goes_on),
        cmocka_unit_test(trials_added_to_an_old_campaign_keep_the_newer_metrics),
        cmocka_unit_test(a_resumed_campaign_keeps_its_fitted_kernel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
