/* Settling, rise and overshoot of the position error e, followed tick by tick. A step is a jump of
 * the reference or, in a run without one, the error at the start. Of several, the worst counts. */
#ifndef SKY_SIM_TRANSIENT_H
#define SKY_SIM_TRANSIENT_H

#include "sim/process/layout.h"
#include "sim/scenario/metrics.h"

/* The latest stay of e outside a band. */
typedef struct sky_excursion {
    double began, ended; /* its first and last tick */
    double last[SKY_MAX_STATES];
    double band;
    double settled_at; /* NaN while it lasts */
} sky_excursion;

typedef struct sky_response {
    double overshoot, rise, settling;
} sky_response;

/* Start as {0}. */
typedef struct sky_transient {
    size_t count; /* of e; 0 before the first tick */
    double start, time, peak;
    double e[SKY_MAX_STATES], rate[SKY_MAX_STATES]; /* at `time` */
    sky_excursion from_peak;

    size_t jumps;
    sky_response worst; /* of the jumps before the latest */
    struct {
        double at, error[SKY_MAX_STATES], size;
        double progress; /* from 0 at the step to 1 on target */
        double furthest, at_tenth, at_nine_tenths;
        sky_excursion excursion;
    } step;
} sky_transient;

typedef struct sky_error_sample {
    double t;
    size_t count;
    const double *e; /* [count] */
    double band;     /* as a share of the peak, or of the step */
    bool stepped;    /* the reference has jumped since the last tick */
    bool from_peak;  /* the largest e stands for the first, which in mid-run is next to nothing */
} sky_error_sample;

void sky_transient_add(sky_transient *transient, const sky_error_sample *now);

/* Fill its share of metrics [SKY_METRIC_COUNT]. */
void sky_transient_read(const sky_transient *transient, double *metrics);

#endif
