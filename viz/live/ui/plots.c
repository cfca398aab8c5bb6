#include "viz/live/ui/plots.h"

#include "viz/chart/plot.h"
#include "viz/live/ui/strips.h"

#include <math.h>
#include <string.h>

static const double LEFT = 68; /* the same for every plot, so that times line up and hold still */
static const double TIME_AXIS = 22, MARK_LANE = 14;
static const double weights[VIZ_STRIP_COUNT] = {1.6, 2.1, 1.2, 1.1, 1, 1, 0.9, 0.9};

typedef struct reading {
    viz_label name;
    double value;
    viz_rgb colour;
} reading;

typedef struct read_out {
    double t; /* NaN if the pointer is on no plot */
    size_t count;
    reading readings[VIZ_MAX_CURVES];
} read_out;

/* The exact value, or where only extremes are kept, the nearest that is drawn. */
static double value_at(const viz_series *series, const viz_source *source, double t) {
    const uint64_t tick = viz_history_tick_at(source->history, t);
    const double *record = viz_history_record(source->history, tick);
    if (record) return record[source->column];
    if (tick >= viz_history_ticks(source->history) || series->kind != VIZ_LINE) return NAN;
    for (size_t i = 0; i < series->count; i++)
        if (series->x[i] >= t) return series->y[i];
    return NAN;
}

static void read_values(viz_app *app, const viz_strip_contents *strip, const viz_plot *plot,
                        bool under_pointer, read_out *out) {
    const double x = viz_to_pixel(&plot->x, out->t);
    viz_fill(&app->ui.canvas, (viz_rect){x - 0.5, plot->area.y, 1, plot->area.h}, viz_dark.ink,
             0.45);
    for (size_t i = 0; i < strip->panel.count; i++) {
        const viz_source *source = &strip->sources[i];
        if (!source->history) continue;
        const double value = value_at(&strip->series[i], source, out->t);
        const viz_rgb colour = viz_series_pen(&app->ui.canvas, &strip->panel, i).colour;
        const viz_point at = {x, viz_to_pixel(&plot->y, value)};
        if (strip->series[i].kind == VIZ_LINE && viz_inside(plot->area, at)) {
            viz_dot(&app->ui.canvas, at, 4.5, viz_dark.paper, 1);
            viz_dot(&app->ui.canvas, at, 3, colour, 1);
        }
        if (under_pointer && out->count < VIZ_MAX_CURVES)
            out->readings[out->count++] = (reading){source->name, value, colour};
    }
}

static void draw_read_out(viz_app *app, const read_out *out, viz_rect card) {
    const viz_canvas *canvas = &app->ui.canvas;
    const viz_font name = viz_plain(11, VIZ_GREY, VIZ_LEFT),
                   value = viz_plain(11, VIZ_INK, VIZ_RIGHT);
    double widest = 30;
    for (size_t i = 0; i < out->count; i++)
        widest = fmax(widest, viz_text_width(canvas, name, out->readings[i].name.text));
    viz_rect box = {app->ui.pointer.x + 14, app->ui.pointer.y + 12, widest + 110,
                    17 * (double)(out->count + 1) + 14};
    if (viz_right(box) > viz_right(card)) box.x = app->ui.pointer.x - 14 - box.w;
    box.y = fmin(box.y, viz_bottom(card) - box.h);
    viz_rect rest = viz_popup(&app->ui, box, viz_dark.axis);
    viz_text(canvas, viz_plain(11, VIZ_INK, VIZ_LEFT), viz_middle_left(viz_cut_top(&rest, 17, 0)),
             viz_format("t = %s s", viz_number(out->t, 9).text).text);
    for (const reading *line = out->readings; line < out->readings + out->count; line++) {
        viz_rect row = viz_cut_top(&rest, 17, 0);
        viz_dot(canvas, viz_centre(viz_cut_left(&row, 6, 6)), 3, line->colour, 1);
        viz_text(canvas, name, viz_middle_left(row), line->name.text);
        viz_text(canvas, value, viz_middle_right(row), viz_number(line->value, 4).text);
    }
}

/* The labels of changes have a lane above the top plot, so they hide no curve. The latest come
 * first, and one that finds no room is left out. */
static void label_marks(viz_app *app, const viz_plot *plot) {
    const viz_run *run = &app->session->run;
    viz_font font = viz_plain(11, VIZ_GREY, VIZ_LEFT);
    font.limit = plot->area.w / 3;
    double free_to = viz_right(plot->area);
    for (size_t i = run->mark_count; i-- > 0;) {
        const viz_mark *mark = &run->marks[i];
        if (mark->at < plot->x.min || mark->at > plot->x.max) continue;
        const double width = viz_text_width(&app->ui.canvas, font, mark->label.text);
        const double at = viz_to_pixel(&plot->x, mark->at);
        const double left = fmin(fmax(at - width / 2, plot->area.x), free_to - width);
        if (left + width < at - 2 || left < plot->box.x) continue;
        viz_text(&app->ui.canvas, font, (viz_point){left, plot->area.y - MARK_LANE / 2 - 1},
                 mark->label.text);
        free_to = left - 10;
    }
}

