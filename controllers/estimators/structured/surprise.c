/* After an error far larger than the filter expected, doubt what can change at once: the level, the
 * friction and the load. The samples that follow tell which it was. */
#include "controllers/estimators/structured/structured.h"

/* Squared errors over their variance: a surprise, and one that may be a new load. */
static const double SURPRISE = 30;
static const double ALARM = 50;

/* A change that hides in one sample's noise shows in the errors' running mean. That moves at this
 * rate, and is a surprise at this square over its own variance. */
static const double BIAS_RATE = 0.15;
static const double BIASED = 16;

/* Variances grow by these multiples of what would explain the surprise. A change within a tick
 * shows in two samples, so the level's grows again in the next. */
static const double LEVEL_BLAME = 0.3;
static const double LEVEL_ECHO = 0.5;
static const double FRICTION_BLAME = 0.01;
static const double LOAD_BLAME = 30;

/* So many growing swings of the error show too large an inertia, which gets this relative doubt. */
static const double SWINGS = 3;
static const double RINGING_DOUBT = 0.17;

/* The size of a joint's surprise, as a squared torque; 0 if there is none. */
static double find_shock(struct sky_recent *recent, double error, double variance) {
    const bool sudden = sky_square(error) > SURPRISE * variance;
    const double bias = recent->bias + BIAS_RATE * (error / sqrt(variance) - recent->bias);
    const bool biased = sky_square(bias) * (2 - BIAS_RATE) / BIAS_RATE > BIASED;
    recent->bias = sudden || biased ? 0 : bias;
    if (sudden) return sky_square(error);
    return biased ? BIAS_RATE * sky_square(bias) * variance : 0;
}

static bool is_ringing(sky_joint_record *record, double error) {
    struct sky_recent *recent = &record->recent;
    const bool swung = error * recent->error < -sky_square(recent->error) &&
                       sky_square(error) > SURPRISE * record->noise.expected;
    recent->swings = swung ? recent->swings + 1 : 0;
    recent->error = error;
    return recent->swings >= SWINGS;
}

/* Let the load take a step of `share` times its prior variance, but never past that prior. It may
 * also just have been put down, which is a step along the weights themselves. */
static void doubt_load(sky_structured *self, double share) {
    sky_filter *filter = &self->filter;
    double direction[SKY_INERTIALS] = {0}, size = 0;
    for (size_t i = 0; i < filter->changing; i++) {
        const double prior = self->bodies.variances[i];
        const double room = prior - filter->covariance.values[i * (filter->covariance.stride + 1)];
        direction[i] = 1;
        if (room > 0) sky_filter_jump(filter, direction, fmin(share * prior, room));
        direction[i] = 0;
        size += sky_square(filter->weights[i]) / prior;
    }
    if (size > 0) sky_filter_jump(filter, filter->weights, 3 * fmin(1, share / size));
}

bool sky_structured_doubt(sky_structured *self, const double *errors, const double *noise) {
    const sky_filter *filter = &self->filter;
    bool doubted = false;
    double worst = 0, seen = 0, usual = 0; /* the last two: of these errors, and of a usual load */
    for (size_t j = 0; j < filter->joints; j++) {
        const sky_filter_row *row = &self->rows[j];
        struct sky_recent *recent = &self->records[j].recent;
        const double variance = row->variance + noise[j];
        for (size_t i = 0; i < filter->changing; i++)
            usual += sky_square(row->shared[i]) * self->bodies.variances[i] / variance;
        seen += sky_square(errors[j]) / variance;
        worst = fmax(worst, sky_square(errors[j]) / variance);

        if (is_ringing(&self->records[j], errors[j])) {
            *sky_filter_variance(filter, j, SKY_ROTOR) +=
                sky_square(RINGING_DOUBT * sky_structured_own_inertia(self, j));
            doubted = true;
        }
        const double shock = find_shock(recent, errors[j], variance);
        recent->shock = LEVEL_ECHO * shock;
        if (shock == 0) continue;
        *sky_filter_variance(filter, j, SKY_LEVEL) += LEVEL_BLAME * shock;
        sky_curves_loosen(&self->curves[j], FRICTION_BLAME * shock);
        doubted = true;
    }
    if (worst > ALARM && usual > 0) doubt_load(self, LOAD_BLAME * seen / usual);
    return doubted;
}
