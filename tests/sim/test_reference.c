/* References from expressions, way-points and files. */
#include "core/random.h"
#include "sim/reference/reference.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdlib.h>

/* Two joints, of which the second is continuous. */
static const sky_mechanism mechanism = {
    .plant.joints = 2, .joints = {{.name = "lift"}, {.name = "spin", .continuous = true}}};

typedef struct loaded {
    sky_scenario *scenario;
    sky_reference *reference;
    sky_error error;
} loaded;

typedef struct sample {
    double q[2], dq[2], ddq[2];
} sample;

static sky_draw draw_with(const double *a) {
    static const char *const names[] = {"a"};
    return (sky_draw){.count = 1, .names = names, .values = a, .believed = a};
}

static loaded load(const char *reference) {
    loaded made = {0};
    const char *yaml = test_format("duration: 1\nstep: 0.01\nplant: {mass: [1, 1]}\n%s%s\n",
                                   reference ? "reference: " : "", reference ? reference : "");
    made.scenario = sky_scenario_parse(yaml, test_path("s.yaml"), NULL, 0, &made.error);
    const double a = 2;
    const sky_draw draw = draw_with(&a);
    if (made.scenario)
        made.reference = sky_reference_create(made.scenario, &mechanism, &draw, &made.error);
    return made;
}

static loaded load_table(const char *table, const char *keys) {
    test_write("path.csv", table);
    return load(test_format("{file: path.csv, %s}", keys));
}

static void unload(loaded *made) {
    if (made->reference) made->reference->destroy(made->reference);
    sky_scenario_destroy(made->scenario);
}

static sample at(const loaded *made, double t) {
    double v[6] = {0};
    const size_t before = test_allocations();
    if (made->reference) made->reference->at(made->reference, t, v);
    else fail_msg("%s", made->error.message);
    assert_int_equal(test_allocations(), before);
    return (sample){{v[0], v[1]}, {v[2], v[3]}, {v[4], v[5]}};
}

static void assert_refused(loaded made, const char *message) {
    if (made.reference) fail_msg("accepted, but expected: %s", message);
    assert_contains(made.error.message, message);
    unload(&made);
}

/* Each of q, q̇ and q̈ is continuous at t, and each is the derivative of the one before. */
static void assert_smooth(const loaded *made, double t) {
    const double h = 1e-7;
    const sample before = at(made, t - h), now = at(made, t), after = at(made, t + h);
    for (size_t j = 0; j < 2; j++) {
        assert_near((after.q[j] - before.q[j]) / (2 * h), now.dq[j], 1e-5);
        assert_near((after.dq[j] - before.dq[j]) / (2 * h), now.ddq[j], 1e-4);
        assert_near(after.ddq[j], before.ddq[j], 1e-4);
    }
}

TEST(one_formula_serves_every_joint_and_takes_each_trials_parameters) {
    loaded made = load("a*sin(3*t)");
    assert_near(at(&made, 1).q[1], 2 * sin(3), 1e-14);
    assert_near(at(&made, 1).dq[0], 6 * cos(3), 1e-14);
    const double a = 5;
    const sky_draw draw = draw_with(&a);
    assert_true(made.reference->begin(made.reference, &draw, NULL));
    assert_near(at(&made, 1).ddq[1], -45 * sin(3), 1e-13);
    unload(&made);
}

TEST(no_reference_holds_zero) {
    loaded made = load(NULL);
    const sample now = at(&made, 3);
    assert_true(now.q[0] == 0 && now.dq[1] == 0 && now.ddq[1] == 0);
    unload(&made);
}

TEST(waypoints_are_joined_by_minimum_jerk_moves) {
    loaded made =
        load("{waypoints: [{time: 1, q: [0, 1]}, {time: 3, q: [a, 9]}, {time: 4, q: 0}]}");
    assert_near(at(&made, 0.5).q[1], 1, 0);
    assert_near(at(&made, 1.5).q[0], 2 * (10 / 64.0 - 15 / 256.0 + 6 / 1024.0), 1e-15);
    assert_near(at(&made, 2).q[1], 5, 1e-14);
    assert_near(at(&made, 2).dq[1], 1.875 * 8 / 2, 1e-14);
    assert_near(at(&made, 3).dq[0], 0, 0);
    assert_near(at(&made, 99).q[1], 0, 0);
    for (int k = 1; k < 20; k++) assert_smooth(&made, 0.25 * k);
    unload(&made);
}

