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

/* Start with the first three, and the rest zero. */
typedef struct sky_transient {
    size_t count; /* of e */
    double band;  /* as a share of the peak, or of the step */
    bool mid_run; /* the largest e stands for the first, which is then next to nothing */

    bool begun;
    double start, time, peak;
    double e[SKY_MAX_STATES], rate[SKY_MAX_STATES]; /* at `time` */
    sky_excursion from_peak;

    size_t jumps;
    double own_step[SKY_MAX_STATES]; /* e just after its own reference jumped; 0 if it has not */
    sky_response worst;              /* of the jumps before the latest */
    struct {
        double at, error[SKY_MAX_STATES], size;
        double progress; /* from 0 at the step to 1 on target */
        double furthest, at_tenth, at_nine_tenths;
        sky_excursion excursion;
    } step;
} sky_transient;

/* Bit i of `jumps` says that the reference of e[i] has jumped since the last tick. */
void sky_transient_add(sky_transient *transient, double t, const double *e, uint64_t jumps);

/* Fill its share of metrics [SKY_METRIC_COUNT]. */
void sky_transient_read(const sky_transient *transient, double *metrics);

#endif
