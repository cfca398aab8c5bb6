/* Drawing each kind of series. */
#include "experiments/campaign/statistics.h"
#include "viz/chart/plot.h"

#include <math.h>

static viz_colour colour_of(const viz_panel *panel, size_t index) {
    const viz_series *series = &panel->series[index];
    if (series->colour != VIZ_AUTO) return series->colour;
    if (viz_is_marker(series)) return VIZ_GREY;
    if (series->kind == VIZ_BAND && index + 1 < panel->count && !viz_is_marker(series + 1))
        return colour_of(panel, index + 1);
    size_t used = 0;
    for (const viz_series *earlier = panel->series; earlier < series; earlier++)
        used += earlier->colour == VIZ_AUTO && earlier->kind != VIZ_BAND && !viz_is_marker(earlier);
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
    if (viz_is_marker(series)) pen.size = 1, pen.dashed = true;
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

static void draw_scatter(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                         viz_pen pen) {
    for (size_t i = 0; i < series->count; i++) {
        const viz_point at =
            viz_pixel(plot, viz_value(series, series->x, i), viz_value(series, series->y, i));
        if (!viz_inside(viz_inset(plot->area, -1, -1), at)) continue;
        if (canvas->screen)
            viz_raster_dot(canvas, plot->area, at, pen.size, pen.colour, pen.opacity);
        else viz_dot(canvas, at, pen.size, pen.colour, pen.opacity);
    }
}

static void draw_bars(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                      viz_pen pen) {
    const double base = plot->y.log ? plot->y.from : viz_to_pixel(&plot->y, 0);
    for (size_t i = 0; i < series->count; i++) {
        const viz_point corner =
            viz_pixel(plot, viz_value(series, series->x, i), viz_value(series, series->y, i));
        const double width = viz_to_pixel(&plot->x, viz_value(series, series->x, i + 1)) - corner.x;
        const double gap = width > 4 ? 1 : 0;
        if (!isnan(width) && !isnan(corner.y))
            cairo_rectangle(canvas->cr, corner.x + gap / 2, base, width - gap, corner.y - base);
    }
    viz_paint(canvas, pen.colour, pen.opacity);
    cairo_fill(canvas->cr);
}

/* A zero on a log axis lies past the low end. */
static double along_box(const viz_plot *plot, double value) {
    const double x = viz_to_pixel(&plot->x, value);
    return isnan(x) ? plot->x.from - 20 : x;
}

static void trace(cairo_t *cr, double x, double y, double across, double down) {
    cairo_move_to(cr, x, y);
    cairo_rel_line_to(cr, across, down);
}

/* The quartiles, whiskers to the last samples within 1.5 IQR, and dots past them. */
static void draw_box(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                     viz_pen pen) {
    const double *sorted = series->y, y = viz_to_pixel(&plot->y, series->at);
    const double slot = fabs(viz_to_pixel(&plot->y, series->at + 1) - y);
    const double half = fmin(0.3 * slot, 26);
    const size_t count = series->count;
    if (count == 0 || isnan(slot)) return;
    const double q1 = sky_quantile(sorted, count, 0.25), q3 = sky_quantile(sorted, count, 0.75);
    size_t low = 0, high = count - 1;
    while (low < high && sorted[low] < q1 - 1.5 * (q3 - q1)) low++;
    while (high > low && sorted[high] > q3 + 1.5 * (q3 - q1)) high--;

    const double sides[] = {along_box(plot, q1), along_box(plot, q3)};
    const double ends[] = {along_box(plot, fmin(sorted[low], q1)),
                           along_box(plot, fmax(sorted[high], q3))};
    cairo_rectangle(canvas->cr, sides[0], y - half, sides[1] - sides[0], 2 * half);
    viz_paint(canvas, pen.colour, 0.3 * pen.opacity);
    cairo_fill_preserve(canvas->cr);
    for (size_t i = 0; i < 2; i++) {
        trace(canvas->cr, sides[i], y, ends[i] - sides[i], 0);
        trace(canvas->cr, ends[i], y - half / 2, 0, half);
    }
    viz_stroke(canvas, 1.2, pen.colour, pen.opacity);
    trace(canvas->cr, along_box(plot, sky_quantile(sorted, count, 0.5)), y - half, 0, 2 * half);
    viz_stroke(canvas, 2.2, pen.colour, pen.opacity);

    double drawn = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        const double x = along_box(plot, sorted[i]);
        if ((i >= low && i <= high) || x - drawn < 0.5) continue;
        viz_dot(canvas, (viz_point){x, y}, 2, pen.colour, 0.6 * pen.opacity);
        drawn = x;
    }
}

