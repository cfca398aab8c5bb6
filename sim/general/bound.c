/* The tracking bound of a general system: if the law gives V̇ ≤ −α(V) − Σ (∂V/∂x_i)² / (4ε_i) with μ
 * in the place of the unknown part, then truly V̇ ≤ −α(V) + Σ ε_i η_i². */
#include "controllers/matrix.h"
#include "sim/general/general.h"

static double lyapunov(const sky_general *self, double t, const double *x) {
    double z[SKY_MAX_STATES], value = 0;
    sky_general_run(self, SKY_OUTPUT, t, x, NULL, z);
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

/* The slope of V, by a central difference, when t moves at `pace` and x at `rate`. */
static double slope(const sky_general *self, double pace, const double *rate) {
    const sky_sim *sim = self->process.sim;
    const size_t states = sim->layout.states;
    const double h = 1e-6 / fmax(1, sky_norm(states, rate));
    double ahead[SKY_MAX_STATES], behind[SKY_MAX_STATES];
    for (size_t i = 0; i < states; i++) {
        ahead[i] = self->seen[i] + h * rate[i];
        behind[i] = self->seen[i] - h * rate[i];
    }
    const double t = sim->tick.t;
    return (lyapunov(self, t + h * pace, ahead) - lyapunov(self, t - h * pace, behind)) / (2 * h);
}

/* The theorem's premise is the user's claim, so test it at every tick. */
static bool premise_holds(const sky_general *self) {
    const sky_sim *sim = self->process.sim;
    double rate[SKY_MAX_STATES], unit[SKY_MAX_STATES] = {0};
    sky_general_run(self, SKY_KNOWN, sim->tick.t, self->seen, sim->tick.u, rate);
    double required = sky_general_apply(self, SKY_ALPHA, lyapunov(self, sim->tick.t, self->seen));
    for (size_t i = 0; i < sim->layout.unknowns; i++) {
        rate[self->rows[i]] += sim->tick.mu[i];
        unit[self->rows[i]] = 1;
        const double gradient = slope(self, 0, unit);
        unit[self->rows[i]] = 0;
        required += gradient * gradient / (4 * sim->tuning.epsilon[i]);
    }
    return slope(self, 1, rate) <= -required * (1 - 1e-3) + 1e-9;
}

/* The ‖z‖ that a level of V allows. Without `floor`, V is taken as quadratic along the present z.
 */
static double radius(const sky_general *self, double level, double value) {
    if (self->programs[SKY_FLOOR]) return solve(self, SKY_FLOOR, 0, level);
    return value > 0 ? self->process.sim->tick.error * sqrt(level / value) : NAN;
}

void sky_general_bound(sky_process *process) {
    const sky_general *self = sky_general_of(process);
    sky_sim *sim = process->sim;
    double *eta = sim->row + sim->layout.eta, inflow = 0;
    for (size_t i = 0; i < sim->layout.unknowns; i++) {
        eta[i] += self->lag[i];
        inflow += sim->tuning.epsilon[i] * eta[i] * eta[i];
    }
    sim->row[sim->layout.tube] = sim->row[sim->layout.ultimate] = NAN;
    if (!self->programs[SKY_LYAPUNOV]) return;
    if (!sim->tick.saturated && !premise_holds(self)) sky_sim_warn(sim, SKY_WARN_LYAPUNOV);
    const double value = lyapunov(self, sim->tick.t, sim->state), step = sim->scenario->step;
    if (isnan(sim->level)) sim->level = value;
    sim->row[sim->layout.tube] = radius(self, sim->level, value);
    sim->row[sim->layout.ultimate] = radius(self, solve(self, SKY_ALPHA, 0, inflow), value);
    /* An implicit step, which stays stable however steep α is. */
    sim->level = solve(self, SKY_ALPHA, 1 / step, sim->level / step + inflow);
}