/* In place of the plot's own note. */
static void note_cursors(const viz_app *app, viz_strip which, viz_strip_contents *strip) {
    const viz_series *series = &strip->series[strip->main];
    const viz_source *source = &strip->sources[strip->main];
    const double *at = app->view.cursors;
    const double a = value_at(series, source, at[0]), b = value_at(series, source, at[1]);
    const double rms = viz_rms_error(source->history, fmin(at[0], at[1]), fmax(at[0], at[1]));
    strip->note = viz_format("%s → %s, %s %s", viz_number(a, 3).text, viz_number(b, 3).text,
                             which == VIZ_ERROR_STRIP ? "RMS" : "Δ",
                             viz_number(which == VIZ_ERROR_STRIP ? rms : b - a, 3).text);
}

static void draw_cursors(viz_app *app, const viz_plot *plot) {
    for (size_t i = 0; i < 2; i++) {
        const viz_point top = {viz_to_pixel(&plot->x, app->view.cursors[i]), plot->area.y};
        if (top.x < plot->area.x || top.x > viz_right(plot->area)) continue;
        const bool active =
            viz_region_add(&app->ui, VIZ_CURSOR, i, (viz_rect){top.x - 6, top.y, 12, plot->area.h});
        const viz_rgb colour = viz_shade(active ? VIZ_INK : VIZ_GREEN);
        viz_rule(&app->ui.canvas, top, (viz_point){top.x, viz_bottom(plot->area)}, colour);
        viz_dot(&app->ui.canvas, (viz_point){top.x, top.y + 1}, 3, colour, 1);
    }
}

typedef struct slot {
    viz_rect box;
    bool first, last; /* of those that share the time axis */
} slot;

static void draw_strip(viz_app *app, viz_strip strip, slot place, read_out *out) {
    viz_view *view = &app->view;
    const bool apart = strip == VIZ_TRIALS_STRIP;
    const viz_range range = apart ? (viz_range){0, app->session->run.scenario->duration}
                                  : viz_view_range(view, app->session);
    viz_strip_contents contents;
    viz_strip_fill(app, strip,
                   (viz_span){range.min, range.max, (place.box.w - LEFT) * app->ui.canvas.scale},
                   &contents);
    viz_panel *panel = &contents.panel;
    const bool keeps_y = view->locked && view->y[strip].min < view->y[strip].max;
    if (keeps_y) panel->y.min = view->y[strip].min, panel->y.max = view->y[strip].max;
    if (view->measuring && !apart) note_cursors(app, strip, &contents);
    if (!panel->note[0]) panel->note = NULL;

    viz_plot plot = viz_plot_layout(&app->ui.canvas, panel, place.box, !place.last && !apart);
    viz_rect area = plot.area;
    if (area.x > place.box.x + LEFT + 6) panel->y.label = NULL; /* long numbers take its room */
    viz_cut_left(&area, place.box.x + LEFT - area.x, 0);
    const bool lane = place.first && app->session->run.mark_count;
    if (lane) viz_cut_top(&area, MARK_LANE, 0);
    if (viz_text_width(&app->ui.canvas, viz_plain(12, VIZ_GREY, VIZ_LEFT), panel->y.label) >
        area.h + 6)
        contents.axis.text[strcspn(contents.axis.text, " ")] = '\0'; /* no room for its unit */
    viz_plot_place(&plot, area);
    viz_plot_draw(&app->ui.canvas, &plot);
    if (!keeps_y) view->y[strip] = (viz_range){plot.y.min, plot.y.max};
    if (apart) return;

    app->time_axis = plot.area;
    if (lane) label_marks(app, &plot);
    const bool under_pointer = viz_region_add(&app->ui, VIZ_PLOT, strip, plot.area);
    if (view->measuring) draw_cursors(app, &plot);
    if (!isnan(out->t)) read_values(app, &contents, &plot, under_pointer, out);
}

