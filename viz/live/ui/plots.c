/* The column of plots over time, with its buttons and the read-out under the pointer. */
#include "viz/live/ui/parts.h"

#include <math.h>
#include <string.h>

static const double LEFT = 68; /* the same for every plot, so that times line up and hold still */
static const double TIME_AXIS = 22, MARK_LANE = 14;

/* The exact value, or where only extremes are kept, the nearest that is drawn. */
static double value_at(const viz_strip_contents *strip, size_t index, double t) {
    const viz_series *series = &strip->panel->series[index];
    const viz_source *source = &strip->sources[index];
    const uint64_t tick = viz_history_tick_at(source->history, t);
    const double *record = viz_history_record(source->history, tick);
    if (record) return record[source->column];
    if (tick >= viz_history_ticks(source->history) || series->kind != VIZ_LINE) return NAN;
    for (size_t i = 0; i < series->count; i++)
        if (series->x[i] >= t) return series->y[i];
    return NAN;
}

/* A line down the plot at the pointer's time, with a dot on each curve. */
static void mark_time(viz_app *app, const viz_strip_contents *strip, const viz_plot *plot,
                      double t) {
    const viz_canvas *canvas = &app->ui.canvas;
    const double x = viz_to_pixel(&plot->x, t);
    viz_fill(canvas, (viz_rect){x - 0.5, plot->area.y, 1, plot->area.h}, viz_dark.ink, 0.45);
    for (size_t i = 0; i < strip->panel->count; i++) {
        if (!strip->sources[i].history || strip->panel->series[i].kind != VIZ_LINE) continue;
        const viz_point at = viz_pixel(plot, t, value_at(strip, i, t));
        if (!viz_inside(plot->area, at)) continue;
        viz_dot(canvas, at, 4.5, viz_dark.paper, 1);
        viz_dot(canvas, at, 3, viz_series_pen(canvas, strip->panel, i).colour, 1);
    }
}

