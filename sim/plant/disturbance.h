/* What a scenario adds to any plant with joints, unknown to the controller: `plant.disturbance` and
 * the hidden states of `plant.states`. */
#ifndef SKY_SIM_DISTURBANCE_H
#define SKY_SIM_DISTURBANCE_H

#include "sim/expr/program.h"
#include "sim/scenario/scenario.h"

/* A program from [t, q, q̇, hidden states, u] to [disturbance, the hidden states' rates]. Bind it
 * once a trial. */
sky_program *sky_disturbance_create(const sky_plant_settings *settings, size_t joints,
                                    const sky_draw *draw, sky_error *error);

#endif
