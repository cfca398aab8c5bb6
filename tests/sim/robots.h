/* Small robots for tests, and plants made from them. */
#ifndef TESTS_SIM_ROBOTS_H
#define TESTS_SIM_ROBOTS_H

#include "sim/plant/plant.h"
#include "tests/support/test.h"

#define ROBOT(parts) "<robot name='r'>\n<link name='base'/>\n" parts "</robot>\n"
#define LINK(name, inside) "<link name='" name "'>" inside "</link>\n"
#define JOINT(name, type, parent, child, inside)                                                   \
    "<joint name='" name "' type='" type "'><parent link='" parent "'/><child link='" child        \
    "'/>" inside "</joint>\n"
#define INERTIAL(origin, mass, ixx, iyy, izz)                                                      \
    "<inertial><origin " origin "/><mass value='" #mass "'/><inertia ixx='" #ixx "' iyy='" #iyy    \
    "' izz='" #izz "' ixy='0' ixz='0' iyz='0'/></inertial>"
#define UNIT_BODY INERTIAL("", 1, 1, 1, 1)

/* `mechanism` is NULL if the plant was refused. */
typedef struct test_robot {
    sky_scenario *scenario;
    sky_mechanism *mechanism;
    sky_error error;
} test_robot;

/* `keys` are more of the plant's, as in "armature: 1, joints: [a]". */
test_robot test_robot_at(const char *path, const char *keys);
test_robot test_robot_from(const char *urdf, const char *keys);
void test_robot_free(test_robot *robot);

/* What the plant does at one state. */
typedef struct test_terms {
    double mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS], bias[SKY_MAX_JOINTS], disturbance[SKY_MAX_JOINTS];
} test_terms;

test_terms test_robot_model(const test_robot *robot, const double *q, const double *dq);
test_terms test_robot_truth(const test_robot *robot, const double *q, const double *dq);

#endif
