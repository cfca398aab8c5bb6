/* Robots from URDF files, run as a user would. */
#include "core/error.h"
#include "tests/sim/robots.h"
#include "tests/support/program.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Run a command on a scenario with these lines, and return what it did. */
static test_outcome skysim(const char *command, const char *scenario, const char *flags) {
    const bool writes = strcmp(command, "run") == 0;
    return test_skysim("%s '%s' --json %s %s", command, test_write("s.yaml", scenario),
                       writes ? "--out out --force --no-figures" : "", flags);
}

static const char *summary_of(const char *scenario, const char *flags) {
    const test_outcome outcome = skysim("run", scenario, flags);
    assert_status(outcome, 0);
    return outcome.out;
}

static test_csv trace_of(const char *scenario, const char *flags) {
    summary_of(scenario, flags);
    return test_csv_read(test_path("out/trace.csv"));
}

TEST(public_robots_match_newton_euler) {
    const char *expected = test_read(SOURCE_DIR "/tests/data/robots.json");
    assert_near(test_json_number(expected, "length"), 5, 0);
    for (size_t i = 0; i < 5; i++) {
        const char *robot = test_json(expected, test_format(".[%zu] | tojson", i));
        const char *scenario = test_format(
            "duration: 1\nstep: 0.001\nlearner: {type: none}\nplant: {urdf: '%s', joints: %s}\n"
            "initial: %s\n",
            test_data(test_format("robots/%s", test_json(robot, ".urdf"))),
            test_json(robot, ".joints | tojson"), test_json(robot, "{q, dq} | tojson"));
        const test_outcome outcome = skysim("check", scenario, "");
        assert_status(outcome, 0);
        const char *gap =
            "map([.mass, .bias] | flatten) | transpose | map(.[0] - .[1] | fabs) | max";
        assert_near(test_json_number(test_format("[%s, %s]", robot, outcome.out), gap), 0, 1e-6);
    }
}

TEST(a_public_xacro_file_is_named_as_one) {
    const char *path = test_data("robots/rrbot_xacro/rrbot_description.urdf.xacro");
    const test_outcome outcome =
        skysim("check", test_format("duration: 1\nstep: 0.01\nplant: {urdf: '%s'}\n", path), "");
    assert_status(outcome, 2);
    assert_contains(outcome.err, "urdf.xacro:4: <xacro:macro>: this is an unexpanded xacro file");
}

TEST(a_two_link_arm_runs_the_same_from_a_urdf_and_from_expressions) {
    test_write("two.urdf", ROBOT(LINK("upper", INERTIAL("xyz='0.5 0 0'", 2, 0.01, 0.2, 0.2)) LINK(
                               "fore", INERTIAL("xyz='0.4 0 0'", 1.5, 0.01, 0.1, 0.1))
                                     JOINT("a", "revolute", "base", "upper", "<axis xyz='0 -1 0'/>")
                                         JOINT("b", "revolute", "upper", "fore",
                                               "<origin xyz='1 0 0'/><axis xyz='0 -1 0'/>"
                                               "<dynamics damping='0.3'/>")));
    const char *rest = "duration: 5\nstep: 0.01\nreference: [sin(t), 1 + cos(2*t)]\n"
                       "initial: {q: [0.3, 1]}\ncontroller: {kp: 25, kd: 10, epsilon: 1}\n"
                       "learner: {type: skygp-fast, kernel: {signal: 3, noise: 0.1, lengths: 2}}\n";
    test_csv urdf =
        trace_of(test_format("%splant: {urdf: two.urdf, disturbance: [sin(q1), 1]}\n", rest), "");
    test_csv formulas = trace_of(
        test_format(
            "%splant:\n  disturbance: [sin(q1), 1 - 0.3*dq2]\n"
            "  mass: [[2.54 + 1.2*cos(q2), 0.34 + 0.6*cos(q2)], [0.34 + 0.6*cos(q2), 0.34]]\n"
            "  potential: 9.81*(2.5*sin(q1) + 0.6*sin(q1 + q2))\n",
            rest),
        "");
    assert_int_equal(urdf.rows, 501);
    assert_string_equal(urdf.header, formulas.header);
    static const char *const columns[] = {"q1", "q2", "dq1", "dq2", "u1", "u2", "d2", "mu1", "mu2"};
    for (size_t row = 0; row < urdf.rows; row++)
        for (size_t i = 0; i < SKY_COUNT(columns); i++)
            assert_near(test_csv_at(&urdf, row, columns[i]),
                        test_csv_at(&formulas, row, columns[i]), 1e-5);
    free(urdf.values), free(formulas.values);
}

static void assert_learning_cuts_the_error_tenfold(const char *flags) {
    const char *run = "run " SCENARIO("arm.yaml") " --json --no-figures --out arm --force";
    const test_outcome learned = test_skysim("%s %s", run, flags);
    const test_outcome plain = test_skysim("%s %s --case none", run, flags);
    assert_status(learned, 0);
    assert_status(plain, 0);
    assert_between(test_json_number(plain.out, ".tracking_rms") /
                       test_json_number(learned.out, ".tracking_rms"),
                   10, INFINITY);
    assert_near(test_json_number(learned.out, ".saturation + .out_of_range"), 0, 0);
}

