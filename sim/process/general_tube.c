/* The tracking bound of a general system: if the law gives V̇ ≤ −α(V) − Σ (∂V/∂x_i)² / (4ε_i) with μ
 * in the place of the unknown part, then truly V̇ ≤ −α(V) + Σ ε_i η_i². */
#include "controllers/matrix.h"
#include "sim/process/general.h"

static double lyapunov(const sky_general *self, double t, const double *x) {
    double z[SKY_MAX_STATES], value = 0;
    sky_general_run(self, SKY_TRUE_OUTPUT, t, x, NULL, z);
    sky_general_run(self, SKY_LYAPUNOV, t, x, z, &value);
    return value;
}

/* The x in [0, ∞) at which `weight`·x + function(x), a rising function, meets the goal; or NaN. */
static double solve(const sky_general *self, sky_general_program function, double weight,
                    double goal) {
    if (goal == 0) return 0;
    double low = 1e-100, high = 1e100;
    if (!(weight * high + sky_general_apply(self, function, high) >= goal)) return NAN;
    for (int i = 0; i < 42; i++) {
        const double middle = sqrt(low * high);
        if (weight * middle + sky_general_apply(self, function, middle) < goal) low = middle;
        else high = middle;
    }
    return high;
}

/* The slope of V at what the controller saw, when t moves at `pace` and x at `rate`. */
static double slope(const sky_general *self, const sky_controller *c, double pace,
                    const double *rate) {
    const double h = 1e-6 / fmax(1, sky_norm(c->states, rate)), t = c->input.t;
    double ahead[SKY_MAX_STATES], behind[SKY_MAX_STATES];
    for (size_t i = 0; i < c->states; i++) {
        ahead[i] = c->q[i] + h * rate[i];
        behind[i] = c->q[i] - h * rate[i];
    }
    return (lyapunov(self, t + h * pace, ahead) - lyapunov(self, t - h * pace, behind)) / (2 * h);
}

bool sky_general_premise(const sky_general *self, const sky_controller *controller,
                         const double *u) {
    const sky_controller *c = controller;
    double rate[SKY_MAX_STATES], unit[SKY_MAX_STATES] = {0}, epsilon[SKY_MAX_STATES];
    sky_controller_get(c, "epsilon", epsilon);
    sky_general_run(self, SKY_KNOWN, c->input.t, c->q, u, rate);
    double required = sky_general_apply(self, SKY_ALPHA, lyapunov(self, c->input.t, c->q));
    for (size_t i = 0; i < c->unknowns; i++) {
        rate[self->rows[i]] += c->mu[i];
        unit[self->rows[i]] = 1;
        const double gradient = slope(self, c, 0, unit);
        unit[self->rows[i]] = 0;
        required += gradient * gradient / (4 * epsilon[i]);
    }
    return slope(self, c, 1, rate) <= -required * (1 - 1e-3) + 1e-9;
}

/* The ‖z‖ that a level of V allows. Without `floor`, V is taken as quadratic along the present z.
 */
static double radius(const sky_general *self, double level, double value, double error) {
    if (self->programs[SKY_FLOOR]) return solve(self, SKY_FLOOR, 0, level);
    return value > 0 ? error * sqrt(level / value) : NAN;
}

void sky_general_tube(const sky_general *self, const sky_controller *controller, sky_tick *tick,
                      double *level) {
    double epsilon[SKY_MAX_STATES], inflow = 0;
    sky_controller_get(controller, "epsilon", epsilon);
    for (size_t i = 0; i < controller->unknowns; i++)
        inflow += epsilon[i] * tick->eta[i] * tick->eta[i];
    const double value = lyapunov(self, tick->t, tick->state), step = controller->step;
    if (isnan(*level)) *level = value;
    tick->tube = radius(self, *level, value, tick->error);
    tick->ultimate = radius(self, solve(self, SKY_ALPHA, 0, inflow), value, tick->error);
    /* An implicit step, which stays stable however steep α is. */
    *level = solve(self, SKY_ALPHA, 1 / step, *level / step + inflow);
}
