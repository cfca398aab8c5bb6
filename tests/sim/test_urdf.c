/* Reading URDF files: what loads, and what is refused with which words. */
#include "core/random.h"
#include "sim/robot/assembly.h"
#include "tests/sim/robots.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define ARM(inside) LINK("arm", UNIT_BODY) JOINT("j", "revolute", "base", "arm", inside)
#define HINGED(inside) LINK("arm", inside) JOINT("j", "revolute", "base", "arm", "")
#define HAND(type, inside) LINK("hand", UNIT_BODY) JOINT("k", type, "arm", "hand", inside)

static void assert_refused(const char *urdf, const char *keys, const char *message) {
    test_robot robot = test_robot_from(urdf, keys);
    if (robot.mechanism) fail_msg("accepted, but expected: %s", message);
    assert_int_equal(robot.error.status, SKY_BAD_INPUT);
    assert_contains(robot.error.message, message);
    test_robot_free(&robot);
}

static void assert_unit_inertia(test_robot robot) {
    const double zero[1] = {0};
    assert_near(test_robot_model(&robot, zero, zero).mass[0], 1, 1e-14);
    test_robot_free(&robot);
}

TEST(files_load_as_people_have_them) {
    static const char *const files[] = {
        ROBOT(HINGED(UNIT_BODY "<visual><origin xyz='9 9 9'/><geometry><mesh "
                               "filename='package://gone/$(find x).stl'/></geometry></visual>")),
        ROBOT(ARM("") JOINT("weld", "fixed", "world", "base", "<axis xyz='0 0 0'/>")),
        ROBOT(ARM("") "<link name='world'/>"),
        ROBOT(ARM("") "<transmission><joint name='j'/></transmission><gazebo><link/></gazebo>"),
        ROBOT(HINGED(UNIT_BODY INERTIAL("", 5, 5, 5, 5))),
        ROBOT(HINGED(INERTIAL("xyz=' +0\t.0\n0E-3 '", 1, 1, 0.4999, 0.4999))),
        "<robot><link name='base'>" INERTIAL("", 1, 9, 1, 1) "</link>" ARM("") "</robot>",
        "\n <?xml version='1.0'?>\r\n<!DOCTYPE robot>" ROBOT(ARM("")),
        "\xEF\xBB\xBF" ROBOT(ARM("")),
        "<?xml version='1.0' encoding='ISO-8859-1'?><!-- caf\xE9 -->" ROBOT(ARM("")),
        "<!-- it's mine --><?xml version='1.0'?>" ROBOT("<!-- ---- arm ---->" ARM("")),
        ROBOT(ARM("") "<gazebo if='a < b && c'>x & y &deg; &#; <![CDATA[ <!-- ]]></gazebo>"),
        ROBOT(LINK("a&b", UNIT_BODY) JOINT("j", "revolute", "base", "a&amp;b", "")),
        ROBOT(HINGED(INERTIAL("xyz='0,0,0' rpy='0, 0 0.0.' quat_xyzw='0 0 2 2'", 1, 1.5, 1, 2))),
        ROBOT(HINGED(INERTIAL("quat_xyzw='0.5 0.5 0.5 0.5'", 1, 1.5, 2, 1))),
        ROBOT(HINGED(INERTIAL("", 1, 0.75, 1, 1)) "<gazebo><xacro:if/></gazebo>" LINK(
            "b", INERTIAL("", 1, 0.25, 0, 0)) JOINT("k", "fixed", "arm", "b", "")),
    };
    for (size_t i = 0; i < SKY_COUNT(files); i++)
        assert_unit_inertia(test_robot_from(files[i], ""));
}

/* It loads with this M, and with one note that holds `note`, or none for NULL. */
static void assert_loads(const char *urdf, const char *keys, double mass, const char *note) {
    test_robot robot = test_robot_from(urdf, keys);
    assert_near(test_robot_model(&robot, (double[]){0}, (double[]){0}).mass[0], mass, 1e-14);
    assert_int_equal(robot.mechanism->notes->count, note != NULL);
    if (note) assert_contains(robot.mechanism->notes->texts[0], note);
    test_robot_free(&robot);
}

#define ABOUT_Y JOINT("j", "revolute", "base", "arm", "<axis xyz='0 1 0'/>")
#define WELDED(inside) LINK("b", inside) JOINT("k", "fixed", "arm", "b", "")

