/* One panel on a canvas: laying it out, then drawing it. Figures and the window both use this. */
#ifndef VIZ_PLOT_H
#define VIZ_PLOT_H

#include "viz/chart/scale.h"
#include "viz/chart/text.h"

typedef struct viz_plot {
    const viz_panel *panel;
    viz_rect box;  /* all of it, labels included */
    viz_rect area; /* the data's part */
    viz_scale x, y, z;
    bool has_z;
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

/* curve.c */
void viz_line_draw(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                   viz_pen pen);
void viz_band_draw(const viz_canvas *canvas, const viz_plot *plot, const viz_series *series,
                   viz_pen pen);

/* Boxes and bars stand at a place on one axis and reach along the other. */
static inline bool viz_lies_sideways(const viz_panel *panel) {
    return panel->y.category_count && !panel->x.category_count;
}

#endif