static void draw_buttons(viz_app *app, viz_rect row) {
    const viz_view *view = &app->view;
    viz_ui *ui = &app->ui;
    viz_menu_button(ui, VIZ_PLOT_MENU, viz_cut_left(&row, 60, 4), "Plots");
    viz_button(ui, VIZ_LOG_AXIS, 0, viz_cut_left(&row, 38, 4), "Log", view->log);
    viz_button(ui, VIZ_LOCK_AXES, 0, viz_cut_left(&row, 52, 4), "Lock y", view->locked);
    viz_button(ui, VIZ_CURSORS, 0, viz_cut_left(&row, 60, 4), "Cursors", view->measuring);
    viz_button(ui, VIZ_BOUNDS, 0, viz_cut_left(&row, 58, 4), "Bounds", view->bounds);
    viz_region_tip(ui, app->session->status.why_no_bounds);
    viz_button(ui, VIZ_FOLLOW, 0, viz_cut_right(&row, 52, 4), "Follow",
               view->following && !view->whole);
    viz_button(ui, VIZ_WHOLE_RUN, 0, viz_cut_right(&row, 36, 4), "All", view->whole);
    const double gap = fabs(view->cursors[1] - view->cursors[0]);
    viz_font font = viz_plain(11, view->measuring ? VIZ_GREEN : VIZ_GREY, VIZ_CENTRE);
    font.limit = row.w;
    viz_text(&ui->canvas, font, viz_centre(row),
             view->measuring ? viz_format("Δt %s s, %s Hz", viz_number(gap, 4).text,
                                          viz_number(1 / gap, 3).text)
                                   .text
                             : "time (s)");
}

/* Each with its RMS error over the time that this run is compared on. */
static void list_pins(viz_app *app, viz_rect *rest) {
    const viz_range span = viz_compared_span(app);
    for (size_t i = VIZ_MAX_PINS; i-- > 0;) {
        const viz_pin *pin = &app->session->pins[i];
        if (!pin->history) continue;
        viz_rect row = viz_cut_bottom(rest, 18, 1);
        if (viz_region_add(&app->ui, VIZ_UNPIN, i, row))
            viz_fill_rounded(&app->ui.canvas, viz_inset(row, -4, 0), VIZ_RADIUS, VIZ_RAISED, 1);
        const double to = fmin(span.max, viz_history_end(pin->history));
        const viz_label scores =
            to > span.min
                ? viz_format(
                      "RMS %s, this run %s   ×",
                      viz_number(viz_rms_error(pin->history, span.min, to), 3).text,
                      viz_number(viz_rms_error(app->session->run.history, span.min, to), 3).text)
                : viz_format("×");
        viz_cut_right(&row,
                      viz_text(&app->ui.canvas, viz_plain(11, VIZ_GREY, VIZ_RIGHT),
                               viz_middle_right(row), scores.text),
                      8);
        viz_fill(&app->ui.canvas, viz_inset(viz_cut_left(&row, 16, 6), 0, 8),
                 viz_shade(viz_pin_colour(i)), 1);
        viz_font font = viz_plain(11, VIZ_INK, VIZ_LEFT);
        font.limit = row.w;
        viz_text(&app->ui.canvas, font, viz_middle_left(row), pin->label.text);
    }
}

/* The ensemble ends with the scenario's duration, and the run does not. */
static bool is_shown(const viz_app *app, viz_strip strip) {
    const viz_view *view = &app->view;
    if (view->enlarged != VIZ_STRIP_COUNT) return strip == view->enlarged;
    if (strip != VIZ_TRIALS_STRIP) return view->shown[strip];
    const viz_range range = viz_view_range(view, app->session);
    const bool left_behind = (range.min + range.max) / 2 > app->session->run.scenario->duration;
    return view->shown[strip] && app->session->ensemble_on &&
           (left_behind || !view->shown[VIZ_ERROR_STRIP]);
}

void viz_draw_plots(viz_app *app, viz_rect card) {
    viz_rect rest = viz_card(&app->ui, card);
    draw_buttons(app, viz_cut_bottom(&rest, 22, 4));
    list_pins(app, &rest);
    rest.w += 14; /* a plot keeps this much free at its right */
    const bool pointing = app->ui.hovered.control == VIZ_PLOT && !app->ui.held.control;
    read_out out = {.t = pointing ? viz_view_time(&app->view, app->session, viz_pointed_place(app))
                                  : NAN};
    double total = 0;
    viz_strip first = VIZ_STRIP_COUNT, last = VIZ_STRIP_COUNT;
    for (viz_strip strip = 0; strip < VIZ_STRIP_COUNT; strip++) {
        if (!is_shown(app, strip)) continue;
        total += weights[strip];
        if (first == VIZ_STRIP_COUNT && strip != VIZ_TRIALS_STRIP) first = strip;
        last = strip;
    }
    const double room = rest.h - TIME_AXIS;
    for (viz_strip strip = 0; strip < VIZ_STRIP_COUNT; strip++) {
        if (!is_shown(app, strip)) continue;
        const viz_rect box =
            strip == last ? rest : viz_cut_top(&rest, round(room * weights[strip] / total) - 5, 5);
        draw_strip(app, strip, (slot){box, strip == first, strip == last}, &out);
    }
    if (out.count) draw_read_out(app, &out, card);
}