TEST(bodies_are_judged_after_welding_and_refused_only_if_m_is_not_positive) {
    assert_loads(ROBOT(LINK("arm", "<inertial><origin xyz='0.5 0 0'/><mass value='1'/><inertia "
                                   "ixx='0' iyy='0' izz='0' ixz='2e-35'/></inertial>") ABOUT_Y),
                 "", 0.25, NULL);
    assert_loads(ROBOT(LINK("arm", INERTIAL("xyz='0.5 0 0'", 5, 0.1, 0.1, 0.1))
                           ABOUT_Y WELDED(INERTIAL("", 0.05, 0.001, 0.001, 0.01))),
                 "", 1.351, NULL);
    assert_loads(ROBOT(HINGED(INERTIAL("", 1, 1.5e-6, 2e-7, 8e-7))), "", 1.5e-6,
                 ":3: link \"arm\" has an inertia that no body can have");
    assert_loads(ROBOT(HINGED("")), "armature: 2", 2, "link \"arm\" has no mass");
}

TEST(a_misspelt_word_gets_a_note) {
    assert_loads(ROBOT(ARM("") WELDED("<inertail><mass value='1'/></inertail>")), "", 1,
                 ":5: \"inertail\" is not a word of URDF, and is passed over; did you mean "
                 "\"inertial\"?");
    assert_loads(ROBOT(ARM("") WELDED("<Inertial/>")), "", 1, "\"Inertial\"");
    assert_loads(ROBOT(ARM("") WELDED("<mass value='1'/>")), "", 1, "\"b\" has no <mass> inside");
    assert_loads(ROBOT(ARM("<axes xyz='0 1 0'/>")), "", 1, "\"axis\"?");
    assert_loads(ROBOT(ARM("<origin xzy='0 1 0'/>")), "", 1, "\"xyz\"?");
    assert_loads(ROBOT(ARM("<dynamics dampnig='1'/>")), "", 1, "\"damping\"?");
    assert_loads(ROBOT(ARM("<dynamics K='1'/><safety_controller/>") WELDED("<contact/>")), "", 1,
                 NULL);
}

TEST(the_files_armature_is_the_default) {
    const char *urdf = ROBOT(ARM("<dynamics armature='0.5'/>") LINK("b", "") JOINT(
        "k", "revolute", "base", "b", "<mimic joint='j' multiplier='2'/><dynamics armature='1'/>"));
    assert_loads(urdf, "", 1 + 0.5 + 4, NULL);
    assert_loads(urdf, "armature: 0.25", 1.25, NULL);
}

TEST(a_floating_joint_can_be_locked) {
    assert_loads(ROBOT(ARM("") JOINT("free", "floating", "world", "base", "")), "joints: [j]", 1,
                 NULL);
}

TEST(utf16_loads) {
    const char *text = "<?xml version='1.0' encoding='UTF-16'?>" ROBOT(ARM(""));
    char wide[2000] = {'\xFF', '\xFE'};
    for (size_t i = 0; text[i]; i++) wide[2 + 2 * i] = text[i];
    assert_unit_inertia(test_robot_at(test_write_bytes("w.urdf", wide, 2 + 2 * strlen(text)), ""));
}

