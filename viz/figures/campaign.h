/* The figures of a campaign. Each goes to STEM.png and STEM.svg, and to
 * STEM.pdf if asked. One that does not apply to the campaign writes nothing, and succeeds. */
#ifndef VIZ_FIGURES_CAMPAIGN_H
#define VIZ_FIGURES_CAMPAIGN_H

#include "experiments/campaign/analysis.h"
#include "viz/chart/chart.h"

#define VIZ_TRACKING_LABEL "RMS tracking error ‖z‖"
#define VIZ_PREDICTION_LABEL "RMS prediction error ‖d − μ‖"
#define VIZ_PEAK_LABEL "peak torque ‖u‖"

/* Box plots of each case's tracking and prediction error. */
bool viz_campaign_errors(const sky_campaign *campaign, const char *stem, bool pdf,
                         sky_error *error);

/* The median and spread of both errors over time. */
bool viz_campaign_over_time(const sky_campaign *campaign, const char *stem, bool pdf,
                            sky_error *error);

/* The tracking error against each value that was drawn. */
bool viz_campaign_draws(const sky_campaign *campaign, const char *stem, bool pdf, sky_error *error);

/* Curves over one swept key, or heat maps over two and more. */
bool viz_campaign_sweep(const sky_campaign *campaign, const char *stem, bool pdf, sky_error *error);

/* For the figures above. */
typedef struct viz_caption {
    char text[200];
} viz_caption;

/* Such as "100 trials per case, seed 1", then the remark. */
viz_caption viz_campaign_caption(const sky_campaign *campaign, const char *remark);

#endif
