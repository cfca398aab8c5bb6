/* The live window, used through its pointer and keys. */
#include "core/random.h"
#include "sim/analysis/stability.h"
#include "tests/viz/pixels.h"
#include "tests/viz/user.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double *kp_of(const test_user *user) { return test_setting(user, "kp"); }

static uint64_t ticks_of(const test_user *user) {
    return viz_history_ticks(user->session->run.history);
}

TEST(a_click_on_the_middle_of_a_slider_gives_the_middle_value_at_any_scale) {
    for (int scale = 1; scale <= 2; scale++) {
        test_user user;
        test_user_open(&user, "middle", test_two_joints, scale);
        /* Find the knob by its look, so that drawing and input cannot be wrong together. */
        test_type(&user, "kd", "10"); /* the middle of 0.1 … 1000 */
        const viz_rect slider =
            test_find(user.app, VIZ_SLIDER, viz_slider_find(&user.app->sliders, "kd"));
        const viz_rect knob = test_find_ink(viz_app_draw(user.app), slider, viz_dark.ink).box;
        assert_near(knob.w, 13 * scale, 2);
        assert_near(viz_centre(knob).x, viz_centre(slider).x, 1);
        test_type(&user, "kd", "77");
        test_click(&user, VIZ_SLIDER, viz_slider_find(&user.app->sliders, "kd"));
        assert_near(test_setting(&user, "kd")[0], 10, 0);
        assert_near(test_setting(&user, "kd")[3], 10, 0);
        viz_app_destroy(user.app);
    }
}

TEST(bad_gains_are_refused_and_unstable_ones_warned_of) {
    test_user user;
    test_user_open(&user, "gains", test_two_joints, 1);
    test_type(&user, "kp", "-4");
    assert_contains(user.app->message.text, "Refused");
    test_type(&user, "kp", "1,5");
    assert_contains(user.app->message.text, "'1,5' is not a number");
    assert_near(kp_of(&user)[0], 25, 0);
    assert_int_equal(user.session->run.changes.count, 0);

    test_type(&user, "kp", "16"); /* s² + 10 s + 16 = (s + 2)(s + 8) */
    viz_session_wait(user.session);
    const sky_loop_report *analysis = &user.session->loop;
    assert_true(analysis->stability.stable);
    assert_near(log(analysis->stability.radius) / 0.01, -2, 0.3);

    test_type(&user, "kd", "300"); /* kd · step > 2 */
    viz_session_advance(user.session, 500);
    viz_session_wait(user.session);
    assert_false(analysis->stability.stable);
    assert_int_equal(user.session->status.result.status, SKY_TRIAL_DIVERGED);
    assert_contains(user.session->status.failure.message, "t = ");

    test_type(&user, "kd", "10");
    test_press(&user, VIZ_KEY_BACKSPACE);
    viz_session_advance(user.session, 500);
    assert_int_equal(ticks_of(&user), 500);
    viz_app_destroy(user.app);
}

TEST(a_change_acts_on_the_next_tick_and_restarts_the_scores) {
    test_user user;
    test_user_open(&user, "next", test_two_joints, 1);
    viz_session_advance(user.session, 40);
    test_press(&user, VIZ_KEY_BACKSPACE);
    viz_session_advance(user.session, 30);
    test_type(&user, "kp", "100");
    for (int i = 0; i < 5; i++) test_press(&user, VIZ_KEY_RIGHT);
    assert_int_equal(ticks_of(&user), 35);

    const viz_history *now = user.session->run.history, *before = user.session->previous;
    const size_t u = VIZ_TRACE + viz_session_layout(user.session)->u;
    assert_true(viz_history_record(now, 29)[u] == viz_history_record(before, 29)[u]);
    assert_true(viz_history_record(now, 30)[u] != viz_history_record(before, 30)[u]);
    double squares = 0;
    for (uint64_t tick = 30; tick < 35; tick++)
        squares += pow(viz_history_record(now, tick)[VIZ_ERROR], 2);
    assert_near(user.session->status.result.metrics[SKY_TRACKING_RMS], sqrt(squares / 5), 1e-12);
    assert_near(viz_rms_error(now, 0.30, 0.34), sqrt(squares / 5), 1e-12);
    assert_near(user.session->run.marks[0].at, 0.3, 1e-12);
    assert_string_equal(user.session->run.marks[0].label.text, "kp = 100");
    viz_app_destroy(user.app);
}

