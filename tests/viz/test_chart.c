#include "core/random.h"
#include "tests/support/program.h"
#include "tests/viz/pixels.h"
#include "viz/chart/plot.h"
#include "viz/figures/figures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 640, HEIGHT = 360, MANY = 3600000 };

typedef struct picture {
    cairo_surface_t *image;
    viz_plot plot;
} picture;

static picture draw(const viz_panel *panel, bool screen) {
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
    viz_canvas canvas = viz_canvas_open(image, &viz_light, 1, screen);
    const viz_rect page = {0, 0, WIDTH, HEIGHT};
    viz_fill(&canvas, page, viz_light.paper, 1);
    const viz_plot plot = viz_plot_layout(&canvas, panel, page, false);
    viz_plot_draw(&canvas, &plot);
    assert_int_equal(viz_canvas_close(&canvas), CAIRO_STATUS_SUCCESS);
    return (picture){image, plot};
}

/* The blue ink between two values of x. */
static test_ink blue_between(const picture *drawn, double from, double to) {
    const double left = viz_to_pixel(&drawn->plot.x, from),
                 right = viz_to_pixel(&drawn->plot.x, to);
    return test_find_ink(drawn->image,
                         (viz_rect){left, drawn->plot.area.y, right - left, drawn->plot.area.h},
                         viz_light.colours[VIZ_BLUE]);
}

static const char *labels_of(double min, double max, bool log, double pixels) {
    const viz_ticks ticks = viz_scale_ticks(&(viz_scale){min, max, log, 0, pixels}, 50);
    const char *text = "";
    for (size_t i = 0; i < ticks.count; i++) text = test_format("%s|%s", text, ticks.labels[i]);
    return text;
}

TEST(ticks_are_round_numbers) {
    assert_string_equal(labels_of(0, 60, false, 300), "|0|10|20|30|40|50|60");
    assert_string_equal(labels_of(-0.31, 0.31, false, 200), "|−0.2|0|0.2");
    assert_string_equal(labels_of(3599.9, 3600.1, false, 100), "|3599.9|3600.0|3600.1");
    assert_string_equal(labels_of(0, 2e-5, false, 100), "|0|1×10⁻⁵|2×10⁻⁵");
    assert_string_equal(labels_of(1e-6, 1, true, 150), "|10⁻⁶|10⁻⁴|10⁻²|10⁰");
    assert_string_equal(labels_of(0.9, 11, true, 300), "|1|2|5|10");
}

TEST(any_range_gets_distinct_ticks_within_it) {
    sky_random random = sky_random_for(1, 0, "ranges");
    for (int round = 0; round < 3000; round++) {
        viz_scale scale = viz_scale_empty(round % 2);
        const double start = pow(10, 616 * sky_random_uniform(&random) - 308);
        viz_scale_include(&scale, round % 4 ? start : -start);
        viz_scale_include(&scale, start * (1 + pow(10, 40 * sky_random_uniform(&random) - 20)));
        viz_scale_pad(&scale, 0.05);
        scale.to = 40 + 900 * sky_random_uniform(&random);
        const viz_ticks ticks = viz_scale_ticks(&scale, 30);
        assert_true(ticks.count >= 1);
        for (size_t i = 0; i < ticks.count; i++) {
            assert_between(viz_to_pixel(&scale, ticks.values[i]), -0.5, scale.to + 0.5);
            if (i) assert_string_not_equal(ticks.labels[i], ticks.labels[i - 1]);
        }
    }
}

TEST(a_log_axis_leaves_gaps_for_what_it_cannot_show) {
    const double y[] = {1, 1e-3, 1e-6, 0, 1e-2, 1e-2, NAN, 1e-2, 1e-2, INFINITY, 1e-4, -1, 1, 1};
    viz_series line = {.count = SKY_COUNT(y), .y = y, .size = 2};
    const viz_panel panel = {.y.log = true, .series = &line, .count = 1};
    for (int screen = 0; screen < 2; screen++) {
        const picture drawn = draw(&panel, screen);
        assert_between(drawn.plot.y.min, 1e-7, 1e-6);
        assert_between(drawn.plot.y.max, 1, 10);
        assert_true(blue_between(&drawn, 4.1, 4.9).count > 20);
        assert_int_equal(blue_between(&drawn, 2.1, 3.9).count, 0);
        assert_int_equal(blue_between(&drawn, 5.1, 6.9).count, 0);
        assert_int_equal(blue_between(&drawn, 8.1, 9.9).count, 0);
        assert_true(blue_between(&drawn, 9.9, 10.1).count > 0); /* a point alone between gaps */
        cairo_surface_destroy(drawn.image);
    }
}

TEST(one_spike_among_millions_shows) {
    double *y = calloc(MANY, sizeof *y);
    y[1234567] = 1;
    viz_series line = {.count = MANY, .y = y, .size = 2};
    const viz_panel panel = {.series = &line, .count = 1};
    for (int screen = 0; screen < 2; screen++) {
        const picture drawn = draw(&panel, screen);
        assert_near(blue_between(&drawn, 1.2e6, 1.3e6).box.y, viz_to_pixel(&drawn.plot.y, 1), 2);
        assert_true(blue_between(&drawn, 0, 1.2e6).box.h <= 3);
        cairo_surface_destroy(drawn.image);
    }
    free(y);
}

