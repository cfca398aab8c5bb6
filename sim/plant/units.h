/* The SI units of a plant's quantities, for labels. */
#ifndef SKY_SIM_UNITS_H
#define SKY_SIM_UNITS_H

#include "sim/plant/plant.h"

/* Each is ready to follow a label, as " (rad)" is, and empty if it is not known. */
typedef struct sky_units {
    const char *position, *velocity, *effort;
    const char *error; /* of z, which holds positions and velocities */
} sky_units;

/* Of `count` joints from `first` on. `mechanism` is NULL for a general system. */
const sky_units *sky_units_of(const sky_mechanism *mechanism, const sky_scenario *scenario,
                              size_t first, size_t count);

#endif
