/* A column's heading may end with its unit: "lift [deg]", "time (ms)" or "q1_deg". */
#ifndef SKY_SIM_REFERENCE_HEADING_H
#define SKY_SIM_REFERENCE_HEADING_H

#include <stdbool.h>

/* Whether it is this name, in any letter case, with or without a unit. */
bool sky_heading_is(const char *heading, const char *name);

/* What turns the column into seconds, radians and metres; 1 if it names no unit. */
double sky_heading_scale(const char *heading);

#endif
