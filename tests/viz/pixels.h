/* Looking at what was drawn. */
#ifndef TESTS_VIZ_PIXELS_H
#define TESTS_VIZ_PIXELS_H

#include "viz/chart/canvas.h"

viz_rgb test_pixel(cairo_surface_t *image, viz_point at);

/* The largest difference between two colours in any channel, out of 255. */
int test_colour_distance(viz_rgb a, viz_rgb b);

/* The pixels of the area that have nearly this colour, and the box around them. */
typedef struct test_ink {
    size_t count;
    viz_rect box;
} test_ink;

test_ink test_find_ink(cairo_surface_t *image, viz_rect area, viz_rgb colour);

#endif
