/* `skysim live` itself: the real window under Xvfb, and screenshots with no display. */
#include "tests/viz/pixels.h"
#include "tests/viz/user.h"

#include <glob.h>
#include <math.h>

#define NO_DISPLAY "env -u DISPLAY -u WAYLAND_DISPLAY -u SDL_VIDEODRIVER '" SKYSIM "' "

/* Run drive.sh: it drags kd between two places along its slider, pauses, saves and quits. */
static const char *drive(const char *name, double scale, double from, double to) {
    test_user twin; /* says where the slider is */
    test_user_open(&twin, name, test_two_joints, scale);
    viz_app_draw(twin.app);
    const viz_rect slider =
        test_find(twin.app, VIZ_SLIDER, viz_slider_find(&twin.app->sliders, "kd"));
    viz_app_destroy(twin.app);
    assert_status(test_shell("bash '" SOURCE_DIR "/tests/viz/drive.sh' '" SKYSIM "' %s %g %d %d %d",
                             name, scale, (int)(slider.x + from * slider.w),
                             (int)(slider.x + to * slider.w), (int)viz_centre(slider).y),
                  0);
    return test_format("%s/settings-1.yaml", name);
}

static double saved_kd(const char *path) {
    sky_scenario *scenario = sky_scenario_load(test_path(path), NULL, 0, NULL);
    assert_non_null(scenario);
    const double kd = sky_named_find(scenario->controller.settings, "kd")->items[0];
    sky_scenario_destroy(scenario);
    return kd;
}

TEST(a_dragged_gain_is_saved_and_runs) {
    test_need_display();
    const char *saved = drive("drag", 1, 0.3, 0.72);
    const double kd = saved_kd(saved);
    assert_between(kd, 80, 125); /* three quarters along 0.1 … 1000 */
    const char *trace = test_trace_of(saved);
    assert_string_equal(trace,
                        test_trace_of(test_format("drag.yaml --set controller.kd=%.17g", kd)));
    assert_string_not_equal(trace, test_trace_of("drag.yaml"));
}

TEST(at_scale_two_a_click_on_the_middle_gives_the_middle_value) {
    test_need_display();
    assert_near(saved_kd(drive("dense", 2, 0.5, 0.5)), 10, 0);
}

TEST(without_a_display_it_says_what_to_do) {
    const test_outcome outcome = test_shell(NO_DISPLAY "live " SCENARIO("paper.yaml"));
    assert_status(outcome, 1);
    assert_contains(outcome.err, HAS_WINDOW ? "no display" : "built without SDL2");
    assert_contains(outcome.err, "skysim run");
    assert_contains(outcome.err, "--screenshot");
    assert_false(test_exists(test_path("results")));
}

TEST(every_shipped_scenario_has_a_screenshot) {
    glob_t found;
    /* The build without a window is ThreadSanitizer's, where fitting kernels takes minutes. */
    const char *names = HAS_WINDOW ? "*" : "arm";
    assert_int_equal(glob(test_format(SOURCE_DIR "/scenarios/%s.yaml", names), 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        assert_status(test_shell(NO_DISPLAY "live '%s' --screenshot shot.png --at 3 --no-trials",
                                 found.gl_pathv[i]),
                      0);
        cairo_surface_t *image = cairo_image_surface_create_from_png(test_path("shot.png"));
        assert_int_equal(cairo_image_surface_get_width(image), VIZ_USUAL_WIDTH);
        const viz_rect error_plot = {340, 170, 560, 170};
        assert_true(test_find_ink(image, error_plot, viz_dark.colours[VIZ_BLUE]).count > 30);
        cairo_surface_destroy(image);
    }
    globfree(&found);
}

TEST(a_screenshot_of_a_diverging_run_is_written_but_fails) {
    const test_outcome outcome = test_shell(
        NO_DISPLAY "live " SCENARIO("paper.yaml") " --set controller.kd=500 --screenshot bad.png");
    assert_status(outcome, 1);
    assert_contains(outcome.err, "diverged");
    assert_true(test_exists(test_path("bad.png")));
}

TEST(check_draws_a_bode_plot_of_each_input) {

    test_write("two.yaml",
               "{step: 0.01, plant: {mass: [[1, 0], [0, 1]]}, reference: 0, learner: {type: none}, "
               "controller: {kp: 25, kd: [10, 40], epsilon: off}}");
    for (int round = 0; round < 2; round++)
        assert_status(test_skysim("check two.yaml --out loop --force"), 0);
    assert_true(test_exists(test_path("loop/bode.svg")));
    cairo_surface_t *image = cairo_image_surface_create_from_png(test_path("loop/bode.png"));
    const viz_rect all = {0, 0, cairo_image_surface_get_width(image),
                          cairo_image_surface_get_height(image)};
    for (size_t input = 0; input < 2; input++)
        assert_true(test_find_ink(image, all, viz_light.colours[viz_palette(input)]).count > 2000);
    cairo_surface_destroy(image);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dragged_gain_is_saved_and_runs),
        cmocka_unit_test(at_scale_two_a_click_on_the_middle_gives_the_middle_value),
        cmocka_unit_test(check_draws_a_bode_plot_of_each_input),
        cmocka_unit_test(without_a_display_it_says_what_to_do),
        cmocka_unit_test(every_shipped_scenario_has_a_screenshot),
        cmocka_unit_test(a_screenshot_of_a_diverging_run_is_written_but_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
