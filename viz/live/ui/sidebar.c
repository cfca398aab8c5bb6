#include "viz/live/ui/sidebar.h"

#include "viz/chart/plot.h"
#include "viz/live/ui/menu.h"

#include <math.h>

static void draw_verdict(viz_app *app, viz_rect row) {
    const sky_stability *stability = &app->session->analysis.stability;
    if (!stability->checked) return;
    const viz_colour colour = stability->stable ? VIZ_GREEN : VIZ_RED;
    viz_region_add(&app->ui, VIZ_RADIUS_NOTE, 0, row);
    viz_text(&app->ui.canvas, viz_plain(11, VIZ_GREY, VIZ_RIGHT), viz_middle_right(row),
             viz_format("radius %s", viz_number(stability->radius, 4).text).text);
    viz_dot(&app->ui.canvas, viz_centre(viz_cut_left(&row, 8, 6)), 3.5, viz_shade(colour), 1);
    viz_text(&app->ui.canvas, viz_plain(11, colour, VIZ_LEFT), viz_middle_left(row),
             stability->stable ? "Sampled loop stable" : "Sampled loop unstable");
}

static void draw_cross(const viz_canvas *canvas, viz_point at) {
    cairo_move_to(canvas->cr, at.x - 3.5, at.y - 3.5);
    cairo_rel_line_to(canvas->cr, 7, 7);
    cairo_move_to(canvas->cr, at.x - 3.5, at.y + 3.5);
    cairo_rel_line_to(canvas->cr, 7, -7);
    viz_stroke(canvas, 2, viz_shade(VIZ_ORANGE), 1);
}

static void draw_poles(viz_app *app, viz_rect box) {
    const viz_analysis *analysis = &app->session->analysis;
    double left = 0, up = 0;
    size_t slowest = 0;
    for (size_t i = 0; i < analysis->pole_count; i++) {
        left = fmax(left, -analysis->real[i]);
        up = fmax(up, fabs(analysis->imaginary[i]));
        if (analysis->real[i] > analysis->real[slowest]) slowest = i;
    }
    const double swing = fabs(analysis->imaginary[slowest]);
    const viz_label note =
        viz_format("slowest %s%s", viz_number(analysis->real[slowest], 3).text,
                   swing > 1e-6 * left ? viz_format(" ± %si", viz_number(swing, 3).text).text : "");
    viz_heading(&app->ui, viz_cut_top(&box, 20, 0), "Poles", note.text);
    draw_verdict(app, viz_cut_bottom(&box, 20, 0));

    const bool roomy = box.h > 130;
    const double reach = fmax(1.35 * up, 0.5 * left);
    const viz_series edge = {.kind = VIZ_X_MARKER, .colour = VIZ_RED};
    const viz_panel panel = {
        .x = {.label = roomy ? "real (1/s)" : NULL, .min = -1.2 * left, .max = 0.12 * left},
        .y = {.label = roomy ? "imaginary" : NULL, .min = -reach, .max = reach},
        .series = &edge,
        .count = 1};
    box.w += 12;
    const viz_plot plot = viz_plot_layout(&app->ui.canvas, &panel, box, false);
    viz_plot_draw(&app->ui.canvas, &plot);
    for (size_t i = 0; i < analysis->pole_count; i++) {
        const viz_point at = {viz_to_pixel(&plot.x, analysis->real[i]),
                              viz_to_pixel(&plot.y, analysis->imaginary[i])};
        if (viz_inside(plot.area, at)) draw_cross(&app->ui.canvas, at);
    }
}

static const double ROW = 28, TITLE = 20;
enum { MOST_CHIPS = 8 }; /* more joints get a menu */

static void draw_divider(const viz_app *app, viz_rect gap) {
    viz_rule(&app->ui.canvas, viz_middle_left(gap), viz_middle_right(gap), viz_dark.grid);
}

static void draw_joints(viz_app *app, viz_rect *rest) {
    const size_t count = viz_layout(app)->unknowns;
    if (count < 2) return;
    const viz_label name = viz_joint_name(app, app->sliders.joint);
    const bool mechanical = viz_layout(app)->joints > 0;
    viz_heading(&app->ui, viz_cut_top(rest, TITLE, 4), mechanical ? "Joint" : "Unknown", name.text);
    viz_rect row = viz_cut_top(rest, 26, 4);
    const double width = (row.w + 4) / (double)count - 4;
    if (count > MOST_CHIPS) viz_menu_button(&app->ui, VIZ_JOINT_MENU, row, name.text);
    else
        for (size_t i = 0; i < count; i++)
            viz_button(&app->ui, VIZ_JOINT, i, viz_cut_left(&row, width, 4),
                       viz_format("%zu", i + 1).text, i == app->sliders.joint);
    viz_switch(&app->ui, VIZ_ALL_JOINTS, viz_cut_top(rest, ROW, 0),
               mechanical ? "Sliders set all joints" : "Sliders set all", app->sliders.all_joints);
    draw_divider(app, viz_cut_top(rest, 14, 0));
}

