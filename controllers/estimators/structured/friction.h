/* The terms from which a joint's friction curve is built, for learning online and from a log.
 *
 * They are steps tanh(q̇/v), each half as wide as the one before. The narrow ones make dry friction,
 * their differences the Stribeck dip, and those wider than the fastest motion viscous drag. */
#ifndef SKY_CONTROLLERS_FRICTION_H
#define SKY_CONTROLLERS_FRICTION_H

#include <math.h>
#include <stddef.h>

/* steps_i = tanh(q̇ · 2^i / widest) for i < count. */
static inline void sky_friction_steps(double dq, double widest, size_t count, double *steps) {
    double decay = exp(-2 * fabs(dq) / widest);
    for (size_t i = 0; i < count; i++) {
        steps[i] = copysign((1 - decay) / (1 + decay), dq);
        decay = decay > 1e-20 ? decay * decay : 0; /* subnormal numbers are slow */
    }
}

#endif
