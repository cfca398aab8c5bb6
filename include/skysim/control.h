/* Tracking control of M(q) q̈ + b(q, q̇) = u + d: a law, and an estimator that gives it μ ≈ d. The
 * default law is computed torque with a Lyapunov robust term:
 *
 *     u = b − μ + M (q̈_ref − Kp e − Kd ė) − M⁻¹ [0 I] P z / (2ε)      z = [e; ė],  e = q − q_ref
 *
 * A robot calls sky_controller_step once a tick. Nothing allocates after creation, and a controller
 * serves one thread at a time. Matrices are stored row by row. */
#ifndef SKYSIM_CONTROL_H
#define SKYSIM_CONTROL_H

#include "learner.h"
#include "robot.h"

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

/* A setting of a law or an estimator, by its name in a scenario, such as "ki" or "alpha". One
 * number stands for every joint, and a list for a matrix's diagonal. None means `auto`; INFINITY,
 * `off`. */
typedef struct sky_value {
    const char *name;
    size_t count;
    const double *numbers; /* [count] */
} sky_value;

/* What a control law may know at a tick. Arrays are [joints]; `mass` is [joints][joints]. */
typedef struct sky_law_input {
    double t; /* since the controller was created or reset */
    size_t joints;
    const double *q, *dq; /* as measured */
    const double *e, *de; /* measured minus reference */
    sky_target target;
    const double *mass, *bias; /* the controller's model */
    const double *mu, *sigma;  /* the estimator's prediction */
    const double *ddq;         /* the acceleration asked for: q̈_ref − Kp e − Kd ė */
} sky_law_input;

/* A law of your own. To give it data, make it the first member of your struct. Only the simulator
 * calls `begin` and `destroy`, which may be NULL. */
typedef struct sky_draw sky_draw;
typedef struct sky_law sky_law;
struct sky_law {
    void (*torque)(sky_law *self, const sky_law_input *input, double *u);
    bool (*begin)(sky_law *self, const sky_draw *draw, sky_error *error);
    void (*destroy)(sky_law *self);
};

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

    const sky_robot *robot; /* may stand in for `dynamics`; it must outlive the controller */
    const char *law;        /* as `controller.type`, such as "pid"; NULL for computed torque */
    sky_law *custom_law;    /* in place of `law`; it must outlive the controller */
    const char *estimator;  /* a `learner.type` that needs no kernel, such as "observer"; or NULL */
    const sky_value *settings; /* [setting_count] of the law and the estimator, after `gains` */
    size_t setting_count;
    const double *lower_limit; /* [joints] the least u, or NULL for −limit */
    const bool *actuated;      /* [joints] false where there is no drive, or NULL for nowhere */
    const double *pose;        /* [joints] where settings that are `auto` must suit; NULL for 0 */
    double velocity_bandwidth; /* rad/s. Above 0, q̇ is estimated from q, and `dq` may be NULL */
    bool delay_compensation;   /* predict the state across `delay` with the model */
    double band;               /* the share of observations that the calibrated band should hold */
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

SKY_API size_t sky_controller_joints(const sky_controller *controller);
SKY_API double sky_controller_period(const sky_controller *controller); /* seconds per tick */

/* Take now the page faults that its estimator would take within a tick. */
SKY_API void sky_controller_prefault(sky_controller *controller);

/* Forget past measurements, integrals and observers' states, as after a pause. What a learner has
 * learned stays. */
SKY_API void sky_controller_reset(sky_controller *controller);

/* Solve for P again. Gains that are not Hurwitz are refused, and the old ones stay. */
SKY_API bool sky_controller_set_gains(sky_controller *controller, const sky_gains *gains,
                                      sky_error *error);

/* Change settings [count] together, without allocating. After a refusal the old ones stay. */
SKY_API bool sky_controller_set(sky_controller *controller, const sky_value *values, size_t count,
                                sky_error *error);

/* Fill `numbers`, unless it is NULL, with a setting in full. It returns their count: 0 if there is
 * no such setting. */
SKY_API size_t sky_controller_get(const sky_controller *controller, const char *name,
                                  double *numbers);

/* One tick: learn from the last tick's motion, predict, and fill u [joints] with the limited
 * torque, which it assumes that you apply. A `learner` takes the place of the controller's own
 * estimator; it may be NULL. It returns false, with u zero, if M is not positive definite, the
 * torque is not finite or the learner has other inputs or outputs. */
SKY_API bool sky_controller_step(sky_controller *controller, sky_learner *learner, const double *q,
                                 const double *dq, const sky_target *target, double *u);

/* What the latest step predicted; each array is [joints], and changes at the next step. Over time,
 * mu ± band holds the share `band` of the observations M q̈ + b − u, whatever the estimator. */
typedef struct sky_prediction {
    const double *mu, *sigma, *band;
} sky_prediction;

SKY_API sky_prediction sky_controller_prediction(const sky_controller *controller);

/* Correct the record if the drives applied something other than the latest u. */
SKY_API void sky_controller_applied(sky_controller *controller, const double *u);

/* One file with the robot's model, the law, its settings, the limits, the estimator and the last
 * measurements. A `learner` that you pass to each step is not in it. */
SKY_API bool sky_controller_save(const sky_controller *controller, const char *path,
                                 sky_error *error);

/* The controller as it was saved: it goes on exactly as that one would, unless the first
 * measurement is plainly of another motion, which resets it. `dynamics` gives M and b, and may be
 * NULL if the plant was a URDF. */
SKY_API sky_controller *sky_controller_load(const char *path, sky_dynamics *dynamics,
                                            sky_error *error);

/* The spectral radius of the whole sampled loop round the controller's own model, at rest at the
 * pose q. The loop is stable below 1. It allocates, and no other thread may be using the
 * controller: keep it out of the control loop. */
SKY_API bool sky_controller_sampled_radius(const sky_controller *controller, const double *q,
                                           double *radius, sky_error *error);

/* ---- The computed-torque law's guarantees. Under another law these give NULL or NaN. ---- */

/* P [2·joints][2·joints], which solves AᵀP + PA = −Q. */
SKY_API const double *sky_controller_lyapunov(const sky_controller *controller);

/* The eigenvalues of A = [0 I; −Kp −Kd]; each array is [2·joints]. */
SKY_API void sky_controller_poles(const sky_controller *controller, double *real,
                                  double *imaginary);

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
