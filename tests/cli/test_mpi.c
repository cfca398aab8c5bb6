#include "tests/cli/campaigns.h"

#include <stdio.h>
#include <string.h>

/* One machine, shared memory and loopback only. Open MPI does not free all that it allocates. */
#define MPIRUN                                                                                     \
    "ASAN_OPTIONS=detect_leaks=0 timeout 120 mpirun --allow-run-as-root --oversubscribe "          \
    "--bind-to none --mca plm isolated --mca pml ob1 --mca btl self,vader "                        \
    "--mca oob_tcp_if_include lo "

static void need_mpi(void) {
    if (test_exists(BUILD_DIR "/skysim-mpi.so") &&
        strstr(test_shell("mpirun --version").out, "Open MPI"))
        return;
    puts("skipped: needs a build with Open MPI");
    skip();
}

static size_t occurrences(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++) count++;
    return count;
}

#define CAMPAIGN                                                                                   \
    "trials small.yaml --no-figures --trials 300 --set learner.kernel=auto --set duration=0.6 "

TEST(three_ranks_give_the_results_of_one) {
    need_mpi();
    write_small_scenario();
    assert_status(test_skysim(CAMPAIGN "--out one"), 0);
    const test_outcome three = test_shell(MPIRUN "-n 3 '%s' " CAMPAIGN "--out three", SKYSIM);
    assert_status(three, 0);
    assert_string_equal(untimed_trials("three"), untimed_trials("one"));
    assert_int_equal(occurrences(three.out, "minus the best"), 1);
    assert_int_equal(occurrences(three.err, "results:"), 1);
    const char *curves =
        "grep '^[01],' %s/journal.csv | sort | awk -F, '{print $(NF - 2)}' | cksum";
    assert_string_equal(test_shell(curves, "three").out, test_shell(curves, "one").out);
    assert_string_equal(test_shell("grep -c '^[01],' three/journal.csv").out, "600\n");
}

TEST(bad_input_is_reported_once) {
    need_mpi();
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
    assert_contains(test_shell("%s bare/skysim tune small.yaml", launched).err, "start it once");
    assert_null(strstr(test_shell("ldd bare/skysim").out, "libmpi"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_ranks_give_the_results_of_one),
        cmocka_unit_test(bad_input_is_reported_once),
        cmocka_unit_test(without_its_module_the_program_says_so_and_runs_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
