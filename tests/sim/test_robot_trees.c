/* Random branching robots against Lagrange's equations, from a forward kinematics of this file's
 * own. Each link is a few point masses, so their positions give both energies. */
#include "core/random.h"
#include "tests/sim/robots.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINKS = 9, POINTS = 4, JOINTS = 3 };
static const double STEP = 1e-4; /* of the finite differences */

typedef struct vector {
    double at[3];
} vector;

typedef struct tree_link {
    size_t parent;
    const char *type;
    vector xyz, rpy, axis;
    size_t joint; /* that drives it */
    double scale, shift;
    double point_mass;
    vector points[POINTS];
} tree_link;

typedef struct tree {
    tree_link links[LINKS]; /* link 0 is the base; links 1 to JOINTS have the controlled joints */
} tree;

static double dot(vector a, vector b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static vector add(vector a, double scale, vector b) {
    for (size_t k = 0; k < 3; k++) a.at[k] += scale * b.at[k];
    return a;
}

/* Rodrigues' formula. */
static vector turn(vector v, vector axis, double angle) {
    vector turned = add((vector){0}, dot(axis, v) * (1 - cos(angle)), axis);
    for (size_t k = 0; k < 3; k++) {
        const size_t a = (k + 1) % 3, b = (k + 2) % 3;
        turned.at[k] += sin(angle) * (axis.at[a] * v.at[b] - axis.at[b] * v.at[a]);
    }
    return add(turned, cos(angle), v);
}

static vector in_world(const tree *robot, size_t index, vector v, const double *q) {
    for (; index; index = robot->links[index].parent) {
        const tree_link *link = &robot->links[index];
        const double position = link->scale * q[link->joint] + link->shift;
        v = link->type[0] == 'p' ? add(v, position, link->axis) : turn(v, link->axis, position);
        for (size_t k = 0; k < 3; k++)
            v = turn(v, (vector){{k == 0, k == 1, k == 2}}, link->rpy.at[k]);
        v = add(v, 1, link->xyz);
    }
    return v;
}

static vector random_vector(sky_random *random) {
    vector v;
    for (size_t k = 0; k < 3; k++) v.at[k] = sky_random_normal(random);
    return v;
}

static tree_link random_link(size_t index, sky_random *random) {
    const uint64_t kind = sky_random_bits(random) % 3; /* locked, mimic or fixed */
    tree_link link = {.parent = sky_random_bits(random) % index, .point_mass = 0.25};
    link.type = sky_random_bits(random) % 3 ? "revolute" : "prismatic";
    link.xyz = random_vector(random);
    link.rpy = random_vector(random);
    link.axis = random_vector(random);
    link.axis = add((vector){0}, 1 / sqrt(dot(link.axis, link.axis)), link.axis);
    for (size_t p = 0; p < POINTS; p++) link.points[p] = random_vector(random);
    if (index <= JOINTS) {
        link.joint = index - 1;
        link.scale = 1;
    } else if (kind == 1) {
        link.joint = sky_random_bits(random) % JOINTS;
        link.scale = sky_random_normal(random);
        link.shift = sky_random_normal(random);
    } else if (kind == 2) link.type = "fixed";
    return link;
}

static const char *words(vector v) {
    return test_format("%.17g %.17g %.17g", v.at[0], v.at[1], v.at[2]);
}

static const char *inertial(const tree_link *link) {
    vector centre = {0};
    for (size_t p = 0; p < POINTS; p++) centre = add(centre, 1.0 / POINTS, link->points[p]);
    const char *moments = "";
    for (size_t a = 0; a < 3; a++)
        for (size_t b = a; b < 3; b++) {
            double moment = 0;
            for (size_t p = 0; p < POINTS; p++) {
                const vector r = add(link->points[p], -1, centre);
                moment += link->point_mass * ((a == b) * dot(r, r) - r.at[a] * r.at[b]);
            }
            moments = test_format("%s i%c%c='%.17g'", moments, "xyz"[a], "xyz"[b], moment);
        }
    return test_format("<inertial><origin xyz='%s'/><mass value='%g'/><inertia%s/></inertial>",
                       words(centre), POINTS * link->point_mass, moments);
}

/* Children come before their parents, as a file may have them. */
static const char *as_urdf(const tree *robot) {
    const char *text = "<link name='0'/></robot>";
    for (size_t i = 1; i < LINKS; i++) {
        const tree_link *link = &robot->links[i];
        const char *mimic = test_format("<mimic joint='j%zu' multiplier='%.17g' offset='%.17g'/>",
                                        link->joint + 1, link->scale, link->shift);
        text = test_format(LINK("%zu", "%s")
                               JOINT("j%zu", "%s", "%zu", "%zu",
                                     "<origin xyz='%s' rpy='%s'/><axis xyz='%s'/>%s") "%s",
                           i, inertial(link), i, link->type, link->parent, i, words(link->xyz),
                           words(link->rpy), words(link->axis), link->shift ? mimic : "", text);
    }
    return test_format("<robot>%s", text);
}

/* Add one point's share of the torque that holds q̇ constant (d'Alembert), and of M. */
static void add_point(const tree *robot, size_t link, vector point, double mass, vector q,
                      vector dq, test_terms *terms) {
    vector jacobian[JOINTS];
    for (size_t j = 0; j < JOINTS; j++) {
        const vector along = {{j == 0, j == 1, j == 2}};
        const vector span = add(in_world(robot, link, point, add(q, STEP, along).at), -1,
                                in_world(robot, link, point, add(q, -STEP, along).at));
        jacobian[j] = add((vector){0}, 0.5 / STEP, span);
    }
    const vector ends = add(in_world(robot, link, point, add(q, STEP, dq).at), 1,
                            in_world(robot, link, point, add(q, -STEP, dq).at));
    const vector bend = add(ends, -2, in_world(robot, link, point, q.at));
    const vector acceleration = add((vector){{0, 0, 9.81}}, 1 / (STEP * STEP), bend);
    for (size_t j = 0; j < JOINTS; j++) {
        terms->bias[j] += mass * dot(jacobian[j], acceleration);
        for (size_t k = 0; k < JOINTS; k++)
            terms->mass[j * JOINTS + k] += mass * dot(jacobian[j], jacobian[k]);
    }
}

static void assert_same_terms(const test_terms *actual, const test_terms *expected) {
    for (size_t i = 0; i < JOINTS; i++) assert_near(actual->bias[i], expected->bias[i], 2e-4);
    for (size_t i = 0; i < (size_t)JOINTS * JOINTS; i++)
        assert_near(actual->mass[i], expected->mass[i], 1e-4);
}

static vector bone_in_world(const sky_skeleton *skeleton, size_t index, const double *q) {
    vector v = {0};
    for (; index; index = skeleton->bones[index].parent) {
        const sky_bone *bone = &skeleton->bones[index];
        const vector axis = {{bone->axis[0], bone->axis[1], bone->axis[2]}};
        const double position = bone->scale * q[bone->joint] + bone->shift;
        if (bone->motion == SKY_BONE_TURNS) v = turn(v, axis, position);
        if (bone->motion == SKY_BONE_SLIDES) v = add(v, position, axis);
        const vector sine = {{bone->rotation[1], bone->rotation[2], bone->rotation[3]}};
        const double size = sqrt(dot(sine, sine));
        if (size > 0)
            v = turn(v, add((vector){0}, 1 / size, sine), 2 * atan2(size, bone->rotation[0]));
        v = add(v, 1, (vector){{bone->offset[0], bone->offset[1], bone->offset[2]}});
    }
    return v;
}

static void assert_a_bone_at_each_link(const tree *robot, const sky_skeleton *skeleton, vector q) {
    for (size_t i = 0; i < LINKS; i++) {
        double nearest = INFINITY;
        for (size_t b = 0; b < skeleton->count; b++) {
            const vector gap =
                add(in_world(robot, i, (vector){0}, q.at), -1, bone_in_world(skeleton, b, q.at));
            nearest = fmin(nearest, dot(gap, gap));
        }
        assert_near(nearest, 0, 1e-24);
    }
}

static void check_tree(uint64_t trial) {
    sky_random random = sky_random_for(1, trial, "tree");
    tree shape = {0};
    for (size_t i = 1; i < LINKS; i++) shape.links[i] = random_link(i, &random);
    size_t carrier = LINKS - 1;
    for (size_t above = carrier; !shape.links[above].scale;)
        above = above ? shape.links[above].parent : --carrier;
    const vector q = random_vector(&random), dq = random_vector(&random);
    const vector offset = random_vector(&random);

    test_robot robot = test_robot_from(
        as_urdf(&shape),
        test_format("joints: [j1, j2, j3], payload: {link: %zu, mass: 2}", carrier));
    test_terms expected = {0}, actual = test_robot_model(&robot, q.at, dq.at);
    for (size_t i = 1; i < LINKS; i++)
        for (size_t p = 0; p < POINTS; p++)
            add_point(&shape, i, shape.links[i].points[p], shape.links[i].point_mass, q, dq,
                      &expected);
    assert_same_terms(&actual, &expected);

    robot.mechanism->payload = (sky_payload){
        .mass = 2, .offset = {offset.at[0], offset.at[1], offset.at[2]}, .until = INFINITY};
    robot.mechanism->carrying = true;
    actual = test_robot_truth(&robot, q.at, dq.at);
    add_point(&shape, carrier, offset, 2, q, dq, &expected);
    assert_same_terms(&actual, &expected);

    assert_a_bone_at_each_link(&shape, &robot.mechanism->skeleton, q);
    test_robot_free(&robot);
}

TEST(random_trees_obey_lagrange) {
    for (uint64_t trial = 0; trial < 60; trial++) check_tree(trial);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_trees_obey_lagrange)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
