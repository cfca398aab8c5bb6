/* A box plot: the quartiles, whiskers to the last samples within 1.5 IQR, and dots past them. */
#include "experiments/campaign/statistics.h"
#include "viz/chart/plot.h"

#include <math.h>
#include <stdlib.h>

typedef struct box {
    const viz_canvas *canvas;
    const viz_scale *reach;
    bool sideways;
    double place; /* in pixels */
} box;

/* A zero on a log axis lies past the low end. */
static viz_point point_at(const box *shape, double value, double aside) {
    double along = viz_to_pixel(shape->reach, value);
    if (isnan(along)) along = shape->reach->from + (shape->sideways ? -20 : 20);
    return shape->sideways ? (viz_point){along, shape->place + aside}
                           : (viz_point){shape->place + aside, along};
}

static void trace(const box *shape, double from, double from_aside, double to, double to_aside) {
    const viz_point a = point_at(shape, from, from_aside), b = point_at(shape, to, to_aside);
    cairo_move_to(shape->canvas->cr, a.x, a.y);
    cairo_line_to(shape->canvas->cr, b.x, b.y);
}

static void draw_sorted(const box *shape, const double *sorted, size_t count, double half,
                        viz_pen pen) {
    const viz_canvas *canvas = shape->canvas;
    const double q1 = sky_quantile(sorted, count, 0.25), q3 = sky_quantile(sorted, count, 0.75);
    size_t low = 0, high = count - 1;
    while (low < high && sorted[low] < q1 - 1.5 * (q3 - q1)) low++;
    while (high > low && sorted[high] > q3 + 1.5 * (q3 - q1)) high--;

    const viz_point a = point_at(shape, q1, -half), b = point_at(shape, q3, half);
    cairo_rectangle(canvas->cr, a.x, a.y, b.x - a.x, b.y - a.y);
    viz_paint(canvas, pen.colour, 0.3 * pen.opacity);
    cairo_fill_preserve(canvas->cr);
    const double ends[2][2] = {{q1, fmin(sorted[low], q1)}, {q3, fmax(sorted[high], q3)}};
    for (size_t i = 0; i < 2; i++) {
        trace(shape, ends[i][0], 0, ends[i][1], 0);
        trace(shape, ends[i][1], -half / 2, ends[i][1], half / 2);
    }
    viz_stroke(canvas, 1.2, pen.colour, pen.opacity);

    const double median = sky_quantile(sorted, count, 0.5);
    trace(shape, median, -half, median, half);
    viz_stroke(canvas, 2.2, pen.colour, pen.opacity);

    viz_point drawn = {INFINITY, INFINITY};
    for (size_t i = 0; i < count; i++) {
        const viz_point at = point_at(shape, sorted[i], 0);
        if ((i >= low && i <= high) || hypot(at.x - drawn.x, at.y - drawn.y) < 0.5) continue;
        viz_dot(canvas, at, 2, pen.colour, 0.6 * pen.opacity);
        drawn = at;
    }
}

void viz_box_draw(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                  viz_pen pen) {
    double *sorted = malloc((series->count + 1) * sizeof *sorted);
    if (!sorted) return;
    size_t count = 0;
    for (size_t i = 0; i < series->count; i++)
        if (isfinite(viz_value(series, series->y, i)))
            sorted[count++] = viz_value(series, series->y, i);
    sky_sort(sorted, count);

    const bool sideways = viz_lies_sideways(plot->panel);
    const viz_scale *places = sideways ? &plot->y : &plot->x;
    const box shape = {canvas, sideways ? &plot->x : &plot->y, sideways,
                       viz_to_pixel(places, series->at)};
    const double slot = fabs(viz_to_pixel(places, series->at + 1) - shape.place);
    if (count && !isnan(slot)) draw_sorted(&shape, sorted, count, fmin(0.3 * slot, 26), pen);
    free(sorted);
}