static void draw_read_out(viz_app *app, const viz_strip_contents *strip, double t, viz_rect card) {
    const viz_ui *ui = &app->ui;
    const viz_font name = viz_plain(11, VIZ_GREY, VIZ_LEFT);
    viz_rect box = {ui->pointer.x + 14, ui->pointer.y + 12, 140, 17 + 14};
    for (size_t i = 0; i < strip->panel->count; i++) {
        if (!strip->sources[i].history) continue;
        box.w = fmax(box.w, viz_text_width(&ui->canvas, name, strip->sources[i].name) + 110);
        box.h += 17;
    }
    if (viz_right(box) > viz_right(card)) box.x = ui->pointer.x - 14 - box.w;
    box.y = fmin(box.y, viz_bottom(card) - box.h);
    box = viz_popup(ui, box, viz_dark.axis);
    viz_write(ui, viz_cut_top(&box, 17, 0), viz_plain(11, VIZ_INK, VIZ_LEFT), "t = %s s",
              viz_number(t, 9).text);
    for (size_t i = 0; i < strip->panel->count; i++) {
        if (!strip->sources[i].history) continue;
        const viz_rgb colour = viz_series_pen(&ui->canvas, strip->panel, i).colour;
        const viz_rect row = viz_bullet(ui, viz_cut_top(&box, 17, 0), colour);
        viz_write(ui, row, name, "%s", strip->sources[i].name);
        viz_write(ui, row, viz_plain(11, VIZ_INK, VIZ_RIGHT), "%s",
                  viz_number(value_at(strip, i, t), 4).text);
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
static void note_cursors(viz_app *app, const viz_strip_contents *strip, bool of_error) {
    const double *at = app->view.cursors;
    const double a = value_at(strip, strip->main, at[0]), b = value_at(strip, strip->main, at[1]);
    const double rms =
        viz_rms_error(app->session->run.history, fmin(at[0], at[1]), fmax(at[0], at[1]));
    strip->panel->note =
        viz_print(&app->figure, "%s → %s, %s %s", viz_number(a, 3).text, viz_number(b, 3).text,
                  of_error ? "RMS" : "Δ", viz_number(of_error ? rms : b - a, 3).text);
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

/* Of the strips that share the time axis, the first has the lane and the last has the times. */
static viz_plot draw_strip(viz_app *app, viz_strip strip, viz_strip_contents *contents,
                           viz_rect box, bool first, bool last) {
    viz_view *view = &app->view;
    const viz_canvas *canvas = &app->ui.canvas;
    const bool apart = strip == VIZ_TRIALS_STRIP;
    const viz_range range =
        apart ? (viz_range){0, app->session->run.scenario->duration} : viz_view_range(app);
    viz_strip_fill(app, strip, (viz_span){range.min, range.max, (box.w - LEFT) * canvas->scale},
                   contents);
    viz_axis *y = &contents->panel->y;
    const bool keeps_y = view->locked && view->y[strip].min < view->y[strip].max;
    if (keeps_y) y->min = view->y[strip].min, y->max = view->y[strip].max;
    if (view->measuring && !apart && !app->figure.arena.failed)
        note_cursors(app, contents, strip == VIZ_ERROR_STRIP);

    viz_plot plot = viz_plot_layout(canvas, contents->panel, box, !last && !apart);
    viz_rect area = plot.area;
    if (area.x > box.x + LEFT + 6) y->label = ""; /* long numbers take its room */
    viz_cut_left(&area, box.x + LEFT - area.x, 0);
    const bool lane = first && app->session->run.mark_count;
    if (lane) viz_cut_top(&area, MARK_LANE, 0);
    if (viz_text_width(canvas, viz_plain(12, VIZ_GREY, VIZ_LEFT), y->label) >
        area.h + 6) /* no unit */
        y->label = viz_print(&app->figure, "%.*s", (int)strcspn(y->label, " "), y->label);
    viz_plot_place(&plot, area);
    viz_plot_draw(canvas, &plot);
    if (!keeps_y) view->y[strip] = (viz_range){plot.y.min, plot.y.max};
    if (apart) return plot;

    view->axis = plot.area;
    if (lane) label_marks(app, &plot);
    viz_region_add(&app->ui, VIZ_PLOT, strip, plot.area);
    if (view->measuring) draw_cursors(app, &plot);
    return plot;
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
    if (view->measuring)
        viz_write(ui, row, viz_plain(11, VIZ_GREEN, VIZ_CENTRE), "Δt %s s, %s Hz",
                  viz_number(gap, 4).text, viz_number(1 / gap, 3).text);
    else viz_write(ui, row, viz_plain(11, VIZ_GREY, VIZ_CENTRE), "time (s)");
}

/* Each with its RMS error over the time that this run is compared on. */
static void list_pins(viz_app *app, viz_rect *rest) {
    const viz_history *run = app->session->run.history;
    const viz_font grey = viz_plain(11, VIZ_GREY, VIZ_RIGHT);
    for (size_t i = VIZ_MAX_PINS; i-- > 0;) {
        const viz_pin *pin = &app->session->pins[i];
        if (!pin->history) continue;
        viz_rect row = viz_cut_bottom(rest, 18, 1);
        viz_link(&app->ui, VIZ_UNPIN, i, row);
        row = viz_write(&app->ui, row, grey, "×");
        const viz_range span = viz_compared_span(app, pin->history);
        if (span.max > span.min)
            row = viz_write(&app->ui, row, grey, "RMS %s, this run %s",
                            viz_number(viz_rms_error(pin->history, span.min, span.max), 3).text,
                            viz_number(viz_rms_error(run, span.min, span.max), 3).text);
        viz_fill(&app->ui.canvas, viz_inset(viz_cut_left(&row, 16, 6), 0, 8),
                 viz_shade(viz_pin_colour(i)), 1);
        viz_write(&app->ui, row, viz_plain(11, VIZ_INK, VIZ_LEFT), "%s", pin->label.text);
    }
}

/* The ensemble ends with the scenario's duration, and the run does not. */
static bool is_shown(const viz_app *app, viz_strip strip) {
    const viz_view *view = &app->view;
    if (view->enlarged != VIZ_STRIP_COUNT) return strip == view->enlarged;
    if (strip != VIZ_TRIALS_STRIP) return view->shown[strip];
    const viz_range range = viz_view_range(app);
    const bool left_behind = (range.min + range.max) / 2 > app->session->run.scenario->duration;
    return view->shown[strip] && app->session->ensemble_on &&
           (left_behind || !view->shown[VIZ_ERROR_STRIP]);
}

void viz_draw_plots(viz_app *app, viz_rect card) {
    viz_rect rest = viz_card(&app->ui, card);
    draw_buttons(app, viz_cut_bottom(&rest, 22, 4));
    list_pins(app, &rest);
    rest.w += 14; /* a plot keeps this much free at its right */
    const viz_region under = app->ui.hovered;
    const bool pointing = under.control == VIZ_PLOT && !app->ui.held.control;
    const double t = viz_view_time(app, viz_pointed_place(app));
    double total = 0;
    viz_strip first = VIZ_STRIP_COUNT, last = VIZ_STRIP_COUNT;
    for (viz_strip strip = 0; strip < VIZ_STRIP_COUNT; strip++) {
        if (!is_shown(app, strip)) continue;
        total += viz_strips[strip].height;
        if (first == VIZ_STRIP_COUNT && strip != VIZ_TRIALS_STRIP) first = strip;
        last = strip;
    }
    const double unit = (rest.h - TIME_AXIS) / total;
    viz_strip_contents contents[VIZ_STRIP_COUNT];
    for (viz_strip strip = 0; strip < VIZ_STRIP_COUNT; strip++) {
        if (!is_shown(app, strip)) continue;
        const viz_rect box =
            strip == last ? rest
                          : viz_cut_top(&rest, round(unit * viz_strips[strip].height) - 5, 5);
        const viz_plot plot =
            draw_strip(app, strip, &contents[strip], box, strip == first, strip == last);
        if (pointing && strip != VIZ_TRIALS_STRIP) mark_time(app, &contents[strip], &plot, t);
    }
    if (pointing && is_shown(app, (viz_strip)under.index))
        draw_read_out(app, &contents[under.index], t, card);
}
