/* One panel on a canvas: laying it out, then drawing it. Figures and the window both use this. */
#ifndef VIZ_PLOT_H
#define VIZ_PLOT_H

#include "viz/chart/canvas.h"

/* ---- An axis: its range, its ticks, and the way between values and pixels ---- */

typedef struct viz_scale {
    double min, max;
    bool log;
    double from, to; /* the pixels of min and max */
} viz_scale;

/* A range that holds no value yet. */
viz_scale viz_scale_empty(bool log);

/* Widen the range to hold the value, if such an axis can show it. */
void viz_scale_include(viz_scale *scale, double value);

/* Add this share of the range at each end. An empty range, or a point, becomes a sensible one. */
void viz_scale_pad(viz_scale *scale, double share);

/* NaN for a value that such an axis cannot show. */
double viz_to_pixel(const viz_scale *scale, double value);

enum { VIZ_MAX_TICKS = 40 };

typedef struct viz_ticks {
    size_t count;
    double values[VIZ_MAX_TICKS];
    char labels[VIZ_MAX_TICKS][48];
    bool decades; /* a tick at each power of ten, with room for small ones between them */
} viz_ticks;

/* Round values within the range, at least `spacing` pixels apart where two or more then fit. */
viz_ticks viz_scale_ticks(const viz_scale *scale, double spacing);

/* ---- A plot ---- */

typedef struct viz_plot {
    const viz_panel *panel;
    viz_rect box;  /* all of it, labels included */
    viz_rect area; /* the data's part */
    viz_scale x, y, z;
    bool has_z;    /* a colour bar */
    bool shares_x; /* the plot below it labels the x axis */
} viz_plot;

viz_plot viz_plot_layout(const viz_canvas *canvas, const viz_panel *panel, viz_rect box,
                         bool shares_x);

/* Move the data's part, as to line it up with its neighbours'. */
void viz_plot_place(viz_plot *plot, viz_rect area);

void viz_plot_draw(const viz_canvas *canvas, const viz_plot *plot);

/* ---- The parts of a plot ---- */

static inline double viz_value(const viz_series *series, const double *values, size_t index) {
    return values ? values[index * (series->stride ? series->stride : 1)] : (double)index;
}

static inline bool viz_is_marker(const viz_series *series) {
    return series->kind == VIZ_X_MARKER || series->kind == VIZ_Y_MARKER;
}

static inline viz_point viz_pixel(const viz_plot *plot, double x, double y) {
    return (viz_point){viz_to_pixel(&plot->x, x), viz_to_pixel(&plot->y, y)};
}

/* The scales that the panel asks for, or that fit its data. */
void viz_plot_fit(viz_plot *plot);

/* axes.c: the room that the axes take on each side, the grid under the data, and the rest. */
typedef struct viz_margins {
    double left, right, bottom;
} viz_margins;

viz_margins viz_axes_margins(const viz_canvas *canvas, const viz_plot *plot);
void viz_axes_draw(const viz_canvas *canvas, const viz_plot *plot);

/* header.c: the title, note and legend. It returns their height, and draws them if asked. */
double viz_header(const viz_canvas *canvas, const viz_plot *plot, bool draw);

typedef struct viz_pen {
    viz_rgb colour;
    double opacity;
    double size;
    bool dashed;
} viz_pen;

/* marks.c: how series `index` looks, and all the series. */
viz_pen viz_series_pen(const viz_canvas *canvas, const viz_panel *panel, size_t index);
void viz_pen_stroke(const viz_canvas *canvas, viz_pen pen);
void viz_marks_draw(const viz_canvas *canvas, const viz_plot *plot);

/* curve.c: a line or a band. */
void viz_curve_draw(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                    viz_pen pen);

/* raster.c: quick drawing straight into the image of a screen canvas. cairo takes tens of
 * milliseconds to stroke a noisy curve or to fill thousands of dots, which is more than a frame
 * has. Neither follows cairo's clip: each keeps within the area that it is given. */

/* A shape with one top and one bottom at each x, as a curve over time has. */
typedef struct viz_ribbon viz_ribbon;

/* NULL if out of memory. */
viz_ribbon *viz_ribbon_create(const viz_canvas *canvas, viz_rect area);

/* Widen it to hold a straight piece. */
void viz_ribbon_add(viz_ribbon *ribbon, viz_point a, viz_point b);

/* Paint it with a round pen of this width (0 fills it as it is), and destroy it. */
void viz_ribbon_finish(viz_ribbon *ribbon, double width, bool dashed, viz_rgb colour,
                       double opacity);

void viz_raster_dot(const viz_canvas *canvas, viz_rect area, viz_point at, double radius,
                    viz_rgb colour, double opacity);

#endif
