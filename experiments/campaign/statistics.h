/* Summaries of a sample, and 95% confidence intervals. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_STATISTICS_H
#define SKY_EXPERIMENTS_CAMPAIGN_STATISTICS_H

#include <skysim/campaign.h>

void sky_sort(double *values, size_t count);

/* Interpolated linearly between neighbours, as R and numpy do. NaN if count is 0. */
double sky_quantile(const double *sorted, size_t count, double share);

/* It sorts the values, which must be finite or +∞. */
sky_statistics sky_describe(double *values, size_t count);

/* A running mean and sum of squared deviations. Start as {0}. */
typedef struct sky_moments {
    size_t count;
    double mean, squares;
} sky_moments;

void sky_moments_add(sky_moments *moments, double value);

/* The mean with Student's t interval, which is NaN for fewer than two values. */
sky_estimate sky_estimate_mean(const sky_moments *moments);

/* The share with its exact (Clopper–Pearson) interval. */
sky_estimate sky_estimate_share(size_t successes, size_t count);

/* The F test: the chance that a fit with `fitted` degrees of freedom, which leaves `left`, explains
 * this share of pure noise or more. */
double sky_chance_of_fit(double share, double fitted, double left);

#endif
