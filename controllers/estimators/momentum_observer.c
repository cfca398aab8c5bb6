/* The generalised-momentum observer of De Luca and Mattone. With p = M q̇,
 *
 *     μ = K (p − p(0) − ∫ (u + Ṁ q̇ − b + μ) dt),   so that   μ̇ = K (d − μ).
 *
 * Over one tick, the change of p less that of M times the mean q̇ is the mean M times the change of
 * q̇. So the momentum that the model misses is step · y, and the sample already holds it, against
 * the torque that was sent after its limit and `delay` ticks ago. */
#include "controllers/controller.h"

#include <math.h>

typedef struct momentum_observer {
    sky_component base;
    double bandwidth[SKY_MAX_STATES]; /* K */
    double share[SKY_MAX_STATES];     /* of a miss that one tick corrects */
    double estimate[SKY_MAX_STATES];
} momentum_observer;

static const sky_setting settings[] = {
    {"bandwidth", "how fast it follows d, in rad/s; auto suits the step and the delay",
     offsetof(momentum_observer, bandwidth), SKY_PER_JOINT, SKY_POSITIVE, .fallback = NAN,
     .low = 0.1, .high = 1e4, .tuned = true, .automatic = true},
    {0},
};

static bool create(sky_component *self, sky_error *error) {
    (void)error;
    self->state = ((momentum_observer *)self)->estimate;
    self->states = self->controller->unknowns;
    return true;
}

/* The exact response to a d that is constant over the tick, so it is stable at any bandwidth. */
static bool configure(sky_component *self, sky_error *error) {
    (void)error;
    momentum_observer *o = (momentum_observer *)self;
    const sky_controller *c = self->controller;
    for (size_t i = 0; i < c->unknowns; i++) {
        if (sky_is_automatic(self, "bandwidth"))
            o->bandwidth[i] = 0.5 / (c->step * (double)(1 + c->delay));
        o->share[i] = -expm1(-o->bandwidth[i] * c->step);
    }
    return true;
}

static void observe(sky_component *self, const sky_sample *sample) {
    momentum_observer *o = (momentum_observer *)self;
    for (size_t i = 0; i < self->states; i++)
        o->estimate[i] += o->share[i] * (sample->y[i] - o->estimate[i]);
}

static void predict(sky_component *self, const sky_motion *motion, double *mu, double *sigma) {
    (void)motion, (void)sigma;
    for (size_t i = 0; i < self->states; i++) mu[i] = self->state[i];
}

const sky_estimator_type sky_momentum_observer = {
    .component = {.help = "a generalised-momentum observer",
                  .size = sizeof(momentum_observer),
                  .settings = settings,
                  .create = create,
                  .configure = configure},
    .observe = observe,
    .predict = predict,
};
