/* From the filter to μ. Start at sky_structured_predict. */
#include "controllers/estimators/structured/structured.h"

#include <string.h>

/* Near the reference's speed, within this share of the fastest, friction is cancelled at a speed
 * this share of the way to the reference's. */
static const double NEAR = 0.05;
static const double LEAN = 0.85;

/* The rate at which the lead on a drive's lag allows for itself. At once, it would ring. */
static const double LEAD_RATE = 0.1;

/* The ticks by which the law's state is late. */
static double lateness(const sky_controller *c) {
    return c->delay_compensation ? 0 : (double)c->delay;
}

/* Bring the motion to the middle of the coming tick, where the controller has not done so; and to
 * what the learner knows better, unless `now` is NULL. */
static void look_ahead(const sky_controller *c, const sky_outlook *now, sky_motion *motion) {
    const double ahead = c->step * (lateness(c) + (c->hold_compensation ? 0 : 0.5));
    for (size_t j = 0; j < c->joints; j++) {
        if (now) motion->ddq[j] += now->pull[j];
        const double dq = now ? now->dq[j] + c->step * motion->ddq[j] / 2
                              : motion->dq[j] + ahead * motion->ddq[j];
        motion->q[j] += ahead * (motion->dq[j] + dq) / 2;
        motion->dq[j] = dq;
    }
}

/* Steep friction damps an error of speed. Cancelling all of it would undo that, and cancelling a
 * little too much would make the joint chatter. Where friction falls with speed, all is cancelled.
 */
static void lean_to_reference(const sky_structured *self, sky_motion *motion) {
    const sky_controller *c = self->base.controller;
    const double ahead = c->step * (0.5 + lateness(c));
    for (size_t j = 0; motion->ddq_ref && j < c->joints; j++) {
        const double near = NEAR * self->curves[j].extent.fastest;
        if (!(near > 0)) continue;
        const double off = motion->dq[j] - c->input.target.dq[j] - ahead * motion->ddq_ref[j];
        if (off * sky_curves_swing(&self->curves[j], motion->dq[j] - off / 2, off / c->step) > 0)
            continue;
        const double share = LEAN / (1 + sky_square(off / near));
        motion->dq[j] -= share * off;
        motion->ddq[j] -= share * (motion->ddq[j] - motion->ddq_ref[j]);
    }
}

/* Fill plans [joints] for this motion. The share of the learned inertia that is not believed acts
 * only on the last q̈, where the level has made up for it. */
static void make_plans(sky_structured *self, const sky_motion *motion, sky_plan *plans) {
    const sky_controller *c = self->base.controller;
    const size_t n = c->joints;
    sky_motion leaning = *motion;
    lean_to_reference(self, &leaning);
    sky_structured_curves(self, motion, &leaning, 1);
    sky_structured_inertia(self, motion, self->rows);
    if (c->acting) sky_structured_weigh(self, motion);
    double unbelieved[SKY_MAX_JOINTS] = {0};
    for (size_t j = 0; j < n; j++)
        unbelieved[j] = (1 - self->inertia.belief) * (motion->ddq[j] - self->records[j].recent.ddq);
    for (size_t j = 0; j < n; j++) {
        sky_filter_row *row = &self->rows[j];
        row->own[SKY_SLOPE] = (double)c->delay + (c->velocity_bandwidth > 0 ? 0.5 : 0);
        sky_filter_project(&self->filter, j, row);
        plans[j] = (sky_plan){.ddq = motion->ddq[j],
                              .ddq_ref = motion->ddq_ref ? motion->ddq_ref[j] : 0,
                              .model = sky_dot_product(n, self->terms.mass + j * n, motion->ddq) +
                                       self->terms.bias[j],
                              .d = sky_filter_mean(&self->filter, j, row) +
                                   sky_dot_product(n, self->inertia.excess + j * n, unbelieved),
                              .plain = self->guard.mu[j]};
    }
}

/* Add to μ the pull, as far as the limits let it through, since the rest must stay owed; and what
 * the drives will lag by. */
static void add_pull(sky_structured *self, sky_outlook *now, sky_plan *plans, double *mu) {
    const sky_controller *c = self->base.controller;
    const size_t n = c->joints;
    double wanted[SKY_MAX_JOINTS] = {0}, u[SKY_MAX_STATES] = {0}, gaps[SKY_LAGS];
    for (size_t j = 0; j < n; j++)
        wanted[j] = u[j] = plans[j].model - plans[j].d - self->records[j].recent.lead;
    sky_controller_limit(c, u);
    for (size_t j = 0; j < n; j++) {
        const double push = sky_dot_product(n, self->terms.mass + j * n, now->pull);
        const double whole = push + self->inertia.belief *
                                        sky_dot_product(n, self->inertia.excess + j * n, now->pull);
        const double unpaid = fmax(fmin(whole, 0), fmin(wanted[j] - u[j], fmax(whole, 0)));
        sky_lag_step(&now->lags[j], u[j], gaps);
        const double lead = sky_structured_lagging(self, j, gaps);
        self->records[j].recent.lead += LEAD_RATE * (lead - self->records[j].recent.lead);
        mu[j] += unpaid - push + lead;
        plans[j].fed = now->fed[j];
    }
}

/* Only the controller's own question, once a tick, gets the pull and leaves a plan. */
void sky_structured_predict(sky_component *component, const sky_motion *asked, double *mu,
                            double *sigma) {
    sky_structured *self = (sky_structured *)component;
    const sky_controller *c = component->controller;
    sky_outlook now;
    sky_plan plans[SKY_MAX_JOINTS] = {0};
    sky_motion motion = *asked;
    const bool repaying = c->acting && sky_structured_repay(self, &now);
    look_ahead(c, repaying ? &now : NULL, &motion);
    if (!sky_structured_model(self, &motion)) return;
    make_plans(self, &motion, plans);
    for (size_t j = 0; j < c->joints; j++) {
        mu[j] = plans[j].d;
        sigma[j] = sqrt(self->rows[j].variance);
    }
    if (repaying) add_pull(self, &now, plans, mu);
    if (self->guard.hold > 0) sky_copy(c->joints, self->guard.mu, mu);
    for (size_t j = 0; j < c->joints; j++) sigma[j] = hypot(sigma[j], mu[j] - plans[j].d);
    if (c->acting && sky_all_finite(c->joints, mu))
        memcpy(sky_structured_plan(self, 0), plans, c->joints * sizeof *plans);
}
