/* The features of a motion, and the inertia that their weights add up to. */
#include "controllers/estimators/structured/structured.h"

#include <string.h>

/* A joint's learned inertia is believed between these multiples of the model's. */
static const double LIGHTEST = 0.15;
static const double HEAVIEST = 50;

/* No motion may be lighter, against the model, than this share of the lightest joint. Where joints
 * are strongly coupled, small errors would otherwise bring M close to singular. */
static const double LEAST_MODE = 0.7;

bool sky_structured_model(sky_structured *self, const sky_motion *motion) {
    const size_t n = self->filter.joints;
    sky_dynamics *model = self->base.controller->dynamics;
    model->evaluate(model, motion->q, motion->dq, self->terms.mass, self->terms.bias);
    sky_copy(n * n, self->terms.mass, self->factor);
    return sky_cholesky(n, self->factor);
}

void sky_structured_curves(sky_structured *self, const sky_motion *motion,
                           const sky_motion *sliding, double ticks) {
    for (size_t j = 0; j < self->filter.joints; j++) {
        const sky_curves *curves = &self->curves[j];
        double *row = self->rows[j].own;
        memset(row, 0, self->filter.own * sizeof *row);
        row[SKY_LEVEL] = 1;
        /* A second difference weighs its two ticks as a triangle, so the spread grows by √2. */
        sky_curves_friction(curves, sliding->dq[j], sqrt(ticks) * sliding->ddq[j],
                            self->scales.friction, row);
        const double push = sky_structured_own_inertia(self, j) * sliding->ddq[j];
        const double swing = sky_curves_swing(curves, sliding->dq[j], sliding->ddq[j]);
        self->steepness[j] = push != 0 ? -self->scales.friction * swing / push : 0;
        sky_curves_ripple(curves, motion->q[j], self->scales.ripple, row);
    }
    sky_coupling_features(&self->coupling, motion, self->scales.coupling, self->rows);
}

/* Steep friction bends q̇ within a tick, which acts as more inertia: about (x/2) coth(x/2) times as
 * much, for a steepness x. */
static double stiffening(const sky_structured *self, size_t joint) {
    const double half = fmax(0, fmin(self->steepness[joint] / 2, 10));
    return half * half / (3 + 0.8 * half) * sky_structured_own_inertia(self, joint);
}

void sky_structured_inertia(const sky_structured *self, const sky_motion *motion,
                            sky_filter_row *rows) {
    const size_t n = self->filter.joints;
    const double scale = self->scales.bodies;
    sky_bodies_features(&self->bodies, motion, scale, rows);
    for (size_t j = 0; j < n; j++) {
        double *row = rows[j].own;
        row[SKY_ROTOR] = scale * motion->ddq[j];
        row[SKY_INERTIA_GAIN] = scale * sky_dot_product(n, self->terms.mass + j * n, motion->ddq);
        row[SKY_STIFFENING] = -stiffening(self, j) * motion->ddq[j];
        row[SKY_BIAS_GAIN] = scale * self->terms.bias[j];
    }
}

/* Factor M with the believed share of the excess. False unless it exceeds `least` times M. */
static bool factor_inertia(sky_structured *self, double least) {
    const size_t n = self->filter.joints;
    const double *model = self->terms.mass, *excess = self->inertia.excess;
    double *learned = self->inertia.factor, margin[SKY_MAX_SQUARE];
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++) {
            const double more = (excess[i * n + k] + excess[k * n + i]) / 2;
            learned[i * n + k] = model[i * n + k] + self->inertia.belief * more;
            margin[i * n + k] = learned[i * n + k] - least * model[i * n + k];
        }
        if (!(learned[i * (n + 1)] < HEAVIEST * model[i * (n + 1)])) return false;
    }
    return sky_cholesky(n, margin) && sky_cholesky(n, learned);
}

void sky_structured_weigh(sky_structured *self, const sky_motion *motion) {
    const size_t n = self->filter.joints;
    const double scale = self->scales.bodies;
    double lightest = 1;
    sky_bodies_inertia(&self->bodies, motion, self->filter.weights, self->inertia.excess);
    for (size_t j = 0; j < n; j++) {
        const double *own = self->filter.blocks[j].weights, *model = self->terms.mass + j * n;
        double *row = self->inertia.excess + j * n;
        for (size_t k = 0; k < n; k++) row[k] = scale * (row[k] - own[SKY_INERTIA_GAIN] * model[k]);
        row[j] += own[SKY_STIFFENING] * stiffening(self, j) - scale * own[SKY_ROTOR];
        lightest = fmin(lightest, 1 + row[j] / model[j]);
    }
    for (int halvings = 0; halvings < 7; halvings++) {
        self->inertia.belief = ldexp(1, -halvings);
        if (factor_inertia(self, LEAST_MODE * (lightest < LIGHTEST ? 1 : lightest))) return;
    }
    self->inertia.belief = 0;
    sky_copy(n * n, self->factor, self->inertia.factor);
}

double sky_structured_lagging(const sky_structured *self, size_t joint, const double *gaps) {
    const double *weights = self->filter.blocks[joint].weights + SKY_LAG;
    return self->scales.lag * sky_dot_product(SKY_LAGS, weights, gaps);
}

void sky_structured_as_ddq(const sky_structured *self, size_t index, double *ddq) {
    for (size_t j = 0; j < self->filter.joints; j++) ddq[j] = self->filter.blocks[j].weights[index];
    sky_cholesky_solve(self->filter.joints, self->inertia.factor, ddq);
}
