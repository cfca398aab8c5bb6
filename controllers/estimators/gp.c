/* Any sky_learner as the estimator of d. */
#include "controllers/controller.h"

#include <math.h>

sky_learner *sky_estimator_learner(const sky_component *estimator) {
    const bool is_gp = estimator && sky_estimator_type_of(estimator) == &sky_gp_estimator;
    return is_gp ? ((const sky_gp *)estimator)->learner : NULL;
}

static void learn(sky_component *self, const sky_sample *sample) {
    sky_gp *gp = (sky_gp *)self;
    double x[SKY_MAX_INPUTS];
    sky_controller_input(self->controller, &sample->motion, x);
    gp->full |= sky_learner_update(gp->learner, x, sample->y) == SKY_FULL;
}

static void predict(sky_component *self, const sky_motion *motion, double *mu, double *sigma) {
    double x[SKY_MAX_INPUTS];
    sky_controller_input(self->controller, motion, x);
    sky_learner_predict(sky_estimator_learner(self), x, mu, sigma);
    for (size_t i = 0; i < self->controller->unknowns; i++) sigma[i] = sqrt(sigma[i]);
}

static void clear(sky_component *self, uint64_t seed) {
    ((sky_gp *)self)->full = false;
    sky_learner_clear(sky_estimator_learner(self), seed);
}

static void prefault(sky_component *self) { sky_learner_prefault(sky_estimator_learner(self)); }
static void destroy(sky_component *self) { sky_learner_destroy(sky_estimator_learner(self)); }

static sky_learner_usage usage(const sky_component *self) {
    return sky_learner_get_usage(sky_estimator_learner(self));
}

const sky_estimator_type sky_gp_estimator = {
    .component = {.size = sizeof(sky_gp), .destroy = destroy},
    .has_variance = true,
    .learn = learn,
    .predict = predict,
    .clear = clear,
    .prefault = prefault,
    .usage = usage,
};
