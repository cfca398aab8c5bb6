/* The hand-over between the simulation's thread and the window's. Also run under ThreadSanitizer.
 */
#include "io/clock.h"
#include "tests/viz/user.h"

#include <math.h>

TEST(an_untouched_run_gives_the_trace_of_skysim_run) {
    test_user user;
    test_user_open(&user, "untouched", test_two_joints, 1);
    viz_session_pace(user.session, false, 8);
    for (uint64_t ticks = 50; ticks <= 250; ticks += 50) {
        test_wait_for_ticks(&user, ticks);
        viz_app_draw(user.app);
    }
    test_run_repeats_export(&user, "untouched.yaml");
    viz_app_destroy(user.app);
}

TEST(changes_made_while_it_runs_replay_exactly) {
    test_user user;
    test_user_open(&user, "changed", test_two_joints, 1);
    viz_session_pace(user.session, false, 2);
    test_type(&user, "kp", "40");
    test_click(&user, VIZ_JOINT, 1);
    test_click(&user, VIZ_ALL_JOINTS, 0);
    test_type(&user, "kd", "12.5");
    test_type(&user, "epsilon", "3");
    test_type(&user, "noise", "0.02");
    for (const char *key = "phffco"; *key; key++) {
        test_wait_for_ticks(&user, viz_history_ticks(user.session->run.history) + 3);
        test_press(&user, *key);
    }
    test_click(&user, VIZ_OPEN_MENU, VIZ_LEARNER_MENU);
    test_click(&user, VIZ_MENU_ITEM, SKY_COMPACT);
    test_wait_for_ticks(&user, viz_history_ticks(user.session->run.history) + 210);
    assert_int_equal(user.session->run.changes.count, 11);
    test_run_repeats_export(&user, NULL);
    viz_app_destroy(user.app);
}

TEST(the_simulation_goes_on_while_the_window_does_nothing_and_keeps_to_its_pace) {
    test_user user;
    test_user_open(&user, "alone", test_two_joints, 1);
    const int64_t started_ns = sky_clock_ns();
    viz_session_pace(user.session, false, 1);
    /* On a busy machine the thread may be late, so look less and less often. */
    uint64_t gained = 0, ticks = 0;
    for (int64_t wait_ns = 300000000; gained < 20; wait_ns *= 2) {
        assert_true(wait_ns < INT64_C(60000000000));
        sky_clock_sleep_until(sky_clock_ns() + wait_ns);
        viz_app_update(user.app);
        gained = viz_history_ticks(user.session->run.history) - ticks;
        ticks += gained;
    }
    assert_between(viz_history_end(user.session->run.history), 0,
                   1e-9 * (double)(sky_clock_ns() - started_ns));
    viz_app_destroy(user.app);
}

TEST(restarts_and_reloads_are_safe_at_full_speed) {
    test_user user;
    test_user_open(&user, "hurried", test_two_joints, 1);
    viz_session_pace(user.session, false, INFINITY);
    for (int round = 0; round < 4; round++) {
        test_wait_for_ticks(&user, 100);
        test_press(&user, 'p');
        test_press(&user, round % 2 ? VIZ_KEY_BACKSPACE : VIZ_KEY_CONTROL + 'l');
        assert_true(viz_history_ticks(user.session->previous) >= 100);
        assert_int_equal(user.session->run.changes.count, 0);
    }
    viz_app_destroy(user.app);
}

TEST(after_a_burst_of_changes_the_background_results_are_of_the_last) {
    test_user hurried, patient;
    const char *scenario = test_format("%strials: 4\n", test_two_joints);
    test_user_open(&hurried, "burst", scenario, 1);
    test_user_open(&patient, "once", scenario, 1);
    viz_session_pace(hurried.session, false, 4);
    test_press(&hurried, 't');
    for (int kp = 31; kp <= 40; kp++) test_type(&hurried, "kp", test_format("%d", kp));
    test_type(&patient, "kp", "40");
    test_press(&patient, 't');
    viz_session_wait(hurried.session);
    viz_session_wait(patient.session);
    assert_int_equal(hurried.session->trials.finished, 4);
    assert_near(hurried.session->trials.median_rms, patient.session->trials.median_rms, 0);
    assert_near(hurried.session->loop.margins[1].phase, patient.session->loop.margins[1].phase, 0);
    test_type(&hurried, "kp", "50"); /* it closes with work under way */
    viz_app_update(hurried.app);
    viz_app_destroy(hurried.app);
    viz_app_destroy(patient.app);
}

