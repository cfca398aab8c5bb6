/* The stages of a tick for a general system. */
#include "controllers/matrix.h"
#include "sim/general/general.h"

#include <string.h>

bool sky_general_derivative(sky_ode *ode, double t, const double *x, double *dx) {
    const sky_general *self = (sky_general *)ode;
    sky_general_run(self, SKY_TRUTH, t, x, self->applied, dx);
    return sky_all_finite(ode->size, dx);
}

void sky_general_locate(sky_process *process) {
    sky_sim *sim = process->sim;
    sky_general_run(sky_general_of(process), SKY_OUTPUT, sim->tick.t, sim->state, NULL, sim->z);
    memcpy(sim->row + sim->layout.reference, sim->z, sim->layout.outputs * sizeof *sim->z);
}

/* The u of this tick, or of up to delay + 1 ticks before it; zero before the start. */
static double *control_before(sky_general *self, size_t ticks) {
    const sky_sim *sim = self->process.sim;
    const size_t rows = sim->scenario->sensors.delay + 2;
    return self->controls[(sim->tick.index + rows - ticks) % rows];
}

static void fill_input(const sky_general *self, const double *x, const double *u, double *input) {
    const sky_layout *layout = &self->process.sim->layout;
    const size_t states = self->learns_x ? layout->states : 0;
    memcpy(input, x, states * sizeof *x);
    if (self->learns_u) memcpy(input + states, u, layout->controls * sizeof *u);
}

/* What the known part leaves of `rate` [states], in the rows that are learned. */
static void find_residual(const sky_general *self, double t, const double *x, const double *u,
                          const double *rate, double *residual) {
    double known[SKY_MAX_STATES];
    sky_general_run(self, SKY_KNOWN, t, x, u, known);
    for (size_t i = 0; i < self->process.sim->layout.unknowns; i++)
        residual[i] = rate[self->rows[i]] - known[self->rows[i]];
}

bool sky_general_measure(sky_process *process, const double *seen, sky_sample *sample) {
    sky_general *self = sky_general_of(process);
    const sky_sim *sim = process->sim;
    const size_t delay = sim->scenario->sensors.delay;
    const double step = sim->scenario->step;
    double middle[SKY_MAX_STATES] = {0}, rate[SKY_MAX_STATES] = {0};
    for (size_t i = 0; i < sim->layout.states; i++) {
        middle[i] = 0.5 * (seen[i] + self->last_seen[i]);
        rate[i] = (seen[i] - self->last_seen[i]) / step;
        self->last_seen[i] = seen[i];
    }
    if (sim->tick.index <= delay) return false;
    const double *u = control_before(self, delay + 1);
    find_residual(self, sim->tick.t - ((double)delay + 0.5) * step, middle, u, rate, sample->y);
    fill_input(self, middle, u, sample->x);
    return true;
}

/* d at x under u, with the push. False unless the whole derivative is finite. */
static bool find_unknown(sky_general *self, const double *x, const double *u, double *d) {
    const sky_sim *sim = self->process.sim;
    double rate[SKY_MAX_STATES];
    for (size_t i = 0; i < sim->layout.controls; i++) self->applied[i] = u[i] + sim->push[i];
    const bool finite = sky_general_derivative(&self->process.ode, sim->tick.t, x, rate);
    find_residual(self, sim->tick.t, x, u, rate, d);
    return finite && sky_all_finite(sim->layout.unknowns, d);
}

static bool run_law(sky_general *self, double *u) {
    sky_sim *sim = self->process.sim;
    const sky_layout *layout = &sim->layout;
    double inputs[1 + 4 * SKY_MAX_STATES];
    double *z = inputs + 1 + layout->states;
    inputs[0] = sim->tick.t;
    memcpy(inputs + 1, self->seen, layout->states * sizeof *inputs);
    sky_general_run(self, SKY_OUTPUT, sim->tick.t, self->seen, NULL, z);
    memcpy(z + layout->outputs, sim->tick.mu, 2 * layout->unknowns * sizeof *z); /* σ follows μ */
    sky_program_run(self->programs[SKY_LAW], inputs, u);
    if (!sky_all_finite(layout->controls, u)) return false;
    sim->tick.saturated = sky_clip(layout->controls, self->limit, u);
    return true;
}

/* u depends on μ, which depends on u. So the learner is asked at the last u, and what that costs is
 * added to the bound; `perfect` iterates instead. */
bool sky_general_control(sky_process *process, const double *seen) {
    sky_general *self = sky_general_of(process);
    sky_sim *sim = process->sim;
    const sky_layout *layout = &sim->layout;
    double *u = sim->row + layout->u;
    double *mu = sim->row + layout->mu;
    double *sigma = sim->row + layout->sigma;
    self->seen = seen;
    memcpy(u, control_before(self, 1), layout->controls * sizeof *u);
    fill_input(self, seen, u, sim->input);
    sky_sim_predict(sim, sim->input, mu, sigma);
    const bool perfect = sim->tuning.predictor == SKY_PREDICTOR_PERFECT;
    for (int round = 0; round < (perfect ? 20 : 1); round++)
        if ((perfect && !find_unknown(self, seen, u, mu)) || !run_law(self, u)) return false;
    memcpy(control_before(self, 0), u, layout->controls * sizeof *u);
    if (!self->learns_u) return true;
    double deviation[SKY_MAX_STATES];
    fill_input(self, seen, u, sim->input);
    sky_sim_predict(sim, sim->input, self->lag, deviation);
    for (size_t i = 0; i < layout->unknowns; i++) self->lag[i] = fabs(self->lag[i] - mu[i]);
    return true;
}

bool sky_general_reveal(sky_process *process, sky_sample *exact) {
    sky_general *self = sky_general_of(process);
    sky_sim *sim = process->sim;
    if (exact) fill_input(self, sim->state, sim->tick.u, exact->x);
    return find_unknown(self, sim->state, sim->tick.u, sim->row + sim->layout.d);
}

sky_step_result sky_general_advance(sky_process *process, double end, sky_error *error) {
    sky_sim *sim = process->sim;
    return sky_integrator_advance(sim->integrator, sim->tick.t, end, sim->state, error);
}

const char *sky_general_explain(sky_process *process) {
    sky_general *self = sky_general_of(process);
    const sky_sim *sim = process->sim;
    const char *key = "system";
    if (!sky_all_finite(sim->layout.outputs, sim->z)) key = "system.output";
    else if (!sky_all_finite(sim->layout.controls, sim->tick.u)) key = "controller.law";
    const sky_origin origin = sky_scenario_origin(sim->scenario, key);
    sky_refuse_at(&self->cause, &origin,
                  "an expression is not finite; look for sqrt or log of a negative number, or a "
                  "division by 0");
    return self->cause.message;
}
