#include "sim/solver/integrator.h"
#include "tests/support/test.h"

#include <math.h>

static const sky_integrator_settings adams = {SKY_CVODE, SKY_ADAMS, 1e-8, 1e-10, 0};
static const sky_integrator_settings bdf = {SKY_CVODE, SKY_BDF, 1e-8, 1e-10, 0};
static const sky_integrator_settings erk = {SKY_ERK, SKY_ADAMS, 1e-8, 1e-10, 0};
static const sky_integrator_settings *const methods[] = {&adams, &bdf, &erk};

#define FOR_EACH_METHOD(m) for (size_t m = 0; (m) < SKY_COUNT(methods); (m)++)

/* A unit mass: x = [q, q̇]. */
typedef struct body {
    sky_ode ode;
    double (*force)(double t, double q, double dq);
    double u;
    size_t evaluations;
    sky_integrator *integrator;
    sky_error error;
} body;

static bool derivative(sky_ode *self, double t, const double *x, double *dx) {
    body *mass = (body *)self;
    mass->evaluations++;
    dx[0] = x[1];
    dx[1] = mass->u + mass->force(t, x[0], x[1]);
    return isfinite(dx[0]) && isfinite(dx[1]);
}

static void start(body *mass, const sky_integrator_settings *settings,
                  double (*force)(double, double, double)) {
    *mass = (body){.ode = {2, derivative}, .force = force};
    mass->integrator = sky_integrator_create(settings, &mass->ode, &mass->error);
    assert_non_null(mass->integrator);
}

static sky_step_result run(body *mass, size_t first, size_t ticks, double *x) {
    for (size_t k = first; k < first + ticks; k++) {
        const sky_step_result result = sky_integrator_advance(
            mass->integrator, 0.02 * (double)k, 0.02 * (double)(k + 1), x, &mass->error);
        if (result != SKY_STEP_DONE) return result;
    }
    return SKY_STEP_DONE;
}

#define FORCE(name, value)                                                                         \
    static double name(double t, double q, double dq) {                                            \
        (void)t, (void)q, (void)dq;                                                                \
        return value;                                                                              \
    }
FORCE(nothing, 0)
FORCE(spring, -25 * q)
FORCE(wave, cos(t))
FORCE(late_push, t >= 0.1)
FORCE(mid_tick_push, t >= 0.11)
FORCE(stiff_damper, -1e8 * (dq + q))
FORCE(dry_friction, -2.0 * ((dq > 0) - (dq < 0)))
FORCE(root, sqrt(q))
FORCE(log_drag, -500 * log(dq))

