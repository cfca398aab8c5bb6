/* References from expressions, way-points and files. */
#include "core/random.h"
#include "sim/reference/reference.h"
#include "sim/reference/spline.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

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
    if (made.scenario && sky_scenario_check_keys(made.scenario, &made.error))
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
        {"t,a,b\n0,0,0\n,1,1\n2,0,0\n", "", "path.csv:3: t: has no value"},
        {"t,q1 (furlongs),q2\n0,0,0\n1,1,0\n", "", "'furlongs' is not a known unit of position"},
        {"t,q1,q2\ns,grad,deg\n0,0,0\n1,1,0\n", "", "q1: 'grad' is not a known unit"},
        {"t,q1_counts,q2\n0,0,0\n1,1,0\n", "", "'counts' is not a known unit of position"},
        {"t,q1,q2Ticks\n0,0,0\n1,1,0\n", "", "'Ticks' is not a known unit of position"},
        {"t,q1 (deg),q2\ns,rad,rad\n0,0,0\n1,1,0\n", "", "'deg' conflicts with 'rad'"},
        {"t [deg],q1,q2\n0,0,0\n1,1,0\n", "", "'deg' is not a known unit of time"},
        {"t,q0,q1,q2\n0,0,0,0\n1,1,0,0\n", "", "ambiguous whether the first joint is q0"},
        {"t,left_q1,left_q2,right_q1,right_q2\n0,0,0,0,0\n1,1,0,0,0\n", "",
         "right_q1 fits as well"},
        {"t,spin,other\n0,0,0\n1,1,0\n", "", "spin is named for joint 2"},
        {"t,a,b\n0,0,0\n1,1,0\n", "start: soon", "neither a number nor first"},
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

    made = load_table("t,q1,q2,dq1MmPerSec,dq2DegS\n0,0,0,500,180\n1,0.5,3.14,500,180\n", "");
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

