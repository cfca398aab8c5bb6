/* The stages of sky_controller_step. The simulator calls them one by one, so that it can add noise,
 * swap the law and look at each result. */
#ifndef SKY_CONTROLLERS_CONTROLLER_H
#define SKY_CONTROLLERS_CONTROLLER_H

#include "controllers/design.h"

enum { SKY_MAX_DELAY = 100 };

/* M and b at one state. */
typedef struct sky_terms {
    double bias[SKY_MAX_JOINTS]; /* [joints] */
    double mass[SKY_MAX_SQUARE]; /* [joints][joints] */
} sky_terms;

struct sky_controller {
    size_t joints, delay;
    double step;
    unsigned inputs;
    bool hold_compensation;
    sky_dynamics *dynamics;
    double limit[SKY_MAX_JOINTS];
    bool continuous[SKY_MAX_JOINTS];
    double tube_decay; /* exp(−λ · step) */

    /* What sky_controller_aim leaves for this tick. */
    double z[SKY_MAX_ORDER];                      /* [e; ė] */
    double acceleration[SKY_MAX_JOINTS];          /* q̈_ref − Kp e − Kd ė */
    double q[SKY_MAX_JOINTS], dq[SKY_MAX_JOINTS]; /* where M, b and μ belong */

    /* The past, for learning from motion. */
    uint64_t ticks;
    double last_q[SKY_MAX_JOINTS], last_dq[SKY_MAX_JOINTS];
    size_t newest;                                     /* the row of the latest torque */
    double torques[SKY_MAX_DELAY + 1][SKY_MAX_JOINTS]; /* a ring of delay + 1 rows */

    sky_design design;
    sky_design candidate; /* new gains are tried here first */
};

/* Note this tick's measurement. True if the motion since the last gives a sample x, y. */
bool sky_controller_sample(sky_controller *controller, const double *q, const double *dq, double *x,
                           double *y);

/* z [2·joints]: a state minus the target, with continuous joints wrapped. */
void sky_controller_error(const sky_controller *controller, const double *q, const double *dq,
                          const sky_target *target, double *z);

void sky_controller_aim(sky_controller *controller, const double *q, const double *dq,
                        const sky_target *target);

/* The learner's input x at a state. It returns the count of inputs. */
size_t sky_controller_input(const sky_controller *controller, const double *q, const double *dq,
                            const double *ddq, double *x);

/* The law, after sky_controller_aim. It spoils terms->mass; false unless that was positive
 * definite. */
bool sky_controller_torque(const sky_controller *controller, sky_terms *terms, const double *mu,
                           double *u);

/* Clip u to the limits and record it as this tick's torque. True if it was clipped. */
bool sky_controller_limit(sky_controller *controller, double *u);

#endif