static void draw_sliders(viz_app *app, viz_group group, viz_rect *rest) {
    const viz_sliders *sliders = &app->sliders;
    for (size_t i = 0; i < sliders->count; i++) {
        if (sliders->items[i].group != group) continue;
        const viz_label value = viz_format("%s%s", viz_number(viz_slider_value(sliders, i), 4).text,
                                           viz_slider_is_mixed(sliders, i) ? "*" : "");
        viz_slider_row(&app->ui, i, viz_cut_top(rest, ROW, 0), sliders->items[i].name, value.text,
                       viz_slider_place(sliders, i));
    }
}

static void draw_gains(viz_app *app, viz_rect rest) {
    const sky_tuning *tuning = &app->session->status.tuning;
    bool mixed = false;
    for (size_t i = 0; i < app->sliders.count; i++) mixed |= viz_slider_is_mixed(&app->sliders, i);
    viz_heading(&app->ui, viz_cut_top(&rest, TITLE, 2), "Controller",
                mixed                       ? "* joints differ"
                : tuning->automatic_epsilon ? "ε is automatic"
                                            : NULL);
    draw_sliders(app, VIZ_LAW_GROUP, &rest);
    viz_switch(&app->ui, VIZ_HOLD, viz_cut_top(&rest, ROW, 0), "Hold compensation",
               tuning->hold_compensation);
    draw_divider(app, viz_cut_top(&rest, 14, 0));
    draw_poles(app, rest);
}

/* Write a paragraph at the top of `rest`, if it fits there. */
static void put_paragraph(viz_app *app, viz_rect *rest, viz_colour colour, const char *text) {
    viz_font font = viz_plain(12, colour, VIZ_LEFT);
    font.limit = rest->w;
    const double height = viz_paragraph(&app->ui.canvas, font, NULL, text);
    if (height > rest->h) return;
    const viz_rect place = viz_cut_top(rest, height, 6);
    viz_paragraph(&app->ui.canvas, font, &(viz_point){place.x, place.y + 8}, text);
}

/* It returns the height that it took. */
static double draw_own_law(viz_app *app, viz_rect room) {
    const sky_strings *law = &app->session->run.scenario->controller.law;
    viz_rect rest = room;
    viz_heading(&app->ui, viz_cut_top(&rest, TITLE, 4), "Controller", "your own law");
    put_paragraph(app, &rest, VIZ_GREY, "To change it, edit the scenario file and press Ctrl-L.");
    for (size_t i = 0; i < law->count; i++) {
        char text[600];
        snprintf(text, sizeof text, "u%zu = %s", i + 1, law->items[i].text);
        put_paragraph(app, &rest, VIZ_INK, text);
    }
    return room.h - rest.h;
}

static const double LOWER_HEIGHT = 2 * 14 + 2 * (TITLE + 4) + 5 * ROW + 14;

static void draw_learner(viz_app *app, viz_rect *rest) {
    const sky_tuning *tuning = &app->session->status.tuning;
    const double experts = viz_metric(app, SKY_EXPERTS), points = viz_metric(app, SKY_POINTS);
    const viz_label size =
        viz_format("%.0f expert%s, %.0f points", experts, experts == 1 ? "" : "s", points);
    viz_heading(&app->ui, viz_cut_top(rest, TITLE, 4), "Learner", points > 0 ? size.text : NULL);
    viz_menu_button(&app->ui, VIZ_LEARNER_MENU, viz_cut_top(rest, ROW, 6),
                    sky_predictor_names[tuning->predictor]);
    viz_rect row = viz_cut_top(rest, ROW, 6);
    viz_button(&app->ui, VIZ_FREEZE, 0, viz_cut_left(&row, row.w / 2 - 3, 6),
               tuning->learning ? "Freeze" : "Frozen", !tuning->learning);
    viz_button(&app->ui, VIZ_CLEAR, 0, row, "Clear", false);
    draw_sliders(app, VIZ_LEARNER_GROUP, rest);
}

static void draw_push(viz_app *app, viz_rect *rest) {
    viz_heading(&app->ui, viz_cut_top(rest, TITLE, 2), "Plant", "a push lasts 0.2 s");
    draw_sliders(app, VIZ_PUSH_GROUP, rest);
    viz_rect row = viz_cut_top(rest, ROW, 0);
    viz_button(&app->ui, VIZ_PULL, 0, viz_cut_left(&row, row.w / 2 - 3, 6), "Push −", false);
    viz_button(&app->ui, VIZ_PUSH, 0, row, "Push +", false);
}

void viz_draw_sidebar(viz_app *app, viz_rect card) {
    viz_rect rest = viz_card(&app->ui, card);
    draw_joints(app, &rest);
    viz_rect upper = {rest.x, rest.y, rest.w, fmin(rest.h - LOWER_HEIGHT - 2, 480)};
    if (app->session->analysis.pole_count) draw_gains(app, upper);
    else upper.h = draw_own_law(app, upper);
    viz_cut_top(&rest, upper.h, 0);
    draw_divider(app, viz_cut_top(&rest, 14, 0));
    draw_learner(app, &rest);
    draw_divider(app, viz_cut_top(&rest, 14, 0));
    draw_push(app, &rest);
}
