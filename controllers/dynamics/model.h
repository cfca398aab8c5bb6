/* The inside of a robot's model and of its workspace. */
#ifndef SKY_CONTROLLERS_MODEL_H
#define SKY_CONTROLLERS_MODEL_H

#include "controllers/dynamics/geometry.h"
#include "core/archive.h"

#include <skysim/control.h>

/* A hinge at angle θ turns its body by mount + sin θ · sine + (1 − cos θ) · versine. */
typedef struct sky_hinge {
    mat3 mount, sine, versine;
} sky_hinge;

struct sky_robot {
    sky_robot_description description; /* points to the arrays below */
    sky_body bodies[SKY_MAX_BODIES];
    sky_hinge hinges[SKY_MAX_BODIES];
    sky_frame frames[];
};

/* Every vector is in the ground's axes, so a step along the tree turns nothing. Moments are about
 * the body's own origin, so a light wrist far from the base keeps its digits. */
typedef struct sky_body_state {
    mat3 rotation;
    vec3 offset;                        /* of its origin from its parent's */
    vec3 axis;                          /* times the body's scale: the motion for a unit of q */
    vec3 spin, spin_rate, acceleration; /* ω, ω̇, and that of its origin less gravity */
    vec3 force, torque;                 /* through its joint */
    sky_inertia inertia;
} sky_body_state;

struct sky_workspace {
    sky_dynamics dynamics;
    const sky_robot *robot;
    sky_body_state states[SKY_MAX_BODIES + 1]; /* the last is the ground's */
    double mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
};

/* Fill each state's rotation, offset and axis. */
void sky_place_bodies(sky_workspace *workspace, const double *q);

/* Then its spin, spin rate and acceleration. `ddq` may be NULL for zeros. */
void sky_move_bodies(sky_workspace *workspace, const double *dq, const double *ddq, vec3 gravity);

/* Save *robot, or load a new one into it, which is checked as sky_robot_create checks. If loading
 * fails, *robot is NULL and the archive has the fault. */
void sky_robot_archive(sky_archive *archive, sky_robot **robot);

#endif
