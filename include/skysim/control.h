/* Computed-torque control with a Lyapunov robust term, for M(q) q̈ + b(q, q̇) = u + d:
 *
 *     u = b − μ + M (q̈_ref − Kp e − Kd ė) − M⁻¹ [0 I] P z / (2ε)      z = [e; ė],  e = q − q_ref
 *
 * A robot calls sky_controller_step once a tick. Nothing allocates after creation, and a controller
 * serves one thread at a time. Matrices are stored row by row. */
#ifndef SKYSIM_CONTROL_H
#define SKYSIM_CONTROL_H

#include "learner.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The controller's model of the robot. To give it data, make it the first member of your struct. */
typedef struct sky_dynamics sky_dynamics;
struct sky_dynamics {
    /* Fill mass [joints][joints] with M(q), and bias [joints] with b = C q̇ + g. */
    void (*evaluate)(sky_dynamics *self, const double *q, const double *dq, double *mass,
                     double *bias);
};

/* The reference at one tick; each array is [joints]. */
typedef struct sky_target {
    const double *q;
    const double *dq;
    const double *ddq; /* with hold compensation: half a tick later than q and dq */
} sky_target;

typedef struct sky_gains {
    const double *kp;         /* [joints][joints] */
    const double *kd;         /* [joints][joints] */
    const double *lyapunov_q; /* Q [2·joints][2·joints], or NULL for the identity */
    const double *epsilon;    /* ε [joints], or NULL for 1 */
} sky_gains;

/* The learner's inputs, in this order: every q, then every q̇, then every q̈. */
typedef enum sky_input { SKY_INPUT_Q = 1, SKY_INPUT_DQ = 2, SKY_INPUT_DDQ = 4 } sky_input;

/* Start from sky_controller_defaults. Arrays are copied. Later versions add fields at the end. */
typedef struct sky_controller_options {
    size_t size; /* of this struct, as the calling program knows it */
    size_t joints;
    double step;            /* seconds per tick */
    sky_dynamics *dynamics; /* not copied: it must outlive the controller */
    sky_gains gains;
    const double *limit;    /* [joints] the largest |u|, or NULL for none */
    const bool *continuous; /* [joints] true where the angle wraps at ±π, or NULL for nowhere */
    size_t delay;           /* ticks by which the sensors lag */
    unsigned inputs;        /* a sum of sky_input */
    bool hold_compensation;
} sky_controller_options;

typedef struct sky_controller sky_controller;

SKY_API void sky_controller_options_init(sky_controller_options *options, size_t size,
                                         size_t joints, double step);

/* Inline, so that the size recorded is the one your program was compiled with. */
static inline sky_controller_options sky_controller_defaults(size_t joints, double step) {
    sky_controller_options options;
    sky_controller_options_init(&options, sizeof options, joints, step);
    return options;
}

SKY_API sky_controller *sky_controller_create(const sky_controller_options *options,
                                              sky_error *error);
SKY_API void sky_controller_destroy(sky_controller *controller);

/* Forget past measurements, as after a pause. */
SKY_API void sky_controller_reset(sky_controller *controller);

/* Solve for P again. Gains that are not Hurwitz are refused, and the old ones stay. */
SKY_API bool sky_controller_set_gains(sky_controller *controller, const sky_gains *gains,
                                      sky_error *error);

/* One tick: learn from the last tick's motion, predict, and fill u [joints] with the limited
 * torque, which it assumes that you apply. `learner` may be NULL. It returns false, with u zero, if
 * M is not positive definite, the torque is not finite or the learner has other inputs or outputs.
 */
SKY_API bool sky_controller_step(sky_controller *controller, sky_learner *learner, const double *q,
                                 const double *dq, const sky_target *target, double *u);

/* Correct the record if the drives applied something other than the latest u. */
SKY_API void sky_controller_applied(sky_controller *controller, const double *u);

/* ---- Analysis (docs/guarantees.md) ---- */

/* P [2·joints][2·joints], which solves AᵀP + PA = −Q. */
SKY_API const double *sky_controller_lyapunov(const sky_controller *controller);

/* The eigenvalues of A = [0 I; −Kp −Kd]; each array is [2·joints]. */
SKY_API void sky_controller_poles(const sky_controller *controller, double *real,
                                  double *imaginary);

/* The spectral radius of the sampled loop, delay included, linearised at the pose q. The loop is
 * stable below 1. It allocates: keep it out of the control loop. */
SKY_API bool sky_controller_sampled_radius(const sky_controller *controller, const double *q,
                                           double *radius, sky_error *error);

/* The least ε ≥ 1 at which the robust term's gain times the step is at most 0.1 at the pose q. */
SKY_API double sky_controller_safe_epsilon(const sky_controller *controller, const double *q);

/* In the limit ‖z‖ ≤ factor · η̄, where η̄ is the largest ‖η‖. */
SKY_API double sky_controller_ultimate_factor(const sky_controller *controller);

/* The tube: start `level` at V(z) = zᵀPz and advance it by each tick's η [joints]. While the
 * assumptions hold, ‖z‖ stays within the tube's radius. */
SKY_API double sky_tube_start(const sky_controller *controller, const double *z);
SKY_API double sky_tube_advance(const sky_controller *controller, double level, const double *eta);
SKY_API double sky_tube_radius(const sky_controller *controller, double level);

#ifdef __cplusplus
}
#endif
#endif
