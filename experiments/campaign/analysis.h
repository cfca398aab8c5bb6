/* What the results of a campaign say. Failed trials are counted, and never averaged in. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_ANALYSIS_H
#define SKY_EXPERIMENTS_CAMPAIGN_ANALYSIS_H

#include "experiments/campaign/campaign.h"

/* Copy the finite scores of one value into scores [trials], and return their count. */
size_t sky_campaign_gather(const sky_campaign *campaign, size_t variant, size_t value,
                           double *scores);

sky_statistics sky_campaign_describe(const sky_campaign *campaign, size_t variant, size_t value);

/* Fill order [variants], best first: by the share of trials that fail, then by mean tracking_rms.
 */
void sky_campaign_rank(const sky_campaign *campaign, size_t *order);

/* The first of those; the count of variants if no trial ended well. */
size_t sky_campaign_best(const sky_campaign *campaign);

/* How the finished trials of a variant fare against a requirement. */
typedef struct sky_compliance {
    size_t met;
    sky_estimate share;
    size_t worst_trial; /* one with no value, such as a failed one, is worse than any other */
    double worst_value;
} sky_compliance;

sky_compliance sky_campaign_judge(const sky_campaign *campaign, size_t variant,
                                  const sky_requirement *requirement);

/* The trials of all variants that miss a requirement. */
uint64_t sky_campaign_misses(const sky_campaign *campaign);

/* Quantiles of an error over time, across the `trials` that ended well and kept their curves. */
typedef struct sky_curve_quantiles {
    size_t trials, bins;
    double time[SKY_CURVE_BINS];
    double low[SKY_CURVE_BINS], median[SKY_CURVE_BINS], high[SKY_CURVE_BINS]; /* 10%, 50%, 90% */
} sky_curve_quantiles;

void sky_campaign_quantiles(const sky_campaign *campaign, size_t variant, sky_curve curve,
                            sky_curve_quantiles *spread);

#endif
