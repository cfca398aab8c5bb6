/* Lines and bands. Points that share a column of pixels are drawn as that column's extremes, so a
 * path's size is bounded by the plot's width and no spike is lost. */
#include "viz/chart/plot.h"

#include <math.h>

/* A path in the making, for cairo or else in a ribbon. */
typedef struct tracer {
    const viz_canvas *canvas;
    viz_ribbon *ribbon;
    viz_point first, top, bottom, last; /* of the column in hand; first.x is NaN if none is */
    bool top_first;
    bool lifted; /* the next point is not joined to the last */
} tracer;

static bool is_gap(viz_point point) { return isnan(point.x) || isnan(point.y); }

static void end_column(tracer *path) {
    const viz_point points[] = {path->first, path->top_first ? path->top : path->bottom,
                                path->top_first ? path->bottom : path->top, path->last};
    for (size_t i = 0; !is_gap(path->first) && i < SKY_COUNT(points); i++)
        if (i == 0 || points[i].x != points[i - 1].x || points[i].y != points[i - 1].y)
            cairo_line_to(path->canvas->cr, points[i].x, points[i].y);
    path->first.x = NAN;
}

static void go_to(tracer *path, viz_point point) {
    const double columns = fmax(path->canvas->scale, 2); /* to a pixel */
    if (path->ribbon) viz_ribbon_add(path->ribbon, path->lifted ? point : path->last, point);
    else if (floor(point.x * columns) != floor(path->first.x * columns)) {
        end_column(path);
        if (path->lifted) cairo_move_to(path->canvas->cr, point.x, point.y);
        path->first = path->top = path->bottom = point;
    } else if (point.y < path->top.y) path->top = point, path->top_first = false;
    else if (point.y > path->bottom.y) path->bottom = point, path->top_first = true;
    path->last = point;
    path->lifted = false;
}

static void trace_line(tracer *path, const viz_plot *plot, const viz_series *line) {
    for (size_t i = 0; i < line->count; i++) {
        const viz_point point =
            viz_pixel(plot, viz_value(line, line->x, i), viz_value(line, line->y, i));
        if (is_gap(point)) path->lifted = true;
        else go_to(path, point);
    }
    end_column(path);
}

/* On a log axis, a lower edge at or below zero runs off the plot. */
static viz_point edge_at(const viz_plot *plot, const viz_series *band, size_t index, bool upper) {
    const double a = viz_value(band, band->y, index), b = viz_value(band, band->y2, index);
    double y = isnan(a) || isnan(b) ? NAN : upper ? fmax(a, b) : fmin(a, b);
    if (!upper && plot->y.log && y <= 0) y = plot->y.min;
    return viz_pixel(plot, viz_value(band, band->x, index), y);
}

/* Round each stretch between two gaps: forward along the top, and back along the bottom. */
static void trace_band(tracer *path, const viz_plot *plot, const viz_series *band) {
    for (size_t start = 0, end = 0; start < band->count; start = ++end) {
        while (end < band->count && !is_gap(edge_at(plot, band, end, true)) &&
               !is_gap(edge_at(plot, band, end, false)))
            end++;
        if (end < start + 2) continue;
        path->lifted = true;
        for (size_t i = start; i < end; i++) go_to(path, edge_at(plot, band, i, true));
        for (size_t i = end; i-- > start;) go_to(path, edge_at(plot, band, i, false));
        end_column(path);
    }
}

void viz_curve_draw(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                    viz_pen pen) {
    bool quick = canvas->screen; /* a ribbon takes only a curve that never turns back */
    for (size_t i = 1; quick && i < series->count; i++)
        quick = !(viz_value(series, series->x, i) < viz_value(series, series->x, i - 1));
    tracer path = {.canvas = canvas, .first.x = NAN, .lifted = true};
    if (quick) path.ribbon = viz_ribbon_create(canvas, viz_inset(plot->area, 0, -1));
    const bool band = series->kind == VIZ_BAND;
    (band ? trace_band : trace_line)(&path, plot, series);
    if (path.ribbon)
        viz_ribbon_finish(path.ribbon, band ? 0 : pen.size, pen.dashed, pen.colour, pen.opacity);
    else if (band) viz_paint(canvas, pen.colour, pen.opacity), cairo_fill(canvas->cr);
    else viz_pen_stroke(canvas, pen);
}