TEST(waypoints_repeat_and_a_continuous_joint_goes_on_turning) {
    loaded made = load("{repeat: true, waypoints: [{time: 0, q: 0}, {time: 1, q: [1, pi]}, "
                       "{time: 2, q: [0, 2*pi]}]}");
    assert_near(at(&made, 7).q[0], 1, 1e-14);
    assert_near(at(&made, 7).q[1], 7 * M_PI, 1e-13);
    assert_smooth(&made, 4);
    unload(&made);
}

TEST(bad_formulas_and_waypoints_are_refused) {
    assert_refused(load("[t, t, t]"), "s.yaml:4: reference: has 3 values; give 2");
    assert_refused(load("[t, sqrt(t)]"), "\"sqrt(t)\" has no finite velocity at t = 0");
    assert_refused(load("q1"), "q1");
    assert_refused(load("{waypoints: [{time: 1, q: 0}, {time: 1, q: 1}]}"), "must rise");
    assert_refused(load("{waypoints: [{time: 1, q: 'log(-a)'}]}"), "not a finite number");
    assert_refused(load("{repeat: true, waypoints: [{time: 0, q: 0}, {time: 1, q: 1}]}"),
                   "joint 1 starts at 0 and ends at 1");
}

/* One period of sin(t) and cos(t) at uneven times, with their exact velocities. */
static const char *circle(size_t pieces, double *times) {
    sky_random random = sky_random_for(1, 0, "stamps");
    const char *table = "t,x,y,vx,vy\n";
    for (size_t k = 0; k <= pieces; k++) {
        const double jitter = k % pieces ? 0.8 * (sky_random_uniform(&random) - 0.5) : 0;
        const double t = times[k] = 2 * M_PI * ((double)k + jitter) / (double)pieces;
        table = test_format("%s%.17g,%.17g,%.17g,%.17g,%.17g\n", table, t, sin(t), cos(t), cos(t),
                            -sin(t));
    }
    return table;
}

TEST(uneven_samples_give_back_the_curve_with_continuous_acceleration) {
    static const char *const keys[] = {"columns: [x, y]", "columns: [x, y], velocities: [vx, vy]",
                                       "columns: 2-3, repeat: true", "columns: 2-5, repeat: true"};
    double times[81];
    const char *table = circle(80, times);
    for (size_t i = 0; i < SKY_COUNT(keys); i++) {
        loaded made = load_table(table, keys[i]);
        const bool repeats = i >= 2;
        for (int k = 0; k < (repeats ? 2000 : 628); k++) {
            const double t = 0.01 * k;
            const sample now = at(&made, t);
            assert_near(now.q[0], sin(t), 1e-5);
            assert_near(now.dq[1], -sin(t), 5e-4);
            assert_near(now.ddq[1], -cos(t), 1e-2);
        }
        for (size_t k = 1; k < 80 + (size_t)repeats; k++) assert_smooth(&made, times[k]);
        unload(&made);
    }
}

TEST(sparse_rows_keep_their_velocities) {
    loaded made = load_table("t,q1,q2,dq1,dq2\n0,0,0,0,0\n2,1,1,0,3\n3,0,2,0,0\n", "");
    assert_near(at(&made, 2).dq[1], 3, 1e-14);
    assert_near(at(&made, 1).dq[0], 1.875 / 2, 1e-14);
    for (int k = 1; k < 6; k++) assert_smooth(&made, 0.5 * k);
    unload(&made);
}

TEST(velocities_logged_half_a_sample_early_do_not_ripple_the_acceleration) {
    const char *table = "time,pos1,pos2,vel1,vel2\n";
    for (int k = 0; k <= 100; k++) {
        const double t = 0.01 * k;
        table = test_format("%s%g,%.17g,0,%.17g,0\n", table, t, t * t, 2 * t + 0.01);
    }
    loaded made = load_table(table, "");
    for (int k = 0; k < 400; k++) assert_near(at(&made, 0.0023 * k).ddq[0], 2, 1e-9);
    unload(&made);
}

TEST(a_file_rests_before_its_first_row_and_after_its_last) {
    loaded made = load_table("1 3 0\n2 5 0\n", "");
    assert_true(at(&made, 0).q[0] == 3 && at(&made, 0).dq[0] == 0);
    assert_near(at(&made, 1.5).dq[0], 2, 1e-14);
    assert_true(at(&made, 9).q[0] == 5 && at(&made, 9).dq[0] == 0);
    unload(&made);
}

TEST(clock_readings_start_at_zero_and_joints_are_found_by_name) {
    loaded made = load_table("spin,note,Time,lift\n0,a,1700000000,3\n1,b,1700000002,5\n", "");
    assert_near(at(&made, 1).q[0], 4, 1e-14);
    assert_near(at(&made, 1).q[1], 0.5, 1e-14);
    unload(&made);
}

