/* Keeps any number of rows for plotting in a fixed space. When it fills, neighbouring rows merge
 * into their extremes, so that a spike always shows. Columns are thinned separately: to draw a
 * band, record its two edges. */
#ifndef VIZ_RECORDER_H
#define VIZ_RECORDER_H

#include <skysim/base.h>

typedef struct viz_recorder viz_recorder;

/* Rows are [width], and column 0 is a rising x, such as the time. NULL if out of memory. */
viz_recorder *viz_recorder_create(size_t width);
void viz_recorder_destroy(viz_recorder *recorder);

/* It does not allocate. The first VIZ_RECORDER_ROWS rows are kept as they are. */
enum { VIZ_RECORDER_ROWS = 8192 };
void viz_recorder_add(viz_recorder *recorder, const double *row);

/* Plot column c as {.count = count, .x = values, .y = values + c, .stride = width}. */
typedef struct viz_rows {
    size_t count;
    size_t width;
    const double *values; /* [count][width] */
} viz_rows;

viz_rows viz_recorder_rows(const viz_recorder *recorder);

#endif