TEST(a_restart_runs_as_the_saved_scenario_does) {
    test_user user;
    test_user_open(&user, "saved", test_two_joints, 1);
    test_press(&user, 'a');
    test_press(&user, VIZ_KEY_DOWN);
    test_type(&user, "kp", "60");
    test_press(&user, 'h');
    test_press(&user, VIZ_KEY_CONTROL + 's');
    test_press(&user, VIZ_KEY_CONTROL + 's');
    assert_contains(user.app->message.text, "saved/settings-2.yaml");
    test_press(&user, VIZ_KEY_BACKSPACE);
    assert_memory_equal(kp_of(&user), ((const double[]){25, 0, 0, 60}), 4 * sizeof(double));
    assert_true(user.session->status.tuning.hold_compensation);
    viz_session_advance(user.session, 201);
    test_run_repeats_export(&user, "saved/settings-1.yaml");
    const char *covered = test_read(test_path("saved/export-1/export.json"));
    assert_string_equal(test_json(covered, "[.trace_from, .trace_to, .rows]"), "[0,2,201]");
    viz_app_destroy(user.app);
}

TEST(the_users_changes_replay_among_the_scenarios_own_events) {
    test_user user;
    const char *events = "events: [{at: 0.295, kp: 50}, {at: 0.5, kd: 15}, {at: 9, kp: 1}]\n";
    test_user_open(&user, "both", test_format("%s%s", test_two_joints, events), 1);
    viz_session_advance(user.session, 30);
    test_type(&user, "kp", "70"); /* before the tick on which the scenario sets 50 */
    viz_session_advance(user.session, 21);
    assert_near(kp_of(&user)[0], 50, 0);
    test_type(&user, "kd", "8");
    viz_session_advance(user.session, 400);
    test_run_repeats_export(&user, NULL);
    viz_app_destroy(user.app);
}

TEST(an_automatic_epsilon_replays_past_the_duration) {
    test_user user; /* the inertia goes on falling, so a longer run would choose a larger ε */
    test_user_open(
        &user, "longer",
        "{duration: 1, step: 0.01, plant: {mass: [[0.02/(1 + q1^2)]], disturbance: 0.01}, "
        "reference: t/3, controller: {kp: 25, kd: 10, epsilon: auto}, "
        "learner: {type: skygp-fast, kernel: {signal: 1, noise: 0.01, lengths: 1}}}",
        1);
    viz_session_advance(user.session, 50);
    test_type(&user, "kd", "8");
    viz_session_advance(user.session, 250);
    assert_true(test_setting(&user, "epsilon")[0] > 1);
    test_run_repeats_export(&user, NULL);
    viz_app_destroy(user.app);
}

TEST(the_overshoot_after_a_push_is_that_of_the_second_order_loop) {
    test_user user;
    test_user_open(&user, "pushed",
                   "{duration: 1, step: 0.001, plant: {mass: [[1]]}, reference: 0, "
                   "controller: {kp: 25, kd: 3, epsilon: 1e9}, learner: {type: none}}",
                   1);
    viz_session_advance(user.session, 10);
    test_press(&user, 'p');
    viz_session_advance(user.session, 3000);
    const double damping = 0.3, expected = exp(-M_PI * damping / sqrt(1 - damping * damping));
    assert_near(user.session->status.result.metrics[SKY_OVERSHOOT], expected, 0.003);
    viz_app_destroy(user.app);
}

TEST(a_reload_with_an_error_shows_it_and_leaves_the_run_alive) {
    test_user user;
    test_user_open(&user, "edited", test_two_joints, 1);
    test_press(&user, ' ');
    test_wait_for_ticks(&user, 5);
    test_write("edited.yaml", test_format("%sactuatros: {limit: 1}\n", test_two_joints));
    test_press(&user, VIZ_KEY_CONTROL + 'l');
    assert_contains(user.app->message.text, "edited.yaml:12:");
    assert_contains(user.app->message.text, "actuators");
    test_wait_for_ticks(&user, ticks_of(&user) + 5);
    assert_null(user.session->previous);

    test_press(&user, VIZ_KEY_DOWN); /* a joint that the next plant lacks */
    test_write("edited.yaml", "{duration: 1, step: 0.1, plant: {mass: [[1]]}, reference: [1], "
                              "controller: {kp: 2, kd: 3}, learner: {type: none}}");
    test_press(&user, VIZ_KEY_CONTROL + 'l');
    test_wait_for_ticks(&user, 1);
    test_press(&user, 'p');
    assert_contains(user.app->message.text, "Reloaded");
    assert_near(kp_of(&user)[0], 2, 0);
    viz_app_destroy(user.app);
}

