/* A panel's title, note and legend. They stand above the data, so they never cover it. */
#include "viz/chart/plot.h"

#include <math.h>

static const double ROW = 18, SWATCH = 18, SPACE = 14, BELOW = 6;

static bool in_legend(const viz_series *series) {
    return series->label && !viz_is_marker(series) && series->kind != VIZ_HEAT;
}

static viz_font legend_font(const viz_canvas *canvas, const viz_plot *plot) {
    return (viz_font){.size = 11,
                      .colour = canvas->screen ? canvas->theme->muted : canvas->theme->ink,
                      .limit = fmax(plot->area.w - SWATCH - SPACE, 20),
                      .keep_end = true};
}

static double entry_width(const viz_canvas *canvas, const viz_plot *plot, const char *label) {
    return SWATCH + 5 + viz_text_width(canvas, legend_font(canvas, plot), label);
}

static void draw_entry(const viz_canvas *canvas, const viz_plot *plot, size_t index, viz_point at) {
    const viz_series *series = &plot->panel->series[index];
    const viz_pen pen = viz_series_pen(canvas, plot->panel, index);
    if (series->kind == VIZ_SCATTER) {
        viz_dot(canvas, (viz_point){at.x + SWATCH - 5, at.y}, fmax(pen.size, 3), pen.colour,
                fmax(pen.opacity, 0.5));
    } else if (series->kind == VIZ_LINE) {
        cairo_move_to(canvas->cr, at.x + 1, at.y);
        cairo_line_to(canvas->cr, at.x + SWATCH - 1, at.y);
        viz_pen_stroke(canvas, (viz_pen){pen.colour, fmax(pen.opacity, 0.45), 2, pen.dashed});
    } else {
        viz_fill(canvas, (viz_rect){at.x + 2, at.y - 5, SWATCH - 2, 10}, pen.colour,
                 fmax(pen.opacity, 0.3));
    }
    viz_text(canvas, legend_font(canvas, plot), (viz_point){at.x + SWATCH + 5, at.y},
             series->label);
}

/* Set the entries from `at` on, in as many rows as they need, and return the middle of the last.
 * Those past a third of the panel's height are counted instead. */
static double flow_legend(const viz_canvas *canvas, const viz_plot *plot, viz_point at, bool draw) {
    const viz_panel *panel = plot->panel;
    size_t left_out = 0;
    for (size_t i = 0; i < panel->count; i++) {
        if (!in_legend(&panel->series[i])) continue;
        const double width = entry_width(canvas, plot, panel->series[i].label);
        if (!left_out && at.x > plot->area.x && at.x + width > viz_right(plot->area) + 0.5) {
            at = (viz_point){plot->area.x, at.y + ROW};
            left_out = at.y > plot->box.y + fmax(plot->box.h / 3, 3 * ROW);
        } else if (left_out) left_out++;
        if (draw && !left_out) draw_entry(canvas, plot, i, at);
        if (!left_out) at.x += width + SPACE;
    }
    if (draw && left_out)
        viz_text(canvas, legend_font(canvas, plot), at, viz_format("and %zu more", left_out).text);
    return at.y;
}

static double legend_width(const viz_canvas *canvas, const viz_plot *plot) {
    double width = 0;
    for (size_t i = 0; i < plot->panel->count; i++)
        if (in_legend(&plot->panel->series[i]))
            width +=
                (width > 0 ? SPACE : 0) + entry_width(canvas, plot, plot->panel->series[i].label);
    return width;
}

static double put(const viz_canvas *canvas, viz_font font, viz_point at, const char *text,
                  bool draw) {
    if (!text) return 0;
    return (draw ? viz_text(canvas, font, at, text) : viz_text_width(canvas, font, text)) + 10;
}

double viz_header(const viz_canvas *canvas, const viz_plot *plot, bool draw) {
    const viz_panel *panel = plot->panel;
    const double left = canvas->screen ? plot->box.x : plot->area.x, right = viz_right(plot->area);
    const double limit = viz_right(plot->box) - left;
    const viz_font title = {.size = 13, .colour = canvas->theme->ink, .bold = true, .limit = limit};
    const viz_font note = {.size = 11, .colour = canvas->theme->muted, .limit = limit};

    viz_point at = {left, plot->box.y + ROW / 2};
    at.x += put(canvas, title, at, panel->title, draw);
    if (panel->title && panel->note && at.x + viz_text_width(canvas, note, panel->note) > right)
        at = (viz_point){left, at.y + ROW};
    at.x += put(canvas, note, at, panel->note, draw);

    const double legend = legend_width(canvas, plot);
    if (legend == 0 && at.x == left) return BELOW;
    if (legend > 0 && at.x + legend <= right) at.x = fmax(right - legend, plot->area.x);
    else if (legend > 0) at = (viz_point){plot->area.x, at.y + (at.x > left ? ROW : 0)};
    return flow_legend(canvas, plot, at, draw) + ROW / 2 + BELOW - plot->box.y;
}