TEST(faults_in_the_file_are_named) {
    static const char *const faults[][2] = {
        {ROBOT(ARM("") LINK("hand", "") JOINT("k", "revolute", "arm", "hand", "")),
         "robot.urdf:5: link \"hand\" has no mass"},
        {ROBOT(HINGED(INERTIAL("", 1, -1.5e-6, 2e-7, 8e-7))),
         ":3: link \"arm\" has an inertia that"},
        {ROBOT(HINGED(INERTIAL("", 1, 0, 0, 0))), ":4: joint \"j\" moves no inertia"},
        {ROBOT(HINGED(INERTIAL("", -1, 1, 1, 1))), "<mass value=\"-1\">: it must not be negative"},
        {ROBOT(HINGED("<inertial><mass>1</mass></inertial>")), "<mass> needs value="},
        {ROBOT(ARM("") HAND("floating", "")), ":6: joint \"k\" is floating"},
        {ROBOT(ARM("") HAND("hinge", "")), ":6: <joint type=\"hinge\">: give revolute"},
        {ROBOT(ARM("<origin xyz='0 0,5'/>")), "give three numbers"},
        {ROBOT(ARM("<origin quat_xyzw='0 0 0 0'/>")), "no rotation"},
        {ROBOT(ARM("<origin quat_xyzw='0 0 1 1' rpy='1 0 0'/>")), "not both"},
        {"<mujoco/>", "an MJCF file; convert it: skysim-convert"},
        {ROBOT(ARM("") "<!-- never closed"), "not valid XML"},
        {ROBOT(ARM("") "<xacro:include filename='x'/>"), ":5: <xacro:include>: this is an unexp"},
        {ROBOT(ARM("<origin xyz='0 0 ${h}'/>")), "unexpanded xacro"},
        {ROBOT(ARM("<origin xyz='0 0 0,5'/>")), ":4: <origin xyz=\"0 0 0,5\">: give three numbers"},
        {ROBOT(ARM("<origin xyz='0 0'/>")), "give three numbers"},
        {ROBOT(ARM("<origin xyz='0 0 1e999'/>")), "at most 1e12"},
        {ROBOT(ARM("<axis xyz='0 0 0'/>")), "joint \"j\" has an axis of length 0"},
        {ROBOT(ARM("<mimic joint='jj'/>")), "no joint \"jj\""},
        {ROBOT(ARM("<mimic joint='k'/>") HAND("revolute", "<mimic joint='j'/>")), "a circle"},
        {ROBOT(ARM("") JOINT("k", "fixed", "amr", "base", "")), "the nearest name is \"arm\""},
        {ROBOT(ARM("") JOINT("k", "fixed", "arm", "base", "")), "its own ancestor"},
        {ROBOT(ARM("") JOINT("k", "fixed", "base", "arm", "")), "child of both \"j\" and \"k\""},
        {ROBOT(ARM("") LINK("hand", UNIT_BODY)), "no joint connects link \"hand\""},
        {ROBOT(ARM("") LINK("arm", "")), ":5: there is already a link \"arm\", on line 3"},
        {ROBOT("<joint name='j' type='fixed'/>"), "needs <parent"},
        {ROBOT(""), "has no joint to control"},
        {"\n\n<robot>\n<link name='a'></robot>", ":4: this is not valid XML: mismatched tag"},
        {"<sdf/>", "a URDF starts with <robot>"},
        {"\n", "is empty"},
        {"<!DOCTYPE r [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]><robot name='&b;'/>", "entity"},
    };
    for (size_t i = 0; i < SKY_COUNT(faults); i++) assert_refused(faults[i][0], "", faults[i][1]);
}

TEST(faults_in_the_scenario_are_named) {
    const char *urdf = ROBOT(ARM("") HAND("revolute", "<mimic joint='j'/>") LINK("tip", "")
                                 JOINT("weld", "fixed", "hand", "tip", ""));
    static const char *const faults[][2] = {
        {"joints: [wled]", "robot.yaml:3: plant.joints: the robot has no joint \"wled\""},
        {"joints: [weld]", "is fixed"},
        {"joints: [k]", "joint \"k\" mimics \"j\""},
        {"joints: [j, j]", "listed twice"},
        {"armature: [1, 2]", "plant.armature: has 2 values"},
        {"gravity: 9.81", "plant.gravity: give a vector"},
        {"continuous: true", "disagrees with the URDF"},
        {"payload: {link: tpi, mass: 1}", "the nearest name is \"tip\""},
        {"payload: {link: base, mass: 1}", "would do nothing"},
        {"links: [{type: prismatic}]", "plant.links: comes from the file"},
        {"potential: q1", "plant.potential: comes from the file"},
    };
    for (size_t i = 0; i < SKY_COUNT(faults); i++) assert_refused(urdf, faults[i][0], faults[i][1]);
}

/* A chain of links; `inside` goes in every joint but the first. */
static const char *chain(size_t links, const char *type, const char *inside) {
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    fputs("<robot><link name='0'/>", stream);
    for (size_t i = 1; i < links; i++)
        fprintf(stream,
                LINK("%zu", UNIT_BODY) JOINT("j%zu", "%s", "%zu", "%zu", "<origin xyz='0 1 0'/>%s"),
                i, i, i == 1 ? "revolute" : type, i - 1, i, i == 1 ? "" : inside);
    fputs("</robot>", stream);
    fclose(stream);
    const char *kept = test_format("%s", text);
    free(text);
    return kept;
}

