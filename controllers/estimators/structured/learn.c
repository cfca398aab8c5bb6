/* How skygp-structured takes in one sample. Start at sky_structured_learn. */
#include "controllers/estimators/structured/structured.h"
#include "controllers/matrix.h"

#include <string.h>

/* The first samples only show the size of y and of its noise. */
enum { WARM_UP = 8 };

/* Prior standard deviations: of a rotor's inertia over the joint's, and of gains on M q̈ and b. */
static const double ROTOR_DOUBT = 0.2;
static const double INERTIA_DOUBT = 0.1;
static const double BIAS_DOUBT = 0.03;
static const double LAG_DOUBT = 0.15;
static const double RESTING = 0.05;
static const double DEAD = 5;

/* A squared error this many times its variance is a surprise; one of ALARM may be a new load. */
static const double SURPRISE = 30;
static const double ALARM = 50;

/* After a surprise, variances grow by these multiples of what would explain it. */
static const double LEVEL_BLAME = 0.3;
static const double FRICTION_BLAME = 0.03;
static const double LOAD_BLAME = 30;

/* Friction walks by this share of the drift's variance, since drift may be friction warming up. */
static const double FRICTION_WALK = 0.1;

/* The share of stiff friction's swing within a tick that two readings cannot pin down. */
static const double SWING_DOUBT = 0.15;

static double square(double x) { return x * x; }

/* Rounding limits how well y can be known. */
static double least_variance(const sky_joint_record *record) {
    return square(1e-6 * record->torque) + 1e-100;
}

/* Follow the drives through the sample's tick. */
static void follow_drives(sky_structured *self, const double *u) {
    for (size_t j = 0; j < self->filter.joints; j++) {
        sky_joint_record *record = &self->records[j];
        const sky_lag_model drive = self->outcome.drives[j] =
            sky_lag_model_of(self->base.controller, self->filter.blocks[j].weights[SKY_LAG]);
        const sky_lag_model slower = sky_lag_nudged(drive);
        if (self->samples == 0) record->lag.torque = record->slower.torque = u[j];
        self->lagging[j] = sky_lag_step(&record->lag, &drive, u[j]);
        self->lag_slopes[j] =
            (sky_lag_step(&record->slower, &slower, u[j]) - self->lagging[j]) / SKY_LAG_NUDGE;
    }
}

/* The noise of a speed reading is in both y and the measured q̈. Regressing one on the other would
 * learn that the robot has no inertia. So the filter's gain is worked out at the q̈ that the torque
 * should have caused, an instrumental variable, moved only by what is too large to be noise. */
