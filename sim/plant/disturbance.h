/* What a scenario adds to any plant with joints, unknown to the controller: `plant.disturbance` and
 * the hidden states of `plant.states`. */
#ifndef SKY_SIM_DISTURBANCE_H
#define SKY_SIM_DISTURBANCE_H

#include "sim/expr/program.h"
#include "sim/scenario/scenario.h"

enum { SKY_MAX_RATES = SKY_MAX_JOINTS + SKY_MAX_NAMED_STATES };

/* A program with the inputs t, q1… and dq1…, in that order. */
sky_program *sky_state_program_create(size_t joints, const sky_draw *draw, sky_error *error);

/* Give such a program the hidden states and u1… as further inputs, and fill `outputs` with the
 * disturbance [joints] and then the hidden states' rates. */
bool sky_disturbance_parse(sky_program *program, const sky_plant_settings *settings, size_t joints,
                           sky_term *outputs, sky_error *error);

/* A program from [t, q, q̇, hidden states, u] to [disturbance, the hidden states' rates]. Bind it
 * once a trial. */
sky_program *sky_disturbance_create(const sky_plant_settings *settings, size_t joints,
                                    const sky_draw *draw, sky_error *error);

#endif