static const char *without_kernel(const char *learner) {
    return test_format("{duration: 4, step: 0.02, plant: {mass: [[1]], disturbance: 3*sin(q1)}, "
                       "reference: sin(t), controller: {kp: 25, kd: 10}, learner: {type: %s}}",
                       learner);
}

TEST(the_run_goes_on_while_a_kernel_is_fitted_for_the_chosen_learner) {
    test_user user;
    test_user_open(&user, "bare", without_kernel("none"), 1);
    test_click(&user, VIZ_OPEN_MENU, VIZ_LEARNER_MENU);
    test_click(&user, VIZ_MENU_ITEM, SKY_DENSE);
    assert_true(user.session->fit.busy);
    viz_session_advance(user.session, 200);
    const viz_change stiffer = {"controller.kp", "kp", "30", "kp", NULL};
    assert_true(viz_session_change(user.session, stiffer, NULL));
    sky_error error;
    assert_false(viz_session_reload(user.session, &error));
    assert_contains(error.message, "still being fitted");

    test_wait_for_kernel(&user);
    assert_near(test_setting(&user, "kp")[0], 30, 0);
    viz_session_advance(user.session, 200);
    assert_true(viz_rms_error(user.session->run.history, 2, 3.9) <
                viz_rms_error(user.session->previous, 2, 3.9) / 5);
    viz_app_destroy(user.app);
}

TEST(a_reload_waits_for_its_kernel_and_so_does_closing) {
    test_user user;
    test_user_open(&user, "refit", test_two_joints, 1);
    test_press(&user, ' ');
    test_write("refit.yaml", without_kernel("skygp-fast"));
    test_press(&user, VIZ_KEY_CONTROL + 'l');
    assert_int_equal(user.session->status.tuning.predictor, SKY_DENSE);
    test_wait_for_kernel(&user);
    assert_int_equal(user.session->status.tuning.predictor, SKY_FAST);
    assert_contains(user.app->message.text, "Reloaded");
    test_press(&user, VIZ_KEY_CONTROL + 'l');
    viz_app_destroy(user.app);
}

TEST(a_learner_whose_kernel_cannot_be_fitted_is_not_kept_among_the_settings) {
    test_user user;
    test_user_open(&user, "unfit", without_kernel("none"), 1);
    test_type(&user, "kd", "5000"); /* the first run diverges */
    test_choose(&user, VIZ_LEARNER_MENU, SKY_DENSE);
    test_wait_for_kernel(&user);
    assert_contains(user.app->message.text, "Not started");
    sky_scenario *kept = viz_session_scenario(user.session, NULL);
    assert_int_equal(kept->learner.type, SKY_PREDICTOR_NONE);
    sky_scenario_destroy(kept);
    viz_app_destroy(user.app);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_untouched_run_gives_the_trace_of_skysim_run),
        cmocka_unit_test(changes_made_while_it_runs_replay_exactly),
        cmocka_unit_test(
            the_simulation_goes_on_while_the_window_does_nothing_and_keeps_to_its_pace),
        cmocka_unit_test(restarts_and_reloads_are_safe_at_full_speed),
        cmocka_unit_test(after_a_burst_of_changes_the_background_results_are_of_the_last),
        cmocka_unit_test(the_run_goes_on_while_a_kernel_is_fitted_for_the_chosen_learner),
        cmocka_unit_test(a_reload_waits_for_its_kernel_and_so_does_closing),
        cmocka_unit_test(a_learner_whose_kernel_cannot_be_fitted_is_not_kept_among_the_settings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
