#include "sim/analysis/stability.h"
#include "tests/sim/loops.h"

#include <math.h>

/* A unit mass under a steady load of 3. */
#define LOADED                                                                                     \
    "{duration: 8, step: 0.001, plant: {mass: 1, disturbance: 3}, reference: 0, learner: {type: "  \
    "none}, controller: {type: pid, kp: 12, kd: 6, ki: 8, epsilon: off}, integrator: {type: erk}}"

TEST(a_load_is_rejected_as_three_poles_at_minus_two_would) {
    test_trial trial = test_trial_run(LOADED, NULL);
    for (size_t row = 0; row < trial.rows; row += 250) {
        const double t = test_trial_at(&trial, row, "t");
        assert_near(test_trial_at(&trial, row, "q1"), 1.5 * t * t * exp(-2 * t), 5e-4);
    }
    assert_int_equal(trial.allocations, 0);
    test_trial_free(&trial);
}

TEST(an_event_switches_the_integral_on) {
    test_trial trial = test_trial_run(
        LOADED, SETTINGS("controller.ki=0", "duration=16", "events=[{at: 8, ki: 8}]"));
    assert_near(test_trial_at(&trial, 8000, "q1"), 3.0 / 12, 1e-6);
    assert_near(test_trial_at(&trial, 16000, "q1"), 0, 1e-5);
    test_trial_free(&trial);
}

TEST(it_does_not_wind_up_against_a_limit) {
    /* For 4 s the load is beyond the drive, which leaves the mass 8 away and moving at 4. */
    test_trial trial = test_trial_run(
        LOADED, SETTINGS("actuators.limit=2", "plant.disturbance=3*step(4 - t)", "duration=60"));
    assert_near(test_trial_at(&trial, trial.rows - 1, "q1"), 0, 1e-6);
    test_trial_free(&trial);
}

TEST(the_check_agrees_with_rouths_criterion) {
    static const char *const gains[] = {"controller.ki=70", "controller.ki=74"}; /* kp·kd = 72 */
    for (size_t i = 0; i < 2; i++) {
        test_trial trial = test_trial_run(LOADED, SETTINGS(gains[i], "duration=0.01"));
        assert_int_equal(sky_sim_stable(trial.sim, 1).stable, i == 0);
        test_trial_free(&trial);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_load_is_rejected_as_three_poles_at_minus_two_would),
        cmocka_unit_test(an_event_switches_the_integral_on),
        cmocka_unit_test(it_does_not_wind_up_against_a_limit),
        cmocka_unit_test(the_check_agrees_with_rouths_criterion),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
