/* The units that a table's headings may name. */
#ifndef SKY_IO_TABLE_UNITS_H
#define SKY_IO_TABLE_UNITS_H

#include <stddef.h>

typedef enum sky_dimension {
    SKY_UNKNOWN_UNIT,
    SKY_TIME_UNIT,
    SKY_POSITION_UNIT, /* an angle or a length */
    SKY_VELOCITY_UNIT,
    SKY_EFFORT_UNIT, /* a torque or a force */
    SKY_CURRENT_UNIT,
} sky_dimension;

typedef struct sky_unit {
    sky_dimension dimension;
    double scale; /* into seconds, radians, metres, newtons and amperes */
} sky_unit;

/* Such as "msec", "[Degrees]" or "mm/s", in text [length]. */
sky_unit sky_unit_find(const char *text, size_t length);

#endif
