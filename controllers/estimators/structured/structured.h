/* The learner skygp-structured from the inside. It is a GP whose kernel has the shape of a robot:
 *
 *     y = bodies + drive + friction + ripple + coupling + drift + noise
 *
 * filter.h learns the weights of them all at once, and blend.h turns its prediction into μ.
 * structured.c puts the parts together and predicts. A sample passes through response.c, which
 * tells motion from noise, to learn.c. */
#ifndef SKY_CONTROLLERS_STRUCTURED_H
#define SKY_CONTROLLERS_STRUCTURED_H

#include "controllers/estimators/structured/blend.h"
#include "controllers/estimators/structured/bodies.h"
#include "controllers/estimators/structured/coupling.h"

enum {
    SKY_BASIS_POINTS = 64,
    SKY_MAX_OWN = SKY_RIPPLE + SKY_MAX_BUMPS + SKY_BASIS_POINTS,
    SKY_WARM_UP = 8, /* the first samples, which only show the size of y and of its noise */
};

/* What is known of one joint's measurements. Numbers only, so it is saved as an array. */
typedef struct sky_joint_record {
    sky_noise noise;
    sky_lag lag, slower; /* under the learned share and one a little larger, for the derivative */
    double torque;       /* the largest |u| + |y| so far, which sets the rounding */
    double surplus;      /* the latest q̈ beyond what u should have caused */
    double swings;       /* how often in a row it has swung widely from side to side */
    double jitter;       /* its usual change from tick to tick */
    double steady;       /* a running mean of q̈ while at rest */
    double calm;         /* the usual variance of the readings' noise */
    double shock;        /* the latest squared error, if it was a surprise */
    double past[2];      /* during the warm-up: the last two y, */
    double roughness;    /* and the variance of their noise */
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
    uint64_t samples;
    double excess[SKY_MAX_SQUARE]; /* [joints][joints] the learned M less the model's, transposed */
    double astray; /* samples at which no robot could have had that M, less the sound ones since */
    double jump;   /* the variance, over the prior's, by which the load is about to be doubted */

    /* At the latest motion. */
    sky_filter_row rows[SKY_MAX_JOINTS];
    sky_terms terms;
    double factor[SKY_MAX_SQUARE];    /* sky_cholesky's of M */
    double steepness[SKY_MAX_JOINTS]; /* friction's slope times the step, over the inertia */
} sky_structured;

/* What a sample comes to, before the filter sees it. */
typedef struct sky_digest {
    sky_motion clean;                 /* its motion, less what may be noise */
    double lagging[SKY_MAX_JOINTS];   /* the part of y that is the drives' lag, */
    double lag_slope[SKY_MAX_JOINTS]; /* and its derivative by their share, as clean */
    sky_outcome outcome;
} sky_digest;

static inline double sky_structured_own_inertia(const sky_structured *self, size_t joint) {
    return self->terms.mass[joint * (self->filter.joints + 1)];
}

/* structured.c. To forget is to clear all but the blend. */
void sky_structured_forget(sky_structured *self);
void sky_structured_clear(sky_component *component, uint64_t seed);

/* Fill `terms` and `factor`, which all below need. False unless M is positive definite. */
bool sky_structured_model(sky_structured *self, const sky_motion *motion);

/* Fill the rows with the level and the features of q and q̇; then with those linear in q̈. */
void sky_structured_curves(sky_structured *self, const sky_motion *motion);
void sky_structured_inertia(sky_structured *self, const sky_motion *motion);

/* response.c */
void sky_structured_digest(sky_structured *self, const sky_sample *sample, sky_digest *digest);

/* Bring one column of `excess` up to date, each in its turn. The rows must be at this motion. */
void sky_structured_weigh(sky_structured *self, const sky_motion *motion);

/* learn.c */
void sky_structured_learn(sky_component *component, const sky_sample *sample);

#endif
