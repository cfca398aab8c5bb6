/* A scenario's Monte Carlo trials, run in the background on the cores that the window leaves. It is
 * a campaign of one case, so its numbers are those of `skysim trials`. */
#ifndef VIZ_ENSEMBLE_H
#define VIZ_ENSEMBLE_H

#include "experiments/campaign/analysis.h"

enum { VIZ_MAX_TRIALS = SKY_CURVE_TRIALS, VIZ_MAX_REQUIREMENTS = SKY_METRIC_COUNT };

/* The results so far. */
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

typedef struct viz_ensemble viz_ensemble;

viz_ensemble *viz_ensemble_create(uint64_t seed, sky_error *error);
void viz_ensemble_destroy(viz_ensemble *ensemble);

/* Drop what is running, without waiting, and run this scenario, which it takes; NULL for none. */
void viz_ensemble_run(viz_ensemble *ensemble, sky_scenario *scenario);

/* Copy the results, if they have changed since the last call. */
bool viz_ensemble_collect(viz_ensemble *ensemble, viz_summary *summary);

#endif
