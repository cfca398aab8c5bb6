#include "tests/viz/pixels.h"

#include <math.h>
#include <stdlib.h>

viz_rgb test_pixel(cairo_surface_t *image, viz_point at) {
    cairo_surface_flush(image);
    const unsigned char *row = cairo_image_surface_get_data(image) +
                               (ptrdiff_t)at.y * cairo_image_surface_get_stride(image);
    return ((const uint32_t *)row)[(int)at.x] & 0xffffff;
}

int test_colour_distance(viz_rgb a, viz_rgb b) {
    int largest = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const int difference = abs((int)(a >> shift & 255) - (int)(b >> shift & 255));
        if (difference > largest) largest = difference;
    }
    return largest;
}

test_ink test_find_ink(cairo_surface_t *image, viz_rect area, viz_rgb colour) {
    size_t count = 0;
    viz_point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (int y = (int)area.y; y < viz_bottom(area); y++)
        for (int x = (int)area.x; x < viz_right(area); x++) {
            if (test_colour_distance(test_pixel(image, (viz_point){x, y}), colour) > 70) continue;
            count++;
            low = (viz_point){fmin(low.x, x), fmin(low.y, y)};
            high = (viz_point){fmax(high.x, x + 1), fmax(high.y, y + 1)};
        }
    return (test_ink){count, {low.x, low.y, high.x - low.x, high.y - low.y}};
}
