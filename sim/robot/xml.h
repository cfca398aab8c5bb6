/* One XML element, as the URDF reader meets it. */
#ifndef SKY_SIM_XML_H
#define SKY_SIM_XML_H

#include "sim/robot/urdf.h"

typedef struct sky_element {
    const char *name;
    const char *const *attributes; /* name, value, name, value, …, NULL */
    size_t line;
} sky_element;

/* Take what the element says into the URDF's latest link or joint, or start a new one. */
typedef struct sky_urdf_rule {
    const char *path; /* the element and those around it, such as "/robot/link/inertial" */
    bool (*read)(sky_urdf *urdf, const sky_element *element, sky_error *error);
    bool repeats; /* else only the first in a link or joint counts, as in ROS */
} sky_urdf_rule;

extern const sky_urdf_rule sky_urdf_rules[]; /* ends with a NULL path */

#define SKY_XACRO_ADVICE                                                                           \
    "this is an unexpanded xacro file; run `xacro robot.urdf.xacro > robot.urdf` and use the "     \
    "result"

#endif
