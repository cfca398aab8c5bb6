#include "tests/sim/robots.h"
#include "tests/support/program.h"

#include <string.h>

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

TEST(the_list_has_its_descriptions_in_one_column) {
    assert_string_equal(
        test_shell(
            "'%s' new --list | awk 'match($0, /^[^ ]* +/) && !seen[RLENGTH]++ {n++} END {print n}'",
            SKYSIM)
            .out,
        "1\n");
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

#define WEIGHT(mass, x, inertia) INERTIAL("xyz='" #x " 0 0'", mass, inertia, inertia, inertia)
#define ABOUT_Y(name, parent, child, inside)                                                       \
    JOINT(name, "revolute", parent, child, "<axis xyz='0 1 0'/>" inside)

/* Writes r.yaml, and returns what `new` said. */
static const char *start(const char *urdf) {
    test_write("r.urdf", urdf);
    const test_outcome outcome = test_skysim("new r.yaml --urdf r.urdf --force");
    assert_status(outcome, 0);
    return outcome.err;
}

static void assert_learning_shows(void) {
    const test_outcome outcome = test_skysim("run r.yaml --set duration=14 --json --no-figures");
    assert_status(outcome, 0);
    assert_near(test_json_number(outcome.out, ".saturation"), 0, 0);
    assert_near(test_json_number(outcome.out, ".out_of_range"), 0, 0);
    assert_between(test_json_number(outcome.out, ".tracking_rms"), 0,
                   tracking("r.yaml --set duration=14 --case none") / 5);
}

TEST(joints_that_cannot_be_controlled_are_locked_with_a_note) {
    const char *said = start(ROBOT(
        JOINT("free", "floating", "world", "base", "") LINK("arm", WEIGHT(2, 0.5, 0.01))
            ABOUT_Y("j", "base", "arm", "") LINK("finger", "") ABOUT_Y("grip", "arm", "finger", "")
                LINK("thumb", UNIT_BODY) ABOUT_Y("copy", "arm", "thumb", "<mimic joint='gone'/>")));
    assert_contains(said, "they move no mass: \"grip\"");
    assert_contains(said, "\"free\", \"copy\"");
    assert_learning_shows();

    const char *parts = "";
    for (int i = 0; i < SKY_MAX_JOINTS + 2; i++) /* the first two are the lightest */
        parts = test_format("%s" LINK("l%d", "%s") ABOUT_Y("j%d", "base", "l%d", ""), parts, i,
                            i < 2 ? WEIGHT(0.1, 0.1, 0.01) : UNIT_BODY, i, i);
    assert_contains(start(test_format(ROBOT("%s"), parts)), "least mass: \"j0\", \"j1\"\n");
    assert_string_equal(test_shell("grep -c '^    - \"j' r.yaml").out, "32\n");
}

TEST(a_robot_with_no_masses_moves_its_armature) {
    assert_contains(start(ROBOT(LINK("arm", "") ABOUT_Y("j", "base", "arm", ""))), "armature");
    assert_learning_shows();
}

TEST(a_frictionless_turntable_gets_something_to_learn) {
    start(ROBOT(LINK("table", INERTIAL("", 0.1, 1, 1, 1))
                    JOINT("j", "continuous", "base", "table", "<axis xyz='0 0 1'/>")));
    assert_learning_shows();
    assert_between(tracking("r.yaml --case none"), 1e-3, 1);
}

/* Level, it would take 9.81 N·m. */
#define WEAK_ARM(range)                                                                            \
    ROBOT(LINK("arm", WEIGHT(2, 0.5, 0.01))                                                        \
              ABOUT_Y("weak", "base", "arm", "<limit " range " effort='5'/>"))

TEST(the_path_and_payload_fit_the_efforts_where_they_can) {
    assert_null(strstr(start(WEAK_ARM("lower='-3' upper='3'")), "warning"));
    assert_null(strstr(test_read(test_path("r.yaml")), "actuators"));
    assert_learning_shows();

    assert_contains(start(WEAK_ARM("lower='-0.5' upper='0.5'")), "\"weak\" cannot hold its load");
    assert_learning_shows();
    assert_contains(test_skysim("check r.yaml --case none").err, "\"weak\" cannot hold its load");
}

TEST(check_names_a_joint_that_cannot_hold_its_load) {
    test_write("r.urdf", WEAK_ARM(""));
    test_write("r.yaml",
               "{plant: {urdf: r.urdf}, reference: 0, duration: 2, learner: {type: none}}");
    assert_contains(test_skysim("check r.yaml").err,
                    "\"weak\" cannot hold its load: its weight alone takes 9.81");
    assert_null(strstr(test_skysim("check r.yaml --set reference=1.2").err, "cannot hold"));
    assert_contains(test_skysim("check r.yaml --set reference=1.2 --set 'plant.payload={mass: 1, "
                                "offset: [1, 0, 0], from: 1}'")
                        .err,
                    "takes 7.11");
    assert_contains(test_skysim("check r.yaml --set reference=1.2 --set actuators.limit=3").err,
                    "its limit is 3");
}

TEST(friction_beyond_the_effort_is_named_and_gets_a_solver_that_copes) {
    const char *named = "its friction, 10, exceeds its effort, 0.7";
    assert_contains(start(ROBOT(LINK("arm", WEIGHT(0.02, 0.02, 1e-5)) ABOUT_Y(
                        "j", "base", "arm", "<limit effort='0.7'/><dynamics friction='10'/>"))),
                    named);
    assert_contains(test_read(test_path("r.yaml")), "method: bdf");
    assert_contains(test_skysim("check r.yaml --case none").err, named);
    assert_status(test_skysim("run r.yaml --set duration=11 --no-figures"), 0);
}

TEST(the_next_command_can_be_pasted_whatever_the_name) {
    assert_contains(test_skysim("new \"it's \\$5.yaml\"").err,
                    "next: skysim run 'it'\\''s $5.yaml'\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_starter_runs_and_learning_helps_in_it),
        cmocka_unit_test(every_listed_example_is_valid_where_it_is_written),
        cmocka_unit_test(the_list_has_its_descriptions_in_one_column),
        cmocka_unit_test(nothing_is_overwritten_without_force),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_robots_starter_moves_with_its_file_and_stays_within_the_ranges),
        cmocka_unit_test(joints_that_cannot_be_controlled_are_locked_with_a_note),
        cmocka_unit_test(a_robot_with_no_masses_moves_its_armature),
        cmocka_unit_test(a_frictionless_turntable_gets_something_to_learn),
        cmocka_unit_test(the_path_and_payload_fit_the_efforts_where_they_can),
        cmocka_unit_test(check_names_a_joint_that_cannot_hold_its_load),
        cmocka_unit_test(friction_beyond_the_effort_is_named_and_gets_a_solver_that_copes),
        cmocka_unit_test(the_next_command_can_be_pasted_whatever_the_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
