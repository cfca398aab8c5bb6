/* What the window works out in the background. */
#ifndef VIZ_TASKS_H
#define VIZ_TASKS_H

#include "experiments/campaign/analysis.h"
#include "sim/analysis/stability.h"
#include "viz/live/engine/worker.h"

enum { VIZ_MAX_TRIALS = SKY_CURVE_TRIALS, VIZ_MAX_REQUIREMENTS = SKY_METRIC_COUNT };

/* The ensemble's results so far. */
typedef struct viz_summary {
    bool running;
    size_t trials, finished, failed;
    sky_curve_quantiles band; /* of ‖z‖ */
    double median_rms;
    sky_compliance worst; /* a trial that failed, or else the one of highest RMS error */
    size_t requirement_count;
    sky_compliance requirements[VIZ_MAX_REQUIREMENTS]; /* in the scenario's order */
    sky_error failure;                                 /* why there are none, or empty */
} viz_summary;

static inline bool viz_has_band(const viz_summary *summary) { return summary->band.trials > 0; }

/* The scenario's trials, on the cores that the window leaves, to a viz_summary. They are a campaign
 * of one case, so the numbers are those of `skysim trials`. */
extern const viz_task viz_ensemble_task;

/* The loop of one trial, after all the scenario's events, to a sky_loop_report. */
extern const viz_task viz_margins_task;

#endif