TEST(the_quick_curves_of_the_screen_match_cairo) {
    double y[400], low[400], high[400];
    sky_random random = sky_random_for(1, 0, "curve");
    for (size_t i = 0; i < SKY_COUNT(y); i++) {
        y[i] = sin((double)i / 20) + (i > 300 ? 0.2 * sky_random_normal(&random) : 0);
        low[i] = sin((double)i / 20) - 0.3, high[i] = low[i] + 0.7;
    }
    viz_series series[] = {{.kind = VIZ_BAND, .count = 400, .y = low, .y2 = high},
                           {.count = 400, .y = y}};
    const viz_panel panel = {.series = series, .count = 2};
    cairo_surface_t *images[2];
    for (int screen = 0; screen < 2; screen++) {
        images[screen] = cairo_image_surface_create(CAIRO_FORMAT_RGB24, WIDTH, HEIGHT);
        viz_canvas canvas = viz_canvas_open(images[screen], &viz_dark, 1, screen);
        viz_plot plot = {.panel = &panel};
        viz_plot_fit(&plot);
        viz_plot_place(&plot, (viz_rect){0, 0, WIDTH, HEIGHT});
        viz_marks_draw(&canvas, &plot);
        viz_canvas_close(&canvas);
    }
    double ink = 0, difference = 0;
    for (int row = 0; row < HEIGHT; row++)
        for (int column = 0; column < WIDTH; column++) {
            const viz_point at = {column, row};
            ink += test_colour_distance(test_pixel(images[0], at), 0);
            difference +=
                test_colour_distance(test_pixel(images[0], at), test_pixel(images[1], at));
        }
    assert_between(difference / ink, 0, 0.08);
    cairo_surface_destroy(images[0]);
    cairo_surface_destroy(images[1]);
}

TEST(a_box_shows_the_quartiles_whiskers_and_outliers) {
    const double y[] = {1, 2, 3, 4, 5, 6, 7, 8, 30}; /* quartiles 3, 5 and 7 */
    viz_series box = {.kind = VIZ_BOX, .count = SKY_COUNT(y), .y = y};
    const viz_panel panel = {.series = &box, .count = 1};
    const picture drawn = draw(&panel, false);
    const viz_scale *scale = &drawn.plot.x;
    const double centre = viz_to_pixel(&drawn.plot.y, 0);
    const viz_rect beside = {drawn.plot.area.x, centre + 18, drawn.plot.area.w, 12};
    const viz_rect edge = test_find_ink(drawn.image, beside, viz_light.colours[VIZ_BLUE]).box;
    assert_near(edge.x, viz_to_pixel(scale, 3), 1.5);
    assert_near(viz_right(edge), viz_to_pixel(scale, 7), 1.5);
    const viz_point past_whisker = {viz_to_pixel(scale, 9), centre};
    assert_true(test_colour_distance(test_pixel(drawn.image, past_whisker), 0xffffff) < 30);
    const viz_point outlier = {viz_to_pixel(scale, 30), centre};
    assert_true(test_colour_distance(test_pixel(drawn.image, outlier), 0xffffff) > 100);
    cairo_surface_destroy(drawn.image);
}

TEST(heat_cells_take_the_colours_of_their_values) {
    const double z[] = {1, 10, 100, NAN};
    viz_series heat = {.kind = VIZ_HEAT, .count = 2, .rows = 2, .z = z};
    const viz_panel panel = {.z.log = true, .series = &heat, .count = 1};
    const picture drawn = draw(&panel, false);
    const viz_rgb expected[] = {0x440154, 0x21918c, 0xfde725, viz_light.grid};
    for (int cell = 0; cell < 4; cell++) {
        const viz_point at = {viz_to_pixel(&drawn.plot.x, (cell & 1) + 0.3),
                              viz_to_pixel(&drawn.plot.y, (cell >> 1) + 0.3)};
        assert_true(test_colour_distance(test_pixel(drawn.image, at), expected[cell]) <= 1);
    }
    cairo_surface_destroy(drawn.image);
}

TEST(a_long_legend_stays_off_the_data) {
    viz_series series[60];
    for (size_t i = 0; i < SKY_COUNT(series); i++)
        series[i] = (viz_series){.label = test_format("controller.kp=%zu", i), .colour = VIZ_BLUE};
    const viz_panel panel = {.series = series, .count = SKY_COUNT(series)};
    const picture drawn = draw(&panel, false);
    const viz_rect above = {0, 0, WIDTH, drawn.plot.area.y};
    assert_true(test_find_ink(drawn.image, above, viz_light.colours[VIZ_BLUE]).count > 100);
    assert_int_equal(blue_between(&drawn, 0, 1).count, 0);
    assert_true(drawn.plot.area.h > HEIGHT / 2.0);
    cairo_surface_destroy(drawn.image);
}

