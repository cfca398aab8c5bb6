/* The toolbar above, and the status line below. */
#include "viz/live/ui/widgets.h"

#include <math.h>
#include <string.h>

/* A triangle that points right (1) or left (−1). */
static void draw_arrow(const viz_canvas *canvas, viz_point at, double direction) {
    cairo_move_to(canvas->cr, at.x - 4 * direction, at.y - 5.5);
    cairo_line_to(canvas->cr, at.x + 5 * direction, at.y);
    cairo_line_to(canvas->cr, at.x - 4 * direction, at.y + 5.5);
    viz_paint(canvas, viz_dark.ink, 1);
    cairo_fill(canvas->cr);
}

static void draw_bar(const viz_canvas *canvas, viz_point at, double aside, double width) {
    viz_fill(canvas, (viz_rect){at.x + aside - width / 2, at.y - 5, width, 10}, viz_dark.ink, 1);
}

/* A button with room for an icon before its label. It returns the icon's centre. */
static viz_point icon_button(viz_app *app, viz_control control, viz_rect rect, const char *label,
                             bool on) {
    viz_button(app, control, 0, rect, NULL, on);
    const viz_point icon = {rect.x + 17, viz_centre(rect).y};
    viz_text(&app->canvas, viz_plain(12, VIZ_INK, VIZ_LEFT), (viz_point){icon.x + 13, icon.y},
             label);
    return icon;
}

static void draw_transport(viz_app *app, viz_rect *row) {
    const viz_canvas *canvas = &app->canvas;
    const bool paused = app->session->paused;
    viz_point at =
        icon_button(app, VIZ_PAUSE, viz_cut_left(row, 78, 6), paused ? "Run" : "Pause", paused);
    if (paused) draw_arrow(canvas, at, 1);
    else draw_bar(canvas, at, -2.5, 3), draw_bar(canvas, at, 3.5, 3);
    at = icon_button(app, VIZ_STEP, viz_cut_left(row, 70, 6), "Step", false);
    draw_arrow(canvas, (viz_point){at.x - 1, at.y}, 1);
    draw_bar(canvas, at, 5, 2);
    at = icon_button(app, VIZ_RESTART, viz_cut_left(row, 84, 18), "Restart",
                     viz_session_failed(app->session));
    draw_arrow(canvas, (viz_point){at.x + 1, at.y}, -1);
    draw_bar(canvas, at, -5, 2);
}

static viz_label speed_label(double speed) {
    if (isinf(speed)) return viz_format("max");
    return speed < 1 ? viz_format("1/%g×", 1 / speed) : viz_format("%g×", speed);
}

static void draw_name(viz_app *app, viz_rect row) {
    viz_font font = viz_plain(17, VIZ_INK, VIZ_LEFT);
    font.bold = true;
    viz_cut_left(&row, VIZ_PADDING, 0);
    viz_cut_left(&row, viz_text(&app->canvas, font, viz_middle_left(row), "skysim"), 10);
    font = viz_plain(12, VIZ_GREY, VIZ_LEFT);
    font.limit = row.w;
    font.keep_end = true;
    viz_text(&app->canvas, font, (viz_point){row.x, viz_centre(row).y + 2},
             basename(app->session->run.scenario->path));
}

void viz_draw_toolbar(viz_app *app, viz_rect bar) {
    viz_rect row = viz_inset(bar, 0, 9);
    draw_name(app, viz_cut_left(&row, 252, 8));
    draw_transport(app, &row);
    viz_button(app, VIZ_SLOWER, 0, viz_cut_left(&row, 28, 0), "−", false);
    viz_text(&app->canvas, viz_plain(12, VIZ_INK, VIZ_CENTRE),
             viz_centre(viz_cut_left(&row, 48, 0)), speed_label(app->session->speed).text);
    viz_button(app, VIZ_FASTER, 0, viz_cut_left(&row, 28, 0), "+", false);

    viz_button(app, VIZ_HELP, 0, viz_cut_right(&row, 56, 18), "Keys", app->help);
    viz_button(app, VIZ_EXPORT, 0, viz_cut_right(&row, 66, 6), "Export", false);
    viz_button(app, VIZ_SAVE, 0, viz_cut_right(&row, 56, 6), "Save", false);
    viz_button(app, VIZ_RELOAD, 0, viz_cut_right(&row, 66, 6), "Reload", false);
}

/* Fields take whole steps of room, so that they hold still while their digits change. */
static void put(viz_app *app, viz_rect *row, viz_colour colour, double least, const char *text) {
    const double width =
        viz_text(&app->canvas, viz_plain(11, colour, VIZ_LEFT), viz_middle_left(*row), text);
    viz_cut_left(row, fmax(least, 20 * ceil(width / 20)), 14);
}

static void draw_warnings(viz_app *app, viz_rect row) {
    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++) {
        if (!(app->session->status.result.warnings >> warning & 1)) continue;
        viz_label name = viz_format("⚠ %s", sky_warning_name(warning));
        for (char *letter = name.text; (letter = strchr(letter, '_'));) *letter = ' ';
        const viz_font font = viz_plain(11, VIZ_ORANGE, VIZ_LEFT);
        const double width = viz_text_width(&app->canvas, font, name.text);
        if (width > row.w) return;
        const viz_rect place = viz_cut_right(&row, width, 14);
        viz_region_add(app, VIZ_WARNING, warning, place);
        viz_text(&app->canvas, font, viz_middle_left(place), name.text);
    }
}

void viz_draw_status(viz_app *app, viz_rect bar) {
    const viz_session *session = app->session;
    const bool failed = viz_session_failed(session), moving = !failed && !session->paused;
    const double step = session->run.scenario->step;
    viz_rect row = viz_inset(bar, VIZ_PADDING, 0);
    viz_dot(&app->canvas, viz_centre(viz_cut_left(&row, 8, 6)), 4,
            viz_shade(failed   ? VIZ_RED
                      : moving ? VIZ_GREEN
                               : VIZ_ORANGE),
            1);
    put(app, &row, VIZ_INK, 60, failed ? "Stopped" : moving ? "Running" : "Paused");
    put(app, &row, VIZ_INK, 80,
        viz_format("t = %.*f s", step < 0.01 ? 3 : 2, viz_history_end(session->run.history)).text);
    const double factor = moving ? session->real_time_factor : NAN;
    put(app, &row, VIZ_GREY, 100,
        (isnan(factor) ? viz_format("real time × –")
                       : viz_format("real time × %.*f", factor < 10 ? 2 : 0, factor))
            .text);
    put(app, &row, session->status.overruns ? VIZ_ORANGE : VIZ_GREY, 60,
        viz_format("overruns %llu", (unsigned long long)session->status.overruns).text);
    put(app, &row, VIZ_GREY, 0,
        viz_format("%s Hz  ·  seed %llu, trial %llu", viz_number(1 / step, 4).text,
                   (unsigned long long)session->host->seed,
                   (unsigned long long)session->host->trial)
            .text);
    const uint64_t oldest = viz_history_oldest(session->run.history);
    if (oldest)
        put(app, &row, VIZ_GREY, 0,
            viz_format("thinned before %.0f s", (double)oldest * step).text);
    draw_warnings(app, row);
}
