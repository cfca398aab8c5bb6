/* How skygp-structured takes in one sample. Start at sky_structured_learn. */
#include "controllers/estimators/structured/structured.h"

/* Prior standard deviations of a joint's own weights. The rotor's is over the joint's inertia.
 * Those of inertia are tight, since a wrong one makes the loop ring; ringing loosens them. */
static const double ROTOR_DOUBT = 0.03;
static const double INERTIA_DOUBT = 0.03;
static const double BIAS_DOUBT = 0.03;
static const double STIFFENING_DOUBT = 0.3;
static const double LAG_DOUBTS[SKY_LAGS] = {0.15, 0.15, 0.06};

/* Friction walks by this share of the drift's variance, since drift may be friction warming up. */
static const double FRICTION_WALK = 0.1;

/* The share of steep friction's swing within a tick that two readings cannot pin down. */
static const double SWING_DOUBT = 0.15;

/* Rounding limits how well y can be known. */
static double least_variance(const sky_joint_record *record) {
    return sky_square(1e-6 * record->torque) + 1e-100;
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

/* Follow the guard's observer and measure the noise; then open the priors. The second difference of
 * y has 20 times the variance that one speed gives y, and 70 times that of one position. */
static void warm_up(sky_structured *self, size_t joint, const sky_digest *digest) {
    const sky_filter *filter = &self->filter;
    sky_joint_record *record = &self->records[joint];
    const double y = digest->sample.y[joint], bend = y - 2 * record->past[0] + record->past[1];
    if (self->samples >= 2)
        record->roughness +=
            sky_square(bend) / (digest->from_positions ? 70 : 20) / (SKY_WARM_UP - 2);
    record->past[1] = record->past[0];
    record->past[0] = y;
    filter->blocks[joint].weights[SKY_LEVEL] = self->guard.mu[joint];
    if (self->samples + 1 < SKY_WARM_UP) return;

    const double inertia = sky_structured_own_inertia(self, joint);
    *sky_filter_variance(filter, joint, SKY_ROTOR) = sky_square(ROTOR_DOUBT * inertia);
    *sky_filter_variance(filter, joint, SKY_INERTIA_GAIN) = sky_square(INERTIA_DOUBT);
    *sky_filter_variance(filter, joint, SKY_BIAS_GAIN) = sky_square(BIAS_DOUBT);
    filter->blocks[joint].weights[SKY_STIFFENING] = 1;
    *sky_filter_variance(filter, joint, SKY_STIFFENING) = sky_square(STIFFENING_DOUBT);
    for (size_t i = 0; i < SKY_LAGS; i++)
        *sky_filter_variance(filter, joint, SKY_LAG + i) = sky_square(LAG_DOUBTS[i]);
    *sky_filter_variance(filter, joint, SKY_LEVEL) += self->curves[joint].extent.size;
    sky_noise_start(&record->noise, filter, joint, record->roughness + least_variance(record),
                    digest->from_positions);
}

/* Fill the rows at the clean motion, but find the errors [joints] at the measured one. What the
 * difference between the two may have added to them counts as noise: without that, a wrong clean
 * motion can drive the weights away. */
static void compare(sky_structured *self, const sky_digest *digest, double *errors, double *noise) {
    const sky_filter *filter = &self->filter;
    sky_structured_curves(self, &digest->clean, &digest->clean, digest->from_positions ? 2 : 1);
    sky_structured_inertia(self, &digest->clean, self->rows);
    sky_structured_inertia(self, &digest->sample.motion, self->aside);
    for (size_t j = 0; j < filter->joints; j++) {
        sky_filter_row *row = &self->rows[j], *aside = &self->aside[j];
        for (size_t i = 0; i < SKY_LAGS; i++) {
            row->own[SKY_LAG + i] = self->scales.lag * digest->clean_gaps[j][i];
            aside->own[SKY_LAG + i] = self->scales.lag * digest->gaps[j][i];
        }
        sky_copy(SKY_NOISE_STATES, self->records[j].noise.taps, row->own);
        for (size_t i = SKY_ROTOR; i < SKY_FRICTION; i++) aside->own[i] -= row->own[i];
        filter->simd->add_scaled(aside->shared, -1, row->shared, filter->shared);
        sky_filter_project(filter, j, row);
        sky_filter_project(filter, j, aside);
        errors[j] = digest->sample.y[j] - sky_filter_mean(filter, j, row) -
                    sky_filter_mean(filter, j, aside);

        const double steepness = fabs(self->steepness[j]);
        const double swing = steepness * sky_structured_own_inertia(self, j) * digest->clean.ddq[j];
        /* The last term keeps the covariance positive definite. */
        noise[j] = self->records[j].noise.sources[SKY_WHITE].variance + aside->variance +
                   sky_square(SWING_DOUBT * fmin(steepness, 1) * swing) + 1e-8 * row->variance;
    }
}

/* The filter's d at a joint's row: its mean, without the readings' errors and the lag. */
static double believed(const sky_structured *self, size_t joint) {
    const double *weights = self->filter.blocks[joint].weights, *row = self->rows[joint].own;
    return sky_filter_mean(&self->filter, joint, &self->rows[joint]) -
           sky_dot_product(SKY_NOISE_STATES - SKY_READING, weights + SKY_READING,
                           row + SKY_READING) -
           sky_dot_product(SKY_LAGS, weights + SKY_LAG, row + SKY_LAG);
}

/* Update the filter, and the plans that late sensors have not shown yet. Fill changes [joints] with
 * how far that has moved d. */
static void update(sky_structured *self, const sky_digest *digest, double *changes) {
    sky_filter *filter = &self->filter;
    const size_t delay = self->base.controller->delay;
    double errors[SKY_MAX_JOINTS] = {0}, noise[SKY_MAX_JOINTS] = {0}, slopes[SKY_MAX_JOINTS] = {0};
    compare(self, digest, errors, noise);
    for (size_t j = 0; j < filter->joints; j++) {
        sky_joint_record *record = &self->records[j];
        sky_noise_adapt(&record->noise, errors[j], self->rows[j].variance + noise[j],
                        least_variance(record), sky_structured_is_sensed(self));
        changes[j] = -believed(self, j);
        slopes[j] = -filter->blocks[j].weights[SKY_SLOPE];
    }
    if (sky_structured_doubt(self, errors, noise))
        for (size_t j = 0; j < filter->joints; j++) sky_filter_project(filter, j, &self->rows[j]);
    sky_filter_update(filter, self->rows, errors, noise);
    for (size_t j = 0; j < filter->joints; j++) {
        changes[j] += believed(self, j);
        slopes[j] += filter->blocks[j].weights[SKY_SLOPE];
        for (size_t age = 1; age <= delay; age++)
            sky_structured_plan(self, age)[j].d +=
                changes[j] + slopes[j] * (double)(delay + 1 - age);
    }
}

/* Let a tick pass for one joint's weights. No drive acts before it is told to. */
static void advance(sky_structured *self, size_t joint) {
    const sky_filter *filter = &self->filter;
    const sky_joint_record *record = &self->records[joint];
    const sky_noise_source *sources = record->noise.sources;
    for (size_t i = 0; i < SKY_LAGS; i++) sky_filter_keep_positive(filter, joint, SKY_LAG + i);
    sky_noise_advance(&record->noise, filter, joint);
    *sky_filter_variance(filter, joint, SKY_LEVEL) += record->recent.shock;
    sky_curves_loosen(&self->curves[joint], FRICTION_WALK * (sources[SKY_LEVEL].variance +
                                                             10 * sources[SKY_SLOPE].variance));
}

/* After a reset, or a time without learning, the last readings say nothing of the next. */
static void resume(sky_structured *self) {
    self->unbroken = 0;
    for (size_t j = 0; j < self->filter.joints; j++) {
        sky_joint_record *record = &self->records[j];
        record->recent = (struct sky_recent){0};
        for (size_t i = SKY_LAST_READING; i < SKY_NOISE_STATES; i++)
            sky_filter_renew(&self->filter, j, i, record->noise.sources[SKY_READING].variance);
    }
}

void sky_structured_learn(sky_component *component, const sky_sample *sample) {
    sky_structured *self = (sky_structured *)component;
    const sky_controller *c = component->controller;
    if (!sky_structured_model(self, &sample->motion)) return;
    if (c->history.ticks != self->tick + 1) resume(self);
    if (self->unbroken == 0) {
        sky_structured_curves(self, &sample->motion, &sample->motion, 1);
        sky_structured_weigh(self, &sample->motion);
    }
    self->tick = c->history.ticks;

    sky_digest digest;
    double changes[SKY_MAX_JOINTS] = {0}, owed[SKY_MAX_JOINTS] = {0}, plain[SKY_MAX_JOINTS] = {0};
    const bool warm = self->samples >= SKY_WARM_UP;
    sky_structured_digest(self, sample, &digest);
    cover(self, &digest.clean, digest.sample.y);
    if (warm) update(self, &digest, changes);
    sky_structured_settle(self, sample, &digest, changes);

    double check = sky_dot_product(c->joints, sample->y, sample->y);
    for (size_t j = 0; j < c->joints; j++) {
        owed[j] = self->records[j].recent.owed;
        plain[j] = sky_structured_plan(self, c->delay + 1)[j].plain;
        check += owed[j] + changes[j] + self->records[j].recent.misread;
    }
    const bool harmful =
        sky_guard_watch(&self->guard, c, sample->y, plain, self->factor, owed, warm);
    for (size_t j = 0; j < c->joints; j++) {
        if (warm) advance(self, j);
        else warm_up(self, j, &digest);
    }
    self->samples++;
    self->unbroken++;
    if (!isfinite(sky_square(check))) sky_structured_estimator.clear(component, 0);
    else if (harmful) sky_structured_forget(self);
}
