/* The features that all joints share: how y changes with each parameter of the model. For a robot
 * these are its bodies' masses, first moments and inertias, with those of the body that carries the
 * load first. A weight is the true parameter less the believed one. */
#ifndef SKY_CONTROLLERS_BODIES_H
#define SKY_CONTROLLERS_BODIES_H

#include "controllers/controller.h"
#include "controllers/estimators/structured/filter.h"

/* A robot with more base parameters goes without some of its links' inertias. */
enum { SKY_MAX_SHARED = 120 };

typedef struct sky_bodies {
    size_t joints;
    size_t count;                     /* of features */
    size_t changing;                  /* the first of them, which may jump: a robot's load */
    size_t carrier;                   /* the body that a load is taken to hang on */
    size_t columns[SKY_MAX_SHARED];   /* [count] each feature's column of the regressor */
    double variances[SKY_MAX_SHARED]; /* [count] before any sample */

    sky_workspace *workspace;     /* for a robot, */
    sky_sensitivity *sensitivity; /* or else this, or neither */
    sky_robot *surplus;           /* a robot whose bodies are the weights */
    sky_workspace *surplus_workspace;
    size_t width;
    double *regressor; /* [joints][width] */
} sky_bodies;

/* Free the bodies whether or not this succeeds. */
bool sky_bodies_init(sky_bodies *bodies, const sky_controller *controller, sky_arena *arena,
                     sky_error *error);
void sky_bodies_free(sky_bodies *bodies);

/* Take the variances of named parameters from the values now believed. */
void sky_bodies_clear(sky_bodies *bodies);

/* Fill the shared features of rows [joints], times `scale`. */
void sky_bodies_features(const sky_bodies *bodies, const sky_motion *motion, double scale,
                         sky_filter_row *rows);

/* Fill mass [joints][joints] with what these weights [count] add to M. */
void sky_bodies_inertia(const sky_bodies *bodies, const sky_motion *motion, const double *weights,
                        double *mass);

#endif
