/* The whole picture: where each part lies, the bars around them and what pops up over them. */
#include "viz/live/ui/parts.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* ---- The toolbar above, and the status line below ---- */

static void draw_toolbar(viz_app *app, viz_rect bar) {
    viz_ui *ui = &app->ui;
    const viz_session *session = app->session;
    viz_rect row = viz_inset(bar, 0, 9);
    viz_rect name = viz_inset(viz_cut_left(&row, 252, 8), VIZ_PADDING, 0);
    name = viz_write(ui, name, viz_bold(17), "skysim");
    name.y += 2;
    viz_write(ui, name, viz_plain(12, VIZ_GREY, VIZ_LEFT), "%s",
              basename(session->run.scenario->path));

    const bool moves = viz_session_moves(session), failed = viz_session_failed(session);
    viz_button(ui, VIZ_PAUSE, 0, viz_cut_left(&row, 78, 6), moves ? "‖  Pause" : "▶  Run",
               !moves && !failed);
    viz_button(ui, VIZ_STEP, 0, viz_cut_left(&row, 70, 6), "⇥  Step", false);
    viz_button(ui, VIZ_RESTART, 0, viz_cut_left(&row, 84, 18), "↺  Restart", failed);

    const double speed = session->speed;
    viz_button(ui, VIZ_SLOWER, 0, viz_cut_left(&row, 28, 0), "−", false);
    viz_write(ui, viz_cut_left(&row, 48, 0), viz_plain(12, VIZ_INK, VIZ_CENTRE),
              isinf(speed) ? "max"
              : speed < 1  ? "1/%g×"
                           : "%g×",
              fmax(speed, 1 / speed));
    viz_button(ui, VIZ_FASTER, 0, viz_cut_left(&row, 28, 18), "+", false);
    viz_button(ui, VIZ_UNDO, 0, viz_cut_left(&row, 54, 6), "Undo", false);
    viz_button(ui, VIZ_PIN, 0, viz_cut_left(&row, 66, 6), "Pin run", false);

    viz_button(ui, VIZ_HELP, 0, viz_cut_right(&row, 56, 18), "Keys", app->help);
    viz_button(ui, VIZ_EXPORT, 0, viz_cut_right(&row, 66, 6), "Export", false);
    viz_button(ui, VIZ_SAVE, 0, viz_cut_right(&row, 56, 6), "Save", false);
    viz_button(ui, VIZ_RELOAD, 0, viz_cut_right(&row, 66, 6), "Reload", false);
}

/* Fields take whole steps of room, so that they hold still while their digits change. */
static void put(viz_app *app, viz_rect *row, viz_colour colour, double least, viz_label label) {
    const viz_rect rest =
        viz_write(&app->ui, *row, viz_plain(11, colour, VIZ_LEFT), "%s", label.text);
    viz_cut_left(row, fmax(least, 20 * ceil((rest.x - row->x) / 20)), 14);
}

static void draw_status(viz_app *app, viz_rect bar) {
    const viz_session *session = app->session;
    const bool failed = viz_session_failed(session), moving = viz_session_moves(session);
    const double step = session->run.scenario->step, t = viz_history_end(session->run.history);
    const double factor = moving ? session->real_time_factor : NAN;
    const uint64_t overruns = session->status.overruns;
    const uint64_t oldest = viz_history_oldest(session->run.history);
    const viz_colour light = failed ? VIZ_RED : moving ? VIZ_GREEN : VIZ_ORANGE;
    viz_rect row = viz_bullet(&app->ui, viz_inset(bar, VIZ_PADDING, 0), viz_shade(light));
    put(app, &row, VIZ_INK, 60, viz_format(failed ? "Stopped" : moving ? "Running" : "Paused"));
    put(app, &row, VIZ_INK, 80, viz_format("t = %.*f s", step < 0.01 ? 3 : 2, t));
    put(app, &row, VIZ_GREY, 100,
        viz_format(isnan(factor) ? "real time × –" : "real time × %.*f", factor < 10 ? 2 : 0,
                   factor));
    put(app, &row, overruns ? VIZ_ORANGE : VIZ_GREY, 60, viz_format("overruns %" PRIu64, overruns));
    put(app, &row, VIZ_GREY, 0,
        viz_format("%s Hz  ·  seed %" PRIu64, viz_number(1 / step, 4).text, session->host->seed));
    if (oldest)
        put(app, &row, VIZ_GREY, 0, viz_format("thinned before %.0f s", (double)oldest * step));

    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++) {
        if (!(session->status.result.warnings >> warning & 1)) continue;
        viz_label name = viz_format("⚠ %s", sky_warning_name(warning));
        for (char *letter = name.text; (letter = strchr(letter, '_'));) *letter = ' ';
        const viz_font font = viz_plain(11, VIZ_ORANGE, VIZ_LEFT);
        const double width = viz_text_width(&app->ui.canvas, font, name.text);
        if (width > row.w) return;
        const viz_rect place = viz_cut_right(&row, width, 14);
        viz_hint(&app->ui, place, sky_warning_text(warning));
        viz_write(&app->ui, place, font, "%s", name.text);
    }
}