static void find_instrument(sky_structured *self, const sky_motion *measured, sky_motion *clean) {
    const sky_controller *controller = self->base.controller;
    const sky_forecast *then = sky_blend_recall(&self->blend, controller->delay + 1);
    const size_t n = controller->joints;
    const bool ready = self->samples > WARM_UP + controller->delay;
    double caused[SKY_MAX_JOINTS], asked[SKY_MAX_JOINTS];
    for (size_t j = 0; j < n; j++) asked[j] = then[j].ddq;
    for (size_t j = 0; j < n; j++)
        caused[j] = measured->u[j] + self->lagging[j] - self->terms.bias[j] +
                    (ready ? then[j].d : then[j].mu) -
                    sky_dot_product(n, self->terms.mass + j * n, asked);
    sky_cholesky_solve(n, self->learned, caused);
    for (size_t j = 0; j < n; j++) caused[j] += asked[j];
    for (size_t j = 0; j < controller->joints; j++) {
        sky_joint_record *record = &self->records[j];
        const double surplus = measured->ddq[j] - caused[j];
        const double change = fabs(surplus - record->surplus);
        record->surplus = surplus;
        if (self->samples < WARM_UP || record->jitter == 0) record->jitter += change / WARM_UP;
        else record->jitter += (fmin(change, 3 * record->jitter) - record->jitter) / 32;

        const double noise = fmax(-3 * record->jitter, fmin(surplus, 3 * record->jitter));
        clean->ddq[j] -= noise;
        clean->dq[j] -= noise * controller->step / 2;
        if (fabs(clean->dq[j]) >
            fmax(RESTING * self->curves[j].extent.fastest, 3 * record->jitter * controller->step)) {
            record->usual = clean->ddq[j];
            self->lag_gains[j] = self->lag_slopes[j];
            continue;
        }
        const double lim = DEAD * record->jitter,
                     m = self->terms.mass[j * (controller->joints + 1)];
        record->usual += (clean->ddq[j] - record->usual) / 8;
        clean->ddq[j] -= fmax(-lim, fmin(clean->ddq[j] - record->usual, lim));
        self->lag_gains[j] =
            self->lag_slopes[j] - fmax(-lim * m, fmin(self->lag_slopes[j], lim * m));
    }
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
        if (self->samples >= 2) record->roughness += square(bend) / 20 / (WARM_UP - 2);
        record->past[1] = record->past[0];
        record->past[0] = y[j];
        if (self->samples + 1 < WARM_UP) continue;

        const double inertia = self->terms.mass[j * (filter->joints + 1)];
        *sky_filter_variance(filter, j, SKY_ROTOR) = square(ROTOR_DOUBT * inertia);
        *sky_filter_variance(filter, j, SKY_INERTIA_GAIN) = square(INERTIA_DOUBT);
        *sky_filter_variance(filter, j, SKY_BIAS_GAIN) = square(BIAS_DOUBT);
        *sky_filter_variance(filter, j, SKY_LAG) = square(LAG_DOUBT);
        *sky_filter_variance(filter, j, SKY_LEVEL) += self->curves[j].extent.size;
        sky_noise_start(&record->noise, filter, j, record->roughness + least_variance(record));
    }
}

/* Leave the rows at the instrument, and fill the filter's errors [joints] at the measured q̈. */
static void compare(sky_structured *self, const sky_sample *sample, const sky_motion *clean,
                    double *errors) {
    sky_structured_curves(self, clean);
    sky_structured_inertia(self, &sample->motion);
    for (size_t j = 0; j < self->filter.joints; j++) {
        self->rows[j].own[SKY_LAG] = self->lag_slopes[j];
        self->rows[j].own[SKY_READING] = 1;
        self->rows[j].own[SKY_LAST_READING] = -1;
        errors[j] = sample->y[j] - self->lagging[j] +
                    self->outcome.drives[j].share * self->lag_slopes[j] -
                    sky_filter_mean(&self->filter, j, &self->rows[j]);
    }
    sky_structured_inertia(self, clean);
    for (size_t j = 0; j < self->filter.joints; j++)
        self->rows[j].own[SKY_LAG] = self->lag_gains[j];
}

/* The white noise of one joint's sample. Friction that is stiff beside the joint's inertia bends
 * the speed within a tick, so its mean is not quite what the features say. */