static void draw_heat(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series) {
    for (size_t i = 0; i < series->rows * series->count; i++) {
        const size_t row = i / series->count, column = i % series->count;
        const viz_point a = viz_pixel(plot, (double)column - 0.5, (double)row - 0.5);
        const viz_point b = viz_pixel(plot, (double)column + 0.5, (double)row + 0.5);
        const viz_rect cell = {fmin(a.x, b.x), fmin(a.y, b.y), fabs(b.x - a.x), fabs(b.y - a.y)};
        const double z = viz_value(series, series->z, i);
        const double share = (plot->z.from - viz_to_pixel(&plot->z, z)) / plot->area.h;
        viz_fill(canvas, cell, isnan(share) ? canvas->theme->grid : viz_ramp(share), 1);
        const viz_rgb ink = isnan(share) ? canvas->theme->muted : share < 0.6 ? 0xffffff : 0x1b1f24;
        if (cell.w > 52 && cell.h > 16)
            viz_text(canvas, (viz_font){.size = 11, .colour = ink, .align = VIZ_CENTRE},
                     viz_centre(cell), viz_number(z, 3).text);
    }
}

static void draw_marker(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                        viz_pen pen) {
    const bool vertical = series->kind == VIZ_X_MARKER;
    const double at = viz_to_pixel(vertical ? &plot->x : &plot->y, series->at);
    if (isnan(at)) return;
    const double sharp = canvas->screen ? floor(at) + 0.5 : at;
    if (vertical) trace(canvas->cr, sharp, plot->area.y, 0, plot->area.h);
    else trace(canvas->cr, plot->area.x, sharp, plot->area.w, 0);
    cairo_set_line_cap(canvas->cr, CAIRO_LINE_CAP_BUTT); /* far quicker than round dashes */
    viz_pen_stroke(canvas, pen);
    cairo_set_line_cap(canvas->cr, CAIRO_LINE_CAP_ROUND);
}

static void draw_series(const viz_canvas *canvas, const viz_plot *plot, size_t index) {
    const viz_series *series = &plot->panel->series[index];
    const viz_pen pen = viz_series_pen(canvas, plot->panel, index);
    switch (series->kind) {
    case VIZ_LINE:
    case VIZ_BAND: viz_curve_draw(canvas, plot, series, pen); break;
    case VIZ_SCATTER: draw_scatter(canvas, plot, series, pen); break;
    case VIZ_BOX: draw_box(canvas, plot, series, pen); break;
    case VIZ_BARS: draw_bars(canvas, plot, series, pen); break;
    case VIZ_HEAT: draw_heat(canvas, plot, series); break;
    case VIZ_X_MARKER:
    case VIZ_Y_MARKER: draw_marker(canvas, plot, series, pen); break;
    }
}

/* At the top of a vertical line or the right end of a level one, on the side that has room. */
static void label_marker(const viz_canvas *canvas, const viz_plot *plot, size_t index) {
    const viz_series *series = &plot->panel->series[index];
    const viz_rect area = plot->area;
    const viz_font font = {.size = 11,
                           .colour = viz_series_pen(canvas, plot->panel, index).colour,
                           .limit = area.w / 2};
    const viz_point at = viz_pixel(plot, series->at, series->at);
    viz_rect label = {at.x + 2, area.y + 1, viz_text_width(canvas, font, series->label) + 6, 15};
    if (series->kind == VIZ_Y_MARKER) { /* the top row is left to the vertical ones */
        label.x = viz_right(area) - label.w - 2;
        label.y = at.y - 1 - label.h > area.y + label.h ? at.y - 1 - label.h : at.y + 1;
    } else if (viz_right(label) > viz_right(area)) label.x = at.x - 2 - label.w;
    if (!viz_inside(area, viz_centre(label))) return;
    viz_fill(canvas, label, canvas->theme->paper, 0.75);
    viz_text(canvas, font, (viz_point){label.x + 3, viz_centre(label).y}, series->label);
}

void viz_marks_draw(const viz_canvas *canvas, const viz_plot *plot) {
    const viz_panel *panel = plot->panel;
    viz_clip(canvas, viz_inset(plot->area, 0, -1));
    for (size_t i = 0; i < panel->count; i++) draw_series(canvas, plot, i);
    for (size_t i = 0; i < panel->count; i++)
        if (viz_is_marker(&panel->series[i]) && panel->series[i].label)
            label_marker(canvas, plot, i);
    viz_unclip(canvas);
}