TEST(past_the_limit_on_changes_the_export_says_how_far_it_replays) {
    test_user user;
    test_user_open(&user, "restless", test_two_joints, 1);
    for (size_t i = 0; i <= VIZ_MAX_CHANGES; i++) {
        if (i == VIZ_MAX_CHANGES) viz_session_advance(user.session, 50);
        const viz_label noise = viz_format("[1.2345e-3, %zue-7]", i);
        viz_event_log_add(&user.session->run.changes, i < VIZ_MAX_CHANGES ? 0 : 0.5, "noise",
                          noise.text);
    }
    viz_session_advance(user.session, 50);
    test_press(&user, VIZ_KEY_CONTROL + 'e');
    assert_contains(user.app->message.text, "lacks the latest changes");
    const char *covered = test_read(test_path("restless/export-1/export.json"));
    assert_string_equal(test_json(covered, "[.changes, .replays_to, .trace_to]"),
                        "[20000,0.5,0.99]");
    assert_status(test_skysim("check restless/export-1/scenario.yaml"), 0);
    viz_app_destroy(user.app);
}

TEST(the_map_holds_the_learners_points_and_a_bounded_sample_of_many) {
    static viz_map map = {.inputs = {1, 0}};
    const sky_kernel kernel = {1, 0.1, {1, 1}};
    sky_learner_options options = sky_learner_defaults(SKY_FAST, 2, 1);
    options.kernels = &kernel;
    sky_learner *learner = sky_learner_create(&options, NULL);
    for (int i = 1; i <= 30000; i++) {
        const double x[] = {0.01 * i, -0.02 * i};
        sky_learner_update(learner, x, &(double){0});
        if (i != 120 && i != 30000) continue;
        sky_learner_predict(learner, x, &(double){0}, &(double){0});
        viz_map_take(&map, learner, x);
        assert_in_range(map.point_count, i == 120 ? 120 : 1000, i == 120 ? 120 : VIZ_MAP_POINTS);
        for (size_t p = 0; p < map.point_count; p++)
            assert_near(map.points[p][0], -2 * map.points[p][1], 1e-9);
        assert_true(map.experts[0].chosen);
        assert_near(map.experts[0].centre[1], x[0], 2);
        assert_near(map.query[0], x[1], 0);
    }
    sky_learner_destroy(learner);
}

TEST(a_paused_window_needs_no_drawing) {
    test_user user;
    test_user_open(&user, "idle", test_two_joints, 1);
    test_press(&user, VIZ_KEY_RIGHT);
    viz_session_wait(user.session);
    assert_true(viz_app_update(user.app));
    viz_app_draw(user.app);
    assert_false(viz_app_update(user.app));
    viz_app_destroy(user.app);
}

static viz_input random_input(sky_random *random, viz_size size) {
    static const int keys[] = {'a',          'b',          'c',           'f',
                               'h',          'l',          'p',           '1',
                               'e',          '9',          VIZ_KEY_ENTER, VIZ_KEY_ESCAPE,
                               VIZ_KEY_DOWN, VIZ_KEY_HOME, VIZ_KEY_END,   VIZ_KEY_F1};
    const uint64_t bits = sky_random_bits(random);
    const double x = sky_random_uniform(random), y = sky_random_uniform(random);
    return (viz_input){
        .kind = bits % (VIZ_KEY_PRESSED + 1),
        .at = {x * x * size.width, (0.14 + y) * size.height}, /* below the toolbar and the picker */
        .twice = bits >> 8 & 1,
        .turns = 8 * sky_random_normal(random),
        .key = keys[(bits >> 16) % SKY_COUNT(keys)]};
}

TEST(random_use_at_any_size_still_replays) {
    static const viz_size sizes[] = {
        {1280, 800, 1}, {640, 400, 1}, {1500, 300, 2}, {900, 1000, 0.5}};
    sky_random random = sky_random_for(1, 0, "use");
    test_user user;
    test_user_open(&user, "random", test_two_joints, 1);
    for (size_t round = 0; round < 100; round++) {
        const viz_size size = sizes[round / 25];
        assert_true(viz_app_resize(user.app, size, NULL));
        viz_session_advance(user.session, 1);
        assert_int_equal(cairo_surface_status(viz_app_draw(user.app)), CAIRO_STATUS_SUCCESS);
        for (int i = 0; i < 6; i++) viz_app_input(user.app, random_input(&random, size));
    }
    assert_true(user.session->run.changes.count > 10);
    test_run_repeats_export(&user, NULL);
    viz_app_destroy(user.app);
}

