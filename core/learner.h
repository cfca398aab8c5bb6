/* The inside of a sky_learner, which its front end and its model files share. */
#ifndef SKY_CORE_LEARNER_H
#define SKY_CORE_LEARNER_H

#include "core/method.h"

struct sky_learner {
    sky_learner_options options; /* its arrays lie in the arena; prior_mean may be NULL */
    const sky_method *method;
    sky_arena arena;
    sky_instance *regressors[SKY_MAX_OUTPUTS]; /* [options.kernel_count] */

    double *prior_mean; /* [outputs] */
    double *x;          /* [inputs] of the latest prediction or update */
    bool x_finite;
    bool predicted; /* the regressors hold a prediction at x */

    double *mean, *variance, *y; /* [outputs of one regressor] on their way to or from it */
    double *eta;                 /* [outputs] */
};

/* The σn² that the learner now assumes for this output: the kernel's, floored, or SSGP's own. */
double sky_learner_noise_variance(const sky_learner *learner, size_t output);

#endif
