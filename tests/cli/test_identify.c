/* `skysim identify`, on logs of a two-link arm whose torques are written out by hand. */
#include "core/random.h"
#include "experiments/identify/identify.h"
#include "tests/support/program.h"

#include <stdlib.h>
#include <string.h>

#define PLAIN " --json --no-figures --force --out out"
#define LIMITS "<limit lower='-2' upper='2.5' effort='200' velocity='1.5'/>"
#define BODY(mass, x)                                                                              \
    "<inertial><origin xyz='" x " 0 0'/><mass value='" mass "'/>"                                  \
    "<inertia ixx='0.01' iyy='0.05' izz='0.05' ixy='0' ixz='0' iyz='0'/></inertial>"

static const char urdf[] =
    "<robot name='arm'><!-- kept --><link name='base'/>\n"
    "<link name='upper'>" BODY(
        "4", "0.25") "</link>\n<link name='lower'/>\n"
                     "<link name='cover'>" BODY(
                         "2", "0.2") "</link>\n"
                                     "<link name='finger'>" BODY(
                                         "0.01",
                                         "0") "</link>\n"
                                              "<joint name='shoulder' type='revolute'><parent "
                                              "link='base'/><child link='upper'/>"
                                              "<axis xyz='0 -1 0'/>" LIMITS
                                              "<dynamics damping='1' note='a&amp;b'/></joint>\n"
                                              "<joint name='elbow' type='revolute'><parent "
                                              "link='upper'/><child link='lower'/>"
                                              "<origin xyz='0.5 0 0'/><axis xyz='0 -1 0'/>" LIMITS
                                              "</joint>\n"
                                              "<joint name='weld' type='fixed'><parent "
                                              "link='lower'/><child link='cover'/></joint>\n"
                                              "<joint name='grip' type='prismatic'><parent "
                                              "link='cover'/><child link='finger'/></joint>\n"
                                              "</robot>\n";

/* The true arm. The file has a forearm's moment of 0.4, and no drives to speak of. */
static const double MOMENT = 0.6;
static const double armature[] = {0.8, 0.3}, viscous[] = {4, 2}, coulomb[] = {6, 3},
                    offset[] = {0.5, -0.3};

static void true_torque(const double *q, const double *dq, const double *ddq, double *u) {
    const double upper = 0.9, forearm = 0.25, coupling = 0.5 * MOMENT * cos(q[1]);
    const double swing = 0.5 * MOMENT * sin(q[1]), weight = 9.81 * MOMENT * cos(q[0] + q[1]);
    u[0] = (upper + forearm + 2 * coupling) * ddq[0] + (forearm + coupling) * ddq[1] -
           swing * dq[1] * (2 * dq[0] + dq[1]) + 9.81 * 2.3 * cos(q[0]) + weight;
    u[1] = (forearm + coupling) * ddq[0] + forearm * ddq[1] + swing * dq[0] * dq[0] + weight;
    for (size_t j = 0; j < 2; j++)
        u[j] +=
            armature[j] * ddq[j] + viscous[j] * dq[j] + coulomb[j] * tanh(dq[j] / 0.05) + offset[j];
}

typedef struct recipe {
    uint64_t seed;
    double seconds;
    double rest;        /* s at the end, with the joints stuck against their friction */
    double lag;         /* s, of the torques */
    double size[2];     /* of each joint's motion; 0 means 1 */
    double factors[6];  /* on each column after the time; 0 means 1 */
    const char *header; /* NULL: the usual one */
} recipe;

static void move(const recipe *how, double t, double *q, double *dq, double *ddq) {
    sky_random random = sky_random_for(how->seed, 0, "motion");
    for (size_t j = 0; j < 2; j++) {
        q[j] = dq[j] = ddq[j] = 0;
        for (size_t k = 0; k < 3; k++) {
            const double w = 0.7 + (double)k + sky_random_uniform(&random);
            const double a = 0.45 * (how->size[j] ? how->size[j] : 1);
            /* A rest begins where every wave is at a peak. */
            const double phase =
                how->rest ? w * fmin(t - how->seconds, 0) : w * t + 7 * sky_random_uniform(&random);
            q[j] += a * cos(phase), dq[j] -= a * w * sin(phase);
            ddq[j] -= t < how->seconds ? a * w * w * cos(phase) : 0;
        }
    }
}