/* ---- Messages, the list of keys and the tip under the pointer ---- */

/* The height of a pop-up that holds a text. */
static double height_for(const viz_app *app, viz_font font, double width, const char *text) {
    font.limit = width - 20;
    return viz_paragraph(&app->ui.canvas, font, NULL, text) + 14;
}

/* A notice takes its room off the top of `rest`, so it covers nothing. */
static viz_rect draw_notice(viz_app *app, viz_rect *rest, viz_colour colour, const char *text) {
    const viz_font font = viz_plain(12, VIZ_INK, VIZ_LEFT);
    const viz_rect place = viz_cut_top(rest, height_for(app, font, rest->w, text), 8);
    viz_rect inner = viz_popup(&app->ui, place, viz_shade(colour));
    viz_wrap(&app->ui, &inner, font, text);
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
    if (session->fit.busy)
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
        viz_write(&app->ui, key, viz_plain(11, VIZ_INK, VIZ_CENTRE), "%s", binding->key_name);
        viz_write(&app->ui, row, viz_plain(12, VIZ_GREY, VIZ_LEFT), "%s", binding->help);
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

void viz_draw_tip(viz_app *app) {
    const viz_region under = app->ui.hovered;
    const viz_binding *binding = &viz_bindings[under.control];
    const char *text = under.tip;
    if (!text && binding->key && under.control != VIZ_DISMISS)
        text = viz_print(&app->figure, "%s (%s)", binding->help, binding->key_name);
    if (!text || app->ui.held.control) return;
    const viz_font font = viz_plain(11, VIZ_INK, VIZ_LEFT);
    const double width = fmin(viz_text_width(&app->ui.canvas, font, text) + 1, 340) + 20;
    viz_rect tip = {fmin(under.rect.x, app->ui.page.w - width - 8), viz_bottom(under.rect) + 6,
                    width, height_for(app, font, width, text)};
    if (viz_bottom(tip) > app->ui.page.h - 4) tip.y = under.rect.y - 6 - tip.h;
    tip = viz_popup(&app->ui, tip, viz_dark.axis);
    viz_wrap(&app->ui, &tip, font, text);
}

/* The lower card keeps its height, and the mechanism has what the messages leave. */
static void draw_side(viz_app *app, viz_rect side) {
    static const char *const tabs[VIZ_TAB_COUNT] = {"Margins", "Poles", "Learned"};
    static void (*const contents[VIZ_TAB_COUNT])(viz_app *, viz_rect) = {
        viz_draw_margins, viz_draw_poles, viz_draw_learned};
    const double lower = round(0.6 * side.h);
    draw_messages(app, &side);
    if (side.h - lower > 100)
        viz_draw_mechanism(app, viz_cut_top(&side, side.h - lower - VIZ_GAP, VIZ_GAP));
    if (side.h < 200) return;
    viz_rect rest = viz_card(&app->ui, side), row = viz_cut_top(&rest, 24, 8);
    for (viz_tab tab = 0; tab < VIZ_TAB_COUNT; tab++)
        viz_button(&app->ui, VIZ_TAB, tab, viz_cut_even(&row, VIZ_TAB_COUNT - tab), tabs[tab],
                   tab == app->tab);
    contents[app->tab](app, rest);
}

void viz_draw_frame(viz_app *app) {
    viz_figure_free(&app->figure);
    app->figure = (viz_figure){0};
    app->ui.region_count = 0;
    for (viz_control control = 0; control < VIZ_CONTROL_COUNT; control++)
        app->ui.disabled[control] = !viz_is_enabled(app, control);
    viz_fill(&app->ui.canvas, app->ui.page, VIZ_BACKGROUND, 1);
    viz_rect rest = viz_inset(app->ui.page, VIZ_GAP, 0);
    draw_toolbar(app, viz_cut_top(&rest, 46, 0));
    draw_status(app, viz_cut_bottom(&rest, 28, 0));
    viz_draw_sidebar(app, viz_cut_left(&rest, 252, VIZ_GAP));
    const viz_rect side = viz_cut_right(&rest, round(0.27 * app->ui.page.w), VIZ_GAP);
    viz_draw_scores(app, &rest);
    viz_draw_plots(app, rest);
    draw_side(app, side);
    if (app->menu) viz_draw_menu(app);
    if (app->help) draw_help(app);
}
