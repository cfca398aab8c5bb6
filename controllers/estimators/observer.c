/* An α–β disturbance observer: a level and a slope for each joint. With α = 1 and β = 0 it is
 * time-delay estimation, also called INDI. */
#include "controllers/controller.h"
#include "core/error.h"

typedef struct observer {
    sky_component base;
    double alpha[SKY_MAX_STATES], beta[SKY_MAX_STATES];
    double state[SKY_MAX_STATES][2]; /* the level, and its change in a tick */
} observer;

enum { LEVEL, SLOPE };

static const sky_setting settings[] = {
    {"alpha", "the share of each miss that corrects the level", offsetof(observer, alpha),
     SKY_PER_JOINT, SKY_NOT_NEGATIVE, .fallback = 0.5, .high = 1, .tuned = true},
    {"beta", "the share of each miss that corrects the slope", offsetof(observer, beta),
     SKY_PER_JOINT, SKY_NOT_NEGATIVE, .fallback = 0.1, .high = 1, .tuned = true},
    {0},
};

static bool create(sky_component *self, sky_error *error) {
    (void)error;
    self->state = (double *)((observer *)self)->state;
    self->states = 2 * self->controller->unknowns;
    return true;
}

static bool configure(sky_component *self, sky_error *error) {
    observer *o = (observer *)self;
    for (size_t i = 0; i < self->controller->unknowns; i++) {
        if (2 * o->alpha[i] + o->beta[i] >= 4)
            return sky_refuse_setting(error, o->alpha[i] >= 2 ? "alpha" : "beta",
                                      "the observer diverges unless 2·alpha + beta is below 4");
        if (o->beta[i] == 0) o->state[i][SLOPE] = 0; /* nothing would correct it */
    }
    return true;
}

static void observe(sky_component *self, const sky_sample *sample) {
    observer *o = (observer *)self;
    for (size_t i = 0; i < self->controller->unknowns; i++) {
        double *x = o->state[i];
        const double miss = sample->y[i] - (x[LEVEL] + x[SLOPE]);
        x[LEVEL] += x[SLOPE] + o->alpha[i] * miss;
        x[SLOPE] += o->beta[i] * miss;
    }
}

/* The level belongs to the latest sample, which is older by the sensors' delay. */
static void predict(sky_component *self, const sky_motion *motion, double *mu, double *sigma) {
    (void)motion, (void)sigma;
    const observer *o = (const observer *)self;
    const double ticks = 1 + (double)self->controller->delay;
    for (size_t i = 0; i < self->controller->unknowns; i++)
        mu[i] = o->state[i][LEVEL] + ticks * o->state[i][SLOPE];
}

const sky_estimator_type sky_observer = {
    .component = {.help = "an α–β disturbance observer",
                  .size = sizeof(observer),
                  .settings = settings,
                  .create = create,
                  .configure = configure},
    .observe = observe,
    .predict = predict,
};