/* About 100 rows a second, unevenly. Torques have a noise of 0.3. */
static const char *write_log(const char *name, recipe how) {
    test_write("arm.urdf", urdf);
    FILE *file = fopen(test_path(name), "w");
    sky_random random = sky_random_for(how.seed, 0, "noise");
    fprintf(file, "%s\n", how.header ? how.header : "t,q1,q2,dq1,dq2,u1,u2");
    for (int row = 0; row < 100 * (how.seconds + how.rest); row++) {
        const double t = 0.01 * row + 0.008 * sky_random_uniform(&random);
        const double noise[] = {1e-4, 3e-3, 0.3};
        double values[6], ddq[2];
        move(&how, t - how.lag, values, values + 2, ddq);
        true_torque(values, values + 2, ddq, values + 4);
        if (t > how.seconds) values[4] += 4, values[5] -= 2;
        move(&how, t, values, values + 2, ddq);
        fprintf(file, "%.6f", 838 + t);
        for (size_t k = 0; k < 6; k++)
            fprintf(file, ",%.7g",
                    (how.factors[k] ? how.factors[k] : 1) *
                        (values[k] + noise[k / 2] * sky_random_normal(&random)));
        fputc('\n', file);
    }
    fclose(file);
    return test_path(name);
}

static const char *summary_of(const char *flags) {
    const test_outcome outcome = test_skysim("identify log.csv --urdf arm.urdf %s" PLAIN, flags);
    assert_status(outcome, 0);
    return outcome.out;
}

static bool holds(sky_interval interval, double value) {
    return interval.low <= value && value <= interval.high;
}

TEST(intervals_hold_the_true_values_about_95_times_in_100) {
    enum { LOGS = 40 };
    double held = 0;
    for (uint64_t seed = 0; seed < LOGS; seed++) {
        const sky_identify_options options = {
            .log = write_log("log.csv", (recipe){.seed = seed, .seconds = 15}),
            .urdf = test_path("arm.urdf"),
            .to = INFINITY,
            .of = {{.key = "q"}, {.key = "dq"}, {.key = "u"}}};
        sky_identification result = {0};
        assert_true(sky_identify(&result, &options, NULL));
        assert_int_equal(result.warnings.count, 0);
        for (size_t j = 0; j < 2; j++)
            held += holds(result.joints[j].viscous, viscous[j]) +
                    holds(result.joints[j].offset, offset[j]) +
                    holds(result.joints[j].coulomb, coulomb[j]);
        held += holds(result.joints[1].armature, armature[1]);
        held += holds(sky_identified_weight(&result, SKY_INERTIALS + SKY_MX), MOMENT);
        sky_identification_clear(&result);
    }
    assert_between(held / (8 * LOGS), 0.91, 0.985);
}

TEST(a_second_log_gets_a_prediction_for_each_row_from_its_motion_alone) {
    write_log("log.csv", (recipe){.seed = 1, .seconds = 20});
    write_log("other.csv", (recipe){.seed = 2, .seconds = 6});
    const char *summary = summary_of("--validate other.csv");
    assert_between(test_json_number(summary, ".rms_before"), 4, 20);
    test_csv log = test_csv_read(test_path("other.csv"));
    test_csv predicted = test_csv_read(test_path("out/validation.csv"));
    assert_int_equal(predicted.rows, log.rows);
    double squares = 0;
    for (size_t row = 0; row < log.rows; row++) {
        assert_near(test_csv_at(&predicted, row, "t"), test_csv_at(&log, row, "t"), 1e-9);
        squares += pow(test_csv_at(&predicted, row, "u2") - test_csv_at(&log, row, "u2"), 2);
    }
    assert_near(sqrt(squares / (double)log.rows), test_json_number(summary, ".joints[1].rms_after"),
                1e-9);
    assert_between(test_json_number(summary, ".rms_after"), 0.28, 0.34);
    free(log.values), free(predicted.values);

    const char *first = test_read(test_path("out/validation.csv"));
    write_log("other.csv", (recipe){.seed = 2, .seconds = 6, .factors = {[4] = 3, [5] = -1}});
    summary_of("--validate other.csv");
    assert_string_equal(test_read(test_path("out/validation.csv")), first);
}

