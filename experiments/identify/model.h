/* A robot's torque as a linear function of its weights: ten inertial parameters for each body, then
 * the terms of each joint's drive. */
#ifndef SKY_IDENTIFY_MODEL_H
#define SKY_IDENTIFY_MODEL_H

#include "core/arena.h"
#include "sim/robot/assembly.h"

enum { SKY_FRICTION_STEPS = 9 };

typedef enum sky_drive_term {
    SKY_ARMATURE, /* q̈ */
    SKY_OFFSET,   /* 1 */
    SKY_VISCOUS,  /* q̇ */
    SKY_STEPS,    /* tanh(q̇/v), for v from 32 times the URDF plant's down to an eighth of it */
    SKY_COULOMB = SKY_STEPS + 5,                     /* the step of the URDF plant */
    SKY_PRESLIDING = SKY_STEPS + SKY_FRICTION_STEPS, /* Dahl's state: it holds its value at rest */
    SKY_LOADED,                                      /* dry friction that grows with the load */
    SKY_DRIVE_TERMS,
} sky_drive_term;

/* One joint at one time. */
typedef struct sky_joint_sample {
    double q, dq, ddq;
    double slip; /* Dahl's state, from −1 to 1 */
    double u;    /* as logged; NaN if it was not */
} sky_joint_sample;

typedef struct sky_torque_model {
    const sky_assembly *assembly;
    size_t joints;
    size_t inertials; /* weights of the bodies */
    size_t count;     /* all weights; the last is a correction to `delay` */
    double *weights;  /* [count] */
    double mean_load[SKY_MAX_JOINTS];
    double cutoff; /* Hz, of the filter on the motion */
    double delay;  /* s by which the logged efforts lag the motion */
    sky_robot *robot;
    sky_workspace *work;
    double *regressor; /* [joints][inertials], of the latest sky_torque_model_regressor */
} sky_torque_model;

/* The robot as its file has it. Start `model` as {0}, and clear it whatever the result. */
bool sky_torque_model_init(sky_torque_model *model, const sky_assembly *assembly, sky_arena *arena,
                           sky_error *error);
void sky_torque_model_clear(sky_torque_model *model);

/* The index of a joint's first weight. */
static inline size_t sky_drive_index(const sky_torque_model *model, size_t joint) {
    return model->inertials + joint * SKY_DRIVE_TERMS;
}

/* The speed over which the URDF plant's dry friction sets in. */
double sky_creep(const sky_torque_model *model, size_t joint);

/* Fill terms [SKY_DRIVE_TERMS]. `load` is the torque of the bodies. */
void sky_drive_terms(const sky_torque_model *model, size_t joint, const sky_joint_sample *sample,
                     double load, double *terms);

/* At a steady speed and the mean load. */
double sky_steady_friction(const sky_torque_model *model, size_t joint, double dq);

/* The line b·q̇ + f·tanh(q̇/creep) of least squares through the friction curve, from where the joint
 * slides up to `fastest`. b and f are the drive's weights times viscous and coulomb
 * [SKY_DRIVE_TERMS]. */
void sky_friction_line(const sky_torque_model *model, size_t joint, double fastest, double *viscous,
                       double *coulomb);

/* Fill model->regressor for samples [joints]. */
void sky_torque_model_regressor(const sky_torque_model *model, const sky_joint_sample *samples);

/* Call after a change of the weights. */
void sky_torque_model_update(sky_torque_model *model);

/* The whole torque u [joints], and unless it is NULL, that of the bodies alone, load [joints]. */
void sky_torque_model_predict(const sky_torque_model *model, const sky_joint_sample *samples,
                              double *u, double *load);

#endif
