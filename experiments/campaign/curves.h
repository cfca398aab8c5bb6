/* A trial's errors over time, in a fixed small size whatever its length. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_CURVES_H
#define SKY_EXPERIMENTS_CAMPAIGN_CURVES_H

#include "sim/scenario/scenario.h"

enum {
    SKY_CURVE_BINS = 200,
    SKY_CURVE_TRIALS = 1000, /* later trials keep no curves: the quantiles have settled by then */
    SKY_CURVE_VARIANTS = 12, /* more would not fit one figure */
};

typedef enum sky_curve { SKY_TRACKING_CURVE, SKY_PREDICTION_CURVE, SKY_CURVE_COUNT } sky_curve;

/* The RMS in each of equal bins of time, as 256·(log₂ RMS + 128), and 0 for zero. */
typedef struct sky_curves {
    size_t bins; /* 0 if the trial has no curves */
    uint16_t codes[SKY_CURVE_COUNT][SKY_CURVE_BINS];
} sky_curves;

size_t sky_curve_bins(const sky_scenario *scenario);
double sky_curve_time(const sky_scenario *scenario, size_t bin); /* of the bin's middle */
double sky_curve_value(const sky_curves *curves, sky_curve curve, size_t bin);

/* Fills `curves`, which must start empty, from each tick of a trial in turn. Start as
 * {.scenario = …, .curves = …}. */
typedef struct sky_curve_builder {
    const sky_scenario *scenario;
    sky_curves *curves;
    size_t count;
    double squares[SKY_CURVE_COUNT];
} sky_curve_builder;

void sky_curve_add(sky_curve_builder *builder, const sky_tick *tick);

#endif
