/* Drawing a whole figure, and writing an image, for those who bring their own surface. */
#ifndef VIZ_FIGURE_H
#define VIZ_FIGURE_H

#include "viz/chart/canvas.h"

/* The figure's own size, or one that suits its grid. */
viz_rect viz_figure_page(const viz_figure *figure);

/* False if out of memory. */
bool viz_figure_draw(const viz_canvas *canvas, const viz_figure *figure);

bool viz_png_save(cairo_surface_t *image, const char *path, sky_error *error);

#endif
