#include "viz/chart/plot.h"

#include <math.h>

/* ---- The range of each axis ---- */

static bool is_fixed(const viz_axis *axis) {
    return isfinite(axis->min) && isfinite(axis->max) && axis->min < axis->max &&
           (!axis->log || axis->min > 0);
}

static void include_all(viz_scale *scale, const viz_series *series, const double *values,
                        size_t count) {
    for (size_t i = 0; i < count; i++) viz_scale_include(scale, viz_value(series, values, i));
}

static void include_cells(viz_scale *scale, double first, size_t count) {
    viz_scale_include(scale, first - 0.5);
    viz_scale_include(scale, first + (double)count - 0.5);
}

/* Only the points in view count toward the range of y. */
static void include_points(viz_plot *plot, const viz_series *series) {
    const viz_axis *axis = &plot->panel->x;
    const bool fixed = is_fixed(axis);
    for (size_t i = 0; i < series->count; i++) {
        const double x = viz_value(series, series->x, i);
        if (fixed && (x < axis->min || x > axis->max)) continue;
        viz_scale_include(&plot->x, x);
        viz_scale_include(&plot->y, viz_value(series, series->y, i));
        if (series->y2) viz_scale_include(&plot->y, viz_value(series, series->y2, i));
    }
}

static void include_series(viz_plot *plot, const viz_series *series) {
    switch (series->kind) {
    case VIZ_LINE:
    case VIZ_BAND:
    case VIZ_SCATTER: include_points(plot, series); break;
    case VIZ_BOX:
        include_all(&plot->x, series, series->y, series->count);
        include_cells(&plot->y, series->at, 1);
        break;
    case VIZ_BARS:
        if (series->count) include_all(&plot->x, series, series->x, series->count + 1);
        include_all(&plot->y, series, series->y, series->count);
        viz_scale_include(&plot->y, 0);
        break;
    case VIZ_HEAT:
        include_cells(&plot->x, 0, series->count);
        include_cells(&plot->y, 0, series->rows);
        include_all(&plot->z, series, series->z, series->count * series->rows);
        break;
    case VIZ_X_MARKER: viz_scale_include(&plot->x, series->at); break;
    case VIZ_Y_MARKER: viz_scale_include(&plot->y, series->at); break;
    }
}

static void finish(viz_scale *scale, const viz_axis *axis, double margin) {
    if (axis->category_count) {
        *scale = (viz_scale){.min = -0.5, .max = (double)axis->category_count - 0.5};
    } else if (is_fixed(axis)) {
        *scale = viz_scale_empty(axis->log);
        viz_scale_include(scale, axis->min);
        viz_scale_include(scale, axis->max);
        viz_scale_pad(scale, 0);
    } else {
        if (axis->from_zero) viz_scale_include(scale, 0);
        const bool rests_on_zero = scale->min == 0 && (scale->max > 0 || axis->from_zero);
        viz_scale_pad(scale, margin);
        if (rests_on_zero) scale->min = 0;
    }
}

void viz_plot_fit(viz_plot *plot) {
    const viz_panel *panel = plot->panel;
    plot->x = viz_scale_empty(panel->x.log);
    plot->y = viz_scale_empty(panel->y.log);
    plot->z = viz_scale_empty(panel->z.log);
    double x_margin = 0, y_margin = 0.06; /* curves run from edge to edge */
    for (size_t i = 0; i < panel->count; i++) {
        const viz_series *series = &panel->series[i];
        if (!series->unscaled) include_series(plot, series);
        if (series->kind == VIZ_HEAT) plot->has_z = true, y_margin = 0;
        else if (series->kind != VIZ_LINE && series->kind != VIZ_BAND && !viz_is_marker(series))
            x_margin = 0.04;
    }
    finish(&plot->x, &panel->x, x_margin);
    finish(&plot->y, &panel->y, y_margin);
    finish(&plot->z, &panel->z, 0);
}

/* ---- The layout ---- */

void viz_plot_place(viz_plot *plot, viz_rect area) {
    area = (viz_rect){round(area.x), round(area.y), fmax(round(area.w), 1), fmax(round(area.h), 1)};
    const bool downward = plot->panel->y.category_count > 0;
    plot->area = area;
    plot->x.from = area.x;
    plot->x.to = viz_right(area);
    plot->y.from = downward ? area.y : viz_bottom(area);
    plot->y.to = downward ? viz_bottom(area) : area.y;
    plot->z.from = viz_bottom(area);
    plot->z.to = area.y;
}

viz_plot viz_plot_layout(const viz_canvas *canvas, const viz_panel *panel, viz_rect box,
                         bool shares_x) {
    viz_plot plot = {.panel = panel, .box = box, .shares_x = shares_x};
    viz_plot_fit(&plot);
    viz_plot_place(&plot, box);
    /* The ticks depend on the room and the room on the ticks; a second pass settles both. */
    for (int pass = 0; pass < 2; pass++) {
        const viz_margins margins = viz_axes_margins(canvas, &plot);
        viz_rect area = {box.x + margins.left, box.y, box.w - margins.left - margins.right, box.h};
        viz_plot_place(&plot, area);
        const double top = viz_header(canvas, &plot, false);
        area.y += top;
        area.h -= top + margins.bottom;
        viz_plot_place(&plot, area);
    }
    return plot;
}

void viz_plot_draw(const viz_canvas *canvas, const viz_plot *plot) {
    viz_header(canvas, plot, true);
    viz_axes_draw(canvas, plot);
    viz_marks_draw(canvas, plot);
}
