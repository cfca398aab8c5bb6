#include "viz/live/ui/frame.h"
#include "sim/analysis/stability.h"

#include "viz/live/ui/cards.h"
#include "viz/live/ui/menu.h"
#include "viz/live/ui/plots.h"
#include "viz/live/ui/scores.h"
#include "viz/live/ui/sidebar.h"

#include <math.h>
#include <string.h>

/* ---- The toolbar above, and the status line below ---- */

typedef struct icon {
    viz_point at;
    viz_rgb ink;
} icon;

/* A triangle that points right (1) or left (−1). */
static void draw_arrow(const viz_canvas *canvas, icon mark, double direction) {
    cairo_move_to(canvas->cr, mark.at.x - 5 * direction, mark.at.y - 5.5);
    cairo_rel_line_to(canvas->cr, 9 * direction, 5.5);
    cairo_rel_line_to(canvas->cr, -9 * direction, 5.5);
    viz_paint(canvas, mark.ink, 1);
    cairo_fill(canvas->cr);
}

static void draw_bar(const viz_canvas *canvas, icon mark, double left, double width) {
    viz_fill(canvas, (viz_rect){mark.at.x + left, mark.at.y - 5, width, 10}, mark.ink, 1);
}

/* A button with room for an icon before its label. */
static icon icon_button(viz_ui *ui, viz_control control, viz_rect rect, const char *label,
                        bool on) {
    viz_button(ui, control, 0, rect, NULL, on);
    const icon mark = {{rect.x + 17, viz_centre(rect).y}, viz_ink_of(ui, control)};
    viz_text(&ui->canvas, (viz_font){.size = 12, .colour = mark.ink},
             (viz_point){mark.at.x + 13, mark.at.y}, label);
    return mark;
}

static void draw_transport(viz_app *app, viz_rect *row) {
    viz_ui *ui = &app->ui;
    const bool moves = viz_session_moves(app->session), failed = viz_session_failed(app->session);
    icon mark = icon_button(ui, VIZ_PAUSE, viz_cut_left(row, 78, 6), moves ? "Pause" : "Run",
                            !moves && !failed);
    if (moves) draw_bar(&ui->canvas, mark, -4, 3), draw_bar(&ui->canvas, mark, 2, 3);
    else draw_arrow(&ui->canvas, mark, 1);
    mark = icon_button(ui, VIZ_STEP, viz_cut_left(row, 70, 6), "Step", false);
    draw_arrow(&ui->canvas, mark, 1);
    draw_bar(&ui->canvas, mark, 4, 2);
    mark = icon_button(ui, VIZ_RESTART, viz_cut_left(row, 84, 18), "Restart", failed);
    draw_arrow(&ui->canvas, mark, -1);
    draw_bar(&ui->canvas, mark, -6, 2);
}

static viz_label speed_label(double speed) {
    if (isinf(speed)) return viz_format("max");
    return speed < 1 ? viz_format("1/%g×", 1 / speed) : viz_format("%g×", speed);
}

static void draw_name(viz_app *app, viz_rect row) {
    viz_font font = viz_plain(17, VIZ_INK, VIZ_LEFT);
    font.bold = true;
    viz_cut_left(&row, VIZ_PADDING, 0);
    viz_cut_left(&row, viz_text(&app->ui.canvas, font, viz_middle_left(row), "skysim"), 10);
    font = viz_plain(12, VIZ_GREY, VIZ_LEFT);
    font.limit = row.w;
    font.keep_end = true;
    viz_text(&app->ui.canvas, font, (viz_point){row.x, viz_centre(row).y + 2},
             basename(app->session->run.scenario->path));
}

static void draw_toolbar(viz_app *app, viz_rect bar) {
    viz_rect row = viz_inset(bar, 0, 9);
    draw_name(app, viz_cut_left(&row, 252, 8));
    draw_transport(app, &row);
    viz_button(&app->ui, VIZ_SLOWER, 0, viz_cut_left(&row, 28, 0), "−", false);
    viz_text(&app->ui.canvas, viz_plain(12, VIZ_INK, VIZ_CENTRE),
             viz_centre(viz_cut_left(&row, 48, 0)), speed_label(app->session->speed).text);
    viz_button(&app->ui, VIZ_FASTER, 0, viz_cut_left(&row, 28, 18), "+", false);
    viz_button(&app->ui, VIZ_UNDO, 0, viz_cut_left(&row, 54, 6), "Undo", false);
    viz_button(&app->ui, VIZ_PIN, 0, viz_cut_left(&row, 66, 6), "Pin run", false);

    viz_button(&app->ui, VIZ_HELP, 0, viz_cut_right(&row, 56, 18), "Keys", app->help);
    viz_button(&app->ui, VIZ_EXPORT, 0, viz_cut_right(&row, 66, 6), "Export", false);
    viz_button(&app->ui, VIZ_SAVE, 0, viz_cut_right(&row, 56, 6), "Save", false);
    viz_button(&app->ui, VIZ_RELOAD, 0, viz_cut_right(&row, 66, 6), "Reload", false);
}

