/* One joint's own curves: its friction over q̇, and its ripple (cogging, cables, springs) over q.
 *
 * Nothing here has a unit. The curves stretch to the speeds and positions seen so far, and their
 * priors follow the size of y. */
#ifndef SKY_CONTROLLERS_CURVES_H
#define SKY_CONTROLLERS_CURVES_H

#include "controllers/estimators/structured/lag.h"
#include "controllers/estimators/structured/noise.h"

enum { SKY_STEPS = 9, SKY_MAX_BUMPS = 63 };

/* A joint's own weights, after those of the noise. The coupling's come last. */
enum {
    SKY_ROTOR = SKY_NOISE_STATES, /* times q̈ */
    SKY_INERTIA_GAIN,             /* times the model's M q̈ */
    SKY_BIAS_GAIN,                /* times the model's b */
    SKY_STIFFENING, /* times the inertia that steep friction seems to add, times q̈ */
    SKY_LAG,        /* [SKY_LAGS] times the gaps of lag.h */
    SKY_FRICTION = SKY_LAG + SKY_LAGS,        /* [SKY_STEPS] times the steps of friction.h */
    SKY_ASYMMETRY = SKY_FRICTION + SKY_STEPS, /* [SKY_STEPS] times their squares */
    SKY_RIPPLE = SKY_ASYMMETRY + SKY_STEPS,   /* [bumps] */
};

/* Numbers only, so it is saved as an array. */
typedef struct sky_extent {
    double fastest;         /* the largest |q̇| so far */
    double lowest, highest; /* of q so far */
    double mean, square;    /* running means of y, and of the square of that */
    double size;            /* the largest that the square has been, within a factor of two */
    double widest;          /* of the steps; 0 until the joint has moved */
    double origin, spacing; /* of the bumps, which are 0 apart until then */
} sky_extent;

typedef struct sky_curves {
    const sky_filter *filter;
    size_t joint, bumps;
    bool continuous;
    double step;

    size_t first; /* the place of the widest step: they lie in a ring */
    sky_extent extent;
} sky_curves;

/* Start from nothing at q, in a filter just cleared. */
void sky_curves_start(sky_curves *curves, double q);

/* Stretch the curves over this state, and widen their priors to a y of this size. */
void sky_curves_cover(sky_curves *curves, double q, double dq, double y);

/* These add their features, times `scale`, to a row of the joint's own. Friction is averaged over
 * a tick with this mean q̇ and q̈. */
void sky_curves_friction(const sky_curves *curves, double dq, double ddq, double scale,
                         double *row);
void sky_curves_ripple(const sky_curves *curves, double q, double scale, double *row);

/* By how much the learned friction changes within such a tick. */
double sky_curves_swing(const sky_curves *curves, double dq, double ddq);

/* Let the friction curve take a random step of about this variance, but never past its prior. */
void sky_curves_loosen(const sky_curves *curves, double variance);

#endif
