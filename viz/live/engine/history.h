/* A run's records, one a tick, in bounded memory. The latest are kept exactly. Every tick also goes
 * into levels of extremes over 8, 64, 512… ticks, which reach further back, so that drawing any
 * span of time takes the same work. */
#ifndef VIZ_HISTORY_H
#define VIZ_HISTORY_H

#include <skysim/base.h>

typedef struct viz_history viz_history;

/* Records are [width], `step` seconds apart from 0. The exact ones take at most `bytes`. */
viz_history *viz_history_create(size_t width, double step, size_t bytes);
void viz_history_destroy(viz_history *history);

/* A copy of the first columns, to keep. */
viz_history *viz_history_copy(const viz_history *history, size_t width);

void viz_history_add(viz_history *history, const double *record);

uint64_t viz_history_ticks(const viz_history *history);
double viz_history_step(const viz_history *history);
double viz_history_end(const viz_history *history); /* the time of the last record, or 0 */

/* The tick nearest to a time, whether or not there is a record of it. */
uint64_t viz_history_tick_at(const viz_history *history, double t);

/* The first tick that is still kept exactly, and a tick's record: NULL unless it is. */
uint64_t viz_history_oldest(const viz_history *history);
const double *viz_history_record(const viz_history *history, uint64_t tick);

enum { VIZ_CURVE_POINTS = 8192 };

typedef struct viz_curve {
    size_t count;
    double x[VIZ_CURVE_POINTS], y[VIZ_CURVE_POINTS];
} viz_curve;

/* A span of time, to be drawn this many pixels wide. */
typedef struct viz_span {
    double from, to;
    double pixels;
} viz_span;

/* Which extremes of a pixel's ticks to keep. All three give the same x. */
typedef enum viz_extremes { VIZ_BOTH, VIZ_LOWEST, VIZ_HIGHEST } viz_extremes;

void viz_history_curve(const viz_history *history, size_t column, viz_span span,
                       viz_extremes extremes, viz_curve *curve);

#endif