static void assert_arm_found(const char *summary) {
    assert_near(test_json_number(summary, ".bodies[1].mx.value"), MOMENT, 0.015);
    assert_near(test_json_number(summary, ".joints[0].coulomb.value"), coulomb[0], 0.2);
    assert_near(test_json_number(summary, ".joints[1].viscous.value"), viscous[1], 0.1);
    assert_near(test_json_number(summary, ".joints[1].offset.value"), offset[1], 0.1);
    assert_string_equal(test_json(summary, ".warnings"), "[]");
}

TEST(logs_as_robots_write_them_give_the_same_arm) {
    write_log("log.csv", (recipe){.seed = 3, .seconds = 20, .rest = 60});
    assert_arm_found(summary_of("--validate log.csv"));
    assert_arm_found(summary_of("--positions 2-3")); /* no velocities */

    write_log("log.csv", (recipe){.seed = 3, .seconds = 20, .lag = 0.012});
    const char *late = summary_of("");
    assert_arm_found(late);
    assert_near(test_json_number(late, ".delay"), 0.012, 0.001);
    assert_between(test_json_number(late, ".held_out_rows"), 250, 550);
    assert_near(test_json_number(summary_of("--from 2 --to 12"), ".fitted_rows + .held_out_rows"),
                1000, 2);

    const double degree = 180 / M_PI;
    write_log("log.csv", (recipe){.seed = 3,
                                  .seconds = 20,
                                  .factors = {degree, -degree, degree, -degree, 100, -200},
                                  .header = "clock,a_0,a_1,b_0,b_1,i_0 (mA),i_1 (mA)"});
    const char *columns = "--positions 'a_*' --velocities 'b_*' --efforts 'i_*' "
                          "--position-scales 0.0174533,-0.0174533";
    assert_arm_found(summary_of(test_format("%s --gains 10,-5", columns)));
    assert_contains(test_skysim("identify log.csv --urdf arm.urdf %s", columns).err,
                    "i_0 (mA) is a current");
}

static const char *warnings_of(recipe how) {
    how.seconds = 15;
    write_log("log.csv", how);
    return test_json(summary_of(""), ".warnings");
}

TEST(a_log_that_does_not_match_the_urdf_is_called_out) {
    assert_contains(warnings_of((recipe){.factors = {[1] = -1, [3] = -1, [5] = -1}}),
                    "the sign of");
    assert_contains(warnings_of((recipe){.factors[5] = -1}), "the sign of u2");
    assert_contains(warnings_of((recipe){.header = "t,q2,q1,dq2,dq1,u2,u1"}),
                    "shoulder and elbow swapped");
    assert_contains(warnings_of((recipe){.factors = {[4] = 0.1, [5] = 0.1}}), "unit or gain of u1");
    assert_contains(warnings_of((recipe){.factors = {[0] = 57.3, [2] = 57.3}}), "degrees");
}

TEST(what_a_poor_motion_cannot_tell_stays_near_the_urdf) {
    assert_contains(warnings_of((recipe){.size = {1e-9, 1}}), "shoulder (it barely moves)");
    const char *summary = test_read(test_path("out/summary.json"));
    assert_near(test_json_number(summary, ".joints[0].viscous.value"), 1, 0.1);
    assert_near(test_json_number(summary, ".bodies[0].mass.value"), 4, 0.5);
    assert_string_equal(test_json(summary, "[.bodies[0].ixx.determined, .bodies[1].mx.determined]"),
                        "[false,true]");
}

TEST(a_urdf_that_is_far_off_does_not_pass_for_noise) {
    write_log("log.csv", (recipe){.seed = 6, .seconds = 15});
    assert_status(
        test_shell(
            "sed -i -e \"s/value='[24]'/value='0.01'/\" -e \"s/'0.0[15]' i/'1e-5' i/g\" arm.urdf"),
        0);
    assert_near(test_json_number(summary_of(""), ".bodies[1].mx.value"), MOMENT, 0.015);
}

