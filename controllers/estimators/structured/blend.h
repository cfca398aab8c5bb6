/* From the filter's prediction to μ. Each joint mixes a few candidates by how well they would have
 * tracked of late:
 *
 * - the filter's prediction, plus some share of what it has lately missed. A miss has left the
 * joint with a wrong speed, which paying it back takes away sooner than feedback does;
 * - plain observers of y, as a safety net for when the features are of no use.
 *
 * An error in μ reaches the joints through M⁻¹ and then fades under feedback. So candidates are
 * scored by that, and mixed as accelerations. Each is run on the y that it would have caused
 * through the learned inertia and lag, so one that would be unstable shows it before it is used. */
#ifndef SKY_CONTROLLERS_BLEND_H
#define SKY_CONTROLLERS_BLEND_H

#include "controllers/controller.h"
#include "controllers/estimators/structured/curves.h"
#include "controllers/estimators/structured/lag.h"

enum { SKY_REPAYERS = 3, SKY_OBSERVERS = 9, SKY_CANDIDATES = SKY_REPAYERS + SKY_OBSERVERS };

/* On one joint. Numbers only, so it is saved as an array. */
typedef struct sky_candidate {
    double level, slope; /* an observer's; the level is also what is being paid back */
    double error;        /* of speed, over the step, that it would have left */
    double loss;         /* a running mean of error² */
    double score;        /* one of error² over the best loss, which one shock cannot swamp */
    sky_lag lag;         /* of the torque by which it would have differed from what was sent */
} sky_candidate;

/* What was said of one joint in one tick. Numbers only. */
typedef struct sky_forecast {
    double candidates[SKY_CANDIDATES]; /* the first is the filter's own */
    double mu;                         /* their mix */
    double d;                          /* the filter's, but for the drive's lag */
    double ddq;                        /* as commanded */
} sky_forecast;

/* What a sample has shown, and what the filter makes of it. */
typedef struct sky_outcome {
    const double *y;      /* [joints] */
    const double *factor; /* sky_cholesky's of the model's M */
    double
        missed[SKY_MAX_JOINTS]; /* the torque that the filter's forecast was short of, less noise */
    double response[SKY_MAX_SQUARE]; /* [joints][joints] the model's M times the learned M⁻¹ */
    sky_lag_model drives[SKY_MAX_JOINTS];
    bool alarming; /* something has changed at once */
} sky_outcome;

typedef struct sky_blend {
    const sky_controller *controller;
    const sky_curves *curves;    /* [joints] */
    double repayment, observers; /* the learner's settings */
    sky_candidate *candidates;   /* [joints][SKY_CANDIDATES] */
    sky_forecast *forecasts;     /* [delay + 2][joints], a ring by the controller's tick */
} sky_blend;

void sky_blend_reserve(sky_blend *blend, const sky_controller *controller, const sky_curves *curves,
                       sky_arena *arena);
void sky_blend_clear(const sky_blend *blend);

/* Leave μ to the observers for a while. */
void sky_blend_demote(const sky_blend *blend);

/* Set back the keenest candidates of a joint that rings, whatever the replay says of them. */
void sky_blend_calm(const sky_blend *blend, size_t joint);

/* The forecasts [joints] of `age` ≤ delay + 1 ticks ago. A new sample is about the oldest. */
sky_forecast *sky_blend_recall(const sky_blend *blend, size_t age);

void sky_blend_learn(const sky_blend *blend, const sky_outcome *outcome);

/* Turn the filter's prediction mu [joints] into the mix, and note it all for this tick. */
void sky_blend_predict(const sky_blend *blend, const double *mass, const double *factor,
                       const double *ddq, const double *d, double *mu);

void sky_blend_archive(const sky_blend *blend, sky_archive *archive);

#endif
