/* sweep: curves over one swept key, or heat maps over the first two of several. */
#ifndef VIZ_FIGURES_SWEEP_H
#define VIZ_FIGURES_SWEEP_H

#include "experiments/campaign/campaign.h"
#include "viz/chart/chart.h"

bool viz_sweep_save(const sky_campaign *campaign, const viz_target *target, sky_error *error);

#endif