/* Each file moves lift from 0 to 0.5 and spin from 0 to π/2, in two seconds. */
TEST(logs_as_people_save_them_give_the_same_path) {
    static const char *const files[][2] = {
        {"time,q1,q2\ns,mm,deg\n0,0,0\n2,500,90\n", ""},
        {"time;q1;q2\n[ms];[-];[°]\n0;0;0\n2000;0,5;90\n", ""},
        {"time q1 q2\ns mm deg\n0 0 0\n2 500 90\n", ""},
        {"# time q1 q2\n# s mm deg\n0 0 0\n2 500 90\n", ""},
        {"time (msec) q1 (cm) q2 (degrees)\n0 0 0\n2000 50 90\n", ""},
        {"time (msec),q1 [Millimetres],q2 (rev)\n0,0,0\n2000,500,0.25\n", ""},
        {"t（ms）,q1 {mm},q2［deg］\n0,0,0\n2000,500,90\n", ""},
        {"t/ms,Joint 1/mm,Joint 2/deg\n0,0,0\n2000,500,90\n", ""},
        {"t,spin/position,lift/effort,lift/position\n0,0,9,0\n2,1.5707963,9,0.5\n", ""},
        {"__time,/js/spin/position,/js/lift/position\n0,0,0\n2,1.5707963,0.5\n", ""},
        {"t,position[spin],position[lift]\n0,0,0\n2,1.5707963,0.5\n", ""},
        {"t,spin.pos,lift.pos,x\n0,0,0,0\n2,1.5707963,0.5,0\n", "columns: '*.pos'"},
        {"t,spinPos,liftPos\n0,0,0\n2,1.5707963,0.5\n", ""},
        {"t,SpinAngle,LiftAngle\n0,0,0\n2,1.5707963,0.5\n", ""},
        {"t,actualSpinDeg,actualLiftMm\n0,0,0\n2,90,500\n", ""},
        {"timeMs,q1Mm,q2Deg\n0,0,0\n2000,500,90\n", ""},
        {"timestampMs,q1mm,q2deg\n0,0,0\n2000,500,90\n", ""},
        {"elapsedMillis,Joint1Mm,Joint2Deg\n0,0,0\n2000,500,90\n", ""},
        {"t,q_deg_2,q_mm_1\n0,0,0\n2,90,500\n", ""},
        {"t,qMm1,qDeg2\n0,0,0\n2,500,90\n", ""},
        {"t,q1,q2_rev\n0,0,0\n2,0.5,0.25\n", ""},
        {"t,q1 (mm),q2_deg\ns,mm,degrees\n0,0,0\n2,500,90\n", ""},
        {"t,q1,q0\n0,0,0\n2,1.5707963,0.5\n", ""},
        {"t,q[0],q[1],note\n0,0,0,a\n2,0.5,1.5707963,b\n", ""},
        {"t,target_q_0,target_q_1,actual_q_0,actual_q_1\n0,0,0,0,0\n2,9,9,0.5,1.5707963\n", ""},
        {"t,target_q_0,target_q_1,actual_q_0,actual_q_1\n0,0,0,0,0\n2,0.5,1.5707963,9,9\n",
         "columns: target_q_*"},
        {"%time,field.name0,field.name1,field.position0,field.position1\n"
         "1700000000000000000,spin,lift,0,0\n1700000002000000000,spin,lift,1.5707963,0.5\n",
         ""},
        {"%time,q1,q2\n838000000000,0,0\n840000000000,0.5,1.5707963\n", ""},
        {"stamp,q1,q2\n1700000000000,0,0\n1700000002000,0.5,1.5707963\n", ""},
        {"sec,nanosec,q1,q2\n1700000000,750000000,0,0\n1700000002,750000000,0.5,1.5707963\n", ""},
        {"q1,q2,stamp.secs,stamp.nsecs\n0,0,7,500000000\n0.125,0.3926991,8,0\n"
         "0.5,1.5707963,9,500000000\n",
         ""},
        {"t,q1,q2,volts\n0,0,0,\n0.5,,,24\n2,0.5,1.5707963,\n2,0.5,1.5707963,\n", ""},
        {"t,q1,q2\n0,0,\n0,,0\n0.4,0.1,\n2,,1.5707963\n2,0.5,\n", ""},
        {"t,q1,q2\n838,0,0\n840,0.5,1.5707963\n", ""},
        {"t,q1,q2\n0.5,0,0\n2.5,0.5,1.5707963\n", "start: first"},
        {"t,q1,q2\n837,-0.25,-0.7853982\n840,0.5,1.5707963\n", "start: 838"},
    };
    for (size_t i = 0; i < SKY_COUNT(files); i++) {
        loaded made = load_table(files[i][0], files[i][1]);
        if (!made.reference) fail_msg("%s\n%s", files[i][0], made.error.message);
        const sample now = at(&made, 1);
        if (fabs(now.q[0] - 0.25) + fabs(now.q[1] - M_PI / 4) + fabs(now.dq[0] - 0.25) > 1e-6)
            fail_msg("%s\ngave %g and %g", files[i][0], now.q[0], now.q[1]);
        unload(&made);
    }
}

static const char *warning_of(const char *table, const char *keys) {
    loaded made = load_table(table, keys);
    if (!made.reference) fail_msg("%s", made.error.message);
    const sky_notes *notes = made.reference ? made.reference->notes : NULL;
    const char *text = test_format("%s", notes && notes->count ? notes->texts[0] : "");
    unload(&made);
    return text;
}

TEST(only_a_start_that_was_guessed_gets_a_note) {
    const char *late = "t,q1,q2\n838,0,0\n840,1,1\n";
    assert_contains(warning_of(late, ""), "the first stamp, 838 s");
    assert_string_equal(warning_of(late, "start: first"), "");
    assert_string_equal(warning_of("t,q1,q2\n0.5,0,0\n2,1,1\n", ""), "");
    loaded made = load_table(late, "start: 0");
    assert_near(at(&made, 839).q[0], 0.5, 1e-12);
    unload(&made);
}

typedef enum fault { CLEAN, INTERLEAVED, BUNCHED, NOISY } fault;

/* sin(2t) at 100 Hz, with a fault from row 100 on, which is line 102. */
static const char *recording(fault kind) {
    sky_random random = sky_random_for(1, 0, "noise");
    const char *table = "t,q1,q2\n";
    for (int k = 0; k <= 300; k++) {
        double t = 0.01 * k, q = sin(2 * t);
        if (kind == INTERLEAVED && k == 100) q = 0.04;
        if (kind == BUNCHED && k == 100) t = 0.99 + 3e-6;
        if (kind == NOISY) q += 0.002 * sky_random_normal(&random);
        table = test_format("%s%.9f,%.9f,0\n", table, t, q);
    }
    return table;
}

