/* A run's records, one a tick, in bounded memory. The latest are kept exactly. Every tick also goes
 * into levels of extremes over 8, 64, 512… ticks, which reach further back, so that drawing any
 * span of time takes the same work. */
#ifndef VIZ_HISTORY_H
#define VIZ_HISTORY_H

#include "sim/loop/sim.h"
#include "viz/chart/chart.h"

typedef struct viz_history viz_history;

/* Records are [width], `step` seconds apart from 0, and at most `ticks` of them will come. The
 * exact ones take `bytes`, or are enough to fill a plot if that is more. NULL if out of memory. */
viz_history *viz_history_create(size_t width, double step, size_t bytes, uint64_t ticks);
void viz_history_destroy(viz_history *history);

/* A copy of the first columns, to keep. */
viz_history *viz_history_copy(const viz_history *history, size_t width);

void viz_history_add(viz_history *history, const double *record);

uint64_t viz_history_ticks(const viz_history *history);
double viz_history_end(const viz_history *history); /* the time of the last record, or 0 */

/* The tick nearest to a time, whether or not there is a record of it. */
uint64_t viz_history_tick_at(const viz_history *history, double t);

/* The first tick that is still kept exactly, and a tick's record: NULL unless it is. */
uint64_t viz_history_oldest(const viz_history *history);
const double *viz_history_record(const viz_history *history, uint64_t tick);

/* A span of time, to be drawn this many pixels wide. */
typedef struct viz_span {
    double from, to;
    double pixels;
} viz_span;

/* Add a column to a figure's latest panel, in a style: as a line through the extremes of each
 * pixel's ticks, or as a band from one column's least to another's greatest. */
viz_series *viz_add_line(viz_figure *figure, const viz_history *history, size_t column,
                         viz_span span, viz_series style);
viz_series *viz_add_band(viz_figure *figure, const viz_history *history, size_t lower, size_t upper,
                         viz_span span, viz_series style);

/* ---- A tick's record: these values, the row of the trace, and what is plotted of each unknown */

enum {
    VIZ_ERROR,      /* ‖z‖ */
    VIZ_SQUARES,    /* the sum of ‖z‖² over the ticks before this one */
    VIZ_COMPUTE_US, /* controller and learner */
    VIZ_MISS_NORM,  /* ‖d − μ‖ */
    VIZ_ETA_NORM,   /* its bound */
    VIZ_TRACE,      /* the first column of the trace's row */
};

typedef enum viz_derived {
    VIZ_BAND_LOW, /* the edges of the calibrated band */
    VIZ_BAND_HIGH,
    VIZ_MISS, /* d − μ */
    VIZ_MISS_SIZE,
    VIZ_JOINT_ERROR, /* of the position */
    VIZ_DERIVED_COUNT
} viz_derived;

static inline size_t viz_derived_column(const sky_layout *layout, size_t unknown,
                                        viz_derived which) {
    return VIZ_TRACE + layout->width + VIZ_DERIVED_COUNT * unknown + which;
}

static inline size_t viz_record_width(const sky_layout *layout) {
    return viz_derived_column(layout, layout->unknowns, VIZ_BAND_LOW);
}

/* Fill a record [viz_record_width]. `squares` is the running sum, and starts at 0. */
void viz_record_tick(const sky_sim *sim, const sky_tick *tick, double *squares, double *record);

/* The earliest time at or after `from` that the RMS error can be taken from. */
double viz_history_exact_from(const viz_history *history, double from);

/* The RMS of ‖z‖ from the first tick at or after a time to the one nearest another; NaN unless both
 * of its ends are kept exactly. */
double viz_rms_error(const viz_history *history, double from, double to);

#endif
