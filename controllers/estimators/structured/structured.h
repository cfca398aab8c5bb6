/* The learner skygp-structured from the inside. It is a GP whose kernel has the shape of a robot:
 *
 *     y = bodies + drive + friction + ripple + coupling + drift + noise
 *
 * filter.h learns the weights of them all at once. A tick goes through these files in turn:
 *
 *     sample.c    tells the sample's motion from the sensors' noise
 *     learn.c     updates the filter, once surprise.c has loosened what may have changed
 *     repay.c     finds the speed that misses have left, and the pull that takes it away
 *     predict.c   finds μ for the law's motion and that pull
 *
 * guard.h takes over if all that makes things worse. */
#ifndef SKY_CONTROLLERS_STRUCTURED_H
#define SKY_CONTROLLERS_STRUCTURED_H

#include "controllers/estimators/structured/bodies.h"
#include "controllers/estimators/structured/coupling.h"
#include "controllers/estimators/structured/guard.h"
#include "controllers/matrix.h"

enum {
    SKY_BASIS_POINTS = 64,
    SKY_MAX_OWN = SKY_RIPPLE + SKY_MAX_BUMPS + SKY_BASIS_POINTS,
    SKY_WARM_UP = 8, /* the first samples, which only show the size of y and of its noise */
};

/* What is known of one joint's measurements. Numbers only, so it is saved as an array. */
typedef struct sky_joint_record {
    sky_noise noise;
    double torque;    /* the largest |u| + |y| so far, which sets the rounding */
    double past[2];   /* during the warm-up: the last two y, */
    double roughness; /* and the variance of their noise */
    double jitter;    /* the usual change from tick to tick of recent.surplus */

    /* What holds only while the samples follow without a gap. */
    struct sky_recent {
        sky_lag lag;
        double ddq;     /* of the latest clean motion */
        double surplus; /* the latest q̈ beyond what u should have caused */
        double steady;  /* a running mean of q̈ less the reference's */
        struct {
            double speed, u, caused, gaps[SKY_LAGS];
        } tick;         /* the latest, for a sample made from positions */
        double error;   /* the filter's latest, */
        double swings;  /* how often in a row it has changed sides and grown, */
        double bias;    /* and its running mean, in standard deviations */
        double shock;   /* the latest squared error, if it was a surprise */
        double owed;    /* the speed that misses have left, as measured */
        double misread; /* the error of that measurement */
        struct {
            double speed, gain, last, power;
        } leak;      /* see repay.c */
        double lead; /* a running mean of the torque sent early for the drive's lag */
    } recent;
} sky_joint_record;

/* What was planned for one joint in one tick. Numbers only. */
typedef struct sky_plan {
    double ddq, ddq_ref; /* aimed at, and the reference's */
    double model;        /* M q̈ + b */
    double d;            /* as now believed, but for the drive's lag */
    double fed;          /* what the law's own feedback takes off the speed owed */
    double plain;        /* the guard's μ */
} sky_plan;

/* The learned M. The matrices are [joints][joints]. */
typedef struct sky_learned_inertia {
    double belief;                 /* below 1 if no robot could have it: the share that is used */
    double excess[SKY_MAX_SQUARE]; /* it, less the model's */
    double factor[SKY_MAX_SQUARE]; /* sky_cholesky's of the model's plus that share of the excess */
} sky_learned_inertia;

typedef struct sky_structured {
    sky_component base;
    struct {
        double bodies, friction, ripple, coupling, lag, repayment;
    } scales; /* the settings: factors on each part's features, and so on its prior */

    sky_arena arena;
    sky_filter filter;
    sky_bodies bodies;
    sky_curves curves[SKY_MAX_JOINTS];
    sky_coupling coupling;
    sky_guard guard;
    sky_joint_record records[SKY_MAX_JOINTS];
    sky_learned_inertia inertia;
    sky_plan *plans;   /* [delay + 1][joints], a ring by the controller's tick */
    uint64_t samples;  /* in all, */
    uint64_t unbroken; /* and since the last gap */
    uint64_t tick;     /* of the latest */

    /* At the latest motion. */
    sky_filter_row rows[SKY_MAX_JOINTS];
    sky_filter_row aside[SKY_MAX_JOINTS]; /* the features as measured, less those of the rows */
    sky_terms terms;
    double factor[SKY_MAX_SQUARE];    /* sky_cholesky's of M */
    double steepness[SKY_MAX_JOINTS]; /* friction's slope times the step, over the inertia */
} sky_structured;

