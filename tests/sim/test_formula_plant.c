#include "controllers/matrix.h"
#include "core/random.h"
#include "sim/plant/plant.h"
#include "sim/solver/integrator.h"
#include "tests/support/test.h"
#include <string.h>

/* Point masses m1 and m2 at the ends of links of lengths l and 0.5; q = 0 is level. */
#define ARM                                                                                        \
    "  mass:\n"                                                                                    \
    "    - [(m1 + m2)*l^2 + m2*0.25 + m2*l*cos(q2), m2*0.25 + m2*l*0.5*cos(q2)]\n"                 \
    "    - [m2*(0.25 + l*cos(q2)/2), m2*0.25]\n"                                                   \
    "  potential: 9.81*((m1 + m2)*l*sin(q1) + m2*0.5*sin(q1 + q2))\n"

static const char *const names[] = {"m1", "m2", "l"};
static const double values[] = {2, 1.5, 0.8}, lighter[] = {2, 1, 0.8};
static const sky_draw known = {1, 0, 3, names, values, values};
static const sky_draw mistaken = {1, 0, 3, names, values, lighter};

static sky_scenario *scenario;
static sky_mechanism *mechanism;
static sky_error error;

static int release(void **state) {
    (void)state;
    if (mechanism) mechanism->plant.destroy(&mechanism->plant);
    sky_scenario_destroy(scenario);
    mechanism = NULL;
    scenario = NULL;
    return 0;
}

/* The plant's keys start on line 4. */
static void try_plant(const char *keys) {
    release(NULL);
    const char *text = test_format("duration: 1\nstep: 0.02\nplant:\n%s", keys);
    scenario = sky_scenario_parse(text, "arm.yaml", NULL, 0, &error);
    if (scenario && sky_scenario_check_keys(scenario, &error))
        mechanism = sky_formula_plant_create(scenario, &known, &error);
}

static sky_plant *make(const char *keys) {
    try_plant(keys);
    if (!mechanism) fail_msg("%s", error.message);
    return &mechanism->plant;
}

static void textbook(const double *p, const double *q, const double *dq, double *mass,
                     double *bias) {
    const double m1 = p[0], m2 = p[1], l1 = p[2], l2 = 0.5, g = 9.81;
    const double coupling = m2 * l1 * l2 * cos(q[1]), h = m2 * l1 * l2 * sin(q[1]);
    mass[3] = m2 * l2 * l2;
    mass[1] = mass[2] = mass[3] + coupling;
    mass[0] = (m1 + m2) * l1 * l1 + mass[3] + 2 * coupling;
    const double outer = m2 * g * l2 * cos(q[0] + q[1]);
    bias[0] = -h * (2 * dq[0] * dq[1] + dq[1] * dq[1]) + (m1 + m2) * g * l1 * cos(q[0]) + outer;
    bias[1] = h * dq[0] * dq[0] + outer;
}

static void fill(sky_random *random, size_t count, double *numbers) {
    for (size_t i = 0; i < count; i++) numbers[i] = 2 * sky_random_normal(random);
}

static bool accelerate(double t, const double *q, const double *dq, const double *u, double *ddq) {
    const size_t n = mechanism->plant.joints;
    double inputs[1 + 4 * SKY_MAX_JOINTS] = {t}, outputs[2 * SKY_MAX_JOINTS];
    memcpy(inputs + 1, q, n * sizeof *q);
    memcpy(inputs + 1 + n, dq, n * sizeof *dq);
    memcpy(inputs + 1 + 3 * n, u, n * sizeof *u);
    sky_program_run(mechanism->motion, inputs, outputs);
    sky_copy(n, outputs, ddq);
    bool positive = true;
    for (size_t i = 0; i < n; i++) positive &= outputs[n + i] > 0;
    return positive;
}

static void expect_all(size_t count, const double *actual, const double *expected) {
    for (size_t i = 0; i < count; i++) assert_near(actual[i], expected[i], 1e-11);
}

TEST(an_arm_and_its_model_match_the_textbook) {
    sky_plant *plant = make(ARM);
    assert_true(mechanism->model_is_true);
    assert_true(plant->begin(plant, &mistaken, &error));
    assert_false(mechanism->model_is_true);
    sky_random random = sky_random_for(1, 0, "states");
    for (int i = 0; i < 100; i++) {
        double x[4], mass[4], bias[2], d[2], expected_mass[4], expected_bias[2];
        fill(&random, 4, x);
        plant->truth(plant, 3, x, x + 2, mass, bias, d);
        textbook(values, x, x + 2, expected_mass, expected_bias);
        expect_all(4, mass, expected_mass);
        expect_all(2, bias, expected_bias);

        plant->model.evaluate(&plant->model, x, x + 2, mass, bias);
        textbook(lighter, x, x + 2, expected_mass, expected_bias);
        expect_all(4, mass, expected_mass);
        expect_all(2, bias, expected_bias);
    }
}

