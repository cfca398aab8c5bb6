#include "tests/cli/campaigns.h"

#include <string.h>

static size_t occurrences(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++) count++;
    return count;
}

#define CAMPAIGN                                                                                   \
    "trials small.yaml --no-figures --trials 300 --set learner.kernel=auto --set duration=0.6 "

TEST(three_ranks_give_the_results_of_one) {
    test_need_mpi();
    write_small_scenario();
    assert_status(test_skysim(CAMPAIGN "--out one"), 0);
    const test_outcome three =
        test_shell(MPIRUN "-n 3 '%s' " CAMPAIGN "--jobs 1 --out three", SKYSIM);
    assert_status(three, 0);
    assert_string_equal(untimed_trials("three"), untimed_trials("one"));
    assert_int_equal(occurrences(three.out, "minus the best"), 1);
    assert_int_equal(occurrences(three.err, "results:"), 1);
    /* Rank 0 on its own would have kept the trials in order. */
    assert_status(test_shell("grep '^0,' three/journal.csv | cut -d, -f2 | sort -nc"), 1);
    const char *curves =
        "grep '^[01],' %s/journal.csv | sort | awk -F, '{print $(NF - 2)}' | cksum";
    assert_string_equal(test_shell(curves, "three").out, test_shell(curves, "one").out);
    assert_string_equal(test_shell("grep -c '^[01],' three/journal.csv").out, "600\n");
}

TEST(a_full_disk_ends_all_ranks_and_more_ranks_resume) {
    test_need_mpi();
    write_small_scenario();
    /* The limit comes once MPI has made its own files. */
    test_write("limited.sh",
               "[ $OMPI_COMM_WORLD_RANK = 0 ] && (\n"
               "  until [ -f full/journal.csv ] || ((SECONDS > 60)); do sleep 0.01; done\n"
               "  prlimit --pid $$ --fsize=100000) &\n"
               "exec \"$@\"\n");
    const char *campaign = "trials small.yaml --no-figures --trials 600 --resume --out";
    const test_outcome full =
        test_shell(MPIRUN "-n 2 bash limited.sh '%s' %s full", SKYSIM, campaign);
    assert_status(full, 1);
    assert_int_equal(occurrences(full.err, "journal.csv: cannot write"), 1);
    assert_status(test_shell(MPIRUN "-n 3 '%s' %s full", SKYSIM, campaign), 0);
    assert_string_equal(test_shell("grep -c '^[01],' full/journal.csv").out, "1200\n");
}

TEST(many_batches_on_three_ranks_give_the_gains_of_one) {
    test_need_mpi();
    write_small_scenario();
    const char *tune = "tune small.yaml --no-figures --trials 4 --set tune.evaluations=12 --out";
    assert_status(test_skysim("%s tuned-one", tune), 0);
    assert_status(test_shell(MPIRUN "-n 3 '%s' %s tuned-three", SKYSIM, tune), 0);
    assert_status(test_shell("cmp tuned-one/tuned.yaml tuned-three/tuned.yaml"), 0);
}

TEST(an_interactive_slurm_shell_is_told_how_to_run_alone) {
    write_small_scenario();
    const test_outcome run =
        test_shell("ASAN_OPTIONS=detect_leaks=0 " /* Open MPI does not free all that it allocates */
                   "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 '%s' trials small.yaml",
                   SKYSIM);
    assert_status(run, 2);
    assert_contains(run.err, "SLURM_STEP_NUM_TASKS");
    assert_contains(run.err, "SKYSIM_MPI=off");
}

TEST(bad_input_is_reported_once) {
    test_need_mpi();
    write_small_scenario();
    const test_outcome run = test_shell(MPIRUN "-n 3 '%s' trials small.yaml --case dence", SKYSIM);
    assert_status(run, 2);
    assert_int_equal(occurrences(run.err, "did you mean dense"), 1);
}

TEST(without_its_module_the_program_says_so_and_runs_nothing) {
    write_small_scenario();
    assert_status(test_shell("mkdir bare && cp '%s' bare/", SKYSIM), 0);
    const char *launched = "OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=4 ";
    const test_outcome run = test_shell("%s bare/skysim trials small.yaml --out none", launched);
    assert_status(run, 2);
    assert_contains(run.err, "no MPI support");
    assert_false(test_exists(test_path("none")));
    assert_status(
        test_shell("%s SKYSIM_MPI=off bare/skysim trials small.yaml --no-figures", launched), 0);
    assert_null(strstr(test_shell("ldd bare/skysim").out, "libmpi"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_ranks_give_the_results_of_one),
        cmocka_unit_test(a_full_disk_ends_all_ranks_and_more_ranks_resume),
        cmocka_unit_test(many_batches_on_three_ranks_give_the_gains_of_one),
        cmocka_unit_test(an_interactive_slurm_shell_is_told_how_to_run_alone),
        cmocka_unit_test(bad_input_is_reported_once),
        cmocka_unit_test(without_its_module_the_program_says_so_and_runs_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
