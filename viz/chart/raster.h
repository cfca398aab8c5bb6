/* Quick drawing straight into the image of a screen canvas. cairo takes tens of milliseconds to
 * stroke a noisy curve or to fill thousands of dots, which is more than a frame has. Neither
 * follows cairo's clip: each keeps within the area that it is given. */
#ifndef VIZ_RASTER_H
#define VIZ_RASTER_H

#include "viz/chart/canvas.h"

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
