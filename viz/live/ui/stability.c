#include "viz/live/ui/stability.h"

#include "viz/chart/plot.h"

#include <math.h>

static void draw_verdict(viz_app *app, viz_rect row) {
    const sky_stability *stability = &app->session->analysis.stability;
    if (!stability->checked) return;
    const viz_colour colour = stability->stable ? VIZ_GREEN : VIZ_RED;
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

void viz_draw_poles(viz_app *app, viz_rect box) {
    const viz_analysis *analysis = &app->session->analysis;
    if (!analysis->pole_count) return;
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
