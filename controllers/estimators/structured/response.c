/* How the robot answers a torque, through its learned inertia and its drives' lag, and so which
 * part of a measured acceleration can be believed. */
#include "controllers/estimators/structured/structured.h"
#include "controllers/matrix.h"

/* A learned inertia this many times the model's is taken for a failure to learn. */
static const double HEAVIEST = 50;

/* A joint is at rest below this share of its fastest speed. There, changes of q̈ within this many
 * jitters teach nothing. */
static const double RESTING = 0.05;
static const double DEAD_ZONE = 5;

/* A change of q̈ of this many jitters, across zero, is a swing. */
static const double SWUNG = 2.5;

static double clip(double value, double limit) { return fmax(-limit, fmin(value, limit)); }

void sky_structured_weigh(sky_structured *self, const sky_motion *motion) {
    const size_t n = self->filter.joints, k = self->samples % n;
    double *column = self->excess + k * n;
    for (size_t j = 0; j < n; j++) column[j] = sky_filter_mean(&self->filter, j, &self->rows[j]);
    sky_motion nudged = *motion;
    const double nudge = 1 + fabs(motion->ddq[k]);
    nudged.ddq[k] += nudge;
    sky_structured_inertia(self, &nudged);
    for (size_t j = 0; j < n; j++)
        column[j] = (column[j] - sky_filter_mean(&self->filter, j, &self->rows[j])) / nudge;
}

/* Factor the learned M. If no robot could have it, the model's stands in. */
static void factor_inertia(sky_structured *self, double *learned) {
    const size_t n = self->filter.joints;
    const double *model = self->terms.mass;
    bool sound = true;
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++)
            learned[i * n + k] =
                model[i * n + k] + (self->excess[i * n + k] + self->excess[k * n + i]) / 2;
        sound &= learned[i * (n + 1)] < HEAVIEST * model[i * (n + 1)];
    }
    sound = sound && sky_cholesky(n, learned);
    if (!sound) sky_copy(n * n, self->factor, learned);
    self->astray = sound ? fmax(self->astray - 1, 0) : self->astray + 1;
}

static void follow_drive(sky_structured *self, size_t joint, double u, sky_digest *digest) {
    sky_joint_record *record = &self->records[joint];
    const sky_lag_model drive =
        sky_lag_model_of(self->base.controller, self->filter.blocks[joint].weights[SKY_LAG]);
    const sky_lag_model slower = sky_lag_nudged(drive);
    if (self->samples == 0) record->lag.torque = record->slower.torque = u;
    const double lagging = sky_lag_step(&record->lag, &drive, u);
    digest->outcome.drives[joint] = drive;
    digest->lagging[joint] = lagging;
    digest->lag_slope[joint] =
        (sky_lag_step(&record->slower, &slower, u) - lagging) / SKY_LAG_NUDGE;
}

/* The q̈ [joints] that the torque should have caused, by what was known when it was sent. */
static void find_caused(const sky_structured *self, const double *learned, const double *u,
                        const double *lagging, double *caused) {
    const size_t n = self->filter.joints, delay = self->base.controller->delay;
    const sky_forecast *then = sky_blend_recall(&self->blend, delay + 1);
    const bool filtered = self->samples > SKY_WARM_UP + delay;
    double asked[SKY_MAX_JOINTS] = {0};
    for (size_t j = 0; j < n; j++) {
        asked[j] = then[j].ddq;
        caused[j] = u[j] + lagging[j] - self->terms.bias[j] + (filtered ? then[j].d : then[j].mu);
    }
    sky_add_product(n, n, -1, self->terms.mass, asked, caused);
    sky_cholesky_solve(n, learned, caused);
    for (size_t j = 0; j < n; j++) caused[j] += asked[j];
}

/* The noise of a speed reading is in both y and the measured q̈. Regressing one on the other would
 * learn that the robot has no inertia. So the filter's gain is worked out at the q̈ that the torque
 * should have caused, an instrumental variable, moved only by what is too large to be noise. */
static void remove_noise(sky_structured *self, size_t joint, double caused, sky_motion *motion) {
    sky_joint_record *record = &self->records[joint];
    const double surplus = motion->ddq[joint] - caused, change = fabs(surplus - record->surplus);
    const bool swung = surplus * record->surplus < 0 && change > SWUNG * record->jitter;
    record->swings = swung ? record->swings + 1 : 0;
    record->surplus = surplus;
    if (self->samples < SKY_WARM_UP || record->jitter == 0) record->jitter += change / SKY_WARM_UP;
    else record->jitter += (fmin(change, 3 * record->jitter) - record->jitter) / 32;
    const double noise = clip(surplus, 3 * record->jitter);
    motion->ddq[joint] -= noise;
    motion->dq[joint] -= noise * self->base.controller->step / 2;
}

/* At rest only the feedback's answer to noise moves a joint. That instrument is so weak that the
 * least flaw in the noise's model would drag the inertia and the lag away, given time. */
static void ignore_trembling(sky_structured *self, size_t joint, sky_digest *digest) {
    sky_joint_record *record = &self->records[joint];
    double *ddq = &digest->clean.ddq[joint], *slope = &digest->lag_slope[joint];
    const double slow = fmax(RESTING * self->curves[joint].extent.fastest,
                             3 * record->jitter * self->base.controller->step);
    const bool resting = fabs(digest->clean.dq[joint]) <= slow;
    record->steady += (*ddq - record->steady) / (resting ? 8 : 1);
    if (!resting) return;
    *ddq -= clip(*ddq - record->steady, DEAD_ZONE * record->jitter);
    *slope -= clip(*slope, DEAD_ZONE * record->jitter * sky_structured_own_inertia(self, joint));
}

void sky_structured_digest(sky_structured *self, const sky_sample *sample, sky_digest *digest) {
    const size_t n = self->filter.joints;
    double learned[SKY_MAX_SQUARE], caused[SKY_MAX_JOINTS] = {0};
    double *response = digest->outcome.response;
    factor_inertia(self, learned);
    sky_copy(n * n, self->terms.mass, response);
    for (size_t j = 0; j < n; j++) {
        sky_cholesky_solve(n, learned, response + j * n);
        follow_drive(self, j, sample->motion.u[j], digest);
    }
    find_caused(self, learned, sample->motion.u, digest->lagging, caused);
    digest->outcome.y = sample->y;
    digest->outcome.factor = self->factor;
    digest->outcome.alarming = false;
    digest->clean = sample->motion;
    for (size_t j = 0; j < n; j++) {
        digest->outcome.missed[j] = 0;
        remove_noise(self, j, caused[j], &digest->clean);
        ignore_trembling(self, j, digest);
    }
}
