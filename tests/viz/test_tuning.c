/* Tuning in a real window under Xvfb, at 1280×720, through the pointer and the keys alone. */
#include "sim/analysis/stability.h"
#include "tests/viz/pixels.h"
#include "tests/viz/user.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Two unit masses. A random load on the second leaves it an error of load / kp. */
static const char loaded[] =
    "duration: 4\nstep: 0.02\nscore_from: 3\ntrials: 12\n"
    "parameters: {load: 'uniform(-3, -1)', m: 1}\n"
    "plant: {mass: [[m, 0], [0, m]], disturbance: [0, load]}\n"
    "initial: {q: [1, 'uniform(0, 1)']}\nreference: [0, 0]\n"
    "controller: {kp: [50, 25], kd: 10, epsilon: 1e9}\nlearner: {type: none}\n"
    "requirements: {tracking_rms: 0.08, effort_max: 100}\n"
    "cases: {plain: {}, perfect: {learner.type: perfect}}\n";

static test_user user;

static void begin(const char *name, const char *scenario) {
    test_need_display();
    test_user_open(&user, name, scenario, 1);
    test_user_show(&user, (viz_size){1280, 720, 1});
}

static int end(void **state) {
    (void)state;
    test_user_close(&user);
    user = (test_user){0};
    return 0;
}

static double value_of(const char *slider, size_t joint) {
    const viz_slider *found = &user.app->sliders.items[viz_slider_find(&user.app->sliders, slider)];
    return found->values[joint * (found->matrix ? found->size + 1 : 1)];
}

static viz_point knob_of(const char *slider) {
    const viz_rect place =
        test_place(&user, VIZ_SLIDER, viz_slider_find(&user.app->sliders, slider));
    return viz_centre(test_find_ink(viz_app_draw(user.app), place, viz_dark.ink).box);
}

static void at(viz_point point, const char *commands) {
    test_xdotool(&user, test_format("mousemove %.0f %.0f %s", point.x, point.y, commands));
}

static size_t ink(viz_strip strip, viz_colour colour) {
    const viz_rect plot = test_place(&user, VIZ_PLOT, strip);
    return test_find_ink(viz_app_draw(user.app), plot, viz_dark.colours[colour]).count;
}

static void assert_equals_trials(const viz_summary *shown, const char *arguments) {
    const test_outcome outcome = test_skysim(
        "trials %s --case plain --seed 7 --json --no-figures --force --out campaign", arguments);
    assert_status(outcome, 0);
    const char *found = test_json(outcome.out, ".cases.plain");
    assert_int_equal(shown->finished, 12);
    assert_near(shown->median_rms, test_json_number(found, ".tracking_rms.median"), 0);
    assert_near(shown->worst.worst_value, test_json_number(found, ".tracking_rms.max"), 0);
    const sky_estimate share = shown->requirements[0].share;
    assert_near(share.value, test_json_number(found, ".requirements.tracking_rms.share"), 0);
    assert_near(share.low, test_json_number(found, ".requirements.tracking_rms.low"), 0);
    assert_near(share.high, test_json_number(found, ".requirements.tracking_rms.high"), 0);
}

TEST(the_ensemble_equals_trials_and_keeps_the_band_from_before_a_change) {
    begin("ensemble", loaded);
    const viz_session *session = user.session;
    assert_int_equal(ink(VIZ_ERROR_STRIP, VIZ_PURPLE), 0);
    test_click(&user, VIZ_ENSEMBLE, 0);
    test_wait_for_trials(&user);
    assert_equals_trials(&session->trials, "ensemble.yaml");
    assert_between(session->trials.requirements[0].share.value, 0.1, 0.9);
    assert_true(ink(VIZ_ERROR_STRIP, VIZ_PURPLE) > 20);
    const sky_curve_quantiles *band = &session->trials.band;
    assert_near(band->median[band->bins - 1], session->trials.median_rms, 0.001);

    test_type(&user, "kp", "100");
    test_wait_for_trials(&user);
    assert_equals_trials(&session->trials, "ensemble.yaml --set controller.kp=100");
    assert_equals_trials(&session->trials_before, "ensemble.yaml");

    /* The worst trial, played, scores as it did in the background, which goes on untouched. */
    const sky_compliance worst = session->trials.worst;
    test_click(&user, VIZ_WORST, 0);
    assert_int_equal(session->trial, worst.worst_trial);
    assert_true(viz_session_moves(session) && session->trials.finished == 12);
    viz_session_advance(user.session, 201);
    assert_near(viz_rms_error(session->run.history, viz_scored_from(session), 4), worst.worst_value,
                1e-12);
}

