/* What makes inertial parameters those of a body: the pseudo-inertia ∫ [1; x] [1; x]ᵀ dm must be
 * positive definite (Wensing, Kim and Slotine, 2018). */
#ifndef SKY_IDENTIFY_BODIES_H
#define SKY_IDENTIFY_BODIES_H

#include "sim/robot/assembly.h"

/* log det J of p [SKY_INERTIALS], or NaN if no body has them. Unless they are NULL, it fills its
 * gradient [SKY_INERTIALS] and, with rows `stride` apart, adds `scale` times minus its Hessian. */
double sky_body_log_det(const double *p, double *gradient, double scale, double *curvature,
                        size_t stride);

/* A possible body, p [SKY_INERTIALS], that is a little larger than this one of the file: the
 * yardstick for how wrong the file may be. The body that holds the tool may carry a load. */
void sky_body_yardstick(const sky_assembly *assembly, size_t body, double *p);

/* Share each body's inertials [bodies][SKY_INERTIALS] among the links welded into it, as the file
 * does. Each of parts [links] that moves gets a possible body, in the link's frame, or no mass. */
void sky_bodies_share(const sky_assembly *assembly, const double *inertials, sky_inertia *parts);

#endif
