/* Quantiles of any number of positive values in a fixed space, to about 1%. Start as {0}. */
#ifndef SKY_SIM_HISTOGRAM_H
#define SKY_SIM_HISTOGRAM_H

#include <stddef.h>
#include <stdint.h>

enum { SKY_BINS_PER_OCTAVE = 64, SKY_BINS = 48 * SKY_BINS_PER_OCTAVE }; /* from 2⁻¹⁰ to 2³⁸ */

typedef struct sky_histogram {
    uint64_t total;
    double largest;
    uint64_t counts[SKY_BINS];
} sky_histogram;

/* A NaN is left out; a value past either end counts in the bin at that end. */
void sky_histogram_add(sky_histogram *histogram, double value);

/* NaN if it is empty. */
double sky_histogram_quantile(const sky_histogram *histogram, double share);

/* Where a bin starts; `bin` may be SKY_BINS. */
double sky_histogram_edge(size_t bin);

#endif
