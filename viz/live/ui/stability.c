#include "viz/live/ui/stability.h"
#include "sim/analysis/stability.h"

#include "viz/chart/plot.h"
#include "viz/figures/bode.h"

#include <math.h>

/* It takes a row off the bottom. False, with the reason in its place, if there is nothing to show.
 */
static bool draw_verdict(viz_app *app, viz_rect *box) {
    const sky_stability *stability = &app->session->loop.stability;
    const viz_canvas *canvas = &app->ui.canvas;
    if (!stability->checked) {
        viz_font font = viz_plain(12, VIZ_GREY, VIZ_LEFT);
        font.limit = box->w;
        viz_paragraph(canvas, font, &(viz_point){box->x, box->y + 12}, stability->advice);
        return false;
    }
    viz_rect row = viz_cut_bottom(box, 18, 0);
    const viz_colour colour = stability->stable  ? VIZ_GREEN
                              : stability->local ? VIZ_ORANGE
                                                 : VIZ_RED;
    viz_region_add(&app->ui, VIZ_NOTE, 2, row);
    viz_region_tip(
        &app->ui,
        "The sampled loop round this trial's true plant, at the worst pose along the reference. "
        "Its spectral radius must stay below 1. What a GP has learned is held fixed.");
    viz_text(canvas, viz_plain(11, VIZ_GREY, VIZ_RIGHT), viz_middle_right(row),
             viz_format("radius %s", viz_number(stability->radius, 4).text).text);
    viz_dot(canvas, viz_centre(viz_cut_left(&row, 8, 6)), 3.5, viz_shade(colour), 1);
    viz_text(canvas, viz_plain(11, colour, VIZ_LEFT), viz_middle_left(row),
             stability->learned  ? "Stable once d is learned"
             : stability->stable ? "Stable"
             : stability->local  ? "Unstable at some poses"
                                 : "Unstable");
    return true;
}

static void draw_tiles(viz_app *app, viz_rect row, size_t input) {
    const sky_loop_report *loop = &app->session->loop;
    const sky_margins *margins = &loop->margins[input];
    size_t least = input;
    for (size_t i = 0; i < loop->inputs; i++)
        if (fabs(loop->margins[i].phase) < fabs(loop->margins[least].phase) - 0.5) least = i;
    const double width = row.w / 3;
    viz_region_add(&app->ui, VIZ_NOTE, 3, row);
    viz_region_tip(&app->ui,
                   "At the selected joint's input, with the other loops closed. The orange line "
                   "marks where the gain margin is found, and the green one the phase margin.");
    viz_tile(&app->ui, viz_cut_left(&row, 0.9 * width, 0), "gain margin",
             viz_margin(margins->gain).text, "×");
    viz_tile(&app->ui, viz_cut_left(&row, 1.25 * width, 0),
             least == input
                 ? "phase margin"
                 : viz_format("phase; u%zu has %.0f°", least + 1, loop->margins[least].phase).text,
             viz_margin(margins->phase).text, "°");
    viz_tile(&app->ui, row, "delay margin", viz_margin(1e3 * margins->delay).text, "ms");
}

void viz_draw_margins(viz_app *app, viz_rect box) {
    const sky_loop_report *loop = &app->session->loop;
    if (!draw_verdict(app, &box) || loop->inputs == 0) return;
    const size_t input = app->sliders.joint % loop->inputs;
    if (isnan(loop->margins[input].gain)) {
        viz_placeholder(&app->ui, box, "This joint has no drive, and so no margins");
        return;
    }
    draw_tiles(app, viz_cut_top(&box, 42, 0), input);
    viz_bode bode;
    viz_bode_fill(&bode, loop, input);
    box.w += 12;
    const viz_rect boxes[] = {viz_cut_top(&box, round((box.h - 34) / 2), 0), box};
    for (size_t i = 0; i < 2; i++) {
        viz_plot plot = viz_plot_layout(&app->ui.canvas, &bode.panels[i], boxes[i], i == 0);
        viz_rect area = plot.area;
        viz_cut_left(&area, box.x + 56 - area.x, 0); /* so that they line up, and hold still */
        viz_plot_place(&plot, area);
        viz_plot_draw(&app->ui.canvas, &plot);
    }
}

/* As s = ln z / step. Those that die out within a tick, as a delay's do, are left out. */
void viz_draw_poles(viz_app *app, viz_rect box) {
    const sky_spectrum *spectrum = &app->session->loop.spectrum;
    if (!draw_verdict(app, &box)) return;
    const double step = app->session->run.scenario->step;
    double real[SKY_MAX_LOOP_ORDER] = {0}, imaginary[SKY_MAX_LOOP_ORDER] = {0}, left = 0, up = 0;
    size_t count = 0, slowest = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        const double radius = hypot(spectrum->real[i], spectrum->imaginary[i]);
        if (!(radius > 0.05)) continue;
        real[count] = log(radius) / step;
        imaginary[count] = atan2(spectrum->imaginary[i], spectrum->real[i]) / step;
        left = fmax(left, fabs(real[count]));
        up = fmax(up, fabs(imaginary[count]));
        if (real[count] > real[slowest]) slowest = count;
        count++;
    }
    const double swing = fabs(imaginary[slowest]), reach = fmax(1.3 * up, 0.5 * left);
    const viz_label note =
        viz_format("slowest %s%s", viz_number(real[slowest], 3).text,
                   swing > 1e-3 * left ? viz_format(" ± %si", viz_number(swing, 3).text).text : "");
    const viz_series series[] = {{.kind = VIZ_X_MARKER, .colour = VIZ_RED},
                                 {.kind = VIZ_SCATTER,
                                  .count = count,
                                  .x = real,
                                  .y = imaginary,
                                  .size = 3.5,
                                  .colour = VIZ_BLUE}};
    const viz_panel panel = {.x = {.label = "real (1/s)",
                                   .min = -1.2 * left,
                                   .max = fmax(real[slowest], 0) + 0.12 * left},
                             .y = {.label = "imaginary", .min = -reach, .max = reach},
                             .series = series,
                             .count = SKY_COUNT(series),
                             .note = count ? note.text : NULL};
    box.w += 12;
    const viz_plot plot = viz_plot_layout(&app->ui.canvas, &panel, box, false);
    viz_plot_draw(&app->ui.canvas, &plot);
}
