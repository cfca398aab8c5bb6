/* Grid, axis lines, ticks, their labels and the colour bar. */
#include "viz/chart/plot.h"

#include <math.h>

static const double TICK = 4, GAP = 7, LINE = 14, NAME = 19, BAR = 12, Y_SPACING = 26;
static const double SLANT = M_PI / 5; /* of category names that do not fit side by side */

static viz_font tick_font(const viz_canvas *canvas, viz_align align) {
    return (viz_font){.size = 11, .colour = canvas->theme->muted, .align = align, .keep_end = true};
}

static double wider(const viz_canvas *canvas, double width, const char *label) {
    return fmax(width, viz_text_width(canvas, tick_font(canvas, VIZ_LEFT), label));
}

static double widest_tick(const viz_canvas *canvas, const viz_ticks *ticks) {
    double width = 0;
    for (size_t i = 0; i < ticks->count; i++) width = wider(canvas, width, ticks->labels[i]);
    return width;
}

static double widest_category(const viz_canvas *canvas, const viz_axis *axis) {
    double width = 0;
    for (size_t i = 0; i < axis->category_count; i++)
        width = wider(canvas, width, axis->categories[i]);
    return width;
}

static viz_ticks x_ticks(const viz_canvas *canvas, const viz_plot *plot) {
    const viz_ticks ticks = viz_scale_ticks(&plot->x, 56);
    const double needed = widest_tick(canvas, &ticks) + 20;
    return needed > 56 ? viz_scale_ticks(&plot->x, needed) : ticks;
}

static double slot(const viz_scale *scale) {
    return fabs(scale->to - scale->from) / (scale->max - scale->min);
}

static viz_font x_category_font(const viz_canvas *canvas, const viz_plot *plot) {
    const double widest = widest_category(canvas, &plot->panel->x);
    if (widest + GAP <= slot(&plot->x)) return tick_font(canvas, VIZ_CENTRE);
    viz_font font = tick_font(canvas, VIZ_RIGHT);
    font.angle = SLANT;
    font.limit = fmin(widest, 0.25 * plot->box.h / sin(SLANT));
    return font;
}

static viz_font y_category_font(const viz_canvas *canvas, const viz_plot *plot) {
    viz_font font = tick_font(canvas, VIZ_RIGHT);
    font.limit = fmin(widest_category(canvas, &plot->panel->y), 0.4 * plot->box.w);
    return font;
}

static double x_labels_height(const viz_canvas *canvas, const viz_plot *plot) {
    if (!plot->panel->x.category_count) return GAP + LINE;
    const viz_font font = x_category_font(canvas, plot);
    return GAP + LINE + font.limit * sin(font.angle);
}

static double side_labels_width(const viz_canvas *canvas, const viz_scale *scale) {
    const viz_ticks ticks = viz_scale_ticks(scale, Y_SPACING);
    return GAP + widest_tick(canvas, &ticks);
}

viz_margins viz_axes_margins(const viz_canvas *canvas, const viz_plot *plot) {
    const viz_panel *panel = plot->panel;
    viz_margins margins = {.left = panel->y.label ? NAME + 2 : 2, .right = 14, .bottom = TICK};
    margins.left += panel->y.category_count ? GAP + y_category_font(canvas, plot).limit
                                            : side_labels_width(canvas, &plot->y);
    if (!plot->shares_x)
        margins.bottom = x_labels_height(canvas, plot) + (panel->x.label ? NAME : 0);
    if (plot->has_z)
        margins.right = 2 * BAR + side_labels_width(canvas, &plot->z) + (panel->z.label ? NAME : 0);
    return margins;
}

/* Axes differ only in which way they run: `along` is on the axis, and `out` away from the data. */
static viz_point beside(const viz_plot *plot, bool vertical, double along, double out) {
    return vertical ? (viz_point){plot->area.x - out, along}
                    : (viz_point){along, viz_bottom(plot->area) + out};
}

static void draw_tick(const viz_canvas *canvas, const viz_plot *plot, bool vertical, double along,
                      double length) {
    viz_rule(canvas, beside(plot, vertical, along, 0), beside(plot, vertical, along, length),
             canvas->theme->axis);
}

static void draw_small_ticks(const viz_canvas *canvas, const viz_plot *plot, bool vertical) {
    const viz_scale *scale = vertical ? &plot->y : &plot->x;
    for (int power = (int)floor(log10(scale->min)); power <= log10(scale->max); power++)
        for (int digit = 2; digit < 10; digit++) {
            const double value = digit * pow(10, power);
            if (value >= scale->min && value <= scale->max)
                draw_tick(canvas, plot, vertical, viz_to_pixel(scale, value), TICK / 2);
        }
}

