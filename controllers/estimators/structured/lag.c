#include "controllers/estimators/structured/lag.h"

#include <math.h>

/* A time constant of about 16 ticks. */
static const double SLOWEST = 0.97;

/* With a time constant of τ ticks, share = τ (1 − left) and left = e^(−1/τ). This is within 0.03 of
 * that. */
static double left_of(double share) { return share * share * share * (2 - share); }

sky_lag_model sky_lag_model_of(const sky_controller *controller, double share) {
    const double bandwidth = controller->velocity_bandwidth;
    share = fmax(0, fmin(share, SLOWEST));
    return (sky_lag_model){share, left_of(share),
                           bandwidth > 0 ? exp(-bandwidth * controller->step) : NAN};
}

sky_lag_model sky_lag_nudged(sky_lag_model model) {
    const double share = model.share + SKY_LAG_NUDGE;
    return (sky_lag_model){share, left_of(share), model.pole};
}

double sky_lag_step(sky_lag *lag, const sky_lag_model *model, double u) {
    const double gap = model->share * (lag->torque - u), pole = model->pole, rest = 1 - pole;
    lag->torque = u + model->left * (lag->torque - u);
    if (isnan(pole)) return gap;

    /* The errors of step.c's filter, under an acceleration that its model does not have. */
    const double miss = lag->position + lag->speed + (gap - lag->drift) / 2;
    const double seen = lag->drift + 1.5 * (1 + pole) * rest * rest * miss;
    lag->position = pole * pole * pole * miss;
    lag->speed += gap - seen;
    lag->drift += rest * rest * rest * miss;
    return seen;
}
