/* What the stability check shares with the advice that follows it. */
#ifndef SKY_SIM_STUDY_H
#define SKY_SIM_STUDY_H

#include "sim/analysis/stability.h"
#include "sim/loop/state.h"

typedef struct sky_study {
    sky_vector_field truth; /* the process, at time t */
    double t;
    sky_sim *sim;
    double gain;
    bool on_model;    /* the plant is taken to be the controller's model */
    bool undisturbed; /* its disturbance is taken to have been learned */
    size_t poses;     /* fewer for a large loop */
    size_t order;
    size_t worst; /* the pose of the largest radius so far */
} sky_study;

/* Whether the loop is stable at every pose. It tries the worst first. */
bool sky_study_passes(sky_study *study);

/* Find the cause of an instability and a cure, by trying other settings. `text` is the advice of a
 * sky_stability. */
void sky_study_advise(sky_study *study, char *text);

#endif