TEST(any_bytes_stay_text_in_well_formed_files) {
    const char *const names[] = {"<b>&", "\xff\xc0\x80\xed\xa0\x80\xef\xbf\xbf\x01", "]]>μ",
                                 test_format("%2000d", 7)};
    const double y[] = {1, 2, 0, -1};
    viz_series bars = {.kind = VIZ_BARS, .label = names[1], .count = 4, .y = y};
    const viz_panel panel = {.title = names[3],
                             .x = {.categories = names, .category_count = 4},
                             .series = &bars,
                             .count = 1};
    viz_figure figure = {.title = names[0]};
    viz_add_panel(&figure, panel);
    assert_true(viz_figure_save(&figure, &(viz_target){test_path("."), .pdf = true}, "odd", NULL));
    assert_status(test_shell("xmllint --noout odd.svg"), 0);
    assert_contains(test_read(test_path("odd.svg")), "&lt;b&gt;&amp;");
    assert_memory_equal(test_read(test_path("odd.png")), "\x89PNG", 4);
    assert_memory_equal(test_read(test_path("odd.pdf")), "%PDF", 4);

    sky_error error;
    assert_false(
        viz_figure_save(&figure, &(viz_target){.folder = test_path("missing")}, "odd", &error));
    assert_contains(error.message, "missing/odd.png: cannot write");
}

TEST(extreme_values_draw_in_every_kind_of_series) {
    static const double odd[] = {0, -0.0, 1, -1, 1e308, -1e308, 5e-324, NAN, INFINITY, 1 + 1e-15};
    sky_random random = sky_random_for(1, 0, "extremes");
    for (unsigned round = 0; round < 180; round++) {
        double values[12];
        for (size_t i = 0; i < SKY_COUNT(values); i++)
            values[i] = odd[sky_random_bits(&random) % SKY_COUNT(odd)];
        viz_series series = {.kind = round % (VIZ_Y_MARKER + 1),
                             .label = "a",
                             .count = round % 4,
                             .rows = 1,
                             .x = values,
                             .y = values + 4,
                             .y2 = values + 7,
                             .z = values + 8,
                             .at = values[11]};
        const uint64_t bits = sky_random_bits(&random);
        const viz_panel panel = {
            .x.log = bits & 1, .y.log = bits & 2, .z.log = bits & 4, .series = &series, .count = 1};
        const picture drawn = draw(&panel, bits & 8);
        assert_true(drawn.plot.y.min < drawn.plot.y.max && isfinite(drawn.plot.y.max));
        cairo_surface_destroy(drawn.image);
    }
}

TEST(numbers_carry_no_idle_zeros) {
    assert_string_equal(viz_number(1e-4, 3).text, "1e−4");
    assert_string_equal(viz_number(-1.5e20, 4).text, "−1.5e20");
    assert_string_equal(viz_number(1.004e6, 4).text, "1.004e6");
    assert_string_equal(viz_number(1200, 2).text, "1200");
}

TEST(learned_friction_rises_with_speed) {
    static sky_findings found = {.joints = 1};
    for (size_t i = 0; i < SKY_FRICTION_POINTS; i++) {
        const double speed = (double)i - 3, d = -2 * speed;
        found.friction[0][i] = (sky_friction_point){speed, {d, d - 1, d + 1}};
    }
    viz_figure figure = {0};
    const sky_units units = {.velocity = "", .effort = " (N)"};
    const viz_panel *panel = viz_add_friction(&figure, &found, 0, &units, true);
    assert_string_equal(panel->y.label, "friction against motion (N)");
    const viz_series *band = &panel->series[0], *curve = &panel->series[1];
    for (size_t i = 0; i < SKY_FRICTION_POINTS; i++) {
        assert_near(curve->y[i], 2 * curve->x[i], 0);
        assert_near(band->y[i], curve->y[i] - 1, 0);
        assert_near(band->y2[i], curve->y[i] + 1, 0);
    }
    viz_figure_free(&figure);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ticks_are_round_numbers),
        cmocka_unit_test(any_range_gets_distinct_ticks_within_it),
        cmocka_unit_test(a_log_axis_leaves_gaps_for_what_it_cannot_show),
        cmocka_unit_test(one_spike_among_millions_shows),
        cmocka_unit_test(the_quick_curves_of_the_screen_match_cairo),
        cmocka_unit_test(a_box_shows_the_quartiles_whiskers_and_outliers),
        cmocka_unit_test(heat_cells_take_the_colours_of_their_values),
        cmocka_unit_test(a_long_legend_stays_off_the_data),
        cmocka_unit_test(any_bytes_stay_text_in_well_formed_files),
        cmocka_unit_test(extreme_values_draw_in_every_kind_of_series),
        cmocka_unit_test(numbers_carry_no_idle_zeros),
        cmocka_unit_test(learned_friction_rises_with_speed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
