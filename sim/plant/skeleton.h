/* A plant's shape as plain data, so that another thread can draw it at any pose. */
#ifndef SKY_SIM_SKELETON_H
#define SKY_SIM_SKELETON_H

#include <stddef.h>

enum { SKY_MAX_BONES = 256 };

typedef enum sky_bone_motion { SKY_BONE_FIXED, SKY_BONE_TURNS, SKY_BONE_SLIDES } sky_bone_motion;

/* A frame: its parent's, moved by `offset`, turned by `rotation`, then turned about or slid along
 * `axis` by scale · q[joint] + shift. A link is the line from a parent's origin to its child's. */
typedef struct sky_bone {
    size_t parent; /* an earlier bone; bone 0 is the world, with z up, and its own parent */
    double offset[3];
    double rotation[4]; /* a unit quaternion: w, x, y, z */
    sky_bone_motion motion;
    double axis[3]; /* of unit length, in this frame */
    size_t joint;
    double scale, shift;
} sky_bone;

typedef struct sky_skeleton {
    size_t count;
    size_t tool; /* the bone whose path is drawn */
    sky_bone bones[SKY_MAX_BONES];
} sky_skeleton;

#endif
