/* Drawing each kind of series. */
#include "experiments/campaign/statistics.h"
#include "viz/chart/plot.h"
#include "viz/chart/raster.h"

#include <math.h>
#include <stdlib.h>

enum { LABEL_ROWS = 3 }; /* in which the labels of vertical markers keep clear of each other */

static bool is_marker(const viz_series *series) {
    return series->kind == VIZ_X_MARKER || series->kind == VIZ_Y_MARKER;
}

static viz_colour colour_of(const viz_panel *panel, size_t index) {
    const viz_series *series = &panel->series[index];
    if (series->colour != VIZ_AUTO) return series->colour;
    if (is_marker(series)) return VIZ_GREY;
    if (series->kind == VIZ_BAND && index + 1 < panel->count && !is_marker(series + 1))
        return colour_of(panel, index + 1);
    size_t used = 0;
    for (const viz_series *earlier = panel->series; earlier < series; earlier++)
        used += earlier->colour == VIZ_AUTO && earlier->kind != VIZ_BAND && !is_marker(earlier);
    return viz_palette(used);
}

viz_pen viz_series_pen(const viz_canvas *canvas, const viz_panel *panel, size_t index) {
    const viz_series *series = &panel->series[index];
    viz_pen pen = {canvas->theme->colours[colour_of(panel, index)], 1, 1.5, series->dashed};
    const viz_rgb toward = series->shade < 0 ? canvas->theme->paper : canvas->theme->ink;
    pen.colour = viz_mix(pen.colour, toward, fabs(series->shade));
    if (series->kind == VIZ_BAND) pen.opacity = 0.22;
    if (series->kind == VIZ_BARS) pen.opacity = 0.8;
    if (series->kind == VIZ_SCATTER) pen.opacity = 0.8, pen.size = 2.5;
    if (is_marker(series)) pen.size = 1, pen.dashed = true;
    if (series->size > 0) pen.size = series->size;
    if (series->faint) pen.opacity *= 0.38;
    return pen;
}

void viz_pen_stroke(const viz_canvas *canvas, viz_pen pen) {
    const double dashes[] = {4, 3 + pen.size};
    cairo_set_dash(canvas->cr, dashes, pen.dashed ? 2 : 0, 0);
    viz_stroke(canvas, pen.size, pen.colour, pen.opacity);
    cairo_set_dash(canvas->cr, NULL, 0, 0);
}

/* Where a value lies on the colour bar, from 0 to 1; NaN if it does not. */
static double shade(const viz_plot *plot, double z) {
    return (viz_to_pixel(&plot->z, z) - plot->z.from) / (plot->z.to - plot->z.from);
}

static void draw_scatter(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                         viz_pen pen) {
    for (size_t i = 0; i < series->count; i++) {
        const viz_point at = {viz_to_pixel(&plot->x, viz_value(series, series->x, i)),
                              viz_to_pixel(&plot->y, viz_value(series, series->y, i))};
        if (!viz_inside(viz_inset(plot->area, -1, -1), at)) continue;
        const double share = series->z ? shade(plot, viz_value(series, series->z, i)) : NAN;
        const viz_rgb plain = series->z ? canvas->theme->axis : pen.colour;
        const viz_rgb colour = isnan(share) ? plain : viz_ramp(share);
        if (canvas->screen) viz_raster_dot(canvas, plot->area, at, pen.size, colour, pen.opacity);
        else viz_dot(canvas, at, pen.size, colour, pen.opacity);
    }
}

static void draw_bars(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                      viz_pen pen) {
    const bool sideways = viz_lies_sideways(plot->panel);
    const viz_scale *place = sideways ? &plot->y : &plot->x,
                    *reach = sideways ? &plot->x : &plot->y;
    const double base = reach->log ? reach->from : viz_to_pixel(reach, 0);
    for (size_t i = 0; i < series->count; i++) {
        const double centre = series->at + (double)i, half = 0.36;
        const double from = series->x ? viz_value(series, series->x, i) : centre - half;
        const double to = series->x ? viz_value(series, series->x, i + 1) : centre + half;
        double a = viz_to_pixel(place, from), b = viz_to_pixel(place, to);
        double top = viz_to_pixel(reach, viz_value(series, series->y, i));
        if (isnan(a) || isnan(b)) continue;
        if (isnan(top)) top = base;
        if (b - a > 4) a += 0.5, b -= 0.5;
        if (sideways) cairo_rectangle(canvas->cr, base, a, top - base, b - a);
        else cairo_rectangle(canvas->cr, a, base, b - a, top - base);
    }
    viz_paint(canvas, pen.colour, pen.opacity);
    cairo_fill(canvas->cr);
}

/* The quartiles, whiskers to the last samples within 1.5 IQR, and dots past them. */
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

