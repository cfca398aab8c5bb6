/* The Bode plot of a loop, for `skysim check` and for the live window. */
#ifndef VIZ_FIGURES_BODE_H
#define VIZ_FIGURES_BODE_H

#include "sim/analysis/stability.h"
#include "viz/chart/chart.h"
#include "viz/chart/text.h"

/* The panels point into this struct and into the report. */
typedef struct viz_bode {
    viz_panel panels[2]; /* gain and phase */
    viz_series series[2][SKY_MAX_STATES + 3];
    double degrees[SKY_MAX_STATES][SKY_FREQUENCIES];
    viz_label labels[SKY_MAX_STATES];
} viz_bode;

viz_label viz_margin(double margin); /* as text; it may be infinite */

/* One input, with its crossings marked; or all of them, if there is no such input. */
void viz_bode_fill(viz_bode *bode, const sky_loop_report *report, size_t input);

/* The report must be of a loop that was checked. */
bool viz_bode_save(const sky_loop_report *report, const char *subject, const viz_target *target,
                   sky_error *error);

#endif