TEST(the_identified_urdf_is_the_users_file_with_the_new_bodies) {
    write_log("log.csv", (recipe){.seed = 4, .seconds = 15});
    const char *summary = summary_of("");
    assert_contains(test_json(summary, ".notes"), "grip is locked");
    assert_contains(test_read(test_path("out/identified.urdf")), "<!-- kept -->");
    assert_contains(test_read(test_path("out/identified.urdf")), "note=\"a&#38;b\"");
    sky_urdf *file = sky_urdf_read(test_path("out/identified.urdf"), NULL);
    sky_assembly *all = sky_assemble(file, &(sky_strings){0}, NULL);
    sky_robot *robot = sky_assembly_model(all, &file->notes, NULL);
    assert_non_null(robot); /* the finger still has a body */
    assert_int_equal(file->notes.count, 0);
    assert_near(all->bodies[1].inertial[SKY_MX] + all->bodies[2].inertial[SKY_MX],
                test_json_number(summary, ".bodies[1].mx.value"), 1e-9);
    assert_near(all->controlled[1]->friction, test_json_number(summary, ".joints[1].coulomb.value"),
                1e-9);
    assert_near(all->controlled[1]->armature, armature[1], 0.05);
    sky_robot_destroy(robot), free(all), sky_urdf_destroy(file);
}

TEST(the_twin_needs_the_torques_of_the_true_arm_and_differs_by_trial) {
    write_log("log.csv", (recipe){.seed = 5, .seconds = 20});
    summary_of("");
    double last = 0;
    for (int trial = 0; trial < 2; trial++) {
        assert_status(
            test_skysim(
                "run out/twin.yaml --trial %d --set duration=3 --set learner.type=none --set "
                "'sensors={q_noise: 0, dq_noise: 0}' --no-figures --force --out run",
                trial),
            0);
        test_csv trace = test_csv_read(test_path("run/trace.csv"));
        double squares = 0, unknown = 0;
        for (size_t row = 0; row + 1 < trace.rows; row++) {
            double q[2], dq[2], ddq[2], u[2];
            const double step = test_csv_at(&trace, 1, "t");
            for (size_t j = 0; j < 2; j++) {
                const char *position = j ? "q2" : "q1", *velocity = j ? "dq2" : "dq1";
                q[j] =
                    (test_csv_at(&trace, row, position) + test_csv_at(&trace, row + 1, position)) /
                    2;
                ddq[j] =
                    (test_csv_at(&trace, row + 1, velocity) - test_csv_at(&trace, row, velocity)) /
                    step;
                dq[j] = test_csv_at(&trace, row, velocity) + ddq[j] * step / 2;
            }
            true_torque(q, dq, ddq, u);
            squares += pow(u[0] - test_csv_at(&trace, row, "u1"), 2) / (double)trace.rows;
            unknown += pow(test_csv_at(&trace, row, "d1"), 2) / (double)trace.rows;
        }
        assert_between(sqrt(squares), 0, 0.25);
        assert_between(sqrt(unknown), 4, 20); /* the controller has the original file */
        assert_true(squares != last);
        last = squares;
        free(trace.values);
    }
    const char *twin = test_read(test_path("out/twin.yaml"));
    assert_near(strtod(strstr(twin, "dq_noise: [") + 11, NULL), 3e-3, 5e-4);
    assert_near(strtod(strstr(twin, " q_noise: [") + 11, NULL), 1e-4, 3e-5);
}

TEST(the_exciting_motion_keeps_to_the_limits_and_rests_at_both_ends) {
    warnings_of((recipe){.size = {1e-9, 0.1}});
    test_csv motion = test_csv_read(test_path("out/excitation.csv"));
    double low = INFINITY, high = -INFINITY;
    for (size_t row = 0; row < motion.rows; row++) {
        const double q = test_csv_at(&motion, row, "q1"), dq = test_csv_at(&motion, row, "dq1");
        low = fmin(low, q), high = fmax(high, q);
        assert_between(dq, -1.5, 1.5);
        if (row == 0 || row + 1 == motion.rows) assert_near(dq, 0, 0);
        else
            assert_near(
                (test_csv_at(&motion, row + 1, "q1") - test_csv_at(&motion, row - 1, "q1")) / 0.02,
                dq, 1e-3);
    }
    assert_true(low > -2 && high < 2.5 && high - low > 1);
    free(motion.values);
}

