/* The skeleton of a plant that is written as expressions: a chain with one bone for each joint. */
#ifndef SKY_SIM_PICTURE_H
#define SKY_SIM_PICTURE_H

#include "sim/plant/plant.h"

/* From `plant.links`, with the draw's parameters. Without links it is a guess from how the true M
 * and gravity vary with each joint, so the plant must be ready to evaluate. */
bool sky_picture_make(sky_mechanism *mechanism, const sky_scenario *scenario, const sky_draw *draw,
                      sky_error *error);

#endif
