/* The equations of motion M(q) q̈ + b(q, q̇) = u + d, derived from a mass matrix and a potential. */
#ifndef SKY_SIM_EQUATIONS_H
#define SKY_SIM_EQUATIONS_H

#include "sim/plant/disturbance.h"
#include "sim/scenario/scenario.h"

/* Three programs, so that each caller pays only for what it needs. */
typedef struct sky_equations {
    size_t joints;

    /* From [t, q, q̇] to M [joints][joints] and b [joints]: one for beliefs, one for the truth. */
    sky_program *model, *truth;

    sky_program *motion; /* as sky_mechanism has it */
} sky_equations;

/* Free the equations whether or not this succeeds. */
bool sky_equations_init(sky_equations *equations, const sky_plant_settings *settings,
                        const sky_draw *draw, sky_error *error);
void sky_equations_free(sky_equations *equations);

#endif