TEST(a_change_cancels_trials_that_would_take_hours) {
    begin("endless", "{duration: 1e6, trials: 1000, step: 0.01, plant: {mass: [[1]]}, reference: "
                     "1, initial: {q: 0}, learner: {type: none}}");
    test_press(&user, 't');
    assert_true(viz_session_is_working(user.session));
    test_type(&user, "kd", "500"); /* with which each diverges at once */
    test_wait_for_trials(&user);
    assert_int_equal(user.session->trials.failed, 1000);
}

TEST(the_band_gets_its_own_plot_once_the_run_has_left_it_behind) {
    begin("behind", loaded);
    test_press(&user, 't');
    test_wait_for_trials(&user);
    const viz_rect before = test_place(&user, VIZ_PLOT, VIZ_ERROR_STRIP);
    viz_session_advance(user.session, 500);
    test_press(&user, VIZ_KEY_RIGHT);
    const viz_rect after = test_place(&user, VIZ_PLOT, VIZ_ERROR_STRIP);
    const viz_rect above = {before.x, before.y, before.w, after.y - before.y - 30};
    assert_true(test_find_ink(viz_app_draw(user.app), above, viz_dark.colours[VIZ_PURPLE]).count >
                20);
}

/* A unit mass under sampled PD has L(−1) = −kd · step / 2 and L(z) as below. */
static double phase_margin(double kp, double kd, double step) {
    double low = 0.1, high = M_PI / step;
    double complex loop = 0;
    for (int round = 0; round < 60; round++) {
        const double middle = (low + high) / 2;
        const double complex z = cexp(I * middle * step);
        loop = kp * step * step * (z + 1) / (2 * (z - 1) * (z - 1)) + kd * step / (z - 1);
        *(cabs(loop) > 1 ? &low : &high) = middle;
    }
    return carg(-loop) * 180 / M_PI;
}

TEST(margins_and_the_bode_plot_follow_the_sliders) {
    begin("margins", loaded);
    const sky_margins *margins = user.session->loop.margins;
    const viz_rect tab = test_place(&user, VIZ_TAB, VIZ_MARGINS_TAB),
                   chart = {tab.x + 160, tab.y + 82, 160, 12};
    double crossover[2];
    for (size_t i = 0; i < 2; i++) {
        if (i) at(knob_of("kd"), "mousedown 1 mousemove_relative 15 0");
        test_wait_for_trials(&user); /* with the knob still held */
        const double kd = value_of("kd", 0);
        assert_near(margins[0].gain, 2 / (kd * 0.02), 0.01);
        assert_near(margins[0].phase, phase_margin(50, kd, 0.02), 0.05);
        assert_near(margins[1].phase, phase_margin(25, kd, 0.02), 0.05);
        crossover[i] =
            test_find_ink(viz_app_draw(user.app), chart, viz_dark.colours[VIZ_GREEN]).box.x;
    }
    assert_true(crossover[1] > crossover[0] + 5); /* the crossover has moved up */
}

TEST(sliders_are_those_that_the_law_and_the_estimator_declare) {
    begin("declared", loaded);
    assert_int_equal(viz_slider_find(&user.app->sliders, "alpha"), user.app->sliders.count);
    test_choose(&user, VIZ_LEARNER_MENU, sky_predictor_find("observer"));
    viz_session_advance(user.session, 100);
    test_type(&user, "noise", "0.001"); /* which the estimator does not declare */
    test_type(&user, "alpha", "0.5");
    test_type(&user, "epsilon", "auto");
    test_type(&user, "epsilon", "off");
    assert_true(test_setting(&user, "alpha")[1] == 0.5 && isinf(test_setting(&user, "epsilon")[0]));
    viz_session_advance(user.session, 100);
    test_press(&user, VIZ_KEY_CONTROL + 'z');
    assert_true(sky_is_automatic(sky_sim_controller(user.session->run.probe)->law, "epsilon"));
    viz_session_advance(user.session, 100);
    test_run_repeats_export(&user, NULL);
}

