/* The cubic spline through samples at uneven times. */
#ifndef SKY_SIM_SPLINE_H
#define SKY_SIM_SPLINE_H

#include <stdbool.h>
#include <stddef.h>

/* Each array is [count], and count is at least 2. */
typedef struct sky_spline {
    size_t count;
    const double *time; /* rising */
    const double *value;
    bool periodic;   /* the two ends have the same slope and curvature */
    double *scratch; /* for sky_spline_slopes */
} sky_spline;

/* Fill slopes [count] with the first derivative at each sample. */
void sky_spline_slopes(const sky_spline *spline, double *slopes);

/* The second derivative at one sample. */
double sky_spline_curvature(const sky_spline *spline, const double *slopes, size_t sample);

#endif
