/* The URDF plant against closed forms. */
#include "tests/sim/robots.h"

#include <math.h>
#include <pthread.h>

#define QUARTER_TURN "rpy='0 0 1.5707963267948966'"
#define SHOULDER(inside) JOINT("j", "revolute", "base", "arm", inside)
#define ARM_URDF SOURCE_DIR "/scenarios/arm.urdf"

static const double zero[SKY_MAX_JOINTS];

static double inertia_of(const char *urdf, const char *keys) {
    test_robot robot = test_robot_from(urdf, keys);
    const double inertia = test_robot_model(&robot, zero, zero).mass[0];
    test_robot_free(&robot);
    return inertia;
}

TEST(inertia_turns_with_its_frame) {
    const char *by_rpy = ROBOT(LINK("arm", INERTIAL(QUARTER_TURN, 1, 1, 2, 2.5)) SHOULDER(""));
    const char *by_joint =
        ROBOT(LINK("arm", UNIT_BODY) SHOULDER("") LINK("load", INERTIAL("", 1, 1, 2, 2.5))
                  JOINT("weld", "fixed", "arm", "load", "<origin " QUARTER_TURN "/>"));
    assert_near(inertia_of(by_rpy, ""), 2, 1e-14);
    assert_near(inertia_of(by_joint, ""), 1 + 2, 1e-14);
    assert_near(inertia_of(by_rpy, "armature: 0.25"), 2.25, 1e-14);
}

/* A slider at 0.5 + 3·k carries 1 kg away from the hinge j; k slides 1 kg along j's axis. */
static const char *const with_mimic = ROBOT(
    LINK("arm", UNIT_BODY) SHOULDER("") LINK("a", UNIT_BODY) JOINT("k", "prismatic", "arm", "a", "")
        LINK("b", UNIT_BODY) JOINT("copy", "prismatic", "arm", "b",
                                   "<axis xyz='0 2 0'/><dynamics damping='1'/>"
                                   "<mimic joint='k' multiplier='3' offset='0.5'/>"));

TEST(a_mimic_follows_a_controlled_leader) {
    test_robot robot = test_robot_from(with_mimic, "");
    const test_terms terms = test_robot_truth(&robot, (double[]){0, 0.5}, (double[]){0, 2});
    assert_int_equal(robot.mechanism->plant.joints, 2);
    assert_near(terms.mass[0], 3 + 2 * 2, 1e-13);
    assert_near(terms.mass[3], 1 + 3 * 3, 1e-13);
    assert_near(terms.disturbance[1], -3 * 3 * 2, 1e-13);
    test_robot_free(&robot);
}

TEST(a_mimic_is_locked_with_its_leader) {
    assert_near(inertia_of(with_mimic, "joints: [j]"), 3 + 0.5 * 0.5, 1e-13);
}

TEST(friction_is_hidden_from_the_model) {
    test_robot robot = test_robot_from(
        ROBOT(LINK("arm", UNIT_BODY) SHOULDER("<dynamics damping='0.5' friction='2'/>")), "");
    const double q[1] = {1};
    assert_near(test_robot_truth(&robot, q, (double[]){3}).disturbance[0], -1.5 - 2, 1e-12);
    assert_near(test_robot_truth(&robot, q, (double[]){-1}).disturbance[0], 0.5 + 2, 1e-12);
    assert_near(test_robot_truth(&robot, q, zero).disturbance[0], 0, 0);
    assert_near(test_robot_model(&robot, q, (double[]){3}).bias[0], 0, 1e-14);
    assert_true(robot.mechanism->model_is_true);
    test_robot_free(&robot);
}

TEST(a_payload_weighs_only_on_the_plant_and_only_while_carried) {
    test_robot robot = test_robot_from(
        ROBOT(LINK("arm", UNIT_BODY) SHOULDER("") LINK("tip", "")
                  JOINT("weld", "fixed", "arm", "tip", "<origin xyz='0 1 0' " QUARTER_TURN "/>")),
        "gravity: [0, 0, -2], payload: {link: tip, mass: 3}");
    assert_non_null(robot.mechanism);
    robot.mechanism->payload = (sky_payload){.mass = 3, .offset = {0.5, 0, 0}};
    assert_near(test_robot_truth(&robot, zero, zero).mass[0], 1, 1e-14);
    robot.mechanism->carrying = true;
    assert_near(test_robot_truth(&robot, zero, zero).mass[0], 1 + 3 * 1.5 * 1.5, 1e-13);
    assert_near(test_robot_truth(&robot, zero, zero).bias[0], 3 * 2 * 1.5, 1e-13);
    assert_near(test_robot_model(&robot, zero, zero).mass[0], 1, 1e-14);
    assert_false(robot.mechanism->model_is_true);
    test_robot_free(&robot);
}

