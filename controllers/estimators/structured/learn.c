/* How skygp-structured takes in one sample. Start at sky_structured_learn. */
#include "controllers/estimators/structured/structured.h"
#include "controllers/matrix.h"

/* Prior standard deviations of a joint's own weights. The rotor's is over the joint's inertia.
 * Those of inertia are tight, since a wrong one makes the loop ring; ringing loosens them. */
static const double ROTOR_DOUBT = 0.05;
static const double INERTIA_DOUBT = 0.05;
static const double BIAS_DOUBT = 0.03;
static const double STIFFENING_DOUBT = 0.3;
static const double LAG_DOUBT = 0.15;

/* A squared error this many times its variance is a surprise; one of ALARM may be a new load. */
static const double SURPRISE = 30;
static const double ALARM = 50;

/* After a surprise, variances grow by these multiples of what would explain it. */
static const double LEVEL_BLAME = 0.3;
static const double FRICTION_BLAME = 0.03;
static const double LOAD_BLAME = 30;

/* Friction walks by this share of the drift's variance, since drift may be friction warming up. The
 * rotor walks by this share of its prior, so that it outlives what unknown friction first taught.
 */
static const double FRICTION_WALK = 0.1;
static const double ROTOR_WALK = 3e-5;

/* The rotor walks by RINGING_WALK while the readings' variance is RINGING times its usual size. */
static const double RINGING = 5;
static const double RINGING_WALK = 0.03;

/* So many swings in a row are ringing beyond doubt. */
static const double SWINGS = 4;

/* The share of steep friction's swing within a tick that two readings cannot pin down. */
static const double SWING_DOUBT = 0.15;

/* After this many samples astray, it starts again. */
static const double PATIENCE = 30;

static double square(double x) { return x * x; }

/* Rounding limits how well y can be known. */
static double least_variance(const sky_joint_record *record) {
    return square(1e-6 * record->torque) + 1e-100;
}

static void cover(sky_structured *self, const sky_motion *motion, const double *y) {
    for (size_t j = 0; j < self->filter.joints; j++) {
        sky_joint_record *record = &self->records[j];
        if (self->samples == 0) sky_curves_start(&self->curves[j], motion->q[j]);
        sky_curves_cover(&self->curves[j], motion->q[j], motion->dq[j], y[j]);
        record->torque = fmax(record->torque, fabs(motion->u[j]) + fabs(y[j]));
    }
    sky_coupling_cover(&self->coupling, motion);
}

/* The second difference of y has 20 times the variance that one reading gives y. */
static void warm_up(sky_structured *self, const double *y) {
    const sky_filter *filter = &self->filter;
    for (size_t j = 0; j < filter->joints; j++) {
        sky_joint_record *record = &self->records[j];
        const double bend = y[j] - 2 * record->past[0] + record->past[1];
        if (self->samples >= 2) record->roughness += square(bend) / 20 / (SKY_WARM_UP - 2);
        record->past[1] = record->past[0];
        record->past[0] = y[j];
        if (self->samples + 1 < SKY_WARM_UP) continue;

        const double inertia = sky_structured_own_inertia(self, j);
        *sky_filter_variance(filter, j, SKY_ROTOR) = square(ROTOR_DOUBT * inertia);
        *sky_filter_variance(filter, j, SKY_INERTIA_GAIN) = square(INERTIA_DOUBT);
        *sky_filter_variance(filter, j, SKY_BIAS_GAIN) = square(BIAS_DOUBT);
        filter->blocks[j].weights[SKY_STIFFENING] = 1;
        *sky_filter_variance(filter, j, SKY_STIFFENING) = square(STIFFENING_DOUBT);
        *sky_filter_variance(filter, j, SKY_LAG) = square(LAG_DOUBT);
        *sky_filter_variance(filter, j, SKY_LEVEL) += self->curves[j].extent.size;
        sky_noise_start(&record->noise, filter, j, record->roughness + least_variance(record));
    }
}

/* Fill the filter's errors [joints] at the measured q̈, and leave the rows at the clean motion. */
static void compare(sky_structured *self, const sky_sample *sample, const sky_digest *digest,
                    double *errors) {
    sky_structured_curves(self, &digest->clean);
    sky_structured_inertia(self, &sample->motion);
    for (size_t j = 0; j < self->filter.joints; j++) {
        double *row = self->rows[j].own;
        row[SKY_READING] = 1;
        row[SKY_LAST_READING] = -1;
        errors[j] =
            sample->y[j] - digest->lagging[j] - sky_filter_mean(&self->filter, j, &self->rows[j]);
        row[SKY_LAG] = digest->lag_slope[j];
    }
    sky_structured_inertia(self, &digest->clean);
}

/* The white noise of one joint's sample. The last term keeps the covariance positive definite. */
static double find_noise(const sky_structured *self, size_t joint, double ddq) {
    const double steepness = fabs(self->steepness[joint]);
    const double swing = steepness * sky_structured_own_inertia(self, joint) * ddq;
    return self->records[joint].noise.sources[SKY_WHITE].variance +
           square(SWING_DOUBT * fmin(steepness, 1) * swing) + 1e-8 * self->rows[joint].variance;
}

/* After a surprise, doubt what can change at once: the level and the friction. True if there was
 * one. A change that came within a tick shows in two samples, so the level is doubted for both, and
 * the load only in the second. The samples that follow tell which it was. */