TEST(the_example_arm_learns_its_load) { assert_learning_cuts_the_error_tenfold(""); }

TEST(an_iiwa_learns_its_load) {
    assert_learning_cuts_the_error_tenfold(test_format(
        "--set plant.urdf='%s' --set 'plant.payload={link: iiwa_link_ee, mass: 3}' "
        "--set 'plant.disturbance=[-tanh(20*dq1), -tanh(20*dq2), -tanh(20*dq3), -tanh(20*dq4), "
        "-0.5*tanh(20*dq5), -0.5*tanh(20*dq6), -0.5*tanh(20*dq7)]'",
        test_data("robots/iiwa14/iiwa14_no_collision.urdf")));
}

/* One joint of unit inertia, with no gravity and no learner. */
static const char *one_joint(const char *type, const char *inside, const char *lines) {
    test_write("one.urdf",
               test_format(ROBOT(LINK("arm", UNIT_BODY) JOINT("j", "%s", "base", "arm", "%s")),
                           type, inside));
    return test_format("duration: 2\nstep: 0.01\nplant: {urdf: one.urdf, gravity: 0}\n"
                       "learner: {type: none}\n%s\n",
                       lines);
}

TEST(only_a_continuous_joint_wraps) {
    const struct {
        const char *type, *lines;
        double error;
    } joints[] = {
        {"continuous", "initial: {q: 3.13}\nreference: -3.13", 2 * M_PI - 6.26},
        {"revolute", "initial: {q: 3.13}\nreference: -3.13", 6.26},
        {"prismatic", "initial: {q: 4}\nreference: 0", 4},
    };
    for (size_t i = 0; i < SKY_COUNT(joints); i++) {
        test_csv trace = trace_of(one_joint(joints[i].type, "", joints[i].lines), "");
        assert_near(test_csv_at(&trace, 0, "error"), joints[i].error, 1e-12);
        assert_between(fabs(test_csv_at(&trace, 200, "q1") - test_csv_at(&trace, 0, "q1")),
                       joints[i].error / 2, joints[i].error);
        free(trace.values);
    }
}

TEST(a_saturated_drive_is_not_learned_as_a_disturbance) {
    const char *scenario = one_joint("revolute", "<limit lower='-1' upper='1' effort='1'/>",
                                     "initial: {q: 0}\nreference: 10");
    const char *learn =
        "--set 'learner={type: skygp-fast, kernel: {signal: 9, noise: 0.1, lengths: 1}}'";
    test_csv trace = trace_of(scenario, learn);
    for (size_t row = 0; row < trace.rows; row++) {
        assert_near(test_csv_at(&trace, row, "u1"), 1, 0);
        assert_near(test_csv_at(&trace, row, "mu1"), 0, 1e-5);
    }
    free(trace.values);
    const char *summary = test_read(test_path("out/summary.json"));
    assert_near(test_json_number(summary, ".saturation"), 1, 0);
    assert_near(test_json_number(summary, ".out_of_range"), (2 - sqrt(2)) / 2, 0.01);
}

TEST(a_payload_arrives_between_two_ticks) {
    const char *scenario = one_joint("prismatic", "<axis xyz='0 0 1'/>", "");
    test_csv trace = trace_of(scenario, "--set 'plant.gravity=[0, 0, -10]' "
                                        "--set 'plant.payload={link: arm, mass: 1, from: 0.504}'");
    assert_near(test_csv_at(&trace, 50, "dq1"), 0, 1e-12);
    assert_near(test_csv_at(&trace, 51, "dq1"), -5 * 0.006, 1e-9);
    free(trace.values);
}

TEST(a_payload_is_put_down_between_two_ticks) {
    const char *scenario = one_joint("prismatic", "<axis xyz='0 0 1'/>", "");
    const char *brief = "--set 'plant.gravity=[0, 0, -10]' "
                        "--set 'plant.payload={link: arm, mass: 1, from: 0.504, until: 0.507}'";
    test_csv trace = trace_of(scenario, brief);
    assert_near(test_csv_at(&trace, 51, "dq1"), -5 * 0.003, 1e-9);
    assert_near(test_csv_at(&trace, 51, "d1"), 0, 1e-12);
    free(trace.values);
    assert_contains(skysim("run", scenario, "--set 'plant.payload={mass: 1, until: -1}'").err,
                    "must be after `from`");
}