/* The tube of a loop with this Γ, as the plot of the tracking error holds it. */
static viz_series tube_with(double gamma, viz_strip_contents *strip) {
    test_user user;
    test_user_open(&user, "loose", test_format("%sbounds: {gamma: %g}\n", test_two_joints, gamma),
                   1);
    test_press(&user, 'b');
    viz_session_advance(user.session, 200);
    viz_strip_fill(user.app, VIZ_ERROR_STRIP, (viz_span){0, 2, 500}, strip);
    assert_int_equal(strip->panel->count, 2);
    viz_series tube = strip->panel->series[1];
    tube.label = test_format("%s", tube.label);
    viz_app_destroy(user.app);
    return tube;
}

TEST(a_very_loose_tube_leaves_the_axis_to_the_error) {
    viz_strip_contents strip;
    const viz_series near = tube_with(10, &strip);
    assert_true(near.count > 0 && !near.unscaled);
    assert_string_equal(near.label, "tube");
    const viz_series far = tube_with(1e5, &strip);
    assert_int_equal(far.count, 0);
    assert_contains(far.label, "tube ↑ ");
}

TEST(the_band_round_mu_is_the_calibrated_one_for_any_estimator) {
    test_user user;
    test_user_open(&user, "band", test_two_joints, 1);
    test_choose(&user, VIZ_LEARNER_MENU, sky_predictor_find("observer"));
    viz_session_advance(user.session, 200);
    static viz_strip_contents strip;
    viz_strip_fill(user.app, VIZ_UNKNOWN_STRIP, (viz_span){0, 2, 500}, &strip);
    const double *row = viz_history_record(user.session->run.history, 199) + VIZ_TRACE;
    const sky_layout *layout = viz_session_layout(user.session);
    assert_true(strip.panel->series[0].kind == VIZ_BAND && row[layout->band] > 0);
    assert_near(strip.panel->series[0].y[199], row[layout->mu] - row[layout->band], 0);
    assert_near(strip.panel->series[0].y2[199], row[layout->mu] + row[layout->band], 0);
    viz_app_destroy(user.app);
}

TEST(the_moment_of_picking_up_a_payload_is_marked_once) {
    test_user user;
    test_user_open(&user, "lifting",
                   "{duration: 1, step: 0.02, learner: {type: none}, plant: {urdf: '" SOURCE_DIR
                   "/scenarios/arm.urdf', armature: 0.3, payload: {mass: 2, from: 0.1}}}",
                   1);
    viz_session_advance(user.session, 5);
    assert_int_equal(user.session->run.mark_count, 0);
    for (int i = 0; i < 3; i++) viz_session_advance(user.session, 2);
    assert_int_equal(user.session->run.mark_count, 1);
    assert_near(user.session->run.marks[0].at, 0.1, 0);
    assert_string_equal(user.session->run.marks[0].label.text, "payload 2 kg");
    viz_app_destroy(user.app);
}

TEST(so_is_the_moment_of_putting_it_down) {
    for (size_t late = 0; late < 2; late++) { /* a load carried from the start has no first mark */
        test_user user;
        test_user_open(
            &user, "lowering",
            test_format("{duration: 1, step: 0.02, learner: {type: none}, plant: {urdf: %s, "
                        "armature: 0.3, payload: {mass: 2, from: %g, until: 0.2}}}",
                        SCENARIO("arm.urdf"), late ? 0.1 : 0),
            1);
        const viz_run *run = &user.session->run;
        viz_session_advance(user.session, 10);
        assert_int_equal(run->mark_count, late);
        for (int i = 0; i < 3; i++) viz_session_advance(user.session, 2);
        assert_int_equal(run->mark_count, late + 1);
        assert_near(run->marks[late].at, 0.2, 0);
        assert_string_equal(run->marks[late].label.text, "payload put down");
        viz_app_destroy(user.app);
    }
}

