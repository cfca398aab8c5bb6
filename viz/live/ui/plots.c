#include "viz/live/ui/plots.h"

#include "viz/chart/plot.h"
#include "viz/live/ui/strips.h"

#include <math.h>

static const double LEFT = 68; /* the same for every plot, so that times line up and hold still */
static const double TIME_AXIS = 22;
static const double weights[VIZ_STRIP_COUNT] = {1.7, 1.2, 1, 1, 0.85, 0.85};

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
        if (under_pointer) out->readings[out->count++] = (reading){source->name, value, colour};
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

static void draw_strip(viz_app *app, viz_strip strip, viz_rect box, bool last, read_out *out) {
    const viz_range range = viz_view_range(&app->view, app->session);
    viz_strip_contents contents;
    viz_strip_fill(app, strip,
                   (viz_span){range.min, range.max, (box.w - LEFT) * app->ui.canvas.scale},
                   &contents);
    contents.panel.x.label = NULL; /* it stands among the buttons */
    viz_plot plot = viz_plot_layout(&app->ui.canvas, &contents.panel, box, !last);
    viz_rect area = plot.area;
    if (area.x > box.x + LEFT + 6) contents.panel.y.label = NULL; /* long numbers take its room */
    viz_cut_left(&area, box.x + LEFT - area.x, 0);
    viz_plot_place(&plot, area);
    viz_plot_draw(&app->ui.canvas, &plot);
    const bool under_pointer = viz_region_add(&app->ui, VIZ_PLOT, strip, plot.area);
    if (!isnan(out->t)) read_values(app, &contents, &plot, under_pointer, out);
}

static void draw_buttons(viz_app *app, viz_rect row) {
    const viz_view *view = &app->view;
    viz_text(&app->ui.canvas, viz_plain(11, VIZ_GREY, VIZ_CENTRE),
             viz_centre((viz_rect){row.x + LEFT, row.y - 6, row.w - LEFT, row.h}), "time (s)");
    viz_button(&app->ui, VIZ_LOG_AXIS, 0, viz_cut_left(&row, 44, 4), "Log", view->log);
    viz_button(&app->ui, VIZ_BOUNDS, 0, viz_cut_left(&row, 64, 4), "Bounds", view->bounds);
    viz_button(&app->ui, VIZ_FOLLOW, 0, viz_cut_right(&row, 58, 4), "Follow",
               view->following && !view->whole);
    viz_button(&app->ui, VIZ_WHOLE_RUN, 0, viz_cut_right(&row, 78, 4), "Whole run", view->whole);
}

/* The time of the tick nearest to the pointer. */
static double pointed_time(const viz_app *app) {
    if (app->ui.hovered.control != VIZ_PLOT || app->ui.held.control) return NAN;
    const viz_range range = viz_view_range(&app->view, app->session);
    const double share = (app->ui.pointer.x - app->ui.hovered.rect.x) / app->ui.hovered.rect.w;
    const double step = app->session->run.scenario->step;
    return step * round((range.min + share * (range.max - range.min)) / step);
}

void viz_draw_plots(viz_app *app, viz_rect card) {
    viz_rect rest = viz_card(&app->ui, card);
    draw_buttons(app, viz_cut_bottom(&rest, 22, 3));
    rest.w += 14; /* a plot keeps this much free at its right */
    read_out out = {.t = pointed_time(app)};
    if (app->view.enlarged != VIZ_STRIP_COUNT)
        draw_strip(app, app->view.enlarged, rest, true, &out);
    else {
        double unit = 0;
        for (viz_strip strip = 0; strip < VIZ_STRIP_COUNT; strip++) unit += weights[strip];
        unit = (rest.h - TIME_AXIS) / unit;
        for (viz_strip strip = 0; strip < VIZ_TIMING_STRIP; strip++)
            draw_strip(app, strip, viz_cut_top(&rest, round(unit * weights[strip]) - 5, 5), false,
                       &out);
        draw_strip(app, VIZ_TIMING_STRIP, rest, true, &out);
    }
    if (out.count) draw_read_out(app, &out, card);
}