TEST(only_continuous_joints_are_unwrapped) {
    loaded made = load_table("0,3.1,3.1\n1,-3.1,-3.1\n", "");
    assert_near(at(&made, 0.5).q[0], 0, 1e-14);
    assert_near(at(&made, 0.5).q[1], M_PI, 1e-14);
    unload(&made);
}

TEST(bad_tables_are_refused) {
    static const char *const faults[][3] = {
        {"t,a,b\n0,0,0\n2,0,0\n1,0,0\n", "", "path.csv:4: t: time goes backwards, from 2 to 1"},
        {"t,a,b\n0,0,0\n0,1,1\n", "", "path.csv:3: t: the time 0 is repeated"},
        {"t,a,b\n0,0,0\n1,,1\n2,0,0\n", "", "path.csv:3: a: has no value"},
        {"t,a,b\n0,0,0\n", "", "at least two"},
        {"t,a,b\n1.7e18,0,0\n1.8e18,0,0\n", "", "give times in seconds"},
        {"t,a,b\n0,0,0\n1e-300,1,0\n1,0,0\n", "", "a: changes too fast"},
        {"t,a,b,c\n0,0,0,0\n1,0,0,0\n", "", "reference.columns"},
        {"t,a,b\n0,0,0\n1,1,0\n", "columns: [a]", "names 1 column"},
        {"t,a,b\n0,0,0\n1,1,0\n", "velocities: [a]", "reference.velocities: names 1 column"},
        {"t,a,b\n0,0,0\n1,1,0\n", "time: when", "reference.time"},
        {"t,a,b\n0,0,0\n1,1,0\n", "repeat: true", "path.csv:3: joint 1 starts at 0 and ends at 1"},
        {"t,q1,q2,dq1,dq2\n0,0,0,57,0\n0.01,0.01,0,57,0\n", "",
         "dq1 is not the rate of change of q1"},
    };
    for (size_t i = 0; i < SKY_COUNT(faults); i++)
        assert_refused(load_table(faults[i][0], faults[i][1]), faults[i][2]);
    assert_refused(load("{file: gone.csv}"), "gone.csv");
}

TEST(a_heading_may_give_its_unit) {
    loaded made = load_table("spin_deg,Lift [mm],time (ms)\n0,0,0\n90,500,2000\n", "");
    assert_near(at(&made, 1).q[0], 0.25, 1e-14);
    assert_near(at(&made, 1).q[1], M_PI / 4, 1e-14);
    unload(&made);

    made = load_table("t,q1,q2,dq1 [mm/s],dq2 (rpm)\n0,0,0,500,30\n1,0.5,3.14,500,30\n", "");
    assert_near(at(&made, 0).dq[0], 0.5, 1e-14);
    assert_near(at(&made, 0).dq[1], M_PI, 1e-14);
    unload(&made);

    made = load_table("t,mm,forms\n0,1,2\n1,1,2\n", ""); /* names, not units */
    assert_near(at(&made, 0).q[0], 1, 0);
    assert_near(at(&made, 0).q[1], 2, 0);
    unload(&made);
}

TEST(a_row_counter_is_not_taken_for_the_time) {
    loaded made = load_table(",timestamp,lift,spin\n0,0,0,0\n1,0.1,1,0\n", "");
    assert_near(at(&made, 0.05).q[0], 0.5, 1e-14);
    unload(&made);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_formula_serves_every_joint_and_takes_each_trials_parameters),
        cmocka_unit_test(no_reference_holds_zero),
        cmocka_unit_test(waypoints_are_joined_by_minimum_jerk_moves),
        cmocka_unit_test(waypoints_repeat_and_a_continuous_joint_goes_on_turning),
        cmocka_unit_test(bad_formulas_and_waypoints_are_refused),
        cmocka_unit_test(uneven_samples_give_back_the_curve_with_continuous_acceleration),
        cmocka_unit_test(sparse_rows_keep_their_velocities),
        cmocka_unit_test(velocities_logged_half_a_sample_early_do_not_ripple_the_acceleration),
        cmocka_unit_test(a_file_rests_before_its_first_row_and_after_its_last),
        cmocka_unit_test(clock_readings_start_at_zero_and_joints_are_found_by_name),
        cmocka_unit_test(only_continuous_joints_are_unwrapped),
        cmocka_unit_test(bad_tables_are_refused),
        cmocka_unit_test(a_heading_may_give_its_unit),
        cmocka_unit_test(a_row_counter_is_not_taken_for_the_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
