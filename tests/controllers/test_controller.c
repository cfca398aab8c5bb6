/* The controller against closed forms, and against a loop that is simulated here by hand. */
#include "controllers/matrix.h"
#include "core/random.h"
#include "tests/support/test.h"

#include <skysim/control.h>
#include <string.h>

typedef struct constant_model {
    sky_dynamics dynamics;
    size_t joints;
    double mass[9], bias[3];
} constant_model;

static void evaluate(sky_dynamics *self, const double *q, const double *dq, double *mass,
                     double *bias) {
    (void)q, (void)dq;
    const constant_model *model = (constant_model *)self;
    memcpy(mass, model->mass, model->joints * model->joints * sizeof *mass);
    memcpy(bias, model->bias, model->joints * sizeof *bias);
}

static constant_model one_mass(double mass) {
    return (constant_model){{evaluate}, 1, {mass}, {9.8}};
}

static sky_controller_options options_for(constant_model *model, const double *kp,
                                          const double *kd) {
    sky_controller_options options = sky_controller_defaults(model->joints, 0.02);
    options.dynamics = &model->dynamics;
    options.gains = (sky_gains){.kp = kp, .kd = kd};
    return options;
}

static const double five = 5, ten = 10, zero = 0;
static const sky_target at_rest = {&zero, &zero, &zero};

TEST(the_papers_gains_give_the_known_p_poles_and_factor) {
    constant_model model = one_mass(1);
    const sky_controller_options options = options_for(&model, &five, &ten);
    sky_controller *controller = sky_controller_create(&options, NULL);
    const double expected[] = {1.3, 0.1, 0.1, 0.06};
    for (size_t i = 0; i < 4; i++)
        assert_near(sky_controller_lyapunov(controller)[i], expected[i], 1e-13);
    double real[2], imaginary[2];
    sky_controller_poles(controller, real, imaginary);
    assert_near(fmax(real[0], real[1]), -5 + sqrt(20), 1e-13);
    assert_near(imaginary[0], 0, 0);
    assert_near(sky_controller_ultimate_factor(controller), 5.016, 5e-4);

    /* Under a constant η the tube settles on the ultimate bound. */
    double level = sky_tube_start(controller, (double[]){1, 2});
    assert_near(level, 1.3 + 0.4 + 0.24, 1e-13);
    for (int k = 0; k < 5000; k++) level = sky_tube_advance(controller, level, (double[]){0.3});
    assert_near(sky_tube_radius(controller, level), 0.3 * 5.016, 2e-4);
    sky_controller_destroy(controller);
}

/* G Gᵀ + I, plus a skew part that `skew` scales. */
static void random_matrix(sky_random *random, size_t n, double skew, double *matrix) {
    double g[36] = {0};
    for (size_t i = 0; i < n * n; i++) g[i] = sky_random_normal(random);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] = sky_dot_product(n, g + i * n, g + j * n) + (i == j) +
                                skew * (g[i * n + j] - g[j * n + i]);
}

TEST(p_solves_the_lyapunov_equation_for_random_full_gains) {
    sky_random random = sky_random_for(1, 0, "gains");
    constant_model model = {{evaluate}, 3, {1, 0, 0, 0, 1, 0, 0, 0, 1}, {0}};
    for (int round = 0; round < 50; round++) {
        double kp[9], kd[9], q[36], a[36] = {0};
        random_matrix(&random, 3, 0, kp);
        random_matrix(&random, 3, 0.5, kd);
        random_matrix(&random, 6, 0, q);
        sky_controller_options options = options_for(&model, kp, kd);
        options.gains.lyapunov_q = q;
        sky_controller *controller = sky_controller_create(&options, NULL);
        assert_non_null(controller);
        for (size_t i = 0; i < 9; i++) {
            a[i / 3 * 6 + 3 + i / 3] = 1;
            a[(3 + i / 3) * 6 + i % 3] = -kp[i];
            a[(3 + i / 3) * 6 + 3 + i % 3] = -kd[i];
        }
        const double *p = sky_controller_lyapunov(controller);
        for (size_t i = 0; i < 36; i++) {
            double sum = q[i];
            for (size_t k = 0; k < 6; k++)
                sum += a[k * 6 + i / 6] * p[k * 6 + i % 6] + p[i / 6 * 6 + k] * a[k * 6 + i % 6];
            assert_near(sum, 0, 1e-9);
        }
        sky_controller_destroy(controller);
    }
}

TEST(bad_gains_are_refused_by_name_and_the_old_ones_stay) {
    constant_model model = one_mass(1);
    const sky_controller_options options = options_for(&model, &five, &ten);
    sky_controller *controller = sky_controller_create(&options, NULL);
    const double negative = -1, nan = NAN;
    const struct {
        sky_gains gains;
        const char *setting;
    } bad[] = {
        {{.kp = &negative, .kd = &ten}, "kp"},
        {{.kp = &zero, .kd = &ten}, "kp"},
        {{.kp = &five, .kd = &zero}, "kd"},
        {{.kp = &five, .kd = &negative}, "kd"},
        {{.kp = &nan, .kd = &ten}, "kp"},
        {{.kp = &five, .kd = &ten, .epsilon = &zero}, "epsilon"},
        {{.kp = &five, .kd = &ten, .lyapunov_q = (double[]){1, 2, 2, 1}}, "lyapunov_q"},
    };
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        sky_error error;
        assert_false(sky_controller_set_gains(controller, &bad[i].gains, &error));
        assert_string_equal(error.setting, bad[i].setting);
        assert_near(sky_controller_lyapunov(controller)[0], 1.3, 1e-13);
    }
    sky_controller_destroy(controller);
}

