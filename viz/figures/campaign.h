/* The figures of a campaign. */
#ifndef VIZ_FIGURES_CAMPAIGN_H
#define VIZ_FIGURES_CAMPAIGN_H

#include "experiments/campaign/analysis.h"
#include "viz/chart/chart.h"

/* Those that apply of errors, over_time, draws and sweep. */
bool viz_campaign_save(const sky_campaign *campaign, const viz_target *target, sky_error *error);

#endif
