/* The contest's tasks build on the examples, and must not drift when those change. */
#include "tests/sim/loops.h"

TEST(the_tasks_keep_their_errors_without_a_learner) {
    static const struct {
        const char *name;
        double none, perfect; /* RMS ‖z‖ × 1000 in the first release */
    } tasks[] = {
        {"paper", 679, 0.146},         {"pendulum", 75, 0.230},    {"two-link", 145, 0.127},
        {"linear-motor", 13.8, 0.058}, {"underwater", 501, 0.596}, {"arm", 183, 0.589},
        {"payload", 137, 0.436},       {"rough-arm", 184, 0.696},  {"noisy-arm", 183, 3.78},
    };
    for (size_t i = 0; i < 2 * SKY_COUNT(tasks); i++) {
        test_trial trial =
            test_trial_run(test_format("contest/%s.yaml", tasks[i / 2].name),
                           SETTINGS(i % 2 ? "learner.type=perfect" : "learner.type=none"));
        const double expected = i % 2 ? tasks[i / 2].perfect : tasks[i / 2].none;
        assert_near(1000 * sky_sim_metric(trial.sim, "tracking_rms"), expected, 0.005 * expected);
        test_trial_free(&trial);
    }
}

/* Each at the best of a grid of 21 settings. */
TEST(the_observer_has_its_known_errors) {
    static const struct {
        const char *name;
        double alpha, beta, error;
    } tasks[] = {
        {"paper", 1, 1, 0.144},          {"pendulum", 1, 1, 0.231},
        {"two-link", 1, 0.6, 0.116},     {"linear-motor", 1, 1, 0.554},
        {"underwater", 0.7, 0.38, 1.76}, {"arm", 1, 1, 2.11},
        {"payload", 1, 1, 1.73},         {"rough-arm", 1, 1, 3.27},
        {"noisy-arm", 0.7, 0.11, 11.7},
    };
    for (size_t i = 0; i < SKY_COUNT(tasks); i++) {
        test_trial trial =
            test_trial_run(test_format("contest/%s.yaml", tasks[i].name),
                           SETTINGS(test_format("learner={type: observer, alpha: %g, beta: %g}",
                                                tasks[i].alpha, tasks[i].beta)));
        assert_near(1000 * sky_sim_metric(trial.sim, "tracking_rms"), tasks[i].error,
                    0.02 * tasks[i].error);
        test_trial_free(&trial);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tasks_keep_their_errors_without_a_learner),
        cmocka_unit_test(the_observer_has_its_known_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
