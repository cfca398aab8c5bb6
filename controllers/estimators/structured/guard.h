/* A slow, plain observer of y, for when the features are so wrong that learning rocks the robot.
 *
 * It is in charge during the warm-up, and so knows how well it can do. If the learner then keeps
 * the joints further off their speed than that, the guard takes over: for twice as long each time,
 * so that a plant that cannot be learned is left to it. */
#ifndef SKY_CONTROLLERS_GUARD_H
#define SKY_CONTROLLERS_GUARD_H

#include "controllers/controller.h"

/* Start as {0}. Numbers only, so it is saved as an array. */
typedef struct sky_guard {
    double mu[SKY_MAX_JOINTS];
    double owed[SKY_MAX_JOINTS]; /* the speed that its own misses would have left, */
    double slow[SKY_MAX_JOINTS]; /* and a running mean of that */
    double usual, last; /* ‖owed‖² of the loop: while it was in charge, and in the latest tick */
    double strikes;     /* the evidence against the learner */
    double hold, term; /* in ticks: how long it stays in charge, and how long it last did */
} sky_guard;

/* Take in y [joints], for whose tick it said `said`, and the speeds that the loop really owes.
 * `factor` is sky_cholesky's of M. True if it has just taken over from a `warm` learner. */
bool sky_guard_watch(sky_guard *guard, const sky_controller *controller, const double *y,
                     const double *said, const double *factor, const double *owed, bool warm);

#endif
