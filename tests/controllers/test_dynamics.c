/* Rigid-body dynamics against mechanics itself, on seeded random trees. */
#include "controllers/dynamics/model.h"
#include "controllers/matrix.h"
#include "core/random.h"
#include "tests/support/test.h"

#include <string.h>

enum { TREES = 40, N = 9, BODIES = 12, COLUMNS = BODIES * SKY_INERTIALS };
static const double H = 1e-5; /* of central differences */

typedef struct tree {
    sky_body bodies[BODIES];
    sky_frame frames[BODIES]; /* each at its body's centre of mass */
    vec3 moments[BODIES];     /* principal, in that frame's axes */
    sky_robot_description its;
    sky_robot *robot;
    sky_workspace *work;
    size_t n;
    double q[N], dq[N], ddq[N], other[N];
} tree;

static vec3 any_vector(sky_random *random) {
    vec3 v;
    v.x = sky_random_normal(random), v.y = sky_random_normal(random);
    v.z = sky_random_normal(random);
    return v;
}

static vec3 any_axis(sky_random *random) {
    const vec3 v = any_vector(random);
    return vec3_scale(1 / vec3_norm(v), v);
}

static sky_pose any_pose(sky_random *random) {
    const vec3 position = vec3_scale(0.3, any_vector(random)), axis = any_axis(random);
    return sky_pose_of(position, mat3_turn(axis, 6 * sky_random_uniform(random)));
}

/* Bodies past the n-th are mimics. */
static void add_body(tree *t, size_t b, sky_random *random) {
    sky_body *body = &t->bodies[b];
    const size_t parent = sky_random_uniform(random) < 0.6 ? b : sky_random_bits(random) % (b + 1);
    *body = (sky_body){.parent = parent ? parent - 1 : SKY_GROUND, .joint = b % t->n, .scale = 1};
    body->mount = any_pose(random);
    body->prismatic = sky_random_uniform(random) < 0.3;
    vec3_store(any_axis(random), body->axis);
    if (b >= t->n) body->scale = sky_random_normal(random), body->shift = 0.3;
    t->frames[b] = (sky_frame){.name = {(char)('a' + b)}, .body = b, .pose = any_pose(random)};
    const double mass = 0.5 + sky_random_uniform(random);
    const vec3 i = t->moments[b] = vec3_scale(mass, (vec3){0.02, 0.03, 0.04});
    const sky_inertia own = {.mass = mass, .xx = i.x, .yy = i.y, .zz = i.z};
    sky_inertia_store(sky_inertia_place(own, t->frames[b].pose), body->inertial);
}

static void plant_tree(tree *t, size_t seed) {
    sky_random random = sky_random_for(seed, 0, "tree");
    t->n = 1 + seed % N;
    const size_t count = t->n + seed % 4;
    t->its = (sky_robot_description){.size = sizeof t->its,
                                     .joints = t->n,
                                     .body_count = count,
                                     .bodies = t->bodies,
                                     .frame_count = count,
                                     .frames = t->frames};
    vec3_store(vec3_scale(5, any_vector(&random)), t->its.gravity);
    for (size_t b = 0; b < count; b++) add_body(t, b, &random);
    for (size_t j = 0; j < t->n; j++) {
        t->its.armature[j] = 0.1 * sky_random_uniform(&random);
        const vec3 v = any_vector(&random);
        t->q[j] = v.x, t->dq[j] = v.y, t->ddq[j] = v.z, t->other[j] = sky_random_normal(&random);
    }
    assert_non_null(t->robot = sky_robot_create(&t->its, NULL));
    assert_non_null(t->work = sky_workspace_create(t->robot, NULL));
}

static void fell(tree *t) { sky_workspace_destroy(t->work), sky_robot_destroy(t->robot); }

static void on_every_tree(void (*check)(tree *)) {
    for (size_t seed = 0; seed < TREES; seed++) {
        tree t;
        plant_tree(&t, seed);
        const size_t allocations = test_allocations();
        check(&t);
        assert_int_equal(test_allocations(), allocations);
        fell(&t);
    }
}

/* A frame's velocity and spin at q̇, from its Jacobian. */
static sky_pose twist(tree *t, size_t frame, const double *q, const double *dq, double v[6]) {
    sky_pose pose;
    double jacobian[6 * N];
    sky_frame_pose(t->work, frame, q, &pose, jacobian);
    for (size_t k = 0; k < 6; k++) v[k] = sky_dot_product(t->n, jacobian + k * t->n, dq);
    return pose;
}

