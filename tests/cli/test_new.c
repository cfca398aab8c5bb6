#include "tests/support/program.h"

/* It spares `check` a pilot run. */
#define ANY_KERNEL " --set 'learner.kernel={signal: 1, noise: 0.1, lengths: 1}'"

static double tracking(const char *arguments) {
    const test_outcome outcome = test_skysim("run %s --json --no-figures", arguments);
    assert_status(outcome, 0);
    return test_json_number(outcome.out, ".tracking_rms");
}

TEST(the_starter_runs_and_learning_helps_in_it) {
    assert_status(test_skysim("new"), 0);
    assert_between(tracking("scenario.yaml"), 0, tracking("scenario.yaml --case none") / 5);
}

TEST(every_listed_example_is_valid_where_it_is_written) {
    const test_outcome outcome =
        test_shell("for name in $('%s' new --list | grep -o '^[^ ]*'); do '%s' new --example $name "
                   "\"a b/$name/x.yaml\" && '%s' check \"a b/$name/x.yaml\"" ANY_KERNEL
                   " >/dev/null && echo $name.yaml "
                   "|| exit; done",
                   SKYSIM, SKYSIM, SKYSIM);
    assert_status(outcome, 0);
    assert_string_equal(outcome.out, test_shell("cd " SCENARIO("") "; LC_ALL=C ls *.yaml").out);
}

TEST(nothing_is_overwritten_without_force) {
    test_write("mine.yaml", "mine");
    const test_outcome refused = test_skysim("new mine.yaml --example arm");
    assert_status(refused, 2);
    assert_contains(refused.err, "--force");
    assert_string_equal(test_read(test_path("mine.yaml")), "mine");
    assert_false(test_exists(test_path("arm.urdf")));

    test_write("arm.urdf", "my robot");
    assert_status(test_skysim("new --example arm"), 2);
    assert_string_equal(test_read(test_path("arm.urdf")), "my robot");
    assert_false(test_exists(test_path("arm.yaml")));

    assert_status(test_skysim("new mine.yaml --example arm --force"), 0);
    assert_status(test_shell("cmp mine.yaml " SCENARIO("arm.yaml")), 0);
    assert_status(test_skysim("new second.yaml --example arm"), 0); /* the same robot may stay */
}

TEST(mistakes_are_named) {
    assert_contains(test_skysim("new --example papers").err, ", paper, ");
    assert_contains(test_skysim("new --example arm --urdf a.urdf").err, "not both");
    assert_contains(test_skysim("new folder/").err, "names no file");
    assert_contains(test_skysim("new r.yaml --urdf absent.urdf").err, "absent.urdf");
    assert_false(test_exists(test_path("r.yaml")));
}

TEST(a_robots_starter_moves_with_its_file_and_stays_within_the_ranges) {
    assert_status(
        test_shell("mkdir -p cell/parts && cp " SCENARIO("arm.urdf") " 'cell/parts/a \"#é.urdf'"),
        0);
    assert_status(test_skysim("new cell/robot.yaml --urdf 'cell/parts/a \"#é.urdf'"), 0);
    assert_status(test_shell("mv cell moved"), 0);
    const test_outcome outcome =
        test_skysim("run moved/robot.yaml --case none --set duration=13 --json --no-figures");
    assert_status(outcome, 0);
    assert_near(test_json_number(outcome.out, ".out_of_range"), 0, 0);

    assert_status(test_skysim("new far/robot.yaml --urdf " SCENARIO("arm.urdf")), 0);
    assert_status(test_skysim("check far/robot.yaml" ANY_KERNEL), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_starter_runs_and_learning_helps_in_it),
        cmocka_unit_test(every_listed_example_is_valid_where_it_is_written),
        cmocka_unit_test(nothing_is_overwritten_without_force),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_robots_starter_moves_with_its_file_and_stays_within_the_ranges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