TEST(robots_load_up_to_the_limits_and_no_further) {
    const struct {
        size_t links;
        const char *type, *inside, *refusal;
    } limits[] = {
        {SKY_MAX_LINKS, "fixed", "", "at most 1000 links"},
        {SKY_MAX_JOINTS + 1, "revolute", "", "at most 32 joints"},
        {SKY_MAX_BODIES + 1, "revolute", "<mimic joint='j1'/>", "at most 64 joints"},
    };
    for (size_t i = 0; i < SKY_COUNT(limits); i++) {
        const double zero[SKY_MAX_JOINTS] = {0};
        const size_t links = limits[i].links;
        test_robot robot =
            test_robot_from(chain(links, limits[i].type, limits[i].inside), "payload: {mass: 1}");
        assert_true(test_robot_model(&robot, zero, zero).mass[0] > (double)links);
        assert_true(robot.mechanism->skeleton.count <= SKY_MAX_BONES);
        test_robot_free(&robot);
        assert_refused(chain(links + 1, limits[i].type, limits[i].inside), "", limits[i].refusal);
    }
}

TEST(deep_nesting_is_refused) {
    static char text[300008] = "<robot>";
    for (size_t i = 0; i < 300000; i++) text[7 + i] = "<a>"[i % 3];
    assert_refused(text, "", "nested more than 64 deep");
}

TEST(limits_come_from_the_file) {
    test_robot robot = test_robot_from(
        ROBOT(ARM("<limit lower='-1' upper='2' effort='7'/>") HAND(
            "continuous", "<limit lower='-1' upper='1' effort='0'/>") LINK("c", UNIT_BODY)
                  JOINT("l", "prismatic", "hand", "c", "<limit lower='0' effort='inf'/>")),
        "joints: [k, j, l]");
    assert_non_null(robot.mechanism);
    const sky_joint *joints = robot.mechanism->joints;
    assert_string_equal(joints[0].name, "k");
    assert_true(joints[0].continuous && isinf(joints[0].effort) && isinf(joints[0].upper));
    assert_true(!joints[1].continuous && joints[1].effort == 7);
    assert_true(joints[1].lower == -1 && joints[1].upper == 2);
    assert_true(!joints[2].continuous && isinf(joints[2].effort) && isinf(joints[2].upper));
    test_robot_free(&robot);
}

TEST(a_damaged_file_loads_or_is_refused_by_name) {
    const char *whole = test_read(SOURCE_DIR "/scenarios/arm.urdf");
    const size_t length = strlen(whole);
    sky_random random = sky_random_for(1, 0, "damage");
    size_t loaded = 0;
    for (size_t round = 0; round < 400; round++) {
        char *text = strdup(whole);
        const size_t to = sky_random_bits(&random) % length;
        text[to] = whole[sky_random_bits(&random) % length];
        sky_error error = {0};
        sky_urdf *urdf = sky_urdf_read(test_write("damaged.urdf", text), &error);
        sky_assembly *robot = urdf ? sky_assemble(urdf, &(sky_strings){0}, &error) : NULL;
        if (robot) loaded++;
        else assert_contains(error.message, "damaged.urdf:");
        free(robot), sky_urdf_destroy(urdf), free(text);
    }
    assert_in_range(loaded, 1, 399);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_load_as_people_have_them),
        cmocka_unit_test(bodies_are_judged_after_welding_and_refused_only_if_m_is_not_positive),
        cmocka_unit_test(a_misspelt_word_gets_a_note),
        cmocka_unit_test(the_files_armature_is_the_default),
        cmocka_unit_test(a_floating_joint_can_be_locked),
        cmocka_unit_test(utf16_loads),
        cmocka_unit_test(faults_in_the_file_are_named),
        cmocka_unit_test(faults_in_the_scenario_are_named),
        cmocka_unit_test(robots_load_up_to_the_limits_and_no_further),
        cmocka_unit_test(deep_nesting_is_refused),
        cmocka_unit_test(limits_come_from_the_file),
        cmocka_unit_test(a_damaged_file_loads_or_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
