/* Samples freed of their units and of their order, ready for fitting. */
#ifndef SKY_CORE_FIT_STANDARD_H
#define SKY_CORE_FIT_STANDARD_H

#include <skysim/fit.h>

typedef struct sky_standard {
    /* Each input has mean 0 and deviation 1, or is 0 throughout. The outputs together have a root
     * mean square of 1, or are 0 throughout. The rows are shuffled, so that the first ones are a
     * fair subset, and a row that repeats another is left out: it would pass for proof that there
     * is no noise. */
    sky_samples samples;
    double input_unit[SKY_MAX_INPUTS]; /* the deviation; for a constant input, its size or 1 */
    bool constant[SKY_MAX_INPUTS];
    size_t varying;     /* the inputs that are not constant */
    double output_unit; /* the root mean square */
    double *storage;
} sky_standard;

/* The samples must be finite. False when out of memory. */
bool sky_standard_init(sky_standard *standard, const sky_samples *samples);
void sky_standard_free(sky_standard *standard);

#endif