/* A chain of n equal point masses in absolute angles: every entry of M is filled and varies. */
static const char *chain(size_t n) {
    const char *keys = "  mass:\n";
    for (size_t i = 1; i <= n; i++) {
        const char *row = "";
        for (size_t j = 1; j <= n; j++)
            row = test_format("%s%s%zu*cos(q%zu - q%zu)", row, j > 1 ? ", " : "",
                              n + 1 - (i > j ? i : j), i, j);
        keys = test_format("%s    - [%s]\n", keys, row);
    }
    return keys;
}

TEST(accelerate_solves_the_equations_of_motion_without_allocating) {
    enum { MOST = SKY_MAX_JOINTS };
    const size_t sizes[] = {1, 2, 3, 7, MOST};
    sky_random random = sky_random_for(1, 0, "states");
    for (size_t s = 0; s < SKY_COUNT(sizes); s++) {
        const size_t n = sizes[s];
        sky_plant *plant = make(chain(n));
        double x[3 * MOST], mass[MOST * MOST], bias[MOST], d[MOST], ddq[MOST];
        fill(&random, 3 * n, x);
        const size_t before = test_allocations();
        assert_true(accelerate(2, x, x + n, x + 2 * n, ddq));
        plant->truth(plant, 2, x, x + n, mass, bias, d);
        assert_int_equal(test_allocations(), before);
        for (size_t i = 0; i < n; i++)
            assert_near(sky_dot_product(n, mass + i * n, ddq) + bias[i], x[2 * n + i] + d[i], 1e-9);
    }
}

static bool swing(sky_ode *self, double t, const double *x, double *dx) {
    (void)self;
    dx[0] = x[2];
    dx[1] = x[3];
    return accelerate(t, x, x + 2, (double[]){0, 0}, dx + 2);
}

static double energy(const double *x) {
    double mass[4], bias[2], momentum[2] = {0};
    textbook(values, x, x + 2, mass, bias);
    sky_add_product(2, 2, 1, mass, x + 2, momentum);
    return sky_dot_product(2, x + 2, momentum) / 2 +
           9.81 * (3.5 * 0.8 * sin(x[0]) + 1.5 * 0.5 * sin(x[0] + x[1]));
}

TEST(an_unforced_arm_conserves_energy) {
    make(ARM);
    const sky_integrator_settings methods[] = {{SKY_CVODE, SKY_ADAMS, 1e-10, 1e-12, 0},
                                               {SKY_CVODE, SKY_BDF, 1e-10, 1e-12, 0},
                                               {SKY_ERK, SKY_ADAMS, 1e-10, 1e-12, 0}};
    for (size_t m = 0; m < SKY_COUNT(methods); m++) {
        sky_ode ode = {4, swing};
        sky_integrator *integrator = sky_integrator_create(&methods[m], &ode, &error);
        double x[] = {1, 0.5, 0, 0}, lowest = 1;
        const double start = energy(x);
        for (int k = 0; k < 500; k++) {
            assert_int_equal(
                sky_integrator_advance(integrator, k * 0.02, (k + 1) * 0.02, x, &error),
                SKY_STEP_DONE);
            assert_near(energy(x), start, 1e-6 * start);
            lowest = fmin(lowest, x[0]);
        }
        assert_true(lowest < -2); /* it did swing */
        sky_integrator_destroy(integrator);
    }
}

TEST(a_list_is_a_diagonal_and_one_value_serves_all_joints) {
    sky_plant *plant = make("  mass: [m1, 3]\n  armature: 0.5\n  continuous: [false, true]\n");
    double mass[4], bias[2], d[2];
    plant->truth(plant, 0, (double[]){1, 2}, (double[]){3, 4}, mass, bias, d);
    expect_all(4, mass, (double[]){2.5, 0, 0, 3.5});
    expect_all(2, bias, (double[]){0, 0});
    plant->model.evaluate(&plant->model, (double[]){1, 2}, (double[]){3, 4}, mass, bias);
    expect_all(4, mass, (double[]){2.5, 0, 0, 3.5});
    assert_true(!mechanism->joints[0].continuous && mechanism->joints[1].continuous);
    assert_true(isinf(mechanism->joints[0].effort));
}

TEST(accelerate_notices_where_the_mass_is_not_positive) {
    make("  mass: [[1, q1], [q1, 1]]\n");
    double zero[2] = {0}, ddq[2];
    assert_true(accelerate(0, (double[]){0.9, 0}, zero, zero, ddq));
    assert_false(accelerate(0, (double[]){1.1, 0}, zero, zero, ddq));
}

