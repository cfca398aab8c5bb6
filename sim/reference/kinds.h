/* The kinds of reference that sky_reference_create chooses between. Each still needs `begin`. */
#ifndef SKY_SIM_REFERENCE_KINDS_H
#define SKY_SIM_REFERENCE_KINDS_H

#include "sim/reference/reference.h"

/* With no formulas, every joint holds zero. */
sky_reference *sky_formula_reference_create(const sky_strings *formulas, size_t joints,
                                            const sky_draw *draw, sky_error *error);

sky_reference *sky_waypoint_reference_create(const sky_reference_settings *settings,
                                             const sky_mechanism *mechanism, const sky_draw *draw,
                                             sky_error *error);

sky_reference *sky_file_reference_create(const sky_scenario *scenario,
                                         const sky_mechanism *mechanism, sky_error *error);

sky_reference *sky_tool_reference_create(const sky_scenario *scenario,
                                         const sky_mechanism *mechanism, const sky_draw *draw,
                                         sky_error *error);

#endif
