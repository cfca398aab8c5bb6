/* The learner skygp-structured from the inside. It is a GP whose kernel has the shape of a robot:
 *
 *     y = bodies + drive + friction + ripple + coupling + drift + noise
 *
 * filter.h learns the weights of them all at once, and blend.h turns its prediction into μ.
 * structured.c puts the parts together and predicts; learn.c takes in a sample. */
#ifndef SKY_CONTROLLERS_STRUCTURED_H
#define SKY_CONTROLLERS_STRUCTURED_H

#include "controllers/estimators/structured/blend.h"
#include "controllers/estimators/structured/bodies.h"
#include "controllers/estimators/structured/coupling.h"

enum { SKY_BASIS_POINTS = 64, SKY_MAX_OWN = SKY_RIPPLE + SKY_MAX_BUMPS + SKY_BASIS_POINTS };

/* What is known of one joint's measurements. Numbers only, so it is saved as an array. */
typedef struct sky_joint_record {
    sky_noise noise;
    sky_lag lag, slower; /* under the learned share and one a little larger, for the derivative */
    double torque;       /* the largest term of M q̈ + b − u so far, which sets the rounding */
    double surplus, jitter; /* the latest q̈ beyond what u should cause, and its usual change */
    double past[2],
        roughness; /* during the warm-up: the last two y, and the variance of its noise */
    double usual;
    double shock; /* the latest squared error, if it was a surprise */
} sky_joint_record;

typedef struct sky_structured {
    sky_component base;
    struct {
        double bodies, friction, ripple, coupling;
    } scales; /* the settings: factors on each part's features, and so on its prior */

    sky_arena arena;
    sky_filter filter;
    sky_bodies bodies;
    sky_curves curves[SKY_MAX_JOINTS];
    sky_coupling coupling;
    sky_blend blend;
    sky_joint_record records[SKY_MAX_JOINTS];
    double excess[SKY_MAX_SQUARE]; /* [joints][joints] the learned M less the model's, transposed */
    uint64_t samples;
    double jump; /* the variance, over the prior's, by which the load is about to be doubted */

    /* Scratch. */
    sky_filter_row rows[SKY_MAX_JOINTS];
    sky_outcome outcome;
    double lagging[SKY_MAX_JOINTS], lag_slopes[SKY_MAX_JOINTS],
        lag_gains[SKY_MAX_JOINTS]; /* the sample's part, and its derivative */
    sky_terms terms;
    double learned[SKY_MAX_SQUARE];
    double factor[SKY_MAX_SQUARE]; /* sky_cholesky's of M */
} sky_structured;

/* Fill `terms` and `factor`. False unless M is positive definite. */
bool sky_structured_model(sky_structured *self, const sky_motion *motion);

/* Fill the rows with the level and the features of q and q̇; then with those that are linear in q̈,
 * which need the model's terms. */
void sky_structured_curves(sky_structured *self, const sky_motion *motion);
void sky_structured_inertia(sky_structured *self, const sky_motion *motion);

void sky_structured_clear(sky_component *component, uint64_t seed);
void sky_structured_learn(sky_component *component, const sky_sample *sample);

#endif
