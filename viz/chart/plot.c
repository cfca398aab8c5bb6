#include "viz/chart/plot.h"

#include <math.h>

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
