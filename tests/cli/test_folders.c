/* Nothing that a user has is lost to an output folder. */
#include "tests/cli/campaigns.h"

#define RUN "run small.yaml --no-figures "
#define TRIALS "trials small.yaml --no-figures "
#define ENDLESS RUN "--realtime --set duration=30 "
#define FOLLOWING "--set 'reference={file: path.csv, time: t, columns: [q]}' "

static const char *fingerprint(const char *folder) {
    return test_shell("cd %s && find . -type f ! -path './.*' | sort | xargs cksum", folder).out;
}

/* Start skysim, wait for a file that matches the pattern, then run the action on its process $p. */
static test_outcome during(const char *arguments, const char *pattern, const char *action) {
    return test_shell("('%s' %s & p=$!; until compgen -G '%s' >/dev/null || ((SECONDS > 20)); do "
                      "sleep 0.01; done; %s)",
                      SKYSIM, arguments, pattern, action);
}

TEST(a_file_of_the_users_in_inputs_is_never_overwritten) {
    write_small_scenario();
    test_write("path.csv", "t,q\n0,0\n0.5,0.1\n1,0.3\n1.5,0.2\n");
    test_shell("mkdir -p own/inputs && echo mine > own/inputs/path.csv");
    const char *const commands[] = {RUN, RUN "--force", TRIALS "--resume"};
    for (size_t i = 0; i < 3; i++) {
        const test_outcome run = test_skysim("%s " FOLLOWING "--out own", commands[i]);
        assert_status(run, 2);
        assert_contains(run.err, "own/inputs/path.csv would be lost");
        assert_string_equal(test_shell("ls -A own; cat own/inputs/*").out, "inputs\nmine\n");
    }
    /* Having served as the source does not make it a copy. */
    assert_status(test_shell("cp path.csv own/inputs/"), 0);
    assert_status(test_skysim(RUN FOLLOWING "--set reference.file=own/inputs/path.csv --out own"),
                  0);
    assert_status(test_skysim(RUN FOLLOWING "--out ours"), 0);
    test_write("path.csv", "t,q\n0,0\n0.5,0.2\n1,0.3\n1.5,0.2\n");
    assert_status(test_skysim(RUN FOLLOWING "--out own --force"), 0);
    assert_status(test_shell("grep 0.5,0.1 own/inputs/path.csv"), 0);
    assert_status(test_skysim(RUN FOLLOWING "--out ours --force"), 0);
    assert_status(test_shell("cmp path.csv ours/inputs/path.csv"), 0);
}

TEST(force_removes_only_what_skysim_wrote) {
    write_small_scenario();
    test_shell("mkdir notes && echo mine | tee notes/report.html notes/validation.csv");
    assert_status(test_skysim(RUN "--out notes"), 0);
    assert_status(test_skysim(RUN "--out notes --force"), 0);
    assert_string_equal(test_shell("cat notes/report.html notes/validation.csv").out,
                        "mine\nmine\n");
    assert_contains(test_skysim(TRIALS "--out notes --force").err, "report.html would be lost");
    assert_status(test_skysim(TRIALS "--out mixed"), 0);
    assert_status(test_skysim(RUN "--out mixed --force"), 0);
    assert_string_equal(test_shell("ls -A mixed").out,
                        "run.json\nscenario.yaml\nsummary.json\ntrace.csv\n");
}

TEST(earlier_results_outlast_a_full_disk_a_kill_and_an_interrupt) {
    write_small_scenario();
    assert_status(test_skysim(RUN "--out old"), 0);
    const char *before = fingerprint("old"), *names = test_shell("ls -A old").out;
    assert_status(
        test_shell("ulimit -f 20; '%s' " RUN "--set duration=60 --out old --force", SKYSIM), 1);
    assert_string_equal(fingerprint("old"), before);
    const char *trace = "old/.unfinished/trace.csv*";
    const test_outcome stopped =
        during(ENDLESS "--out old --force", trace, "sleep 0.1; kill $p; wait $p");
    assert_contains(stopped.err, "earlier results in old stay");
    assert_string_equal(test_shell("ls -A old").out, names);
    during(ENDLESS "--out old --force", trace, "kill -KILL $p; wait $p");
    assert_string_equal(fingerprint("old"), before);
    assert_status(test_skysim(RUN "--out old --force --seed 2"), 0);
    assert_string_equal(test_shell("ls -A old").out, names);
    assert_string_not_equal(fingerprint("old"), before);

    during(ENDLESS "--out first", "first/trace.csv*", "kill -KILL $p; wait $p");
    assert_status(test_skysim(RUN "--out first --force"), 0);
    assert_string_equal(test_shell("ls -A first").out, names);
}

TEST(a_replacement_that_was_cut_short_is_finished_by_the_next_command) {
    write_small_scenario();
    assert_status(test_skysim(RUN "--out cut"), 0);
    assert_status(test_skysim(TRIALS "--out next"), 0);
    assert_status(test_shell("cp -r next cut/.whole"), 0);
    assert_status(test_skysim(RUN "--out cut"), 2);
    assert_string_equal(fingerprint("cut"), fingerprint("next"));
}

TEST(a_forced_campaign_resumes_beside_the_earlier_results) {
    write_small_scenario();
    assert_status(test_skysim(TRIALS "--out both"), 0);
    const char *before = fingerprint("both");
    const char *second = TRIALS "--seed 2 --set duration=10 --trials 100 --jobs 1 --out both";
    during(test_format("%s --force", second), "both/.unfinished/journal.csv",
           "kill -KILL $p; wait $p");
    assert_string_equal(fingerprint("both"), before);
    assert_contains(test_skysim("%s --resume", second).err, "resuming");
    assert_string_equal(test_json(summary_in("both"), "[.seed, .complete]"), "[2,true]");
    assert_false(test_exists(test_path("both/.unfinished")));
}

TEST(a_folder_in_use_is_refused) {
    write_small_scenario();
    const char *intrude = "'" SKYSIM "' " RUN "--out %s --force; s=$?; kill $p; wait $p; exit $s";
    const test_outcome campaign = during(TRIALS "--trials 100000 --out busy", "busy/journal.csv",
                                         test_format(intrude, "busy"));
    assert_status(campaign, 2);
    assert_contains(campaign.err, "another skysim");
    assert_false(test_exists(test_path("busy/trace.csv")));
    assert_status(during(ENDLESS "--out two", "two/run.json", test_format(intrude, "two")), 2);
}

TEST(an_interrupted_run_leaves_the_earlier_model) {
    write_small_scenario();
    assert_status(test_skysim(RUN "--save-model a.model && cp a.model b.model"), 0);
    const test_outcome run = during(ENDLESS "--save-model a.model --out half", "half/trace.csv*",
                                    "sleep 0.1; kill $p; wait $p");
    assert_status(run, 1);
    assert_status(test_shell("cmp a.model b.model"), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_of_the_users_in_inputs_is_never_overwritten),
        cmocka_unit_test(force_removes_only_what_skysim_wrote),
        cmocka_unit_test(earlier_results_outlast_a_full_disk_a_kill_and_an_interrupt),
        cmocka_unit_test(a_replacement_that_was_cut_short_is_finished_by_the_next_command),
        cmocka_unit_test(a_forced_campaign_resumes_beside_the_earlier_results),
        cmocka_unit_test(a_folder_in_use_is_refused),
        cmocka_unit_test(an_interrupted_run_leaves_the_earlier_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