TEST(acceleration_satisfies_the_equation_of_motion_without_allocating) {
    test_robot robot = test_robot_at(ARM_URDF, "armature: 0.3, payload: {mass: 1}");
    const double q[7] = {1, 2, 3, 4, 5, 6, 7}, dq[7] = {1, -1, 0.01, 2, 0, 1, -3};
    const double u[7] = {5, -40, 3, 2, 1, 0, 1};
    double ddq[7];
    assert_non_null(robot.mechanism);
    robot.mechanism->payload.mass = 1;
    robot.mechanism->carrying = true;
    const size_t before = test_allocations();
    for (size_t i = 0; i < 7; i++) ddq[i] = u[i];
    assert_true(robot.mechanism->accelerate(robot.mechanism, q, dq, ddq));
    const test_terms terms = test_robot_truth(&robot, q, dq);
    assert_int_equal(test_allocations(), before);
    for (size_t i = 0; i < 7; i++) {
        double torque = terms.bias[i] - terms.disturbance[i];
        for (size_t k = 0; k < 7; k++) torque += terms.mass[7 * i + k] * ddq[k];
        assert_near(torque, u[i], 1e-11);
    }
    test_robot_free(&robot);
}

/* How far the tool's bone is from the last joint of the arm. */
static double tool_reach(test_robot robot) {
    double reach = NAN;
    if (robot.mechanism) {
        const sky_bone *bones = robot.mechanism->skeleton.bones;
        reach = 0;
        for (size_t i = robot.mechanism->skeleton.tool; i && !bones[i].motion; i = bones[i].parent)
            reach += hypot(hypot(bones[i].offset[0], bones[i].offset[1]), bones[i].offset[2]);
    }
    test_robot_free(&robot);
    return reach;
}

TEST(the_tool_is_the_last_frame_or_the_tip_of_the_last_link) {
    assert_near(tool_reach(test_robot_at(ARM_URDF, "")), 0.05, 1e-15);
    const char *bare = ROBOT(LINK("arm", INERTIAL("xyz='0 0 0.3'", 1, 1, 1, 1)) SHOULDER(""));
    assert_near(tool_reach(test_robot_from(bare, "")), 0.6, 1e-15);
}

TEST(the_tool_of_a_gripper_is_between_its_fingers) {
    const char *panda = test_data("robots/panda/panda.urdf");
    assert_near(tool_reach(test_robot_at(panda, "")), 0.107 + 0.1034, 1e-12);
}

static void *load_again(void *shared) {
    const test_robot *robot = shared;
    for (size_t round = 0; round < 5; round++) {
        sky_mechanism *mechanism = sky_urdf_plant_create(robot->scenario, &(sky_draw){0}, NULL);
        if (!mechanism) return NULL;
        mechanism->plant.destroy(&mechanism->plant);
    }
    return shared;
}

TEST(threads_may_load_at_once) {
    test_robot robot = test_robot_at(ARM_URDF, "");
    pthread_t threads[4];
    for (size_t i = 0; i < SKY_COUNT(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, load_again, &robot), 0);
    for (size_t i = 0; i < SKY_COUNT(threads); i++) {
        void *result = NULL;
        pthread_join(threads[i], &result);
        assert_non_null(result);
    }
    test_robot_free(&robot);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inertia_turns_with_its_frame),
        cmocka_unit_test(a_mimic_follows_a_controlled_leader),
        cmocka_unit_test(a_mimic_is_locked_with_its_leader),
        cmocka_unit_test(friction_is_hidden_from_the_model),
        cmocka_unit_test(a_payload_weighs_only_on_the_plant_and_only_while_carried),
        cmocka_unit_test(acceleration_satisfies_the_equation_of_motion_without_allocating),
        cmocka_unit_test(the_tool_is_the_last_frame_or_the_tip_of_the_last_link),
        cmocka_unit_test(the_tool_of_a_gripper_is_between_its_fingers),
        cmocka_unit_test(threads_may_load_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