TEST(each_rival_has_its_sliders) {
    const char *const rivals[][2] = {{"controller: {type: pid}", "ki"},
                                     {"controller: {type: slotine-li}", "adaptation"},
                                     {"controller: {type: sliding-mode}", "boundary"},
                                     {"learner: {type: momentum-observer}", "bandwidth"}};
    for (size_t k = 0; k < SKY_COUNT(rivals); k++) {
        test_user_open(&user, "rival",
                       test_format("plant: {mass: 1}\nreference: 0\n%s\n%s\n", rivals[k][0],
                                   k < 3 ? "learner: {type: none}" : ""),
                       1);
        test_type(&user, rivals[k][1], "7");
        assert_near(test_setting(&user, rivals[k][1])[0], 7, 0);
        end(NULL);
    }
}

TEST(the_structured_learner_shows_the_load_that_it_has_found) {
    begin("found",
          test_format("{extends: %s, parameters: {load: 3}, learner: {type: skygp-structured}}",
                      SCENARIO("arm.yaml")));
    viz_session_advance(user.session, 500);
    test_click(&user, VIZ_TAB, VIZ_LEARNED_TAB);
    assert_true(user.app->has_findings);
    const sky_finding mass = user.app->findings.mass;
    assert_true(2 < mass.low && mass.low < 3 && 3 < mass.high && mass.high < 4);
    const viz_rect tab = test_place(&user, VIZ_TAB, VIZ_MARGINS_TAB),
                   chart = {tab.x, tab.y + 140, 320, 160};
    assert_true(test_find_ink(viz_app_draw(user.app), chart, viz_dark.colours[VIZ_BLUE]).box.w >
                200);
}

TEST(joint_errors_have_their_sign_and_show_together_or_alone) {
    begin("joints", loaded);
    viz_session_advance(user.session, 200);
    const double *last = viz_history_record(user.session->run.history, 199);
    const sky_layout *layout = viz_session_layout(user.session);
    assert_near(last[viz_derived_column(layout, 0, VIZ_JOINT_ERROR)], 0, 1e-5);
    assert_near(last[viz_derived_column(layout, 1, VIZ_JOINT_ERROR)], value_of("load", 0) / 25,
                1e-5);
    test_click(&user, VIZ_JOINT, 1);
    static viz_strip_contents strip;
    viz_strip_fill(user.app, VIZ_JOINT_STRIP, (viz_span){0, 4, 500}, &strip);
    assert_int_equal(strip.panel->count, 2);
    assert_contains(strip.panel->note, "largest: q2");
    test_press(&user, VIZ_KEY_UP);
    assert_true(ink(VIZ_JOINT_STRIP, VIZ_ORANGE) > 50);
    test_press(&user, 'j');
    assert_true(ink(VIZ_JOINT_STRIP, VIZ_BLUE) > 50 && ink(VIZ_JOINT_STRIP, VIZ_ORANGE) == 0);
}

TEST(scores_leave_out_the_transient_after_a_change) {
    begin("scores", loaded);
    viz_session_advance(user.session, 50);
    test_type(&user, "kp", "40");
    viz_session_advance(user.session, 200);
    assert_near(viz_scored_from(user.session), 4, 1e-9);
    assert_near(viz_rms_error(user.session->run.history, viz_scored_from(user.session), 4.98),
                -value_of("load", 0) / 40, 1e-5);
}

TEST(a_parameter_is_fixed_on_release_and_undo_draws_it_again) {
    begin("parameter", loaded);
    const double drawn = value_of("load", 0);
    assert_between(drawn, -3, -1);
    const viz_point knob = knob_of("load");
    at(knob, "mousedown 1 mousemove_relative 40 0");
    assert_int_equal(user.session->runs, 1);
    test_xdotool(&user, "mouseup 1");
    const double chosen = value_of("load", 0);
    assert_true(chosen > 0 && user.session->runs == 2);
    viz_session_advance(user.session, 200);
    assert_near(viz_rms_error(user.session->run.history, 3.5, 3.9), chosen / 25, 1e-5);

    test_type(&user, "m", "-1");
    assert_contains(user.app->message.text, "Refused");
    assert_near(value_of("m", 0), 1, 0);
    test_press(&user, VIZ_KEY_CONTROL + 'z');
    assert_near(value_of("load", 0), drawn, 0);
    test_press(&user, VIZ_KEY_PAGE_DOWN);
    assert_true(value_of("load", 0) != drawn);
}

TEST(a_picked_case_and_trial_run_as_skysim_run_does_with_the_gains_kept) {
    begin("picked", loaded);
    test_type(&user, "kd", "12");
    test_choose(&user, VIZ_LEARNER_MENU, SKY_PREDICTOR_PERFECT);
    test_choose(&user, VIZ_CASE_MENU, 1);
    test_click(&user, VIZ_TRIAL_VALUE, 0);
    test_xdotool(&user, "key 0x39 key Return key Prior");
    viz_session_advance(user.session, 201);
    assert_int_equal(user.session->trial, 8);
    test_run_repeats_export(&user, "picked.yaml --case plain --set controller.kd=12");
}

