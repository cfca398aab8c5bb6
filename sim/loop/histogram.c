/* A double's exponent and leading bits rise with its logarithm, so they serve as the bin. */
#include "sim/loop/histogram.h"

#include <math.h>
#include <string.h>

enum { DROPPED_BITS = 52 - 6, FIRST_BIN = (1023 - 10) * SKY_BINS_PER_OCTAVE };

void sky_histogram_add(sky_histogram *histogram, double value) {
    if (isnan(value)) return;
    uint64_t bits = 0;
    if (value > 0) memcpy(&bits, &value, sizeof bits);
    const uint64_t bin = bits >> DROPPED_BITS < FIRST_BIN ? 0 : (bits >> DROPPED_BITS) - FIRST_BIN;
    histogram->counts[bin < SKY_BINS ? bin : SKY_BINS - 1]++;
    histogram->total++;
    if (value > histogram->largest) histogram->largest = value;
}

double sky_histogram_edge(size_t bin) {
    const uint64_t bits = (uint64_t)(bin + FIRST_BIN) << DROPPED_BITS;
    double edge = 0;
    memcpy(&edge, &bits, sizeof edge);
    return edge;
}

double sky_histogram_quantile(const sky_histogram *histogram, double share) {
    if (histogram->total == 0) return NAN;
    const uint64_t rank = (uint64_t)ceil(share * (double)histogram->total);
    size_t bin = 0;
    for (uint64_t below = histogram->counts[0]; below < rank && bin + 1 < SKY_BINS;)
        below += histogram->counts[++bin];
    return fmin(0.5 * (sky_histogram_edge(bin) + sky_histogram_edge(bin + 1)), histogram->largest);
}