static void check_jacobian(tree *t) {
    double ahead[N], behind[N], v[6], unused[6];
    for (size_t j = 0; j < t->n; j++)
        ahead[j] = t->q[j] + H * t->dq[j], behind[j] = t->q[j] - H * t->dq[j];
    for (size_t f = 0; f < t->its.frame_count; f++) {
        const sky_pose now = twist(t, f, t->q, t->dq, v);
        const sky_pose a = twist(t, f, ahead, t->dq, unused),
                       b = twist(t, f, behind, t->dq, unused);
        double rate[9];
        mat3_store(mat3_product(mat3_cross(vec3_load(v + 3)), mat3_load(now.rotation)), rate);
        for (size_t k = 0; k < 3; k++)
            assert_near((a.position[k] - b.position[k]) / (2 * H), v[k], 1e-6);
        for (size_t k = 0; k < 9; k++)
            assert_near((a.rotation[k] - b.rotation[k]) / (2 * H), rate[k], 1e-6);
    }
}

TEST(a_jacobian_is_the_rate_of_its_pose) { on_every_tree(check_jacobian); }

/* The kinetic energy's bilinear form vᵀ M w, and the potential energy, body by body. */
static double energy(tree *t, const double *q, const double *v, const double *w,
                     double *potential) {
    double sum = *potential = 0;
    for (size_t j = 0; j < t->n; j++) sum += t->its.armature[j] * v[j] * w[j];
    for (size_t b = 0; b < t->its.body_count; b++) {
        double a[6], c[6];
        const sky_pose pose = twist(t, b, q, v, a);
        twist(t, b, q, w, c);
        const mat3 axes = mat3_load(pose.rotation);
        const vec3 x = mat3_undo(axes, vec3_load(a + 3)), y = mat3_undo(axes, vec3_load(c + 3));
        const vec3 i = t->moments[b];
        const double mass = t->bodies[b].inertial[SKY_MASS];
        sum +=
            mass * sky_dot_product(3, a, c) + i.x * x.x * y.x + i.y * x.y * y.y + i.z * x.z * y.z;
        *potential -= mass * sky_dot_product(3, t->its.gravity, pose.position);
    }
    return sum;
}

/* The derivative of vᵀ M w along a direction of q, and that of the potential. */
static double slope(tree *t, const double *along, const double *v, const double *w, double *rise) {
    double ahead[N], behind[N], high, low;
    for (size_t j = 0; j < t->n; j++)
        ahead[j] = t->q[j] + H * along[j], behind[j] = t->q[j] - H * along[j];
    const double change = energy(t, ahead, v, w, &high) - energy(t, behind, v, w, &low);
    *rise = (high - low) / (2 * H);
    return change / (2 * H);
}

/* Row j of M q̈ + C(q, q̇) w + g, with Christoffel's C. */
static double lagrange(tree *t, size_t j, const double *w) {
    double unit[N] = {0}, weight, unused;
    unit[j] = 1;
    const double turning = slope(t, t->dq, unit, w, &unused) + slope(t, w, unit, t->dq, &unused) -
                           slope(t, unit, t->dq, w, &weight);
    return energy(t, t->q, unit, t->ddq, &unused) + turning / 2 + weight;
}

static void check_dynamics(tree *t) {
    double u[N], mass[N * N], bias[N], back[N];
    sky_inverse_dynamics(t->work, t->q, t->dq, t->ddq, u);
    sky_dynamics *view = sky_workspace_dynamics(t->work);
    view->evaluate(view, t->q, t->dq, mass, bias);
    assert_true(sky_forward_dynamics(t->work, t->q, t->dq, u, back));
    for (size_t j = 0; j < t->n; j++) {
        assert_near(u[j], lagrange(t, j, t->dq), 1e-5);
        assert_near(sky_dot_product(t->n, mass + j * t->n, t->ddq) + bias[j], u[j], 1e-11);
        assert_near(back[j], t->ddq[j], 1e-10);
    }
}

TEST(the_dynamics_are_lagranges) { on_every_tree(check_dynamics); }

