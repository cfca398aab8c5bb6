/* Rigid-body dynamics of a tree on a fixed base: M(q) q̈ + b(q, q̇) = u, with b = C q̇ + g.
 *
 * A sky_robot is the model, which threads may share. Each thread computes in a sky_workspace of its
 * own. Nothing allocates after creation. Units are SI, and matrices are stored row by row.
 * scripts/check-peers holds the results to those of Pinocchio and MuJoCo, within 1e-10. */
#ifndef SKYSIM_ROBOT_H
#define SKYSIM_ROBOT_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    SKY_MAX_BODIES = 64,
    SKY_MAX_FRAMES = 1024,
    SKY_GROUND = SKY_MAX_BODIES, /* in place of a body's index */
};

/* A body's inertial parameters, in its own frame: the mass, the mass times the centre of mass, and
 * the inertia about the frame's origin (not about the centre). Torque is linear in them. */
typedef enum sky_inertial {
    SKY_MASS,
    SKY_MX,
    SKY_MY,
    SKY_MZ,
    SKY_IXX,
    SKY_IXY,
    SKY_IXZ,
    SKY_IYY,
    SKY_IYZ,
    SKY_IZZ,
    SKY_INERTIALS
} sky_inertial;

/* A point x of the inner frame lies at position + rotation · x in the outer one. */
typedef struct sky_pose {
    double position[3];
    double rotation[9]; /* [3][3] */
} sky_pose;

/* A rigid body and the hinge or slide that it hangs from, which stands at scale · q[joint] + shift.
 * The scale is 1 and the shift 0, except for a mimic: a second body that the same joint drives. */
typedef struct sky_body {
    size_t parent;  /* an earlier body, or SKY_GROUND */
    sky_pose mount; /* the body's frame in its parent's, when it stands at 0 */
    bool prismatic;
    double axis[3]; /* of unit length, in the body's frame */
    size_t joint;
    double scale, shift;
    double inertial[SKY_INERTIALS];
} sky_body;

/* A named place on a body or on the ground, such as a tool's tip. */
typedef struct sky_frame {
    char name[256];
    size_t body;
    sky_pose pose; /* in the body's frame */
} sky_frame;

/* Later versions add fields at the end. */
typedef struct sky_robot_description {
    size_t size; /* sizeof(sky_robot_description) */
    size_t joints;
    size_t body_count;
    const sky_body *bodies; /* [body_count] */
    size_t frame_count;
    const sky_frame *frames;         /* [frame_count] */
    double armature[SKY_MAX_JOINTS]; /* added to the diagonal of M */
    double gravity[3];               /* in the ground's frame, such as {0, 0, -9.81} */
} sky_robot_description;

/* ---- The model ---- */

typedef struct sky_robot sky_robot;

/* Arrays are copied. To copy a robot, create one from its description. */
SKY_API sky_robot *sky_robot_create(const sky_robot_description *description, sky_error *error);
SKY_API void sky_robot_destroy(sky_robot *robot);
SKY_API const sky_robot_description *sky_robot_describe(const sky_robot *robot);

/* The index of the frame with this name. */
SKY_API bool sky_robot_find_frame(const sky_robot *robot, const char *name, size_t *frame);

/* The parameters θ [body_count][SKY_INERTIALS]. They need not be those of a possible body. Setting
 * them is the one change that a model allows: no other thread may be using it. */
SKY_API void sky_robot_get_inertials(const sky_robot *robot, double *inertials);
SKY_API void sky_robot_set_inertials(sky_robot *robot, const double *inertials);

/* ---- Computing. Arrays are [joints] unless it says otherwise. ---- */

typedef struct sky_workspace sky_workspace;

/* The robot must outlive its workspaces. */
SKY_API sky_workspace *sky_workspace_create(const sky_robot *robot, sky_error *error);
SKY_API void sky_workspace_destroy(sky_workspace *workspace);

/* The robot as a controller's model (control.h). It is part of the workspace. */
SKY_API struct sky_dynamics *sky_workspace_dynamics(sky_workspace *workspace);

/* u = M q̈ + b */
SKY_API void sky_inverse_dynamics(sky_workspace *workspace, const double *q, const double *dq,
                                  const double *ddq, double *u);

/* q̈ = M⁻¹ (u − b). False if M is not positive definite. `ddq` may be `u`. */
SKY_API bool sky_forward_dynamics(sky_workspace *workspace, const double *q, const double *dq,
                                  const double *u, double *ddq);

/* Fill mass [joints][joints] with M, and bias with b. */
SKY_API void sky_mass_and_bias(sky_workspace *workspace, const double *q, const double *dq,
                               double *mass, double *bias);

/* Y [joints][body_count · SKY_INERTIALS], for which Y θ + armature · q̈ = M q̈ + b. */
SKY_API void sky_regressor(sky_workspace *workspace, const double *q, const double *dq,
                           const double *ddq, double *regressor);

/* Slotine and Li's Y, for which Y θ + armature · q̈_r = M q̈_r + C(q, q̇) q̇_r + g. C is that of the
 * Christoffel symbols, so Ṁ − 2C is skew-symmetric. */
SKY_API void sky_reference_regressor(sky_workspace *workspace, const double *q, const double *dq,
                                     const double *dq_r, const double *ddq_r, double *regressor);

/* Where a frame lies in the ground's. Unless it is NULL, jacobian [6][joints] takes q̇ to the
 * velocity of the frame's origin and then its angular velocity, both in the ground's axes. */
SKY_API void sky_frame_pose(sky_workspace *workspace, size_t frame, const double *q, sky_pose *pose,
                            double *jacobian);

#ifdef __cplusplus
}
#endif
#endif
