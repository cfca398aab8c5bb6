#include "controllers/estimators/structured/noise.h"

#include "controllers/matrix.h"

enum { STATES = SKY_NOISE_STATES };

/* A variance moves by about this share in a tick, and faster at first. */
static const double RATE = 0.015;
static const double EARLY_RATE = 3;

/* No source fades below this share of the error's variance, so each can soon come back. */
static const double LEAST_SHARE = 3e-3;

/* The readings keep a larger share. Without it a quiet sensor gets gains so high that a small error
 * in the learned inertia makes the loop ring. */
static const double LEAST_READING = 0.6;

/* In standard deviations: a larger error counts as this large. */
static const double GROSS = 4;

/* The error x of the states, after an update with this gain and one more tick. */
static void propagate(const sky_noise *noise, const double *gain, double *x) {
    const double seen = sky_dot_product(STATES, noise->taps, x);
    for (size_t i = 0; i < STATES; i++) x[i] -= gain[i] * seen;
    x[SKY_LEVEL] += x[SKY_SLOPE];
    x[SKY_OLD_READING] = x[SKY_LAST_READING];
    x[SKY_LAST_READING] = x[SKY_READING];
    x[SKY_READING] = 0;
}

static void propagate_spread(const sky_noise *noise, const double *gain,
                             double spread[STATES][STATES]) {
    double turned[STATES][STATES];
    for (size_t i = 0; i < STATES; i++) propagate(noise, gain, spread[i]);
    for (size_t i = 0; i < STATES; i++) {
        for (size_t k = 0; k < STATES; k++) turned[i][k] = spread[k][i];
        propagate(noise, gain, turned[i]);
    }
    for (size_t i = 0; i < STATES; i++)
        for (size_t k = 0; k < STATES; k++) spread[i][k] = turned[i][k];
}

void sky_noise_start(sky_noise *noise, const sky_filter *filter, size_t joint, double variance,
                     bool from_positions) {
    static const double SHARES[] = {
        [SKY_LEVEL] = 0.01, [SKY_SLOPE] = 0.01, [SKY_READING] = 1, [SKY_WHITE] = 0.1};
    *noise = (sky_noise){.taps = {[SKY_LEVEL] = 1,
                                  [SKY_READING] = 1,
                                  [SKY_LAST_READING] = from_positions ? -2 : -1,
                                  [SKY_OLD_READING] = from_positions ? 1 : 0},
                         .expected = variance};
    for (size_t s = 0; s < SKY_NOISE_SOURCES; s++)
        noise->sources[s].variance = SHARES[s] * variance;
    for (size_t s = 0; s < SKY_WHITE; s++) {
        noise->sources[s].spread[s][s] = 1;
        *sky_filter_variance(filter, joint, s) += variance;
    }
    noise->sources[SKY_SLOPE].spread[SKY_LEVEL][SKY_LEVEL] = 1;
    sky_noise_advance(noise, filter, joint);
}

/* Fill the Kalman gain of the states, and the variance that a unit of each source gives the
 * filter's error. */
static void find_gain(sky_noise *noise, double *gain, double *power) {
    noise->expected = 0;
    for (size_t s = 0; s < SKY_NOISE_SOURCES; s++) {
        const sky_noise_source *source = &noise->sources[s];
        double cross[STATES];
        for (size_t i = 0; i < STATES; i++) {
            cross[i] = sky_dot_product(STATES, noise->taps, source->spread[i]);
            gain[i] += source->variance * cross[i];
        }
        power[s] = sky_dot_product(STATES, noise->taps, cross) + (s == SKY_WHITE);
        noise->expected += source->variance * power[s];
    }
    for (size_t i = 0; i < STATES; i++) gain[i] /= noise->expected;
}

void sky_noise_adapt(sky_noise *noise, double error, double variance, double least, bool sensed) {
    double gain[STATES] = {0}, power[SKY_NOISE_SOURCES];
    find_gain(noise, gain, power);
    const double draw = fmax(-GROSS, fmin(error / sqrt(variance), GROSS));
    /* While the weights are in doubt, errors say little about the noise. */
    const double trust = fmin(noise->expected / variance + 0.1, 1);
    const double rate = (RATE + EARLY_RATE / (10 + noise->age++)) * trust;

    for (size_t s = 0; s < SKY_NOISE_SOURCES; s++) {
        sky_noise_source *source = &noise->sources[s];
        if (s != SKY_WHITE) source->echo[s] += draw;
        const double heard =
            sky_dot_product(STATES, noise->taps, source->echo) + (s == SKY_WHITE ? draw : 0);
        source->variance *= 1 + rate * (fmin(heard * heard / power[s], GROSS * GROSS) - 1);
        source->variance =
            fmax(source->variance, (s == SKY_READING && sensed ? LEAST_READING : LEAST_SHARE) *
                                       noise->expected / power[s]);
        propagate(noise, gain, source->echo);
        propagate_spread(noise, gain, source->spread);
        if (s != SKY_WHITE) source->spread[s][s] += 1;
    }

    /* White noise reaches the states through the gain. */
    sky_noise_source *white = &noise->sources[SKY_WHITE];
    const double path[STATES] = {gain[SKY_LEVEL] + gain[SKY_SLOPE], gain[SKY_SLOPE], 0,
                                 gain[SKY_READING], gain[SKY_LAST_READING]};
    for (size_t i = 0; i < STATES; i++) {
        white->echo[i] -= path[i] * draw;
        for (size_t k = 0; k < STATES; k++) white->spread[i][k] += path[i] * path[k];
    }
    white->variance = fmax(white->variance, least);
}

void sky_noise_advance(const sky_noise *noise, const sky_filter *filter, size_t joint) {
    sky_filter_add(filter, joint, SKY_LEVEL, 1, SKY_SLOPE);
    if (noise->taps[SKY_OLD_READING] != 0) {
        sky_filter_renew(filter, joint, SKY_OLD_READING, 0);
        sky_filter_add(filter, joint, SKY_OLD_READING, 1, SKY_LAST_READING);
    }
    sky_filter_renew(filter, joint, SKY_LAST_READING, 0);
    sky_filter_add(filter, joint, SKY_LAST_READING, 1, SKY_READING);
    sky_filter_renew(filter, joint, SKY_READING, 0);
    for (size_t s = 0; s < SKY_WHITE; s++)
        *sky_filter_variance(filter, joint, s) += noise->sources[s].variance;
}

void sky_noise_take_over(const sky_filter *filter, size_t joint, size_t index, double now,
                         double next) {
    if (now == 0) return;
    sky_filter_add(filter, joint, SKY_LEVEL, now, index);
    sky_filter_add(filter, joint, SKY_SLOPE, next - now, index);
}