TEST(the_torque_follows_the_law_its_limit_and_the_wrap) {
    constant_model model = one_mass(2);
    sky_controller_options options = options_for(&model, &five, &ten);
    options.gains.epsilon = (double[]){0.5};
    options.limit = (double[]){30};
    options.continuous = (bool[]){true};
    sky_controller *controller = sky_controller_create(&options, NULL);
    const sky_target target = {(double[]){-3.13}, (double[]){0.1}, (double[]){0.7}};
    const double e = 6.26 - 2 * M_PI, de = 0.2;
    double u = 0;
    assert_true(
        sky_controller_step(controller, NULL, (double[]){3.13}, (double[]){0.3}, &target, &u));
    assert_near(u, 9.8 + 2 * (0.7 - 5 * e - 10 * de) - (0.1 * e + 0.06 * de) / 2, 1e-12);
    assert_true(sky_controller_step(controller, NULL, &zero, (double[]){50}, &target, &u));
    assert_near(u, -30, 0);
    assert_false(sky_controller_step(controller, NULL, (double[]){NAN}, &zero, &target, &u));
    assert_near(u, 0, 0);
    model.mass[0] = -1;
    assert_false(sky_controller_step(controller, NULL, &zero, &zero, &target, &u));
    sky_controller_destroy(controller);
}

/* Run the exact sampled double integrator, and measure its growth per tick. */
static double measured_growth(sky_controller *controller, double mass, size_t delay) {
    enum { TICKS = 600 };
    double q[TICKS + 1] = {1}, dq[TICKS + 1] = {0}, peaks[2] = {0};
    for (size_t k = 0; k < TICKS; k++) {
        const size_t seen = k < delay ? 0 : k - delay;
        double u = 0;
        sky_controller_step(controller, NULL, &q[seen], &dq[seen], &at_rest, &u);
        q[k + 1] = q[k] + 0.02 * dq[k] + 0.0002 * u / mass;
        dq[k + 1] = dq[k] + 0.02 * u / mass;
        if (k % 300 >= 200) peaks[k / 300] = fmax(peaks[k / 300], fabs(dq[k]));
    }
    return pow(peaks[1] / peaks[0], 1.0 / 300);
}

TEST(the_sampled_radius_is_the_growth_of_the_real_loop) {
    const struct {
        double mass;
        size_t delay;
        bool stable;
    } loops[] = {{1, 0, true},  {0.0175, 0, false}, {1, 3, true},
                 {1, 9, false}, {0.06, 2, true},    {0.025, 3, false}};
    for (size_t i = 0; i < sizeof loops / sizeof *loops; i++) {
        constant_model model = one_mass(loops[i].mass);
        model.bias[0] = 0;
        sky_controller_options options = options_for(&model, &five, &ten);
        options.delay = loops[i].delay;
        sky_controller *controller = sky_controller_create(&options, NULL);
        double radius = 0;
        assert_true(sky_controller_sampled_radius(controller, &zero, &radius, NULL));
        assert_near(radius, measured_growth(controller, loops[i].mass, loops[i].delay), 3e-3);
        assert_int_equal(radius < 1, loops[i].stable);
        const double gain = 0.06 / (2 * loops[i].mass * loops[i].mass);
        assert_near(sky_controller_safe_epsilon(controller, &zero), fmax(1, gain * 0.02 / 0.1),
                    1e-9);
        sky_controller_destroy(controller);
    }
}

TEST(a_delayed_robot_learns_a_constant_force_without_allocating) {
    enum { DELAY = 2, TICKS = 1500 };
    constant_model model = one_mass(1);
    sky_controller_options options = options_for(&model, &five, &ten);
    options.delay = DELAY;
    sky_controller *controller = sky_controller_create(&options, NULL);
    const sky_kernel kernel = {.signal = 10, .noise = 0.001, .lengths = {5, 5}};
    sky_learner_options learning = sky_learner_defaults(SKY_DENSE, 2, 1);
    learning.kernels = &kernel;
    sky_learner *learner = sky_learner_create(&learning, NULL);
    static double q[TICKS + 1], dq[TICKS + 1];
    const size_t allocations = test_allocations();
    for (size_t k = 0; k < TICKS; k++) {
        const size_t seen = k < DELAY ? 0 : k - DELAY;
        double u = 0;
        assert_true(sky_controller_step(controller, learner, &q[seen], &dq[seen], &at_rest, &u));
        q[k + 1] = q[k] + 0.02 * dq[k] + 0.0002 * (u - 9.8 + 3);
        dq[k + 1] = dq[k] + 0.02 * (u - 9.8 + 3);
    }
    assert_int_equal(test_allocations(), allocations);
    assert_near(q[TICKS], 0, 1e-5); /* without learning it would rest near 0.6 */
    sky_learner_destroy(learner);
    sky_controller_destroy(controller);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_gains_give_the_known_p_poles_and_factor),
        cmocka_unit_test(p_solves_the_lyapunov_equation_for_random_full_gains),
        cmocka_unit_test(bad_gains_are_refused_by_name_and_the_old_ones_stay),
        cmocka_unit_test(the_torque_follows_the_law_its_limit_and_the_wrap),
        cmocka_unit_test(the_sampled_radius_is_the_growth_of_the_real_loop),
        cmocka_unit_test(a_delayed_robot_learns_a_constant_force_without_allocating),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