static inline double sky_structured_own_inertia(const sky_structured *self, size_t joint) {
    return self->terms.mass[joint * (self->filter.joints + 1)];
}

/* Whether the latest sample came from the sensors alone. A simulation may also show d itself, or
 * add noise to y, which would pass for misread speeds. */
static inline bool sky_structured_is_sensed(const sky_structured *self) {
    const sky_controller *c = self->base.controller;
    return c->sampled && sky_norm(c->joints, c->noise) == 0;
}

/* The plans [joints] of `age` ticks ago. A new sample is about that of delay + 1, whose place the
 * plan for this tick then takes. */
static inline sky_plan *sky_structured_plan(const sky_structured *self, size_t age) {
    const sky_controller *c = self->base.controller;
    return self->plans + (c->history.ticks + c->delay + 1 - age) % (c->delay + 1) * c->joints;
}

/* ---- structured.c ---- */

/* Drop all that was learned, but not the guard's memory. */
void sky_structured_forget(sky_structured *self);

/* ---- features.c ---- */

/* Fill `terms` and `factor`, which all below need. False unless M is positive definite. */
bool sky_structured_model(sky_structured *self, const sky_motion *motion);

/* Fill the rows with the level and the features of q and q̇, as a mean over this many ticks.
 * Friction's are at the motion `sliding`. */
void sky_structured_curves(sky_structured *self, const sky_motion *motion,
                           const sky_motion *sliding, double ticks);

/* Then fill in rows [joints] the features that are linear in q̈. */
void sky_structured_inertia(const sky_structured *self, const sky_motion *motion,
                            sky_filter_row *rows);

/* Bring `inertia` up to date, after sky_structured_curves. */
void sky_structured_weigh(sky_structured *self, const sky_motion *motion);

/* The part of y that is the drive's lag, from sky_lag_step's gaps. */
double sky_structured_lagging(const sky_structured *self, size_t joint, const double *gaps);

/* The accelerations [joints] that go with one of the joints' own weights, which is a torque. */
void sky_structured_as_ddq(const sky_structured *self, size_t index, double *ddq);

/* ---- sample.c ---- */

/* What a sample comes to, before the filter sees it. */
typedef struct sky_digest {
    bool from_positions; /* it is a second difference of q, and so spans two ticks */
    sky_sample sample;
    sky_motion clean; /* its motion, less what may be noise */
    double gaps[SKY_MAX_JOINTS][SKY_LAGS], clean_gaps[SKY_MAX_JOINTS][SKY_LAGS];
} sky_digest;

void sky_structured_digest(sky_structured *self, const sky_sample *sample, sky_digest *digest);

/* ---- surprise.c ---- */

/* Given the errors [joints] of the projected rows and the variances of their noise, loosen what
 * may have changed. True if there was any. */
bool sky_structured_doubt(sky_structured *self, const double *errors, const double *noise);

/* ---- repay.c ---- */

/* Add a sample's miss to the speed owed. The filter has just moved its d by `changes` [joints]. */
void sky_structured_settle(sky_structured *self, const sky_sample *sample, const sky_digest *digest,
                           const double *changes);

/* The present, as far as late sensors and the torques sent since can tell. Each is [joints]. */
typedef struct sky_outlook {
    double dq[SKY_MAX_JOINTS];
    double pull[SKY_MAX_JOINTS]; /* the q̈ to add to the law's */
    double fed[SKY_MAX_JOINTS];  /* as in a plan */
    sky_lag lags[SKY_MAX_JOINTS];
} sky_outlook;

/* False, and nothing filled, unless this tick's sample has shown the speeds. */
bool sky_structured_repay(const sky_structured *self, sky_outlook *now);

/* ---- learn.c and predict.c: the estimator's functions ---- */

void sky_structured_learn(sky_component *component, const sky_sample *sample);
void sky_structured_predict(sky_component *component, const sky_motion *asked, double *mu,
                            double *sigma);

#endif