TEST(every_saved_case_keeps_its_meaning) {
    test_user user;
    const char *cases =
        "cases: {dense: {}, none: {learner: {type: none}}, soft: {controller.kd: 7}}";
    test_user_open(&user, "cases", test_format("%s%s", test_two_joints, cases), 1);
    test_click(&user, VIZ_OPEN_MENU, VIZ_LEARNER_MENU);
    test_click(&user, VIZ_MENU_ITEM, SKY_LOCAL_GPS);
    test_type(&user, "kd", "12");
    test_press(&user, VIZ_KEY_BACKSPACE);
    test_type(&user, "kp", "30"); /* no case compares it, so all take it */
    test_press(&user, VIZ_KEY_CONTROL + 's');
    test_choose(&user, VIZ_LEARNER_MENU, SKY_PREDICTOR_PERFECT);
    viz_session_advance(user.session, 300);
    test_press(&user, VIZ_KEY_CONTROL + 'e');
    viz_app_destroy(user.app);
    assert_string_equal(test_trace_of("cases/export-1/scenario.yaml --case dense"),
                        test_trace_of("cases.yaml --set controller.kp=30 --case dense"));
    static const char *const pairs[][2] = {
        {"", "--set learner.type=local-gps --set controller.kd=12"},
        {"--case dense", "--case dense"},
        {"--case none", "--case none"},
        {"--case soft", "--case soft"}};
    for (size_t i = 0; i < SKY_COUNT(pairs); i++)
        assert_string_equal(
            test_trace_of(test_format("cases/settings-1.yaml %s", pairs[i][0])),
            test_trace_of(test_format("cases.yaml --set controller.kp=30 %s", pairs[i][1])));
}

TEST(a_run_that_has_outgrown_its_history_still_has_an_rms_error) {
    test_user user;
    test_user_open(&user, "outgrown",
                   "{duration: 2, step: 0.01, score_from: 1, plant: {mass: 1, disturbance: 5}, "
                   "reference: 0, controller: {kp: 25, epsilon: off}, learner: {type: none}}",
                   1);
    viz_run *run = &user.session->run;
    viz_history_destroy(run->history);
    run->history = viz_history_create(viz_record_width(viz_layout(user.app)), 0.01, 0, UINT64_MAX);
    viz_session_advance(user.session, 17000);
    assert_true(viz_history_oldest(run->history) > 100);
    assert_near(viz_rms_error(run->history, viz_scored_from(user.session), 169), 5.0 / 25, 1e-6);
    user.app->view.whole = true;
    const viz_range span = viz_compared_span(user.app, run->history);
    assert_near(viz_rms_error(run->history, span.min, span.max), 5.0 / 25, 1e-6);
    viz_app_destroy(user.app);
}

TEST(a_slider_keeps_its_range_when_another_learner_brings_more_sliders) {
    test_user user;
    test_user_open(&user, "range", test_format("%sparameters: {m: 1}\n", test_two_joints), 1);
    test_type(&user, "m", "500");
    const viz_sliders *sliders = &user.app->sliders;
    const size_t place = viz_slider_find(sliders, "m");
    const viz_slider before = sliders->items[place];
    test_choose(&user, VIZ_LEARNER_MENU, sky_predictor_find("observer"));
    assert_true(viz_slider_find(sliders, "m") > place);
    assert_near(sliders->items[viz_slider_find(sliders, "m")].min, before.min, 0);
    assert_near(sliders->items[viz_slider_find(sliders, "m")].max, before.max, 0);
    viz_app_destroy(user.app);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_click_on_the_middle_of_a_slider_gives_the_middle_value_at_any_scale),
        cmocka_unit_test(bad_gains_are_refused_and_unstable_ones_warned_of),
        cmocka_unit_test(a_change_acts_on_the_next_tick_and_restarts_the_scores),
        cmocka_unit_test(a_restart_runs_as_the_saved_scenario_does),
        cmocka_unit_test(the_users_changes_replay_among_the_scenarios_own_events),
        cmocka_unit_test(an_automatic_epsilon_replays_past_the_duration),
        cmocka_unit_test(the_overshoot_after_a_push_is_that_of_the_second_order_loop),
        cmocka_unit_test(a_reload_with_an_error_shows_it_and_leaves_the_run_alive),
        cmocka_unit_test(past_the_limit_on_changes_the_export_says_how_far_it_replays),
        cmocka_unit_test(the_map_holds_the_learners_points_and_a_bounded_sample_of_many),
        cmocka_unit_test(a_paused_window_needs_no_drawing),
        cmocka_unit_test(random_use_at_any_size_still_replays),
        cmocka_unit_test(a_very_loose_tube_leaves_the_axis_to_the_error),
        cmocka_unit_test(the_band_round_mu_is_the_calibrated_one_for_any_estimator),
        cmocka_unit_test(the_moment_of_picking_up_a_payload_is_marked_once),
        cmocka_unit_test(so_is_the_moment_of_putting_it_down),
        cmocka_unit_test(every_saved_case_keeps_its_meaning),
        cmocka_unit_test(a_run_that_has_outgrown_its_history_still_has_an_rms_error),
        cmocka_unit_test(a_slider_keeps_its_range_when_another_learner_brings_more_sliders),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