TEST(mistakes_are_refused_and_leave_nothing) {
    write_log("log.csv", (recipe){.seconds = 3});
    test_shell("cut -d, -f1-5 log.csv > motion.csv");
    const char *const cases[][2] = {
        {"log.csv", "--urdf"},
        {"motion.csv --urdf arm.urdf", "--efforts"},
        {"log.csv --urdf arm.urdf --gains 1,2,3", "--gains: has 3 values"},
        {"log.csv --urdf arm.urdf --gains 1,x", "'x' is not a number"},
        {"log.csv --urdf arm.urdf --joints shoulder,elbo", "elbow"},
        {"log.csv --urdf arm.urdf --to 0.5", "too little"},
        {"log.csv --urdf arm.urdf --from 840", "count from its start"},
        {"log.csv --urdf arm.urdf --validate gone.csv", "gone.csv"},
    };
    for (size_t i = 0; i < SKY_COUNT(cases); i++) {
        const test_outcome outcome = test_skysim("identify %s --out refused", cases[i][0]);
        assert_status(outcome, 2);
        assert_contains(outcome.err, cases[i][1]);
        assert_false(test_exists(test_path("refused")));
    }
    summary_of("");
    assert_contains(test_skysim("identify log.csv --urdf out/identified.urdf" PLAIN).err,
                    "would be lost");
}

TEST(a_real_panda_is_predicted_as_well_as_by_tuned_least_squares) {
    const test_outcome outcome =
        test_skysim("identify '%s' --validate '%s' --urdf '%s' --json --out panda",
                    test_data("data/panda_first.csv"), test_data("data/panda_last.csv"),
                    test_data("robots/panda/panda.urdf"));
    assert_status(outcome, 0);
    assert_between(test_json_number(outcome.out, ".rms_before"), 1.9, 2);
    assert_between(test_json_number(outcome.out, ".rms_after"), 0.2, 0.28);
    assert_string_equal(test_json(outcome.out, ".warnings"), "[]");
    assert_contains(test_read(test_path("panda/friction.svg")), "panda_joint7");
    assert_contains(test_read(test_path("panda/friction.svg")), "friction against motion (N·m)");
}

TEST(notes_that_are_not_shown_are_counted) {
    write_log("log.csv", (recipe){.seed = 1, .seconds = 5});
    const char *text = test_format("%.*s", (int)(strstr(urdf, "</robot>") - urdf), urdf);
    for (int i = 0; i < SKY_KEPT_NOTES + 1; i++)
        text =
            test_format("%s<link name='lump%d'><inertail/></link><joint name='fix%d' type='fixed'>"
                        "<parent link='lower'/><child link='lump%d'/></joint>",
                        text, i, i, i);
    test_write("lumpy.urdf", test_format("%s</robot>", text));
    assert_contains(test_skysim("identify log.csv --urdf lumpy.urdf" PLAIN).err, "more like these");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_hold_the_true_values_about_95_times_in_100),
        cmocka_unit_test(a_second_log_gets_a_prediction_for_each_row_from_its_motion_alone),
        cmocka_unit_test(logs_as_robots_write_them_give_the_same_arm),
        cmocka_unit_test(a_log_that_does_not_match_the_urdf_is_called_out),
        cmocka_unit_test(what_a_poor_motion_cannot_tell_stays_near_the_urdf),
        cmocka_unit_test(a_urdf_that_is_far_off_does_not_pass_for_noise),
        cmocka_unit_test(the_identified_urdf_is_the_users_file_with_the_new_bodies),
        cmocka_unit_test(the_twin_needs_the_torques_of_the_true_arm_and_differs_by_trial),
        cmocka_unit_test(the_exciting_motion_keeps_to_the_limits_and_rests_at_both_ends),
        cmocka_unit_test(mistakes_are_refused_and_leave_nothing),
        cmocka_unit_test(a_real_panda_is_predicted_as_well_as_by_tuned_least_squares),
        cmocka_unit_test(notes_that_are_not_shown_are_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