static void draw_box(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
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

static void draw_cell(const viz_canvas *canvas, const viz_plot *plot, viz_point at, double z) {
    const double x0 = viz_to_pixel(&plot->x, at.x - 0.5), x1 = viz_to_pixel(&plot->x, at.x + 0.5);
    const double y0 = viz_to_pixel(&plot->y, at.y - 0.5), y1 = viz_to_pixel(&plot->y, at.y + 0.5);
    const viz_rect cell = {fmin(x0, x1), fmin(y0, y1), fabs(x1 - x0), fabs(y1 - y0)};
    const double share = shade(plot, z);
    viz_fill(canvas, cell, isnan(share) ? canvas->theme->grid : viz_ramp(share), 1);
    const viz_rgb ink = isnan(share) ? canvas->theme->muted : share < 0.6 ? 0xffffff : 0x1b1f24;
    if (cell.w > 52 && cell.h > 16)
        viz_text(canvas, (viz_font){.size = 11, .colour = ink, .align = VIZ_CENTRE},
                 viz_centre(cell), viz_number(z, 3).text);
}

static void draw_heat(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series) {
    for (size_t row = 0; row < series->rows; row++)
        for (size_t column = 0; column < series->count; column++)
            draw_cell(canvas, plot, (viz_point){(double)column, (double)row},
                      viz_value(series, series->z, row * series->count + column));
}

static void draw_marker(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                        viz_pen pen) {
    const bool vertical = series->kind == VIZ_X_MARKER;
    const double at = viz_to_pixel(vertical ? &plot->x : &plot->y, series->at);
    if (isnan(at)) return;
    const double sharp = canvas->screen ? floor(at) + 0.5 : at;
    const viz_rect area = plot->area;
    cairo_move_to(canvas->cr, vertical ? sharp : area.x, vertical ? area.y : sharp);
    cairo_rel_line_to(canvas->cr, vertical ? 0 : area.w, vertical ? area.h : 0);
    cairo_set_line_cap(canvas->cr, CAIRO_LINE_CAP_BUTT); /* far quicker than round dashes */
    viz_pen_stroke(canvas, pen);
    cairo_set_line_cap(canvas->cr, CAIRO_LINE_CAP_ROUND);
}

static void draw_series(const viz_canvas *canvas, const viz_plot *plot, size_t index) {
    const viz_series *series = &plot->panel->series[index];
    const viz_pen pen = viz_series_pen(canvas, plot->panel, index);
    switch (series->kind) {
    case VIZ_LINE: viz_line_draw(canvas, plot, series, pen); break;
    case VIZ_BAND: viz_band_draw(canvas, plot, series, pen); break;
    case VIZ_SCATTER: draw_scatter(canvas, plot, series, pen); break;
    case VIZ_BOX: draw_box(canvas, plot, series, pen); break;
    case VIZ_BARS: draw_bars(canvas, plot, series, pen); break;
    case VIZ_HEAT: draw_heat(canvas, plot, series); break;
    case VIZ_X_MARKER:
    case VIZ_Y_MARKER: draw_marker(canvas, plot, series, pen); break;
    }
}

/* The labels placed so far; one that finds no free place is left out. */
typedef struct placed {
    size_t count;
    viz_rect labels[32];
} placed;

static bool claim(placed *taken, viz_rect area, viz_rect wanted) {
    if (taken->count == SKY_COUNT(taken->labels) || wanted.x < area.x || wanted.y < area.y ||
        viz_right(wanted) > viz_right(area) || viz_bottom(wanted) > viz_bottom(area))
        return false;
    for (const viz_rect *other = taken->labels; other < taken->labels + taken->count; other++)
        if (wanted.x < viz_right(*other) && other->x < viz_right(wanted) &&
            wanted.y < viz_bottom(*other) && other->y < viz_bottom(wanted))
            return false;
    taken->labels[taken->count++] = wanted;
    return true;
}

static void label_marker(const viz_canvas *canvas, const viz_plot *plot, size_t index,
                         placed *taken) {
    const viz_series *series = &plot->panel->series[index];
    const viz_rect area = plot->area;
    const viz_font font = {.size = 11,
                           .colour = viz_series_pen(canvas, plot->panel, index).colour,
                           .limit = area.w / 2};
    const bool vertical = series->kind == VIZ_X_MARKER;
    const double at = viz_to_pixel(vertical ? &plot->x : &plot->y, series->at);
    const double width = viz_text_width(canvas, font, series->label) + 6, height = 15;
    for (int row = 0; row < LABEL_ROWS && !isnan(at); row++)
        for (int side = 0; side < 2; side++) {
            viz_rect label = {side ? at - 2 - width : at + 2, area.y + 1 + row * height, width,
                              height};
            if (!vertical) {
                label.x = viz_right(area) - (row + 1) * (width + 2);
                label.y = side ? at + 1 : at - 1 - height;
            }
            if (!claim(taken, area, label)) continue;
            viz_fill(canvas, label, canvas->theme->paper, 0.75);
            viz_text(canvas, font, (viz_point){label.x + 3, label.y + height / 2}, series->label);
            return;
        }
}

void viz_marks_draw(const viz_canvas *canvas, const viz_plot *plot) {
    const viz_panel *panel = plot->panel;
    viz_clip(canvas, viz_inset(plot->area, 0, -1));
    for (size_t i = 0; i < panel->count; i++) draw_series(canvas, plot, i);
    placed taken = {0};
    for (size_t i = 0; i < panel->count; i++)
        if (is_marker(&panel->series[i]) && panel->series[i].label)
            label_marker(canvas, plot, i, &taken);
    viz_unclip(canvas);
}
