/* The gains Kp and Kd, which several laws build on. */
#ifndef SKY_CONTROLLERS_PD_H
#define SKY_CONTROLLERS_PD_H

#include "controllers/controller.h"
#include "controllers/matrix.h"
#include "core/error.h"

/* Make it the first member of the law's struct. */
typedef struct sky_pd {
    sky_component base;
    double kp[SKY_MAX_SQUARE], kd[SKY_MAX_SQUARE]; /* [joints][joints] */
} sky_pd;

/* clang-format off */
#define SKY_PD_SETTINGS                                                                            \
    {"kp", "the gain on the position error, in 1/s²", offsetof(sky_pd, kp), SKY_JOINT_MATRIX,      \
     .fallback = 5, .low = 0.1, .high = 1e4, .tuned = true},                                       \
    {"kd", "the gain on the velocity error, in 1/s", offsetof(sky_pd, kd), SKY_JOINT_MATRIX,       \
     .fallback = 10, .low = 0.1, .high = 1e3, .tuned = true}
/* clang-format on */

/* q̈_ref − Kp e − Kd ė */
static inline void sky_pd_accelerate(const sky_component *self, const sky_law_input *input,
                                     double *ddq) {
    const sky_pd *pd = (const sky_pd *)self;
    const size_t n = input->joints;
    for (size_t i = 0; i < n; i++)
        ddq[i] = input->target.ddq[i] - sky_dot_product(n, pd->kp + i * n, input->e) -
                 sky_dot_product(n, pd->kd + i * n, input->de);
}

/* Λ [joints] of a sliding surface s = ė + Λe: the slower pole of each joint's own gains, or their
 * common real part. The gains then act on s as ṡ = −(kd − Λ) s, with at most a spring to spare. */
static inline bool sky_pd_surface(const sky_pd *pd, double *slope, sky_error *error) {
    const size_t n = pd->base.controller->joints;
    for (size_t i = 0; i < n; i++) {
        const double kp = pd->kp[i * n + i], half = pd->kd[i * n + i] / 2;
        if (kp <= 0 || half <= 0)
            return sky_refuse_setting(error, kp <= 0 ? "kp" : "kd",
                                      "a sliding surface needs kp and kd above 0 on every joint");
        slope[i] = half * half > kp ? kp / (half + sqrt(half * half - kp)) : half;
    }
    return true;
}

#endif
