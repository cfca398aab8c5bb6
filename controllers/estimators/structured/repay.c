/* A miss of μ leaves a joint with a wrong speed, which feedback takes away only slowly. The learner
 * keeps an account of that speed and pays it back at once.
 *
 * The account follows the measured speeds, and the filter knows how far those are misread. So the
 * pull answers what is truly owed, and takes back the law's own answer to the noise. The law still
 * does all that the reference and the start ask of it. */
#include "controllers/estimators/structured/structured.h"

/* All that is owed is paid within a tick, but less by these factors: on the drive's lag, on each
 * tick of delay, and on estimated speeds. */
static const double LAG_CAUTION = 0.4;
static const double DELAY_CAUTION = 0.3;
static const double ESTIMATE_CAUTION = 0.5;

/* The leak's gain adapts at this rate, and so much of it is left after a tick. */
static const double LEAK_RATE = 0.01;
static const double LEAK_LEFT = 0.9;

/* The filter takes each joint's torque on its own, so through M⁻¹ one joint's error leaks into the
 * speed of another. Noise is white and a leak is not: it is the slow part of what seems misread,
 * under the gain that leaves the rest uncorrelated. Returns that rest. */
static double remove_leak(struct sky_recent *recent, double misread) {
    const double news = misread - recent->leak.speed;
    recent->leak.power += (news * news - recent->leak.power) / 50;
    if (recent->leak.power > 0) {
        const double step = LEAK_RATE * news * recent->leak.last / recent->leak.power;
        recent->leak.gain = fmax(0, fmin(recent->leak.gain + step, 1));
    }
    recent->leak.last = news;
    recent->leak.speed = LEAK_LEFT * (recent->leak.speed + recent->leak.gain * news);
    return (1 - recent->leak.gain) * news;
}

void sky_structured_settle(sky_structured *self, const sky_sample *sample, const sky_digest *digest,
                           const double *changes) {
    sky_controller *c = self->base.controller;
    if (!c->sampled) return;
    const size_t n = c->joints;
    const double h = c->step;
    const sky_plan *then = sky_structured_plan(self, c->delay + 1);
    double missed[SKY_MAX_JOINTS] = {0}, more[SKY_MAX_JOINTS] = {0};
    double reading[SKY_MAX_JOINTS] = {0}, last[SKY_MAX_JOINTS] = {0};
    for (size_t j = 0; j < n; j++)
        missed[j] = sample->y[j] - c->noise[j] - sky_controller_command(c, c->delay)->mu[j];
    sky_cholesky_solve(n, self->factor, missed);
    sky_structured_as_ddq(self, SKY_READING, reading);
    if (digest->from_positions) {
        sky_structured_as_ddq(self, SKY_LAST_READING, last);
        sky_copy(n, changes, more);
        sky_cholesky_solve(n, self->inertia.factor, more);
    }
    for (size_t j = 0; j < n; j++) {
        struct sky_recent *recent = &self->records[j].recent;
        recent->owed += h * missed[j] - then[j].fed;
        if (digest->from_positions) {
            recent->tick.caused += more[j];
            const double mean = recent->tick.speed - h * (reading[j] - last[j]);
            recent->misread = c->dq[j] - mean - h * recent->tick.caused / 2;
        } else {
            recent->misread = remove_leak(recent, h * reading[j]);
        }
    }
}

/* The share of an error of speed that the law takes away in a tick; a guess if it has no kd. */
static double feedback(const sky_controller *c, const sky_setting *kd, size_t joint) {
    if (!kd) return 0.2;
    return fmax(0.01,
                fmin(sky_setting_numbers(c->law, kd)[joint * (c->joints + 1)] * c->step, 0.7));
}

/* Go through the ticks that the sensors have not shown yet. Fill the speeds and lags of `now`, and
 * owed [joints]; and seen [joints] with what the law sees of that. */
static void catch_up(const sky_structured *self, sky_outlook *now, double *owed, double *seen) {
    sky_controller *c = self->base.controller;
    const size_t n = c->joints;
    double surplus[SKY_MAX_JOINTS] = {0}, missed[SKY_MAX_JOINTS] = {0}, gaps[SKY_LAGS];
    for (size_t j = 0; j < n; j++) {
        const struct sky_recent *recent = &self->records[j].recent;
        now->lags[j] = recent->lag;
        now->dq[j] = c->history.dq[j] - recent->misread;
        owed[j] = recent->owed - recent->misread;
        seen[j] = recent->owed;
        for (size_t age = c->delay; age > 0; age--) {
            const sky_plan *plan = &sky_structured_plan(self, age)[j];
            const sky_command *command = sky_controller_command(c, age - 1);
            sky_lag_step(&now->lags[j], command->u[j], gaps);
            const double y = plan->d + sky_structured_lagging(self, j, gaps);
            surplus[j] += command->u[j] + y - plan->model;
            missed[j] += y - command->mu[j];
            now->dq[j] += c->step * plan->ddq;
            owed[j] -= plan->fed;
            if (c->delay_compensation) seen[j] -= plan->fed;
        }
    }
    if (c->delay == 0) return;
    sky_cholesky_solve(n, self->inertia.factor, surplus);
    sky_cholesky_solve(n, self->factor, missed);
    for (size_t j = 0; j < n; j++) {
        now->dq[j] += c->step * surplus[j];
        owed[j] += c->step * missed[j];
    }
}

bool sky_structured_repay(const sky_structured *self, sky_outlook *now) {
    const sky_controller *c = self->base.controller;
    if (!sky_structured_is_sensed(self) || self->tick != c->history.ticks ||
        self->samples <= SKY_WARM_UP + c->delay || self->unbroken <= 1 + c->delay)
        return false;
    double owed[SKY_MAX_JOINTS] = {0}, seen[SKY_MAX_JOINTS] = {0};
    catch_up(self, now, owed, seen);
    const sky_setting *kd = sky_setting_find(c->law->type->settings, "kd");
    const double late =
        DELAY_CAUTION * (double)c->delay + (c->velocity_bandwidth > 0 ? ESTIMATE_CAUTION : 0);
    for (size_t j = 0; j < c->joints; j++) {
        const double gain = feedback(c, kd, j), lag = sky_structured_lagging(self, j, SKY_LAG_MEAN);
        const double share = fmax(gain, (1 - LAG_CAUTION * lag) / (1 + late));
        now->fed[j] = gain * seen[j];
        now->pull[j] = self->scales.repayment * (now->fed[j] - share * owed[j]) / c->step;
    }
    return true;
}