static void check_regressors(tree *t) {
    const size_t columns = t->its.body_count * SKY_INERTIALS;
    double theta[COLUMNS], y[N * COLUMNS], u[N];
    sky_robot_get_inertials(t->robot, theta);
    sky_reference_regressor(t->work, t->q, t->dq, t->other, t->ddq, y);
    for (size_t j = 0; j < t->n; j++)
        assert_near(sky_dot_product(columns, y + j * columns, theta) +
                        t->its.armature[j] * t->ddq[j],
                    lagrange(t, j, t->other), 1e-5);

    for (size_t k = 0; k < columns; k++) theta[k] = sin((double)(k * k)); /* no real body's */
    sky_robot_set_inertials(t->robot, theta);
    sky_inverse_dynamics(t->work, t->q, t->dq, t->ddq, u);
    sky_regressor(t->work, t->q, t->dq, t->ddq, y);
    for (size_t j = 0; j < t->n; j++)
        assert_near(sky_dot_product(columns, y + j * columns, theta) +
                        t->its.armature[j] * t->ddq[j],
                    u[j], 1e-11);
}

TEST(regressors_times_parameters_are_torques) { on_every_tree(check_regressors); }

static sky_robot *load(char *bytes, size_t size) {
    sky_archive archive;
    sky_robot *robot;
    sky_archive_start(&archive, fmemopen(bytes, size, "r"), true);
    sky_robot_archive(&archive, &robot);
    fclose(archive.stream);
    assert_true(sky_archive_ok(&archive) == (robot != NULL));
    return robot;
}

TEST(a_stored_robot_comes_back_exactly_and_a_damaged_one_is_refused_or_safe) {
    tree t;
    plant_tree(&t, 3);
    char bytes[4096];
    sky_archive archive;
    sky_archive_start(&archive, fmemopen(bytes, sizeof bytes, "w"), false);
    sky_robot_archive(&archive, &t.robot);
    fclose(archive.stream);
    assert_null(load(bytes, archive.length - 1));

    double expected[N], u[SKY_MAX_JOINTS];
    sky_inverse_dynamics(t.work, t.q, t.dq, t.ddq, expected);
    size_t refused = 0, frame = 0;
    for (size_t at = 0; at <= archive.length; at++) { /* the last is past the end: no damage */
        bytes[at] ^= 4;
        sky_robot *robot = load(bytes, archive.length);
        bytes[at] ^= 4;
        refused += !robot;
        if (!robot) continue;
        sky_workspace *work = sky_workspace_create(robot, NULL);
        sky_inverse_dynamics(work, t.q, t.dq, t.ddq, u);
        if (at == archive.length) assert_true(sky_robot_find_frame(robot, "c", &frame));
        sky_workspace_destroy(work), sky_robot_destroy(robot);
    }
    assert_memory_equal(u, expected, t.n * sizeof *u);
    assert_int_equal(frame, 2);
    assert_true(refused > 500);
    fell(&t);
}

static void assert_refused(tree *t, const char *message) {
    sky_error error;
    assert_null(sky_robot_create(&t->its, &error));
    assert_contains(error.message, message);
    fell(t), plant_tree(t, 4);
}

TEST(a_wrong_description_is_refused_by_name) {
    tree t;
    plant_tree(&t, 4);
    t.bodies[1].parent = 1, assert_refused(&t, "body 1: its parent");
    t.bodies[2].axis[0] += 0.1, assert_refused(&t, "body 2: its axis");
    t.bodies[0].mount = (sky_pose){0}, assert_refused(&t, "body 0: its mount");
    t.bodies[3].scale = 0, assert_refused(&t, "joint 3 moves no body");
    t.bodies[3].inertial[SKY_IYZ] = NAN, assert_refused(&t, "finite");
    t.frames[1].body = 5, assert_refused(&t, "frame 1");
    t.its.armature[0] = -1, assert_refused(&t, "armature");
    t.its.size = 0, assert_refused(&t, "sizeof");
    fell(&t);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_jacobian_is_the_rate_of_its_pose),
        cmocka_unit_test(the_dynamics_are_lagranges),
        cmocka_unit_test(regressors_times_parameters_are_torques),
        cmocka_unit_test(a_stored_robot_comes_back_exactly_and_a_damaged_one_is_refused_or_safe),
        cmocka_unit_test(a_wrong_description_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