TEST(pinned_runs_outlast_restarts_under_their_gains) {
    begin("pinned", loaded);
    static const char *const gains[] = {"30", "60"};
    for (size_t i = 0; i < 2; i++) {
        test_type(&user, "kp", gains[i]);
        test_press(&user, VIZ_KEY_BACKSPACE);
        viz_session_advance(user.session, 201);
        test_click(&user, VIZ_PIN, 0);
    }
    test_press(&user, VIZ_KEY_BACKSPACE);
    for (size_t i = 0; i < 2; i++) {
        const viz_pin *pin = &user.session->pins[i];
        assert_contains(pin->label.text, test_format("kp %s, kd 10", gains[i]));
        assert_near(viz_rms_error(pin->history, 3, 4), -value_of("load", 0) / atof(gains[i]), 1e-4);
        assert_true(ink(VIZ_ERROR_STRIP, viz_pin_colour(i)) > 10);
    }
    test_click(&user, VIZ_UNPIN, 0);
    assert_int_equal(ink(VIZ_ERROR_STRIP, viz_pin_colour(0)), 0);
}

TEST(a_knob_is_grabbed_where_it_stands_and_joints_keep_their_proportions) {
    begin("knob", loaded);
    viz_point knob = knob_of("kp");
    knob.x += 4;
    at(knob, "mousedown 1 mousemove_relative 0 3 mouseup 1");
    assert_int_equal(user.session->run.changes.count, 0);
    at(knob, "click 4");
    const double wheeled = value_of("kp", 0);
    assert_between(wheeled, 52, 60);
    assert_near(value_of("kp", 1), wheeled / 2, 0);
    at(knob, "mousedown 1 mousemove_relative -- -9 0 mousemove_relative -- -9 0 mouseup 1");
    assert_true(value_of("kp", 0) < 25);
    assert_near(value_of("kp", 1), value_of("kp", 0) / 2, 0);

    test_click(&user, VIZ_UNDO, 0); /* the whole drag */
    assert_near(value_of("kp", 0), wheeled, 0);
    test_press(&user, VIZ_KEY_CONTROL + 'z');
    assert_true(value_of("kp", 0) == 50 && value_of("kp", 1) == 25);
    assert_true(user.app->ui.disabled[VIZ_UNDO]);
}

TEST(the_view_locks_measures_hides_and_resets) {
    begin("view", loaded);
    const viz_view *view = &user.app->view;
    viz_session_advance(user.session, 20);
    test_press(&user, VIZ_KEY_RIGHT);
    test_click(&user, VIZ_LOCK_AXES, 0);
    const double floor = view->y[VIZ_ERROR_STRIP].min;
    viz_session_advance(user.session, 180);
    test_press(&user, 'x');
    assert_near(view->y[VIZ_ERROR_STRIP].min, floor, 0);
    test_press(&user, 'y');
    assert_true(view->y[VIZ_ERROR_STRIP].min < floor / 2);

    const viz_rect plot = test_place(&user, VIZ_PLOT, VIZ_ERROR_STRIP);
    at(viz_centre(test_place(&user, VIZ_CURSOR, 1)), "mousedown 1");
    at((viz_point){plot.x + 0.75 * plot.w, plot.y}, "mouseup 1");
    assert_near(view->cursors[0], 1.34, 1e-9);
    assert_near(view->cursors[1], 3, 1e-9);

    at(viz_centre(plot), "click --repeat 30 --delay 0 4");
    assert_near(view->span, 0.1, 1e-9);
    test_click(&user, VIZ_FOLLOW, 0);
    assert_near(view->span, 4, 0);

    test_choose(&user, VIZ_PLOT_MENU, VIZ_TORQUE_STRIP);
    test_press(&user, VIZ_KEY_ESCAPE);
    assert_true(test_find(user.app, VIZ_PLOT, VIZ_TORQUE_STRIP).w == 0);
    assert_true(test_place(&user, VIZ_PLOT, VIZ_ERROR_STRIP).h > plot.h);
}

