/* What the window keeps of a tick: a few values of its own, the row of the trace, and what it plots
 * of each unknown. */
#ifndef VIZ_RECORD_H
#define VIZ_RECORD_H

#include "sim/loop/layout.h"

enum {
    VIZ_ERROR,      /* ‖z‖ */
    VIZ_SQUARES,    /* the sum of ‖z‖² over the ticks before this one */
    VIZ_COMPUTE_US, /* controller and learner */
    VIZ_TRACE,      /* the first column of the trace's row */
};

/* After the row, for each unknown: μ − 2σ, μ + 2σ and |d − μ|. */
typedef enum viz_derived { VIZ_BAND_LOW, VIZ_BAND_HIGH, VIZ_MISS, VIZ_DERIVED_COUNT } viz_derived;

static inline size_t viz_derived_column(const sky_layout *layout, size_t unknown,
                                        viz_derived which) {
    return VIZ_TRACE + layout->width + VIZ_DERIVED_COUNT * unknown + which;
}

static inline size_t viz_record_width(const sky_layout *layout) {
    return viz_derived_column(layout, layout->unknowns, VIZ_BAND_LOW);
}

#endif
