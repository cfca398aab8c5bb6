/* Which part of a measured motion can be believed.
 *
 * The noise of a reading is in both y and the measured q̈. Regressing one on the other would learn
 * that the robot has no inertia. So the filter's gain is worked out at a clean motion, an
 * instrumental variable: the one that the torque should have caused, moved only by what is too
 * large to be noise. */
#include "controllers/estimators/structured/structured.h"

/* In jitters: a surplus of q̈ up to NOISE is taken for noise. Feedback's answer to noise teaches
 * nothing up to TREMBLING, or up to REST_TREMBLING below RESTING times the fastest speed. */
static const double NOISE = 3;
static const double TREMBLING = 2;
static const double REST_TREMBLING = 5;
static const double RESTING = 0.05;

static double clip(double value, double limit) { return fmax(-limit, fmin(value, limit)); }

/* Fill the gaps, and the q̈ [joints] that u should have caused by what was known before. */
static void find_caused(sky_structured *self, const double *u, sky_digest *digest, double *caused) {
    const size_t n = self->filter.joints;
    const sky_plan *then = sky_structured_plan(self, self->base.controller->delay + 1);
    for (size_t j = 0; j < n; j++) {
        sky_lag *lag = &self->records[j].recent.lag;
        for (size_t i = 0; i < SKY_LAGS && self->unbroken == 0; i++) lag->torques[i] = u[j];
        sky_lag_step(lag, u[j], digest->gaps[j]);
        const double lagging = sky_structured_lagging(self, j, digest->gaps[j]);
        caused[j] = u[j] + lagging + then[j].d - then[j].model;
    }
    sky_cholesky_solve(n, self->inertia.factor, caused);
    for (size_t j = 0; j < n; j++) caused[j] += then[j].ddq;
}

/* `now` becomes the mean of itself and `last`, which keeps it for the next tick. */
static void span_two_ticks(const sky_structured *self, double *now, double *last) {
    const double mean = self->unbroken ? (*now + *last) / 2 : *now;
    *last = *now;
    *now = mean;
}

/* Estimated speeds are late and smooth, which no feature could match. The last three positions
 * make a sample that is neither. */
static void use_positions(sky_structured *self, sky_digest *digest, double *caused) {
    const sky_controller *c = self->base.controller;
    sky_motion *motion = &digest->sample.motion;
    for (size_t j = 0; j < c->joints; j++) {
        struct sky_recent *recent = &self->records[j].recent;
        motion->dq[j] = 2 * (c->q[j] - motion->q[j]) / c->step;
        motion->q[j] -= c->step * motion->dq[j] / 2;
        if (self->unbroken) motion->ddq[j] = (motion->dq[j] - recent->tick.speed) / c->step;
        span_two_ticks(self, &motion->dq[j], &recent->tick.speed);
        span_two_ticks(self, &motion->u[j], &recent->tick.u);
        span_two_ticks(self, &caused[j], &recent->tick.caused);
        for (size_t i = 0; i < SKY_LAGS; i++)
            span_two_ticks(self, &digest->gaps[j][i], &recent->tick.gaps[i]);
    }
    sky_controller_residual(c, motion, digest->sample.y);
    for (size_t j = 0; j < c->joints; j++) digest->sample.y[j] += c->noise[j];
}

/* Take off the errors of earlier readings, as the filter knows them, and the newest one's. */
static void remove_noise(sky_structured *self, const double *caused, sky_digest *digest) {
    const double half = self->base.controller->step / 2;
    double last[SKY_MAX_JOINTS] = {0}, old[SKY_MAX_JOINTS] = {0};
    sky_structured_as_ddq(self, SKY_LAST_READING, last);
    if (digest->from_positions) sky_structured_as_ddq(self, SKY_OLD_READING, old);
    for (size_t j = 0; j < self->filter.joints; j++) {
        sky_joint_record *record = &self->records[j];
        const double known = digest->from_positions ? old[j] - 2 * last[j] : -last[j];
        const double surplus = digest->clean.ddq[j] - known - caused[j];
        const double change = fabs(surplus - record->recent.surplus);
        record->recent.surplus = surplus;
        record->jitter += self->samples < SKY_WARM_UP || record->jitter == 0
                              ? change / SKY_WARM_UP
                              : (fmin(change, 3 * record->jitter) - record->jitter) / 32;
        const double newest = clip(surplus, NOISE * record->jitter);
        digest->clean.ddq[j] -= known + newest;
        digest->clean.dq[j] -= half * (newest + (digest->from_positions ? -old[j] : last[j]));
    }
}

/* The feedback's answer to noise is so weak an instrument that the least flaw in the noise's model
 * would drag the inertia and the lag away, given time. At rest there is no other. */
static void ignore_trembling(sky_structured *self, size_t joint, sky_digest *digest) {
    const sky_controller *c = self->base.controller;
    const double jitter = self->records[joint].jitter;
    const double slow = fmax(RESTING * self->curves[joint].extent.fastest, 3 * jitter * c->step);
    const bool resting = fabs(digest->clean.dq[joint]) <= slow;
    struct sky_recent *recent = &self->records[joint].recent;
    double *ddq = &digest->clean.ddq[joint];
    const double own = *ddq - sky_structured_plan(self, c->delay + 1)[joint].ddq_ref;
    recent->steady += (own - recent->steady) / 8;
    *ddq -= clip(own - recent->steady, (resting ? REST_TREMBLING : TREMBLING) * jitter);
    recent->ddq = *ddq;

    const double zone = resting ? REST_TREMBLING * jitter : 0;
    for (size_t i = 0; i < SKY_LAGS; i++) {
        const double gap = digest->gaps[joint][i];
        digest->clean_gaps[joint][i] =
            gap - clip(gap, zone * sky_structured_own_inertia(self, joint));
    }
}

void sky_structured_digest(sky_structured *self, const sky_sample *sample, sky_digest *digest) {
    const sky_controller *c = self->base.controller;
    double caused[SKY_MAX_JOINTS] = {0};
    find_caused(self, sample->motion.u, digest, caused);
    digest->sample = *sample;
    digest->from_positions = c->sampled && c->velocity_bandwidth > 0;
    if (digest->from_positions) use_positions(self, digest, caused);
    digest->clean = digest->sample.motion;
    if (c->sampled) remove_noise(self, caused, digest); /* an exact sample has none */
    for (size_t j = 0; j < c->joints; j++) ignore_trembling(self, j, digest);
}
