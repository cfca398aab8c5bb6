/* Lines and bands. Points that share a column of pixels are drawn as that column's extremes, so a
 * path's size is bounded by the plot's width and no spike is lost. */
#include "viz/chart/plot.h"
#include "viz/chart/raster.h"

#include <math.h>

/* Consecutive points within one column, in pixels. */
typedef struct column {
    viz_point first, last;
    viz_point top, bottom;
    bool top_first;
} column;

/* Walks a series from column to column. */
typedef struct walk {
    const viz_plot *plot;
    const viz_series *series;
    const double *y;
    double columns_per_pixel;
} walk;

static walk walk_over(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                      const double *y) {
    return (walk){plot, series, y, fmax(canvas->scale, 2)};
}

static viz_point point_at(const walk *path, size_t index) {
    return (viz_point){
        viz_to_pixel(&path->plot->x, viz_value(path->series, path->series->x, index)),
        viz_to_pixel(&path->plot->y, viz_value(path->series, path->y, index))};
}

static bool is_gap(viz_point point) { return isnan(point.x) || isnan(point.y); }

static bool same_column(const walk *path, viz_point a, viz_point b) {
    return floor(a.x * path->columns_per_pixel) == floor(b.x * path->columns_per_pixel);
}

static void extend(column *span, viz_point point) {
    span->last = point;
    if (point.y < span->top.y) span->top = point, span->top_first = false;
    if (point.y > span->bottom.y) span->bottom = point, span->top_first = true;
}

static void trace_column(cairo_t *cr, const column *span, bool joined) {
    const viz_point points[] = {span->first, span->top_first ? span->top : span->bottom,
                                span->top_first ? span->bottom : span->top, span->last};
    if (!joined) cairo_move_to(cr, points[0].x, points[0].y);
    for (size_t i = 0; i < SKY_COUNT(points); i++)
        if (i == 0 || points[i].x != points[i - 1].x || points[i].y != points[i - 1].y)
            cairo_line_to(cr, points[i].x, points[i].y);
}

/* The quick way to draw the series, or NULL if it does not apply. */
static viz_ribbon *ribbon_for(const viz_canvas *canvas, const viz_plot *plot,
                              const viz_series *series) {
    if (!canvas->screen) return NULL;
    for (size_t i = 1; i < series->count; i++)
        if (viz_value(series, series->x, i) < viz_value(series, series->x, i - 1)) return NULL;
    return viz_ribbon_create(canvas, viz_inset(plot->area, 0, -1));
}

static void add_line(viz_ribbon *ribbon, const walk *path) {
    viz_point last = {NAN, NAN};
    for (size_t i = 0; i < path->series->count; i++) {
        const viz_point point = point_at(path, i);
        if (!is_gap(point)) viz_ribbon_add(ribbon, is_gap(last) ? point : last, point);
        last = point;
    }
}

static void trace_line(cairo_t *cr, const walk *path) {
    column span;
    bool open = false, joined = false, after_gap = true;
    for (size_t i = 0; i < path->series->count; i++) {
        const viz_point point = point_at(path, i);
        if (is_gap(point)) {
            after_gap = true;
            continue;
        }
        if (open && same_column(path, span.first, point)) extend(&span, point);
        else {
            if (open) trace_column(cr, &span, joined);
            span = (column){point, point, point, point, false};
            joined = !after_gap;
        }
        open = true;
        after_gap = false;
    }
    if (open) trace_column(cr, &span, joined);
}

void viz_line_draw(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                   viz_pen pen) {
    const walk path = walk_over(canvas, plot, series, series->y);
    viz_ribbon *ribbon = ribbon_for(canvas, plot, series);
    if (ribbon) {
        add_line(ribbon, &path);
        viz_ribbon_finish(ribbon, pen.size, pen.dashed, pen.colour, pen.opacity);
    } else {
        trace_line(canvas->cr, &path);
        viz_pen_stroke(canvas, pen);
    }
}

/* A band's two edges at one point. On a log axis, an edge at or below zero runs off the plot. */
static bool band_at(const walk *path, size_t index, column *span) {
    const double a = viz_value(path->series, path->series->y, index);
    const double b = viz_value(path->series, path->series->y2, index);
    const viz_scale *y = &path->plot->y;
    const double x = point_at(path, index).x, low = fmin(a, b);
    span->top = (viz_point){x, viz_to_pixel(y, fmax(a, b))};
    span->bottom = (viz_point){x, viz_to_pixel(y, y->log && low <= 0 ? y->min : low)};
    return !isnan(a) && !isnan(b) && !is_gap(span->top) && !is_gap(span->bottom);
}

/* Trace one edge over `count` points from `index` on, forward along the top or back along the
 * bottom. */
static void trace_edge(cairo_t *cr, const walk *path, size_t index, size_t count, bool top) {
    viz_point extreme = {NAN, NAN};
    for (size_t i = 0; i < count; i++) {
        column span;
        band_at(path, top ? index + i : index + count - 1 - i, &span);
        const viz_point point = top ? span.top : span.bottom;
        if (i > 0 && !same_column(path, extreme, point)) cairo_line_to(cr, extreme.x, extreme.y);
        else if (i > 0 && (point.y < extreme.y) != top) continue;
        extreme = point;
    }
    cairo_line_to(cr, extreme.x, extreme.y);
}

static void trace_band(cairo_t *cr, const walk *path) {
    for (size_t start = 0, end = 0; start < path->series->count; start = ++end) {
        column span;
        while (end < path->series->count && band_at(path, end, &span)) end++;
        if (end < start + 2) continue;
        cairo_new_sub_path(cr);
        trace_edge(cr, path, start, end - start, true);
        trace_edge(cr, path, start, end - start, false);
    }
}

static void add_band(viz_ribbon *ribbon, const walk *path) {
    column last = {0}, span;
    bool joined = false;
    for (size_t i = 0; i < path->series->count; i++, last = span) {
        const bool shown = band_at(path, i, &span);
        if (shown && joined) {
            viz_ribbon_add(ribbon, last.top, span.top);
            viz_ribbon_add(ribbon, last.bottom, span.bottom);
        }
        joined = shown;
    }
}

void viz_band_draw(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                   viz_pen pen) {
    const walk path = walk_over(canvas, plot, series, series->y);
    viz_ribbon *ribbon = ribbon_for(canvas, plot, series);
    if (ribbon) {
        add_band(ribbon, &path);
        viz_ribbon_finish(ribbon, 0, false, pen.colour, pen.opacity);
    } else {
        trace_band(canvas->cr, &path);
        viz_paint(canvas, pen.colour, pen.opacity);
        cairo_fill(canvas->cr);
    }
}
