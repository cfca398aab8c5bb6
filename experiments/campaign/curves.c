#include "experiments/campaign/curves.h"

#include <math.h>

enum { STEPS_PER_OCTAVE = 256, OCTAVES_BELOW_ONE = 128 };

size_t sky_curve_bins(const sky_scenario *scenario) {
    return scenario->ticks < SKY_CURVE_BINS ? (size_t)scenario->ticks : SKY_CURVE_BINS;
}

static uint64_t first_tick(const sky_scenario *scenario, size_t bin) {
    return bin * scenario->ticks / sky_curve_bins(scenario);
}

double sky_curve_time(const sky_scenario *scenario, size_t bin) {
    return (double)(first_tick(scenario, bin) + first_tick(scenario, bin + 1) - 1) / 2 *
           scenario->step;
}

double sky_curve_value(const sky_curves *curves, sky_curve curve, size_t bin) {
    const double code = curves->codes[curve][bin];
    return code > 0 ? exp2(code / STEPS_PER_OCTAVE - OCTAVES_BELOW_ONE) : 0;
}

static uint16_t encode(double rms) {
    const double code = round(STEPS_PER_OCTAVE * (log2(rms) + OCTAVES_BELOW_ONE));
    return (uint16_t)fmin(fmax(code, 0), UINT16_MAX);
}

void sky_curve_add(sky_curve_builder *builder, const sky_tick *tick) {
    sky_curves *curves = builder->curves;
    builder->squares[SKY_TRACKING_CURVE] += tick->error * tick->error;
    builder->squares[SKY_PREDICTION_CURVE] += tick->prediction_error * tick->prediction_error;
    builder->count++;
    if (tick->index + 1 != first_tick(builder->scenario, curves->bins + 1)) return;
    for (size_t curve = 0; curve < SKY_CURVE_COUNT; curve++) {
        curves->codes[curve][curves->bins] =
            encode(sqrt(builder->squares[curve] / (double)builder->count));
        builder->squares[curve] = 0;
    }
    builder->count = 0;
    curves->bins++;
}
