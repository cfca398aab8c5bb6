/* `learner.type: perfect`: what the best possible estimator would give. */
#include "controllers/matrix.h"
#include "sim/control/control.h"

/* The true disturbance, and the true M and b in the place of the model's. */
static void tell_joints(const sky_perfect *self, const sky_motion *motion, double *mu) {
    const sky_drives *drives = &self->control->process->drives;
    sky_mechanical_truth(self->control->process, motion->t, motion->q, motion->dq,
                         drives->count ? drives->torque : motion->u, &self->base.controller->terms,
                         mu);
}

/* The norm of miss = d − μ, where d is the residual under the u that the law makes of μ. */
static double find_miss(const sky_perfect *self, const double *mu, double *miss) {
    sky_controller *c = self->base.controller;
    sky_law_input input = c->input;
    input.mu = mu;
    sky_motion motion = {.t = input.t};
    sky_law_type_of(c->law)->torque(c->law, &input, motion.u);
    sky_controller_limit(c, motion.u);
    if (!self->control->process->type->residual(self->control->process, c->q, true, &motion, miss))
        return NAN;
    for (size_t i = 0; i < c->unknowns; i++) miss[i] -= mu[i];
    return sky_norm(c->unknowns, miss);
}

static bool newton_step(const sky_perfect *self, double *mu, const double *miss, double *step) {
    const size_t n = self->base.controller->unknowns;
    double jacobian[SKY_MAX_STATES * SKY_MAX_STATES] = {0}, moved[SKY_MAX_STATES] = {0};
    for (size_t j = 0; j < n; j++) {
        const double was = mu[j], h = 1e-6 * fmax(1, fabs(was));
        mu[j] += h;
        find_miss(self, mu, moved);
        mu[j] = was;
        /* Less than this is the rounding of the difference. */
        for (size_t i = 0; i < n; i++)
            jacobian[i * n + j] =
                fabs(miss[i] - moved[i]) < 1e-7 * h ? 0 : (miss[i] - moved[i]) / h;
    }
    sky_copy(n, miss, step);
    return sky_solve(n, jacobian, 1, step);
}

/* In a general system d may depend on u, which depends on μ: solve d = μ by Newton's method. */
static bool solve_general(const sky_perfect *self, double *mu) {
    const size_t n = self->base.controller->unknowns;
    double miss[SKY_MAX_STATES] = {0}, step[SKY_MAX_STATES] = {0}, tried[SKY_MAX_STATES] = {0};
    double size = find_miss(self, mu, miss);
    for (int round = 0; round < 50 && size > 1e-15 * sky_norm(n, mu); round++) {
        if (!newton_step(self, mu, miss, step)) sky_copy(n, miss, step);
        double smaller = INFINITY;
        for (int halvings = 0; halvings < 12 && !(smaller < size); halvings++) {
            for (size_t i = 0; i < n; i++) tried[i] = mu[i] + ldexp(step[i], -halvings);
            smaller = find_miss(self, tried, miss);
        }
        if (!(smaller < size)) break;
        sky_copy(n, tried, mu);
        size = smaller;
    }
    /* A value that is not finite has a cause of its own, which the loop finds. */
    return !(size > 1e-9 * (1 + sky_norm(n, mu)));
}

static void predict(sky_component *component, const sky_motion *motion, double *mu, double *sigma) {
    (void)sigma;
    sky_perfect *self = (sky_perfect *)component;
    /* No μ can cancel a drive's lag, as it would pass through the same drive. */
    self->control->process->drives.bypassed = true;
    if (self->control->process->mechanism) tell_joints(self, motion, mu);
    else self->control->unsolved = !solve_general(self, mu);
    self->control->process->drives.bypassed = false;
}

const sky_estimator_type sky_perfect_estimator = {
    .component = {.size = sizeof(sky_perfect)},
    .predict = predict,
};