/* Fields take whole steps of room, so that they hold still while their digits change. */
static void put(viz_app *app, viz_rect *row, viz_colour colour, double least, const char *text) {
    const double width =
        viz_text(&app->ui.canvas, viz_plain(11, colour, VIZ_LEFT), viz_middle_left(*row), text);
    viz_cut_left(row, fmax(least, 20 * ceil(width / 20)), 14);
}

static void draw_warnings(viz_app *app, viz_rect row) {
    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++) {
        if (!(app->session->status.result.warnings >> warning & 1)) continue;
        viz_label name = viz_format("⚠ %s", sky_warning_name(warning));
        for (char *letter = name.text; (letter = strchr(letter, '_'));) *letter = ' ';
        const viz_font font = viz_plain(11, VIZ_ORANGE, VIZ_LEFT);
        const double width = viz_text_width(&app->ui.canvas, font, name.text);
        if (width > row.w) return;
        const viz_rect place = viz_cut_right(&row, width, 14);
        viz_region_add(&app->ui, VIZ_NOTE, 100 + warning, place);
        viz_region_tip(&app->ui, sky_warning_text(warning));
        viz_text(&app->ui.canvas, font, viz_middle_left(place), name.text);
    }
}

static void draw_status(viz_app *app, viz_rect bar) {
    const viz_session *session = app->session;
    const bool failed = viz_session_failed(session), moving = !failed && !session->paused;
    const double step = session->run.scenario->step;
    viz_rect row = viz_inset(bar, VIZ_PADDING, 0);
    viz_dot(&app->ui.canvas, viz_centre(viz_cut_left(&row, 8, 6)), 4,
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
        viz_format("%s Hz  ·  seed %llu", viz_number(1 / step, 4).text,
                   (unsigned long long)session->host->seed)
            .text);
    const uint64_t oldest = viz_history_oldest(session->run.history);
    if (oldest)
        put(app, &row, VIZ_GREY, 0,
            viz_format("thinned before %.0f s", (double)oldest * step).text);
    draw_warnings(app, row);
}

/* ---- Messages, the list of keys and the tip under the pointer ---- */

/* A notice takes its room off the top of `rest`, so it covers nothing. */
static viz_rect draw_notice(viz_app *app, viz_rect *rest, viz_colour colour, const char *text) {
    viz_font font = viz_plain(12, VIZ_INK, VIZ_LEFT);
    font.limit = rest->w - 20;
    const viz_rect place =
        viz_cut_top(rest, viz_paragraph(&app->ui.canvas, font, NULL, text) + 14, 8);
    const viz_rect inner = viz_popup(&app->ui, place, viz_shade(colour));
    viz_paragraph(&app->ui.canvas, font, &(viz_point){inner.x, inner.y + 8}, text);
    return place;
}

static void draw_messages(viz_app *app, viz_rect *rest) {
    const viz_session *session = app->session;
    const sky_stability *stability = &session->loop.stability;

    char text[sizeof app->message.text];
    if (viz_session_failed(session)) {
        snprintf(text, sizeof text, "Stopped: %s\nChange the settings, then Backspace restarts.",
                 session->status.failure.message);
        draw_notice(app, rest, VIZ_RED, text);
    }
    if (stability->checked && !stability->stable && !stability->local) {
        snprintf(text, sizeof text, "With these settings the sampled loop is unstable.\n%s",
                 stability->advice);
        draw_notice(app, rest, VIZ_ORANGE, text);
    }
    if (session->fit)
        draw_notice(app, rest, VIZ_BLUE,
                    "Fitting a kernel on a first run. The new run starts when that is done.");
    if (app->message.text[0])
        viz_region_add(
            &app->ui, VIZ_DISMISS, 0,
            draw_notice(app, rest, app->message.error ? VIZ_RED : VIZ_GREEN, app->message.text));
}

static void list_keys(viz_app *app, viz_rect *column, const char *title, viz_control first,
                      viz_control end) {
    viz_heading(&app->ui, viz_cut_top(column, 24, 2), title, NULL);
    for (const viz_binding *binding = viz_bindings + first; binding < viz_bindings + end;
         binding++) {
        if (!binding->help) continue;
        viz_rect row = viz_cut_top(column, 20, 4);
        const viz_rect key = viz_cut_left(&row, 78, 12);
        viz_fill_rounded(&app->ui.canvas, key, 4, VIZ_RAISED, binding->key ? 1 : 0);
        viz_text(&app->ui.canvas, viz_plain(11, VIZ_INK, VIZ_CENTRE), viz_centre(key),
                 binding->key_name);
        viz_text(&app->ui.canvas, viz_plain(12, VIZ_GREY, VIZ_LEFT), viz_middle_left(row),
                 binding->help);
    }
    viz_cut_top(column, 10, 0);
}

