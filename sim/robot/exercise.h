/* A task that suits a robot of any size: each joint swings, with a hidden load at the tool, within
 * the ranges and efforts that its file gives. */
#ifndef SKY_SIM_EXERCISE_H
#define SKY_SIM_EXERCISE_H

#include "sim/robot/assembly.h"

/* A joint follows centre + amplitude · sin(rate · t). */
typedef struct sky_swing {
    double centre, amplitude, rate;
} sky_swing;

typedef struct sky_exercise {
    sky_swing swings[SKY_MAX_JOINTS];
    double need[SKY_MAX_JOINTS];  /* the largest torque of the swing, without the payload */
    double limit[SKY_MAX_JOINTS]; /* the file's effort, or more where no swing fits within it */
    double payload, offset[3];    /* the most that suits, in kg, and its place on the tool's link */
    double drag[SKY_MAX_JOINTS];  /* hidden, where there would else be little to learn; or zeros */
    bool armature_guessed;
    bool stiff; /* friction stops some joint in a small part of a tick */
} sky_exercise;

/* For a controller of this stiffness and step. If the file gives no armature, a guess goes into the
 * assembly's description. */
bool sky_exercise_plan(sky_assembly *assembly, double kp, double step, sky_exercise *exercise,
                       sky_notes *notes, sky_error *error);

#endif