TEST(a_diverged_run_offers_no_pause_and_nothing_covers_its_plots) {
    begin("diverged", loaded);
    viz_session_advance(user.session, 100);
    test_type(&user, "kd", "300");
    test_press(&user, ' ');
    test_wait_for_ticks(&user, 1000);
    test_press(&user, VIZ_KEY_CONTROL + 's');
    test_click(&user, VIZ_PAUSE, 0);
    assert_true(user.app->ui.disabled[VIZ_PAUSE] && !user.session->paused);
    assert_true(viz_right(test_place(&user, VIZ_PLOT, VIZ_TORQUE_STRIP)) <
                test_place(&user, VIZ_DISMISS, 0).x);

    const viz_rect plot = test_place(&user, VIZ_PLOT, VIZ_ERROR_STRIP),
                   lane = {plot.x, plot.y - 15, plot.w, 14};
    cairo_surface_t *picture = viz_app_draw(user.app);
    assert_true(test_find_ink(picture, lane, viz_dark.colours[VIZ_GREY]).count > 10);
    static viz_strip_contents strip;
    viz_strip_fill(user.app, VIZ_ERROR_STRIP, (viz_span){0, 4, 500}, &strip);
    const viz_series *marker = &strip.panel->series[strip.panel->count - 1];
    assert_true(marker->kind == VIZ_X_MARKER && !marker->label);
}

TEST(an_export_has_times_as_a_person_writes_them) {
    begin("times", loaded);
    viz_session_advance(user.session, 560);
    test_press(&user, 'p');
    viz_session_advance(user.session, 11);
    test_run_repeats_export(&user, NULL);
    const char *scenario = test_read(test_path("times/export-1/scenario.yaml"));
    assert_contains(scenario, "at: 11.2,");
    assert_contains(scenario, "duration: 11.4\n");
    assert_contains(test_read(test_path("times/export-1/export.json")), "\"trace_to\": 11.4,");
}

TEST(letter_keys_work_on_any_layout) {
    /* X's codes for the keys where a US keyboard has L, and where each layout has S. */
    static const struct {
        const char *name;
        int l, s;
    } layouts[] = {{"ru", 46, 39}, {"gr", 46, 39}, {"us -variant dvorak", 33, 47}};
    if (test_shell("command -v setxkbmap").status != 0)
        print_message("skipped: it needs setxkbmap\n"), skip();
    begin("layout", loaded);
    for (size_t i = 0; i < SKY_COUNT(layouts); i++) {
        assert_status(test_shell("setxkbmap %s", layouts[i].name), 0);
        const bool log = user.app->view.log;
        test_xdotool(&user,
                     test_format("key %d keydown 37 key %d keyup 37", layouts[i].l, layouts[i].s));
        assert_true(user.app->view.log != log);
        assert_true(test_exists(test_path(test_format("layout/settings-%zu.yaml", i + 1))));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(
            the_ensemble_equals_trials_and_keeps_the_band_from_before_a_change, end),
        cmocka_unit_test_teardown(a_change_cancels_trials_that_would_take_hours, end),
        cmocka_unit_test_teardown(the_band_gets_its_own_plot_once_the_run_has_left_it_behind, end),
        cmocka_unit_test_teardown(margins_and_the_bode_plot_follow_the_sliders, end),
        cmocka_unit_test_teardown(sliders_are_those_that_the_law_and_the_estimator_declare, end),
        cmocka_unit_test(each_rival_has_its_sliders),
        cmocka_unit_test_teardown(the_structured_learner_shows_the_load_that_it_has_found, end),
        cmocka_unit_test_teardown(joint_errors_have_their_sign_and_show_together_or_alone, end),
        cmocka_unit_test_teardown(scores_leave_out_the_transient_after_a_change, end),
        cmocka_unit_test_teardown(a_parameter_is_fixed_on_release_and_undo_draws_it_again, end),
        cmocka_unit_test_teardown(
            a_picked_case_and_trial_run_as_skysim_run_does_with_the_gains_kept, end),
        cmocka_unit_test_teardown(pinned_runs_outlast_restarts_under_their_gains, end),
        cmocka_unit_test_teardown(
            a_knob_is_grabbed_where_it_stands_and_joints_keep_their_proportions, end),
        cmocka_unit_test_teardown(the_view_locks_measures_hides_and_resets, end),
        cmocka_unit_test_teardown(a_diverged_run_offers_no_pause_and_nothing_covers_its_plots, end),
        cmocka_unit_test_teardown(an_export_has_times_as_a_person_writes_them, end),
        cmocka_unit_test_teardown(letter_keys_work_on_any_layout, end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
