/* The most probable weights of a torque model, given a log, and how well they are known.
 *
 * The prior is Gaussian about the URDF. Each joint's noise, and how far its friction may depart
 * from viscous and Coulomb, are those of greatest evidence. Bodies and armatures are kept possible.
 */
#ifndef SKY_IDENTIFY_ESTIMATE_H
#define SKY_IDENTIFY_ESTIMATE_H

#include "experiments/identify/motion.h"
#include "experiments/identify/regression.h"

/* Sampling and smoothing leave relative errors of this size, however quiet the log. */
#define SKY_BEST_ACCURACY 3e-4

typedef struct sky_posterior {
    sky_torque_model *model;
    const double *nominal; /* [count] the URDF's weights */
    sky_regression regression;
    size_t *first_row;              /* [blocks + 1] */
    double *spread;                 /* [count] the prior's standard deviation, past the bodies */
    double body_spread;             /* that of the bodies, relative to their yardsticks */
    double *prior;                  /* [count][count] its precision */
    double *precision, *covariance; /* [count][count] given the log */
    double noise[SKY_MAX_JOINTS];   /* the standard deviation that each block counts with */
    double effort[SKY_MAX_JOINTS];  /* the size of a joint's torques */
    double load[SKY_MAX_JOINTS];    /* the mean size of those of the bodies */
    double *factor, *gradient, *step, *centre; /* scratch: [count][count], then [count] each */
} sky_posterior;

/* Start as {.model = …, .nominal = …}. It sets the model's weights and delay, and its cutoff unless
 * that is given, and leaves the motion smoothed with them. */
bool sky_posterior_fit(sky_posterior *estimate, sky_log_motion *motion, sky_arena *arena,
                       sky_error *error);

/* How badly the best weights fit other equations: twice the negative log of their probability. */
double sky_posterior_misfit(const sky_posterior *estimate, const sky_regression *regression);

/* Replace a symmetric matrix [count][count] by its Cholesky factor L, and return its log det; NaN
 * if it is not positive definite. The lower triangle is what counts. */
double sky_factor_log_det(size_t count, double *matrix);

#endif
