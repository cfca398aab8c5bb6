/* The joint motion that takes one frame of a robot where it should go. Of all such motions it finds
 * the least, so it serves arms with too few joints for a whole pose, and with more than enough. */
#ifndef SKY_SIM_INVERSE_KINEMATICS_H
#define SKY_SIM_INVERSE_KINEMATICS_H

#include "controllers/dynamics/geometry.h"

/* Where the frame should be, and how fast that moves, in the ground's axes. */
typedef struct sky_goal {
    vec3 position, velocity;
    mat3 rotation;
    vec3 spin;
} sky_goal;

typedef struct sky_ik {
    sky_workspace *workspace;
    size_t joints, frame;
    bool oriented;      /* the goal's rotation counts; set this as you like */
    double reach;       /* a length of the arm's size, to weigh metres against radians */
    size_t freedoms[2]; /* in how many directions the frame can move: without and with turning */
    bool turns_on_the_spot; /* every turn that it can make, it can make with its origin still */
} sky_ik;

/* Fills in the rest from `workspace`, `joints` and `frame`. */
void sky_ik_survey(sky_ik *ik);

/* Move q [joints] to a nearby pose that meets the goal, by Newton's method, if it can. */
bool sky_ik_reach(const sky_ik *ik, const sky_goal *goal, double *q);

/* Change dq [joints], as little as may be, to a velocity at q that keeps up with the goal. False
 * near a singularity. */
bool sky_ik_keep_up(const sky_ik *ik, const sky_goal *goal, const double *q, double *dq);

#endif
