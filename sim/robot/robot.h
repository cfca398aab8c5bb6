/* A URDF with its controlled joints chosen: which links move, and the rigid bodies that they form.
 */
#ifndef SKY_SIM_ROBOT_H
#define SKY_SIM_ROBOT_H

#include "sim/plant/skeleton.h"
#include "sim/robot/urdf.h"

enum { SKY_MAX_WELDS = 2 * SKY_MAX_JOINTS }; /* one for each controlled joint and moving mimic */

/* A link's joint stands at scale · q[joint] + shift, or at `shift` if it does not move. */
typedef struct sky_drive {
    bool moves;
    size_t joint;
    double scale, shift;
} sky_drive;

/* A frame that is rigidly attached to a link. */
typedef struct sky_place {
    size_t link;
    sky_placement frame;
} sky_place;

/* A moving link together with all that is fixed or locked to it. */
typedef struct sky_weld {
    size_t link;
    sky_place mount; /* of its joint at zero, on another body's link or on the ground */
    double mass;
    sky_placement centre; /* of mass, with the principal axes */
    double inertia[3];    /* about those */
} sky_weld;

typedef struct sky_assembly {
    const sky_urdf *urdf;
    size_t joints;
    const sky_urdf_joint *controlled[SKY_MAX_JOINTS]; /* [joints] */
    sky_drive drives[SKY_MAX_LINKS + 1];              /* [links] */
    sky_place places[SKY_MAX_LINKS + 1]; /* [links] each on its body's link, or on the ground */
    size_t body_count;
    sky_weld bodies[SKY_MAX_WELDS]; /* depth first */
    size_t tool;                    /* the link at the end of the arm */
} sky_assembly;

/* Control the named joints, in that order; with no names, every moving joint that is no mimic. The
 * caller frees the result, before the URDF. */
sky_assembly *sky_robot_prepare(const sky_urdf *urdf, const sky_strings *joints, sky_error *error);

/* Where a link is mounted, given the places [links] of those above it. A joint that moves is at
 * zero.
 */
sky_place sky_robot_mount(const sky_assembly *robot, const sky_place *places, size_t link);

/* A step of preparing: fill places and bodies, and refuse inertias that no real body has. */
bool sky_robot_form_bodies(sky_assembly *robot, sky_error *error);

void sky_robot_skeleton(const sky_assembly *robot, sky_skeleton *skeleton);

#endif
