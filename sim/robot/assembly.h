/* A URDF with its controlled joints chosen. Links that move as one are welded into a body, so that
 * only joints cost time. */
#ifndef SKY_SIM_ASSEMBLY_H
#define SKY_SIM_ASSEMBLY_H

#include "sim/plant/skeleton.h"
#include "sim/robot/urdf.h"

typedef struct sky_assembly {
    const sky_urdf *urdf;
    sky_robot_description description; /* with the file's armature, and gravity along −z */
    const sky_urdf_joint *controlled[SKY_MAX_JOINTS]; /* [joints] */
    sky_body bodies[SKY_MAX_BODIES];                  /* depth first */
    size_t body_link[SKY_MAX_BODIES];                 /* the link whose frame is the body's */
    sky_frame frames[SKY_MAX_LINKS + 1];              /* [links] where each is welded in */
    size_t tool;                                      /* the link at the end of the arm */
} sky_assembly;

/* Control the named joints, in that order, and lock the others; with no names, every moving joint
 * that is no mimic. The caller frees the result. The URDF must outlive it. */
sky_assembly *sky_assemble(const sky_urdf *urdf, const sky_strings *joints, sky_error *error);

/* The model of the description as it now stands. It is refused, with the link or joint at fault,
 * unless M is positive definite. Bodies that are odd but of use get a note. */
sky_robot *sky_assembly_model(const sky_assembly *assembly, sky_notes *notes, sky_error *error);

/* Add an inertia, given in one of a body's frames, to that body's inertial [SKY_INERTIALS]. */
static inline void sky_weld(sky_inertia inertia, const sky_frame *frame, double *inertial) {
    const sky_inertia placed = sky_inertia_place(inertia, frame->pose);
    sky_inertia_store(sky_inertia_add(sky_inertia_load(inertial), placed), inertial);
}

/* The speed, in m/s or rad/s, over which dry friction sets in. */
static inline double sky_creep_speed(bool prismatic) { return prismatic ? 0.01 : 0.05; }

/* The torque [joints] of the file's damping and friction, which it adds to. */
void sky_assembly_add_friction(const sky_assembly *assembly, const double *dq, double *torque);

/* A stick figure, with a bone at each link's frame. The path that is drawn is that of link
 * `traced`, or with 0 that of the arm's end. */
void sky_assembly_skeleton(const sky_assembly *assembly, size_t traced, sky_skeleton *skeleton);

/* Whether the link's own joint moves it: a controlled joint, or a mimic of one. */
static inline bool sky_assembly_moves(const sky_assembly *assembly, size_t link) {
    const size_t body = assembly->frames[link].body;
    return body != SKY_GROUND && assembly->body_link[body] == link;
}

/* A link's pose in its parent link, with a joint that moves at zero. */
sky_pose sky_assembly_mount(const sky_assembly *assembly, size_t link);

#endif
