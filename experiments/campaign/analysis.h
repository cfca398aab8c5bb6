/* What the results of a campaign say. Failed trials are counted, and never averaged in. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_ANALYSIS_H
#define SKY_EXPERIMENTS_CAMPAIGN_ANALYSIS_H

#include "experiments/campaign/campaign.h"
#include "experiments/campaign/sensitivity.h"

/* Copy the scores of one value that are not NaN into scores [trials], and return their count. */
size_t sky_campaign_gather(const sky_campaign *campaign, size_t variant, size_t value,
                           double *scores);

sky_statistics sky_campaign_describe(const sky_campaign *campaign, size_t variant, size_t value);

/* How many trials ended well, but never reached the event that a metric times. */
size_t sky_campaign_never(const sky_campaign *campaign, size_t variant, sky_metric metric);

/* Fill order [variants], best first: by the share of trials that fail, then by mean tracking_rms.
 */
void sky_campaign_rank(const sky_campaign *campaign, size_t *order);

/* The first of those; the count of variants if no trial ended well, or their errors are unlike. */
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

/* A variant's trials that miss any of its requirements. */
size_t sky_campaign_misses(const sky_campaign *campaign, size_t variant);

typedef enum sky_effect {
    SKY_ON_ERROR,   /* tracking_rms, among the trials that ended well */
    SKY_ON_FAILING, /* whether a trial fails */
    SKY_ON_MISSING, /* whether it misses a requirement, as a failed one does */
} sky_effect;

/* Rank a variant's drawn values into influences [the plan's drawn_count], and return their count.
 * On failing or missing there are none unless some trials, but not all, do. */
size_t sky_campaign_influences(const sky_campaign *campaign, size_t variant, sky_effect effect,
                               sky_influence *influences);

enum { SKY_WORST_TRIALS = 5, SKY_WORST_FAILURES = 3 };

/* The first failed trials, then those of the largest tracking_rms. Failures give way after
 * SKY_WORST_FAILURES, if there are other trials. */
typedef struct sky_worst {
    size_t count;
    size_t trials[SKY_WORST_TRIALS];
} sky_worst;

sky_worst sky_campaign_worst(const sky_campaign *campaign, size_t variant);

/* Quantiles of an error over time, across the `trials` that ended well and kept their curves. */
typedef struct sky_curve_quantiles {
    size_t trials, bins;
    double time[SKY_CURVE_BINS];
    double low[SKY_CURVE_BINS], median[SKY_CURVE_BINS], high[SKY_CURVE_BINS]; /* 10%, 50%, 90% */
} sky_curve_quantiles;

void sky_campaign_quantiles(const sky_campaign *campaign, size_t variant, sky_curve curve,
                            sky_curve_quantiles *spread);

#endif