TEST(an_oscillator_follows_its_closed_form) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], spring);
        double x[] = {1, 0};
        assert_int_equal(run(&mass, 0, 100, x), SKY_STEP_DONE);
        assert_near(x[0], cos(10), 1e-5);
        assert_near(x[1], -5 * sin(10), 5e-5);
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(a_held_torque_acts_from_the_tick_boundary) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], nothing);
        double x[] = {0, 0};
        assert_int_equal(run(&mass, 0, 50, x), SKY_STEP_DONE);
        mass.u = 1;
        assert_int_equal(run(&mass, 50, 1, x), SKY_STEP_DONE);
        assert_near(x[1], 0.02, 1e-12);
        assert_near(x[0], 0.0002, 1e-9);
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(the_ode_sees_absolute_time_even_after_days) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], wave);
        double x[] = {0, 0};
        assert_int_equal(run(&mass, 50000000, 50, x), SKY_STEP_DONE);
        assert_near(x[1], sin(1e6 + 1) - sin(1e6), 1e-6);
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(a_force_switches_on_at_its_time) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], late_push);
        double x[] = {0, 0};
        assert_int_equal(run(&mass, 0, 5, x), SKY_STEP_DONE);
        assert_true(x[1] == 0);
        mass.force = mid_tick_push;
        assert_int_equal(run(&mass, 5, 5, x), SKY_STEP_DONE);
        assert_near(x[1], 0.09, 1e-7);
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(a_stiff_plant_needs_bdf_and_the_others_say_so) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], stiff_damper);
        double x[] = {1, 0};
        const sky_step_result result = run(&mass, 0, 50, x);
        if (methods[m] == &bdf) {
            assert_int_equal(result, SKY_STEP_DONE);
            assert_near(x[0], exp(-1), 1e-6);
            assert_between((double)mass.evaluations, 50, 5000);
        } else {
            assert_int_equal(result, SKY_STEP_FAILED);
            assert_contains(mass.error.message, "method: bdf");
        }
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(chattering_ends_in_bounded_work_with_advice) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], dry_friction);
        mass.u = 1;
        double x[] = {0, -0.75};
        assert_int_equal(run(&mass, 0, 50, x), SKY_STEP_FAILED);
        assert_contains(mass.error.message, "t = 0.25");
        assert_contains(mass.error.message, "tanh");
        assert_between((double)mass.evaluations, 1, 500000);
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(a_missing_derivative_is_told_apart) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], root);
        double outside[] = {-1, 0}, leaving[] = {0.01, -1};
        assert_int_equal(run(&mass, 0, 1, outside), SKY_STEP_NO_DERIVATIVE);
        assert_int_equal(run(&mass, 0, 1, leaving), SKY_STEP_NO_DERIVATIVE);
        assert_contains(mass.error.message, "no finite derivative");
        assert_true(leaving[0] == 0.01 && leaving[1] == -1);
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(a_trial_step_outside_the_domain_is_no_failure) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], log_drag);
        double x[] = {0, 2};
        assert_int_equal(run(&mass, 0, 5, x), SKY_STEP_DONE);
        assert_near(x[1], 1, 1e-7);
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(impossible_tolerances_are_named) {
    FOR_EACH_METHOD(m) {
        sky_integrator_settings settings = *methods[m];
        settings.rtol = settings.atol = 1e-20;
        body mass;
        start(&mass, &settings, spring);
        double x[] = {1, 0};
        assert_int_equal(run(&mass, 0, 1, x), SKY_STEP_FAILED);
        assert_contains(mass.error.message, "integrator.rtol");
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(earlier_calls_leave_no_trace) {
    double (*const others[])(double, double, double) = {wave, stiff_damper, dry_friction, root,
                                                        log_drag};
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], spring);
        double first[] = {1, 2};
        assert_int_equal(run(&mass, 0, 3, first), SKY_STEP_DONE);
        for (size_t i = 0; i < SKY_COUNT(others); i++) {
            double other[] = {0.01, i == 4 ? 2 : -1}, again[] = {1, 2};
            mass.force = others[i];
            run(&mass, 7, 40, other);
            mass.force = spring;
            assert_int_equal(run(&mass, 0, 3, again), SKY_STEP_DONE);
            assert_memory_equal(first, again, sizeof first);
        }
        sky_integrator_destroy(mass.integrator);
    }
}

TEST(no_tick_allocates) {
    FOR_EACH_METHOD(m) {
        body mass;
        start(&mass, methods[m], methods[m] == &bdf ? stiff_damper : spring);
        double x[] = {1, 0};
        const size_t before = test_allocations();
        assert_int_equal(run(&mass, 0, 20, x), SKY_STEP_DONE);
        assert_int_equal(test_allocations(), before);
        sky_integrator_destroy(mass.integrator);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_oscillator_follows_its_closed_form),
        cmocka_unit_test(a_held_torque_acts_from_the_tick_boundary),
        cmocka_unit_test(the_ode_sees_absolute_time_even_after_days),
        cmocka_unit_test(a_force_switches_on_at_its_time),
        cmocka_unit_test(a_stiff_plant_needs_bdf_and_the_others_say_so),
        cmocka_unit_test(chattering_ends_in_bounded_work_with_advice),
        cmocka_unit_test(a_missing_derivative_is_told_apart),
        cmocka_unit_test(a_trial_step_outside_the_domain_is_no_failure),
        cmocka_unit_test(impossible_tolerances_are_named),
        cmocka_unit_test(earlier_calls_leave_no_trace),
        cmocka_unit_test(no_tick_allocates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
