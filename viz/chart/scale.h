/* The range of an axis, its ticks, and the way between values and pixels. */
#ifndef VIZ_SCALE_H
#define VIZ_SCALE_H

#include <skysim/base.h>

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

#endif