TEST(the_controller_sees_the_plant_late_and_in_steps) {
    const char *scenario =
        one_joint("revolute", "", "initial: {q: 0.26}\ncontroller: {kp: 4, kd: 4, epsilon: 1e12}");
    test_csv stepped = trace_of(scenario, "--set sensors.resolution=0.1");
    assert_near(test_csv_at(&stepped, 0, "u1"), -4 * 0.3, 1e-9);
    test_csv late = trace_of(scenario, "--set sensors.delay=3");
    assert_near(test_csv_at(&late, 20, "u1"),
                -4 * (test_csv_at(&late, 17, "q1") + test_csv_at(&late, 17, "dq1")), 1e-9);
    free(stepped.values), free(late.values);
}

TEST(a_light_wrist_gets_a_warning_with_an_epsilon_that_works) {
    test_write("wrist.urdf", ROBOT(LINK("hand", INERTIAL("", 1, 0.005, 0.005, 0.005))
                                       JOINT("wrist", "revolute", "base", "hand", "")));
    const char *scenario = "duration: 5\nstep: 0.02\nplant: {urdf: wrist.urdf}\n"
                           "reference: sin(t)\nlearner: {type: none}\n";
    assert_string_equal(test_json(skysim("check", scenario, "").out, ".sampled_stable"), "true");

    const test_outcome warned = skysim("check", scenario, "--set controller.epsilon=1");
    assert_status(warned, 0);
    assert_string_equal(test_json(warned.out, ".sampled_stable"), "false");
    assert_contains(warned.err, "controller.epsilon");
    assert_status(skysim("run", scenario, "--set controller.epsilon=1"), 1);

    const char *advice = strstr(warned.err, "controller.epsilon");
    const double epsilon = strtod(advice + strcspn(advice, "0123456789"), NULL);
    const char *summary = summary_of(scenario, test_format("--set controller.epsilon=%g", epsilon));
    assert_between(test_json_number(summary, ".tracking_rms"), 0, 0.01);
}

TEST(a_double_pendulum_tracks_a_recorded_path) {
    const char *scenario = test_format(
        "duration: 30\nstep: 0.005\nplant: {urdf: '%s'}\nreference: {file: '%s'}\n"
        "controller: {kp: 400, kd: 40}\n"
        "learner: {type: skygp-dense, kernel: {signal: 0.3, noise: 0.001, lengths: 5}}\n",
        test_data("robots/double_pendulum/double_pendulum_continuous.urdf"),
        test_data("data/pendulum_reference.csv"));
    assert_between(test_json_number(summary_of(scenario, ""), ".position_rms"), 0, 0.01);
}

TEST(the_benchmark_needs_no_files) {
    const test_outcome outcome = test_skysim("bench --section arm --quick --json");
    assert_contains(outcome.out, "tick_share_p99");
    assert_contains(outcome.out, "real_time_factor");
}

TEST(a_run_outside_its_reference_file_is_warned_of) {
    const struct {
        const char *rows, *flags, *warnings;
    } files[] = {
        {"0.01,0\n2,1\n", "", ""},
        {"0,0\n1.99,1\n", "", "reference_held"},
        {"523,0\n530,1\n", "", ""},
        {"523,0\n530,1\n", "--set reference.start=0", "reference_held"},
        {"0,0\n0.5,1\n1,0\n", "--set reference.repeat=true", ""},
    };
    const char *scenario = one_joint("revolute", "", "reference: {file: path.csv}");
    for (size_t i = 0; i < SKY_COUNT(files); i++) {
        test_write("path.csv", test_format("t,j\n%s", files[i].rows));
        assert_string_equal(
            test_json(summary_of(scenario, files[i].flags), ".warnings | join(\",\")"),
            files[i].warnings);
    }
    assert_contains(test_skysim("check s.yaml").out, "3 rows, from 0 to 1 s; t: t; q: j\n");
}

TEST(check_shows_a_joints_range) {
    test_write("s.yaml", one_joint("revolute", "<limit lower='-3' upper='-0.07'/>", ""));
    assert_contains(test_skysim("check s.yaml").out, "q1 is j, from -3 to -0.07\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(public_robots_match_newton_euler),
        cmocka_unit_test(a_public_xacro_file_is_named_as_one),
        cmocka_unit_test(a_two_link_arm_runs_the_same_from_a_urdf_and_from_expressions),
        cmocka_unit_test(the_example_arm_learns_its_load),
        cmocka_unit_test(an_iiwa_learns_its_load),
        cmocka_unit_test(only_a_continuous_joint_wraps),
        cmocka_unit_test(a_saturated_drive_is_not_learned_as_a_disturbance),
        cmocka_unit_test(a_payload_arrives_between_two_ticks),
        cmocka_unit_test(a_payload_is_put_down_between_two_ticks),
        cmocka_unit_test(the_controller_sees_the_plant_late_and_in_steps),
        cmocka_unit_test(a_light_wrist_gets_a_warning_with_an_epsilon_that_works),
        cmocka_unit_test(a_double_pendulum_tracks_a_recorded_path),
        cmocka_unit_test(the_benchmark_needs_no_files),
        cmocka_unit_test(a_run_outside_its_reference_file_is_warned_of),
        cmocka_unit_test(check_shows_a_joints_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