static bool doubt(sky_structured *self, const double *errors, const double *noise) {
    const sky_bodies *bodies = &self->bodies;
    bool doubted = self->jump > 0;
    for (size_t i = 0; doubted && i < bodies->changing; i++)
        sky_filter_jump(&self->filter, i, self->jump * bodies->variances[i]);

    double worst = 0, seen = 0, usual = 0; /* the last two: of these errors, and of a usual load */
    for (size_t j = 0; j < self->filter.joints; j++) {
        const sky_filter_row *row = &self->rows[j];
        sky_joint_record *record = &self->records[j];
        const double variance = row->variance + noise[j], size = square(errors[j]);
        for (size_t i = 0; i < bodies->changing; i++)
            usual += square(row->shared[i]) * bodies->variances[i] / variance;
        seen += size / variance;
        worst = fmax(worst, size / variance);

        const double shock = size > SURPRISE * variance ? size : 0;
        if (shock + record->shock == 0) continue;
        *sky_filter_variance(&self->filter, j, SKY_LEVEL) += LEVEL_BLAME * shock + record->shock;
        sky_curves_loosen(&self->curves[j], FRICTION_BLAME * shock);
        record->shock = shock;
        doubted = true;
    }
    self->jump = worst > ALARM && usual > 0 ? fmin(LOAD_BLAME * seen / usual, 10) : 0;
    return doubted;
}

/* Too large a learned inertia makes a joint ring from tick to tick, which passes for a noisier
 * sensor. So a sudden rise of that noise casts doubt on the inertia. */
static bool is_ringing(sky_joint_record *record) {
    const double variance = record->noise.sources[SKY_READING].variance;
    if (record->calm == 0 || variance < record->calm) record->calm = variance;
    else record->calm *= 1.01;
    return variance > RINGING * record->calm;
}

/* Let a tick pass for one joint's weights. No variance grows past its prior, so none winds up. */
static void advance(sky_structured *self, size_t joint) {
    const sky_filter *filter = &self->filter;
    const sky_noise *noise = &self->records[joint].noise;
    const double prior = square(ROTOR_DOUBT * sky_structured_own_inertia(self, joint));
    double *rotor = sky_filter_variance(filter, joint, SKY_ROTOR);
    double *lag = &filter->blocks[joint].weights[SKY_LAG];
    const bool ringing = is_ringing(&self->records[joint]);
    if (self->records[joint].swings >= SWINGS) *rotor += prior;
    if (*rotor < prior) *rotor += (ringing ? RINGING_WALK : ROTOR_WALK) * prior;
    *lag = sky_lag_model_of(self->base.controller, *lag).share;
    sky_noise_advance(noise, filter, joint);
    sky_curves_loosen(&self->curves[joint],
                      FRICTION_WALK * (noise->sources[SKY_LEVEL].variance +
                                       10 * noise->sources[SKY_SLOPE].variance));
}

/* Update the filter, and find what its forecast missed of y, less the noise now seen in y. */
static void update(sky_structured *self, const sky_sample *sample, sky_digest *digest) {
    sky_filter *filter = &self->filter;
    const sky_forecast *then = sky_blend_recall(&self->blend, self->base.controller->delay + 1);
    double errors[SKY_MAX_JOINTS] = {0}, noise[SKY_MAX_JOINTS] = {0};
    double *missed = digest->outcome.missed;
    compare(self, sample, digest, errors);
    for (size_t j = 0; j < filter->joints; j++) {
        sky_joint_record *record = &self->records[j];
        sky_filter_project(filter, j, &self->rows[j]);
        noise[j] = find_noise(self, j, digest->clean.ddq[j]);
        sky_noise_adapt(&record->noise, errors[j], self->rows[j].variance + noise[j],
                        least_variance(record));
        missed[j] =
            sample->y[j] - then[j].candidates[0] + filter->blocks[j].weights[SKY_LAST_READING];
    }
    if (doubt(self, errors, noise))
        for (size_t j = 0; j < filter->joints; j++) sky_filter_project(filter, j, &self->rows[j]);
    digest->outcome.alarming = self->jump > 0;
    sky_filter_update(filter, self->rows, errors, noise);

    for (size_t j = 0; j < filter->joints; j++) {
        const double white = self->records[j].noise.sources[SKY_WHITE].variance;
        missed[j] -= filter->blocks[j].weights[SKY_READING] +
                     errors[j] * white / (self->rows[j].variance + noise[j]);
        advance(self, j);
    }
    sky_structured_weigh(self, &digest->clean);
}

void sky_structured_learn(sky_component *component, const sky_sample *sample) {
    sky_structured *self = (sky_structured *)component;
    const size_t n = self->filter.joints;
    if (!sky_structured_model(self, &sample->motion)) return;
    sky_digest digest;
    sky_structured_digest(self, sample, &digest);
    cover(self, &digest.clean, sample->y);
    if (self->samples < SKY_WARM_UP) warm_up(self, sample->y);
    else update(self, sample, &digest);
    sky_blend_learn(&self->blend, &digest.outcome);
    for (size_t j = 0; j < n; j++)
        if (self->records[j].swings >= SWINGS) sky_blend_calm(&self->blend, j);
    self->samples++;

    const bool overflowed = !sky_all_finite(n, digest.outcome.missed) ||
                            !isfinite(square(sky_dot_product(n, sample->y, sample->y)));
    if (overflowed) sky_structured_clear(component, 0);
    if (self->astray <= PATIENCE) return;
    sky_structured_forget(self);
    sky_blend_demote(&self->blend);
}
