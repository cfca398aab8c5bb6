#include "controllers/estimators/structured/guard.h"

#include "controllers/matrix.h"

/* The observer's gain without delay. After a take-over it is one that suits a plant 15 times
 * lighter than its model. */
static const double GAIN = 0.3;
static const double SAFE_GAIN = 0.1;

/* The share of a speed that feedback is taken to leave. */
static const double LEFT = 0.8;

/* A tick is a strike if ‖owed‖² is this many times the usual, unless the guard would steadily
 * have owed far more still: then something has happened that the learner is dealing with. */
static const double WORSE = 4;
static const double COPING = 0.3;

static const double STRIKES = 10;
static const double FORGIVEN = 0.3; /* in each good tick */

/* In ticks. Only the end of a term shows how well the guard does: the rest is the learner's doing.
 */
static const double FIRST_TERM = 60;
static const double SETTLED = 12;

bool sky_guard_watch(sky_guard *guard, const sky_controller *controller, const double *y,
                     const double *said, const double *factor, const double *owed, bool warm) {
    const size_t n = controller->joints;
    const double delay = (double)controller->delay;
    double missed[SKY_MAX_JOINTS] = {0};
    for (size_t j = 0; j < n; j++) missed[j] = y[j] - said[j];
    sky_cholesky_solve(n, factor, missed);
    for (size_t j = 0; j < n; j++) {
        guard->owed[j] = LEFT * guard->owed[j] + controller->step * missed[j];
        guard->slow[j] += (guard->owed[j] - guard->slow[j]) / 8;
        guard->mu[j] += (guard->hold > 0 ? SAFE_GAIN : GAIN) / (1 + delay) * (y[j] - guard->mu[j]);
    }

    const double loss = sky_dot_product(n, owed, owed), growth = loss > 2 * guard->last ? 2 : 1;
    guard->last = loss;
    if (!warm || guard->hold > 0) {
        if (guard->hold <= SETTLED) guard->usual += (loss - guard->usual) / 8;
        guard->hold = fmax(guard->hold - 1, 0);
        return false;
    }
    const bool struck =
        loss > WORSE * guard->usual && loss > COPING * sky_dot_product(n, guard->slow, guard->slow);
    guard->strikes = fmax(guard->strikes + (struck ? growth / (1 + delay / 2) : -FORGIVEN), 0);
    /* Trouble that lies some thousand ticks back no longer counts. */
    guard->term *= 1 - 1e-3;
    if (guard->strikes < STRIKES) return false;
    guard->strikes = 0;
    guard->hold = guard->term = fmax(FIRST_TERM, 2 * guard->term);
    return true;
}
