/* A tool's path, turned into the joints'. */
#include "controllers/dynamics/geometry.h"
#include "sim/loop/sim.h"
#include "tests/sim/robots.h"

#define ABOUT_Z(name, parent, child, x, inside)                                                    \
    LINK(child, UNIT_BODY)                                                                         \
    JOINT(name, "revolute", parent, child, "<origin xyz='" #x " 0 0'/><axis xyz='0 0 1'/>" inside)
#define TIP(parent, x)                                                                             \
    LINK("tip", "") JOINT("weld", "fixed", parent, "tip", "<origin xyz='" #x " 0 0'/>")
#define TWO_LINKS(elbow)                                                                           \
    ABOUT_Z("shoulder", "base", "a", 0, "") ABOUT_Z("elbow", "a", "b", 1, elbow)
#define ARM SOURCE_DIR "/scenarios/arm.urdf"
#define BENT "initial: {q: [0, 0.5, 0, 1.1, 0, 0.9, 0]}"

typedef struct rig {
    sky_scenario *scenario;
    sky_sim *sim; /* NULL if it was refused */
    sky_error error;
} rig;

static const char *planar(void) { return test_write("two.urdf", ROBOT(TWO_LINKS("") TIP("b", 1))); }

static rig open_rig(const char *urdf, const char *reference, const char *more) {
    rig r = {0};
    const char *text = test_format("{duration: 4, step: 0.01, learner: {type: none}, plant: {urdf: "
                                   "'%s', armature: 0.3}, reference: {%s}, %s}",
                                   urdf, reference, more);
    r.scenario = sky_scenario_parse(text, "tool.yaml", NULL, 0, &r.error);
    if (r.scenario) r.sim = sky_sim_create(r.scenario, &r.error);
    return r;
}

static void close_rig(rig *r) { sky_sim_destroy(r->sim), sky_scenario_destroy(r->scenario); }

static void joints_at(const rig *r, double t, double *values) {
    if (!r->sim) fail_msg("%s", r->error.message);
    sky_reference *reference = (sky_reference *)sky_sim_reference(r->sim);
    reference->at(reference, t, values);
}

static sky_pose frame_at(const rig *r, const char *name, const double *q) {
    const sky_robot *robot = sky_sim_mechanism(r->sim)->robot;
    sky_workspace *workspace = sky_workspace_create(robot, NULL);
    size_t frame = 0;
    sky_pose pose;
    assert_true(sky_robot_find_frame(robot, name, &frame));
    sky_frame_pose(workspace, frame, q, &pose, NULL);
    sky_workspace_destroy(workspace);
    return pose;
}

/* The law of cosines, for the circle below and the elbow on this side. */
static double two_link_angle(double t, size_t joint, double side) {
    const double x = 1.2 + 0.4 * cos(2 * t), y = 0.4 * sin(2 * t);
    const double elbow = side * acos((x * x + y * y - 2) / 2);
    return joint ? elbow : atan2(y, x) - elbow / 2;
}

TEST(the_path_starts_near_an_initial_pose_that_draws_fixes) {
    for (int place = 0; place <= 1; place++) {
        rig r = open_rig(
            planar(), "frame: tip, position: [1.6, 0, 0]",
            test_format("initial: {q: [0, 'uniform(-1.3, 1.3)']}, draws: {initial.q2: %d}", place));
        double values[6];
        joints_at(&r, 0, values);
        assert_near(values[1], two_link_angle(0, 1, place ? 1 : -1), 1e-9);
        close_rig(&r);
    }
}

TEST(two_links_follow_the_closed_form_on_the_side_where_they_start) {
    for (int side = -1; side <= 1; side += 2) {
        rig r = open_rig(planar(), "frame: tip, position: [1.2 + 0.4*cos(2*t), 0.4*sin(2*t), 0]",
                         test_format("initial: {q: [%g, %d]}", -0.5 * side, side));
        const size_t allocations = test_allocations();
        for (size_t k = 0; k < 200; k++) {
            const double t = fmod(0.0917 * (double)k, 7),
                         h = 1e-4; /* past the duration, and back */
            double v[6];
            joints_at(&r, t, v);
            for (size_t j = 0; j < 2; j++) {
                const double now = two_link_angle(t, j, side),
                             ahead = two_link_angle(t + h, j, side),
                             behind = two_link_angle(t - h, j, side);
                assert_near(v[j], now, 1e-10);
                assert_near(v[2 + j], (ahead - behind) / (2 * h), 1e-7);
                assert_near(v[4 + j], (ahead - 2 * now + behind) / (h * h), 1e-5);
            }
        }
        assert_int_equal(test_allocations(), allocations);
        close_rig(&r);
    }
}

TEST(three_links_in_a_plane_hold_their_heading_or_take_the_one_given) {
    const char *urdf = test_write(
        "three.urdf", ROBOT(TWO_LINKS("") ABOUT_Z("wrist", "b", "c", 1, "") TIP("c", 0.3)));
    const char *path = "frame: tip, position: [1.5, 0.2*t, 0]",
               *start = "initial: {q: [-0.9, 1.8, -0.7]}";
    double v[9];
    rig r = open_rig(urdf, path, start);
    joints_at(&r, 3.005, v);
    assert_near(v[0] + v[1] + v[2], 0.2, 1e-10);
    close_rig(&r);
    r = open_rig(urdf, test_format("%s, orientation: [0, 0, 0.1*t^2]", path), start);
    joints_at(&r, 3, v);
    assert_near(v[0] + v[1] + v[2], 0.9, 1e-10);
    assert_near(v[6] + v[7] + v[8], 0.2, 1e-6);
    close_rig(&r);
}

#define CIRCLE "frame: tool, position: [0.55 + 0.1*cos(pi*t), 0.1*sin(pi*t), 0.5]"

TEST(a_redundant_arm_keeps_to_the_path_and_does_not_drift) {
    rig r = open_rig(ARM, CIRCLE, BENT);
    double start[21], earlier[21], v[21];
    joints_at(&r, 0, start);
    const sky_pose held = frame_at(&r, "tool", (double[]){0, 0.5, 0, 1.1, 0, 0.9, 0});
    for (size_t k = 0; k < 100; k++) {
        const double t = 0.0731 * (double)k;
        joints_at(&r, t, v);
        const sky_pose pose = frame_at(&r, "tool", v);
        assert_near(pose.position[0], 0.55 + 0.1 * cos(M_PI * t), 1e-9);
        assert_near(pose.position[1], 0.1 * sin(M_PI * t), 1e-9);
        assert_near(pose.position[2], 0.5, 1e-9);
        for (size_t i = 0; i < 9; i++) assert_near(pose.rotation[i], held.rotation[i], 1e-9);
    }
    joints_at(&r, 30, earlier), joints_at(&r, 60, v); /* fifteen laps on, and thirty */
    for (size_t j = 0; j < 7; j++) {
        assert_near(v[j], start[j], 0.05);
        assert_near(v[j], earlier[j], 1e-9);
    }
    close_rig(&r);
}

TEST(a_given_orientation_is_met_and_the_joints_rates_are_those_of_their_angles) {
    rig r = open_rig(ARM, CIRCLE ", orientation: [0.2*sin(t), 2.5 + 0.1*sin(2*t), 0.1*t]", BENT);
    const double t = 1.234, h = 1e-4;
    double v[21], ahead[21], behind[21], wanted[9];
    joints_at(&r, t, v), joints_at(&r, t + h, ahead), joints_at(&r, t - h, behind);
    for (size_t i = 0; i < 14; i++) assert_near((ahead[i] - behind[i]) / (2 * h), v[7 + i], 1e-5);
    const mat3 axes = MAT3_IDENTITY, roll = mat3_turn(axes.x, 0.2 * sin(t));
    mat3_store(mat3_product(mat3_turn(axes.z, 0.1 * t),
                            mat3_product(mat3_turn(axes.y, 2.5 + 0.1 * sin(2 * t)), roll)),
               wanted);
    for (size_t i = 0; i < 9; i++)
        assert_near(frame_at(&r, "tool", v).rotation[i], wanted[i], 1e-9);
    close_rig(&r);
}

TEST(a_start_is_found_from_a_straight_arm) {
    static const char *const starts[] = {"trials: 1", "initial: {q: 0}"};
    for (size_t i = 0; i < SKY_COUNT(starts); i++) {
        rig r = open_rig(ARM, i ? CIRCLE ", orientation: free" : CIRCLE, starts[i]);
        double v[21];
        joints_at(&r, 0, v);
        assert_near(frame_at(&r, "tool", v).position[0], 0.65, 1e-9);
        close_rig(&r);
    }
}

/* With no torque and no gravity in its plane, the arm stays at (1, 1) as the path leaves. */
TEST(the_tool_is_scored_in_metres) {
    rig r = open_rig(planar(), "frame: tip, position: [1 - 0.1*t, 1, 0]",
                     "initial: {q: [0, pi/2], dq: 0}, controller: {law: [0, 0]}");
    if (!r.sim) fail_msg("%s", r.error.message);
    while (sky_sim_tick(r.sim)) continue;
    assert_near(sky_sim_metric(r.sim, "tool_max"), 0.4, 1e-9);
    assert_near(sky_sim_metric(r.sim, "tool_rms"), 0.4 / sqrt(3), 2e-4);
    close_rig(&r);

    r = open_rig(planar(), "waypoints: [{time: 0, q: 1}]", "trials: 1");
    while (sky_sim_tick(r.sim)) continue;
    assert_true(isnan(sky_sim_metric(r.sim, "tool_max")) &&
                isnan(sky_sim_metric(r.sim, "tool_rms")));
    close_rig(&r);
}

TEST(a_path_that_cannot_be_followed_is_refused_with_the_time) {
    const char *urdf =
        test_write("limited.urdf", ROBOT(TWO_LINKS("<limit lower='-1' upper='3.5'/>") TIP("b", 1)));
    static const char *const faults[][2] = {
        {"frame: tip, position: [1 + 0.4*t, 0, 0]", "at t = 2.5 s the path of \"tip\""},
        {"frame: tip, position: [3, 0, 0]", "at t = 0 s the path of \"tip\" is out of reach"},
        {"frame: tip, position: [1 - 0.5*t, 0, 0]",
         "at t = 1.97 s the path of \"tip\" meets a singul"},
        {"frame: tip, position: [1, 0, 'max(0, t - 1)']",
         "at t = 1.01 s the path of \"tip\" is out of"},
        {"frame: tip, position: [1, 0.02*step(t - 3), 0]", "at t = 3 s the path of \"tip\" jumps"},
        {"frame: tip, position: [1, 0.1*t, 0], orientation: hold", "reference.orientation: free"},
        {"frame: tip, position: [1, sqrt(2 - t)/9, 0]", "at t = 2 s"},
        {"frame: tpi, position: [1, 0, 0]", "reference.frame: the robot has no link \"tpi\""},
        {"frame: a, position: [1, 0, 0]", "no controlled joint moves the origin of \"a\""},
        {"frame: tip, position: [1, 0]", "needs reference.position"},
        {"frame: tip, position: [1, 0, 0], orientation: fixed", "give hold, free or"},
        {"position: [1, 0, 0]", "add frame"},
    };
    for (size_t i = 0; i < SKY_COUNT(faults); i++) {
        rig r = open_rig(urdf, faults[i][0], "initial: {q: [-1, 2]}");
        assert_null(r.sim);
        assert_int_equal(r.error.status, SKY_BAD_INPUT);
        assert_contains(r.error.message, faults[i][1]);
        close_rig(&r);
    }
    urdf =
        test_write("tight.urdf", ROBOT(TWO_LINKS("<limit lower='1.5708' upper='3'/>") TIP("b", 1)));
    rig r = open_rig(urdf, "frame: tip, position: [1, 0.3*t, 0]", "trials: 1");
    assert_contains(r.error.message,
                    "at t = 3.34 s the path of \"tip\" is out of reach: joint \"elbow\"");
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_path_starts_near_an_initial_pose_that_draws_fixes),
        cmocka_unit_test(two_links_follow_the_closed_form_on_the_side_where_they_start),
        cmocka_unit_test(three_links_in_a_plane_hold_their_heading_or_take_the_one_given),
        cmocka_unit_test(a_redundant_arm_keeps_to_the_path_and_does_not_drift),
        cmocka_unit_test(a_given_orientation_is_met_and_the_joints_rates_are_those_of_their_angles),
        cmocka_unit_test(a_start_is_found_from_a_straight_arm),
        cmocka_unit_test(the_tool_is_scored_in_metres),
        cmocka_unit_test(a_path_that_cannot_be_followed_is_refused_with_the_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