static void draw_help(viz_app *app) {
    viz_fill(&app->ui.canvas, app->ui.page, 0x000000, 0.55);
    viz_region_add(&app->ui, VIZ_NOTHING, 0, app->ui.page);
    const viz_rect sheet =
        viz_inset(app->ui.page, app->ui.page.w / 2 - 410, app->ui.page.h / 2 - 280);
    viz_rect right = viz_inset(viz_popup(&app->ui, sheet, viz_dark.axis), 18, 12);
    viz_rect left = viz_cut_left(&right, right.w / 2, 0);
    list_keys(app, &left, "The run", VIZ_PAUSE, VIZ_WHOLE_RUN);
    list_keys(app, &right, "The view", VIZ_WHOLE_RUN, VIZ_UNDO);
    list_keys(app, &right, "The controller and the plant", VIZ_UNDO, VIZ_JOINT);
    list_keys(app, &left, "The pointer", VIZ_JOINT, VIZ_CONTROL_COUNT);
}

static const char *tip_text(const viz_app *app, viz_label *buffer) {
    const viz_region region = app->ui.hovered;
    const viz_binding *binding = &viz_bindings[region.control];
    if (region.tip) return region.tip;
    if (!binding->key || region.control == VIZ_DISMISS) return NULL;
    *buffer = viz_format("%s (%s)", binding->help, binding->key_name);
    return buffer->text;
}

void viz_draw_tip(viz_app *app) {
    viz_label buffer;
    const char *text = app->ui.held.control ? NULL : tip_text(app, &buffer);
    if (!text) return;
    viz_font font = viz_plain(11, VIZ_INK, VIZ_LEFT);
    font.limit = fmin(viz_text_width(&app->ui.canvas, font, text) + 1, 340);
    const viz_rect under = app->ui.hovered.rect;
    viz_rect tip = {0, viz_bottom(under) + 6, font.limit + 20,
                    viz_paragraph(&app->ui.canvas, font, NULL, text) + 12};
    tip.x = fmin(under.x, app->ui.page.w - tip.w - 8);
    if (viz_bottom(tip) > app->ui.page.h - 4) tip.y = under.y - 6 - tip.h;
    const viz_rect inner = viz_popup(&app->ui, tip, viz_dark.axis);
    viz_paragraph(&app->ui.canvas, font, &(viz_point){inner.x, inner.y + 6}, text);
}

bool viz_is_enabled(const viz_app *app, viz_control control) {
    const viz_session *session = app->session;
    const sky_predictor predictor = session->status.tuning.predictor;
    const bool alive = !viz_session_failed(session);
    switch (control) {
    case VIZ_PAUSE:
    case VIZ_STEP:
    case VIZ_PUSH:
    case VIZ_PULL: return alive;
    case VIZ_FREEZE:
    case VIZ_CLEAR:
        return alive && predictor != SKY_PREDICTOR_NONE && predictor != SKY_PREDICTOR_PERFECT;
    case VIZ_HOLD: return viz_layout(app)->joints > 0;
    case VIZ_BOUNDS: return app->view.bounds || !session->status.why_no_bounds;
    case VIZ_PREVIOUS_TRIAL: return session->trial > 0;
    case VIZ_WORST: return session->trials.finished > 0;
    case VIZ_UNDO: return session->undo_count > 0;
    case VIZ_PIN: return viz_history_ticks(session->run.history) > 1;
    default: return true;
    }
}

void viz_draw_frame(viz_app *app) {
    app->ui.region_count = 0;
    for (viz_control control = 0; control < VIZ_CONTROL_COUNT; control++)
        app->ui.disabled[control] = !viz_is_enabled(app, control);
    viz_fill(&app->ui.canvas, app->ui.page, VIZ_BACKGROUND, 1);
    viz_rect rest = viz_inset(app->ui.page, VIZ_GAP, 0);
    draw_toolbar(app, viz_cut_top(&rest, 46, 0));
    draw_status(app, viz_cut_bottom(&rest, 28, 0));
    viz_draw_sidebar(app, viz_cut_left(&rest, 252, VIZ_GAP));

    viz_rect side = viz_cut_right(&rest, round(0.27 * app->ui.page.w), VIZ_GAP);
    viz_draw_scores(app, &rest);
    viz_draw_plots(app, rest);
    const double lower = round(0.6 * side.h);
    draw_messages(app, &side);
    viz_draw_cards(app, side, lower);

    if (app->menu) viz_draw_menu(app);
    if (app->help) draw_help(app);
}