TEST(faults_are_refused_with_their_line_and_cause) {
    const char *const cases[][3] = {
        {"  mass: [[2, 1], [0, 2]]\n", ":4:", "not symmetric: row 2, column 1"},
        {"  mass: [[2, sin(q2)], [sin(q1), 2]]\n", ":4:", "not symmetric"},
        {"  mass: [[1, 0, 0], [0, 1, 0]]\n", ":4:", "square"},
        {"  mass: 1 + dq1^2\n", ":4:", "depends on dq1"},
        {"  mass: 2 + sign(t)\n", ":4:", "depends on t"},
        {"  mass: 1\n  potential: q1*t\n", ":5:", "plant.disturbance"},
        {"  mass: 1\n  potential: 9.8*q2\n", ":5:", "column 18"},
        {"  mass: 1\n  potential: 9.8*q\n", ":5:", "did you mean \"q1\""},
        {"  mass: 1\n  gravity: [0, 0, -9.81]\n", ":5:", "plant.potential"},
        {"  mass: 1\n  joints: [elbow]\n", ":5:", "plant.urdf"},
        {"  mass: 1\n  payload: {mass: 1}\n", ":5:", "plant.urdf"},
        {"  mass: [1, 1]\n  links: [{type: revolute}]\n", ":5:", "give 2"},
        {"  mass: 1\n  links: [{axis: [0, 0, 0]}]\n", ":5:", "not zero"},
        {"  mass: 1\n  links: [{tip: [1, 0]}]\n", ":5:", "[x, y, z]"},
    };
    for (size_t i = 0; i < SKY_COUNT(cases); i++) {
        try_plant(cases[i][0]);
        assert_null(mechanism);
        assert_int_equal(error.status, SKY_BAD_INPUT);
        assert_contains(error.message, cases[i][1]);
        assert_contains(error.message, cases[i][2]);
    }
}

static void expect_link(size_t joint, sky_bone_motion motion, const double *axis,
                        const double *tip) {
    const sky_bone *bone = &mechanism->skeleton.bones[joint + 1];
    assert_int_equal(bone->motion, motion);
    assert_int_equal(bone->joint, joint);
    assert_int_equal(bone[1].parent, joint + 1);
    expect_all(3, bone->axis, axis);
    expect_all(3, bone[1].offset, tip);
}

static const double front[] = {0, -1, 0}, along[] = {1, 0, 0}, up[] = {0, 0, 1},
                    down[] = {0, 0, -1}, nowhere[] = {0, 0, 0};

TEST(links_follow_each_trials_parameters) {
    sky_plant *plant =
        make("  mass: [1, 1]\n  links: [{type: prismatic, axis: [2, 0, 0]}, {tip: [0, 0, -m2]}]\n");
    assert_int_equal(mechanism->skeleton.tool, 3);
    expect_link(0, SKY_BONE_SLIDES, along, nowhere);
    expect_link(1, SKY_BONE_TURNS, front, (double[]){0, 0, -1.5});
    assert_true(plant->begin(plant, &(sky_draw){1, 1, 3, names, lighter, values}, &error));
    expect_link(1, SKY_BONE_TURNS, front, down);
}

TEST(without_links_the_picture_follows_the_equations) {
    make("  mass: 1\n  potential: 9.8*q1\n");
    expect_link(0, SKY_BONE_SLIDES, up, nowhere);
    make("  mass: 1\n  potential: -9.8*cos(q1)\n");
    expect_link(0, SKY_BONE_TURNS, front, down);
    make(ARM);
    expect_link(0, SKY_BONE_TURNS, front, along);
    expect_link(1, SKY_BONE_TURNS, front, along);
    make("  mass: [[3, cos(q2)], [cos(q2), 1]]\n  potential: 9.8*cos(q2)\n"); /* a pole on a cart */
    expect_link(0, SKY_BONE_SLIDES, along, nowhere);
    expect_link(1, SKY_BONE_TURNS, front, up);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_arm_and_its_model_match_the_textbook),
        cmocka_unit_test(accelerate_solves_the_equations_of_motion_without_allocating),
        cmocka_unit_test(an_unforced_arm_conserves_energy),
        cmocka_unit_test(a_list_is_a_diagonal_and_one_value_serves_all_joints),
        cmocka_unit_test(accelerate_notices_where_the_mass_is_not_positive),
        cmocka_unit_test(faults_are_refused_with_their_line_and_cause),
        cmocka_unit_test(links_follow_each_trials_parameters),
        cmocka_unit_test(without_links_the_picture_follows_the_equations),
    };
    return cmocka_run_group_tests(tests, NULL, release);
}