static double find_noise(const sky_structured *self, size_t joint, const sky_motion *clean) {
    const double swing =
        fabs(sky_curves_swing(&self->curves[joint], clean->dq[joint], clean->ddq[joint]));
    const double push =
        fabs(self->terms.mass[joint * (self->filter.joints + 1)] * clean->ddq[joint]);
    const double stiffness = swing < push ? swing / push : 1;
    return self->records[joint].noise.sources[SKY_WHITE].variance +
           square(SWING_DOUBT * stiffness * swing) + 1e-8 * self->rows[joint].variance;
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

/* Update the filter, and fill d [joints]: y less the noise that the filter now sees in it. */
static void update(sky_structured *self, const sky_sample *sample, const sky_motion *clean,
                   double *d) {
    sky_filter *filter = &self->filter;
    double errors[SKY_MAX_JOINTS] = {0}, noise[SKY_MAX_JOINTS] = {0};
    compare(self, sample, clean, errors);
    for (size_t j = 0; j < filter->joints; j++) {
        sky_joint_record *record = &self->records[j];
        sky_filter_project(filter, j, &self->rows[j]);
        noise[j] = find_noise(self, j, clean);
        sky_noise_adapt(&record->noise, errors[j], self->rows[j].variance + noise[j],
                        least_variance(record));
        d[j] = sample->y[j] + filter->blocks[j].weights[SKY_LAST_READING];
    }
    if (doubt(self, errors, noise))
        for (size_t j = 0; j < filter->joints; j++) sky_filter_project(filter, j, &self->rows[j]);
    sky_filter_update(filter, self->rows, errors, noise);

    for (size_t j = 0; j < filter->joints; j++) {
        const sky_noise_source *sources = self->records[j].noise.sources;
        d[j] -= filter->blocks[j].weights[SKY_READING] +
                errors[j] * sources[SKY_WHITE].variance / (self->rows[j].variance + noise[j]);
        filter->blocks[j].weights[SKY_LAG] = fmax(filter->blocks[j].weights[SKY_LAG], 0);
        sky_noise_advance(&self->records[j].noise, filter, j);
        sky_curves_loosen(&self->curves[j], FRICTION_WALK * (sources[SKY_LEVEL].variance +
                                                             10 * sources[SKY_SLOPE].variance));
    }
}

/* Bring one column of the learned M up to date, from the rows at the instrument. */
static void weigh_column(sky_structured *self, sky_motion *clean) {
    const size_t n = self->filter.joints, k = self->samples % n;
    double *column = self->excess + k * n;
    for (size_t j = 0; j < n; j++) column[j] = sky_filter_mean(&self->filter, j, &self->rows[j]);
    const double nudge = 1 + fabs(clean->ddq[k]);
    clean->ddq[k] += nudge;
    sky_structured_inertia(self, clean);
    for (size_t j = 0; j < n; j++)
        column[j] = (column[j] - sky_filter_mean(&self->filter, j, &self->rows[j])) / nudge;
}

/* A learned M that is not positive definite is no use, and the model's stands in. */
static void find_response(sky_structured *self) {
    const size_t n = self->filter.joints;
    double *learned = self->learned;
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < n; k++)
            learned[i * n + k] = self->terms.mass[i * n + k] +
                                 (self->excess[i * n + k] + self->excess[k * n + i]) / 2;
    if (!sky_cholesky(n, learned)) sky_copy(n * n, self->factor, learned);
    sky_copy(n * n, self->terms.mass, self->outcome.response);
    for (size_t j = 0; j < n; j++) sky_cholesky_solve(n, learned, self->outcome.response + j * n);
}

void sky_structured_learn(sky_component *component, const sky_sample *sample) {
    sky_structured *self = (sky_structured *)component;
    sky_outcome *outcome = &self->outcome;
    const size_t n = self->filter.joints;
    if (!sky_structured_model(self, &sample->motion)) return;
    find_response(self);
    follow_drives(self, sample->motion.u);
    sky_motion clean = sample->motion;
    find_instrument(self, &sample->motion, &clean);
    cover(self, &clean, sample->y);

    if (self->samples < WARM_UP) {
        warm_up(self, sample->y);
        memset(outcome->missed, 0, sizeof outcome->missed);
    } else {
        update(self, sample, &clean, outcome->missed);
        weigh_column(self, &clean);
        const sky_forecast *then = sky_blend_recall(&self->blend, component->controller->delay + 1);
        for (size_t j = 0; j < n; j++) outcome->missed[j] -= then[j].candidates[0];
    }
    outcome->y = sample->y;
    outcome->factor = self->factor;
    sky_blend_learn(&self->blend, outcome);
    self->samples++;

    /* Numbers too large to square have spoiled what was learned. */
    if (!sky_all_finite(n, outcome->missed) ||
        !isfinite(square(sky_dot_product(n, sample->y, sample->y))))
        sky_structured_clear(component, 0);
}