TEST(rows_that_would_ask_for_huge_torques_are_named) {
    assert_string_equal(warning_of(recording(CLEAN), ""), "");
    assert_contains(warning_of(recording(INTERLEAVED), ""), "lines 100 to 103: q1 jumps");
    assert_contains(warning_of(recording(INTERLEAVED), "smooth: 3"), "path.csv:102: q1 is");
    assert_contains(warning_of(recording(BUNCHED), ""), "bunched only 3e-06 s apart");
    assert_contains(warning_of(recording(NOISY), ""), "reference.smooth");
}

TEST(smoothing_gives_back_the_motion) {
    for (fault kind = BUNCHED; kind <= NOISY; kind++) {
        loaded made = load_table(recording(kind), "smooth: 1.5");
        assert_int_equal(made.reference->notes->count, 0);
        for (int k = 50; k < 250; k++) {
            const double t = 0.01 * k;
            assert_near(at(&made, t).q[0], sin(2 * t), 2e-3);
            assert_near(at(&made, t).ddq[0], -4 * sin(2 * t), 0.1);
        }
        unload(&made);
    }
}

TEST(smoothing_halves_a_wave_at_its_frequency) {
    double time[2001], wave[2001];
    for (size_t k = 0; k <= 2000; k++)
        time[k] = 0.002 * (double)k, wave[k] = cos(10 * M_PI * time[k]);
    const double cutoffs[] = {2.5, 5, 10}, gains[] = {1 / 65.0, 0.5, 64 / 65.0};
    for (size_t i = 0; i < SKY_COUNT(cutoffs); i++) {
        sky_spline path;
        assert_true(sky_spline_smooth(&path, time, wave, 2001, 4, cutoffs[i], NULL));
        assert_near(sky_spline_at(&path, 2).q, gains[i], 0.02);
        sky_spline_free(&path);
    }
}

TEST(smoothing_holds_still_across_a_long_pause) {
    const char *table = "t,q1,q2\n";
    for (int k = 0; k < 400; k++)
        table = test_format("%s%.2f,%.9f,0\n", table, 0.01 * k + 3000 * (k > 200),
                            cos(M_PI * 0.01 * k));
    loaded made = load_table(table, "smooth: 5");
    assert_near(at(&made, 1).ddq[0], M_PI * M_PI, 0.05);
    assert_near(at(&made, 1500).q[0], 1, 1e-3);
    assert_near(at(&made, 3003).q[0], -1, 1e-3);
    unload(&made);
}

TEST(a_file_is_read_once_until_it_changes) {
    test_write("path.csv", "t,q1,q2\n0,0,0\n1,1,1\n");
    usleep(60000); /* a file that has only just changed is not shared */
    loaded first = load("{file: path.csv}"), second = load("{file: path.csv, start: -1}");
    assert_ptr_equal(first.reference->description, second.reference->description);
    assert_near(at(&second, 1.5).q[0], 0.5, 1e-14);
    loaded swapped = load("{file: path.csv, columns: [q2, q1]}");
    assert_ptr_not_equal(first.reference->description, swapped.reference->description);
    loaded changed = load_table("t,q1,q2\n0,0,0\n1,2,2\n", "");
    assert_near(at(&changed, 1).q[0], 2, 0);
    assert_near(at(&first, 1).q[0], 1, 0);
    unload(&first), unload(&second), unload(&swapped), unload(&changed);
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
        cmocka_unit_test(logs_as_people_save_them_give_the_same_path),
        cmocka_unit_test(only_a_start_that_was_guessed_gets_a_note),
        cmocka_unit_test(rows_that_would_ask_for_huge_torques_are_named),
        cmocka_unit_test(smoothing_gives_back_the_motion),
        cmocka_unit_test(smoothing_halves_a_wave_at_its_frequency),
        cmocka_unit_test(smoothing_holds_still_across_a_long_pause),
        cmocka_unit_test(a_file_is_read_once_until_it_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
