/* Which of a table's columns make a reference. */
#ifndef SKY_SIM_REFERENCE_COLUMNS_H
#define SKY_SIM_REFERENCE_COLUMNS_H

#include "io/table/table.h"
#include "sim/plant/plant.h"

/* Fill `columns` with the time, a position for each joint, and then a velocity for each or none:
 * those that the settings name, or else the obvious ones. */
bool sky_reference_columns(const sky_reference_settings *settings, const sky_mechanism *mechanism,
                           const sky_table *table, sky_columns *columns, sky_error *error);

#endif
