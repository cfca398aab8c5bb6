/* The learners of one simulation: the scenario's own, and those that events switch to. */
#ifndef SKY_SIM_LEARNERS_H
#define SKY_SIM_LEARNERS_H

#include "sim/loop/sim.h"

typedef struct sky_learners {
    const sky_scenario *scenario;
    bool disabled, prefault;
    sky_learner_options shape;
    char input_names[SKY_MAX_INPUTS * 8];
    sky_predictor first; /* what a trial starts with: the scenario's type, or a loaded model's */
    bool as_loaded;      /* the model has learned nothing since it was loaded */
    sky_learner *made[SKY_PREDICTOR_COUNT]; /* NULL until needed, and for none and perfect */
    bool bounded[SKY_PREDICTOR_COUNT];      /* the prediction bound covers it */
} sky_learners;

bool sky_learners_init(sky_learners *learners, const sky_scenario *scenario,
                       const sky_layout *layout, const sky_sim_options *options, sky_error *error);
void sky_learners_free(sky_learners *learners);

/* Make sure that made[type] exists, if the type has a learner. */
bool sky_learners_provide(sky_learners *learners, sky_predictor type, sky_error *error);

/* Put the first learner as a trial finds it: empty, or as its model file has it. */
bool sky_learners_begin(sky_learners *learners, uint64_t seed, sky_error *error);

#endif