static void draw_numbers(const viz_canvas *canvas, const viz_plot *plot, bool vertical) {
    const viz_scale *scale = vertical ? &plot->y : &plot->x;
    const viz_ticks ticks = vertical ? viz_scale_ticks(scale, Y_SPACING) : x_ticks(canvas, plot);
    const viz_font font = tick_font(canvas, vertical ? VIZ_RIGHT : VIZ_CENTRE);
    for (size_t i = 0; i < ticks.count; i++) {
        const double along = viz_to_pixel(scale, ticks.values[i]);
        if (isnan(along)) continue;
        viz_rule(canvas, beside(plot, vertical, along, 0),
                 beside(plot, vertical, along, vertical ? -plot->area.w : -plot->area.h),
                 canvas->theme->grid);
        draw_tick(canvas, plot, vertical, along, TICK);
        if (!vertical && plot->shares_x) continue;
        viz_point at = beside(plot, vertical, along, vertical ? GAP : GAP + LINE / 2);
        if (!vertical)
            at.x = fmin(at.x,
                        viz_right(plot->box) - viz_text_width(canvas, font, ticks.labels[i]) / 2);
        viz_text(canvas, font, at, ticks.labels[i]);
    }
    if (ticks.decades) draw_small_ticks(canvas, plot, vertical);
}

/* Where even one line of text each does not fit, only every few categories are named. */
static void draw_categories(const viz_canvas *canvas, const viz_plot *plot, bool vertical) {
    const viz_axis *axis = vertical ? &plot->panel->y : &plot->panel->x;
    const viz_scale *scale = vertical ? &plot->y : &plot->x;
    const viz_font font = vertical ? y_category_font(canvas, plot) : x_category_font(canvas, plot);
    const double needed = font.angle > 0 ? 12 / sin(font.angle) : 12;
    const size_t stride = (size_t)ceil(needed / slot(scale));
    for (size_t i = 0; i < axis->category_count; i += stride) {
        const double along = viz_to_pixel(scale, (double)i);
        viz_font fitted = font;
        if (font.angle > 0) fitted.limit = fmin(font.limit, (along - plot->box.x) / cos(SLANT));
        draw_tick(canvas, plot, vertical, along, TICK);
        if (!vertical && plot->shares_x) continue;
        viz_text(canvas, fitted, beside(plot, vertical, along, vertical ? GAP : GAP + LINE / 2),
                 axis->categories[i]);
    }
}

static void draw_name(const viz_canvas *canvas, const viz_plot *plot, const char *name,
                      bool vertical, double across) {
    const viz_font font = {.size = canvas->screen ? 11 : 12,
                           .colour = canvas->screen ? canvas->theme->muted : canvas->theme->ink,
                           .align = VIZ_CENTRE,
                           .limit = (vertical ? plot->area.h : plot->area.w) + 2 * LINE,
                           .angle = vertical ? M_PI_2 : 0};
    const viz_point centre = viz_centre(plot->area);
    viz_text(canvas, font, vertical ? (viz_point){across, centre.y} : (viz_point){centre.x, across},
             name);
}

static void draw_colour_bar(const viz_canvas *canvas, const viz_plot *plot) {
    enum { SHADES = 64 };
    const viz_rect bar = {viz_right(plot->area) + BAR, plot->area.y, BAR, plot->area.h};
    for (int i = 0; i < SHADES; i++) {
        const double top = bar.h * i / SHADES; /* each covers the rest, so that no seam shows */
        viz_fill(canvas, (viz_rect){bar.x, bar.y + top, bar.w, bar.h - top},
                 viz_ramp(1 - (i + 0.5) / SHADES), 1);
    }
    const viz_ticks ticks = viz_scale_ticks(&plot->z, Y_SPACING);
    for (size_t i = 0; i < ticks.count; i++) {
        const viz_point at = {viz_right(bar), viz_to_pixel(&plot->z, ticks.values[i])};
        viz_rule(canvas, at, (viz_point){at.x + TICK - 1, at.y}, canvas->theme->axis);
        viz_text(canvas, tick_font(canvas, VIZ_LEFT), (viz_point){at.x + GAP, at.y},
                 ticks.labels[i]);
    }
    draw_name(canvas, plot, plot->panel->z.label, true,
              viz_right(bar) + side_labels_width(canvas, &plot->z) + NAME - GAP);
}

void viz_axes_draw(const viz_canvas *canvas, const viz_plot *plot) {
    const viz_panel *panel = plot->panel;
    const viz_rect area = plot->area;
    (panel->x.category_count ? draw_categories : draw_numbers)(canvas, plot, false);
    (panel->y.category_count ? draw_categories : draw_numbers)(canvas, plot, true);
    const viz_point corner = {area.x, viz_bottom(area)};
    viz_rule(canvas, corner, (viz_point){area.x, area.y}, canvas->theme->axis);
    viz_rule(canvas, corner, (viz_point){viz_right(area), corner.y}, canvas->theme->axis);
    draw_name(canvas, plot, panel->y.label, true, plot->box.x + GAP);
    if (!plot->shares_x)
        draw_name(canvas, plot, panel->x.label, false,
                  corner.y + x_labels_height(canvas, plot) + NAME / 2);
    if (plot->has_z) draw_colour_bar(canvas, plot);
}
