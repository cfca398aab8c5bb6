/* Gains and what follows from them: P, the poles and the rates of the Lyapunov argument. */
#ifndef SKY_CONTROLLERS_DESIGN_H
#define SKY_CONTROLLERS_DESIGN_H

#include <skysim/control.h>

enum {
    SKY_MAX_ORDER = 2 * SKY_MAX_JOINTS, /* of z = [e; ė] */
    SKY_MAX_SQUARE = SKY_MAX_JOINTS * SKY_MAX_JOINTS,
    SKY_MAX_SAMPLED_ORDER = 400, /* of the delayed loop whose eigenvalues are still computed */
};

typedef struct sky_design {
    size_t joints;
    double kp[SKY_MAX_SQUARE], kd[SKY_MAX_SQUARE];                  /* [joints][joints] */
    double epsilon[SKY_MAX_JOINTS];                                 /* ε [joints] */
    double lyapunov[4 * SKY_MAX_SQUARE];                            /* P [2·joints][2·joints] */
    double pole_real[SKY_MAX_ORDER], pole_imaginary[SKY_MAX_ORDER]; /* [2·joints] */
    double least_p;                                                 /* λmin(P) */
    double rate;                                                    /* λ = λmin(Q) / λmax(P) */
} sky_design;

/* It does not allocate. On failure the design is spoiled, and the error names the setting. */
bool sky_design_solve(sky_design *design, size_t joints, const sky_gains *gains, sky_error *error);

/* As sky_controller_safe_epsilon, for the mass matrix at that pose. */
double sky_design_safe_epsilon(const sky_design *design, double step, const double *mass);

typedef struct sky_sampling {
    double step;
    size_t delay;  /* in ticks */
    double margin; /* multiplies all feedback */
} sky_sampling;

/* As sky_controller_sampled_radius, for the mass matrix at that pose. */
bool sky_design_sampled_radius(const sky_design *design, sky_sampling sampling, const double *mass,
                               double *radius, sky_error *error);

#endif
