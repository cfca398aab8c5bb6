/* The stages of a tick for M(q) q̈ + b(q, q̇) = u + d. */
#include "controllers/matrix.h"
#include "sim/mechanical/mechanical.h"

#include <string.h>

static bool note_fault(sky_mechanical *self, double t, const double *state) {
    self->plant_fault = true;
    self->fault_t = t;
    memcpy(self->fault_state, state, 2 * self->joints * sizeof *state);
    return false;
}

static bool accelerate_by_truth(sky_mechanical *self, double t, const double *x, double *ddq) {
    sky_plant *plant = &self->process.mechanism->plant;
    const size_t n = self->joints;
    sky_terms terms;
    plant->truth(plant, t, x, x + n, terms.mass, terms.bias, ddq);
    for (size_t i = 0; i < n; i++) ddq[i] += self->torque[i] - terms.bias[i];
    if (!sky_cholesky(n, terms.mass)) return false;
    sky_cholesky_solve(n, terms.mass, ddq);
    return true;
}

static bool accelerate(sky_mechanical *self, double t, const double *x, double *ddq) {
    sky_mechanism *mechanism = self->process.mechanism;
    const bool solved =
        mechanism->accelerate
            ? mechanism->accelerate(mechanism, t, x, x + self->joints, self->torque, ddq)
            : accelerate_by_truth(self, t, x, ddq);
    return (solved && sky_all_finite(self->joints, ddq)) || note_fault(self, t, x);
}

bool sky_mechanical_derivative(sky_ode *ode, double t, const double *x, double *dx) {
    sky_mechanical *self = (sky_mechanical *)ode;
    for (size_t i = 0; i < self->joints; i++) dx[i] = x[self->joints + i];
    return accelerate(self, t, x, dx + self->joints);
}

static sky_target target_of(const sky_mechanical *self) {
    return (sky_target){self->target, self->target + self->joints, self->target + 2 * self->joints};
}

static bool out_of_range(const sky_mechanical *self, const double *q) {
    const sky_joint *joints = self->process.mechanism->joints;
    for (size_t i = 0; i < self->joints; i++)
        if (q[i] < joints[i].lower || q[i] > joints[i].upper) return true;
    return false;
}

void sky_mechanical_locate(sky_process *process) {
    sky_mechanical *self = sky_mechanical_of(process);
    sky_sim *sim = process->sim;
    const size_t n = self->joints;
    self->plant_fault = false;
    self->reference->at(self->reference, sim->tick.t, self->target);
    if (self->reference->lacks && self->reference->lacks(self->reference, sim->tick.t))
        sky_sim_warn(sim, SKY_WARN_REFERENCE_HELD);
    if (sim->tuning.hold_compensation) {
        double later[3 * SKY_MAX_JOINTS];
        self->reference->at(self->reference, sim->tick.t + sim->scenario->step / 2, later);
        memcpy(self->target + 2 * n, later + 2 * n, n * sizeof *later);
    }
    for (size_t i = 0; i < 2 * n; i++) sim->row[sim->layout.reference + i] = self->target[i];
    const sky_target target = target_of(self);
    sky_controller_error(self->controller, sim->state, sim->state + n, &target, sim->z);
    sim->out_of_range = self->limited_range && out_of_range(self, sim->state);
    const sky_payload *payload = &process->mechanism->payload;
    process->mechanism->carrying = payload->mass > 0 && sky_sim_reached(sim, payload->from);
}

bool sky_mechanical_measure(sky_process *process, const double *seen, sky_sample *sample) {
    sky_mechanical *self = sky_mechanical_of(process);
    return sky_controller_sample(self->controller, seen, seen + self->joints, sample->x, sample->y);
}

/* M, b, μ and σ for the law, at the state that the controller aims from. `perfect` is told the
 * truth. */
static void inform(sky_mechanical *self, sky_terms *terms, double *mu, double *sigma) {
    sky_sim *sim = self->process.sim;
    const sky_controller *controller = self->controller;
    sky_plant *plant = &self->process.mechanism->plant;
    sky_controller_input(controller, controller->q, controller->dq, target_of(self).ddq,
                         sim->input);
    sky_sim_predict(sim, sim->input, mu, sigma);
    if (sim->tuning.predictor != SKY_PREDICTOR_PERFECT) {
        plant->model.evaluate(&plant->model, controller->q, controller->dq, terms->mass,
                              terms->bias);
        return;
    }
    const double t = sim->tick.t + (controller->hold_compensation ? controller->step / 2 : 0);
    plant->truth(plant, t, controller->q, controller->dq, terms->mass, terms->bias, mu);
    for (size_t i = 0; i < self->joints; i++) mu[i] += sim->push[i];
}

static void run_own_law(sky_mechanical *self, const double *seen, const sky_terms *terms,
                        double *u) {
    const sky_sim *sim = self->process.sim;
    const size_t n = self->joints;
    const sky_law_input input = {.t = sim->tick.t,
                                 .joints = n,
                                 .q = seen,
                                 .dq = seen + n,
                                 .e = self->controller->z,
                                 .de = self->controller->z + n,
                                 .target = target_of(self),
                                 .mass = terms->mass,
                                 .bias = terms->bias,
                                 .mu = sim->tick.mu,
                                 .sigma = sim->tick.sigma};
    self->law->torque(self->law, &input, u);
}

bool sky_mechanical_control(sky_process *process, const double *seen) {
    sky_mechanical *self = sky_mechanical_of(process);
    sky_sim *sim = process->sim;
    const size_t n = self->joints;
    double *u = sim->row + sim->layout.u;
    double *mu = sim->row + sim->layout.mu, *sigma = sim->row + sim->layout.sigma;
    const sky_target target = target_of(self);
    sky_terms terms;
    sky_controller_aim(self->controller, seen, seen + n, &target);
    inform(self, &terms, mu, sigma);
    if (self->law) run_own_law(self, seen, &terms, u);
    else if (!sky_controller_torque(self->controller, &terms, mu, u)) return false;
    if (!sky_all_finite(n, u)) return false;
    sim->tick.saturated = sky_controller_limit(self->controller, u);
    if (sim->tuning.hold_compensation) {
        /* The law looked ahead, but the row compares μ with d at its own state. */
        sky_controller_input(self->controller, seen, seen + n, target.ddq, sim->input);
        sky_sim_predict(sim, sim->input, mu, sigma);
    }
    return true;
}

/* d = M q̈ + b − u, with the controller's M and b and the true q̈. */
static bool find_mismatch(sky_mechanical *self, double *ddq, double *d) {
    const sky_sim *sim = self->process.sim;
    const size_t n = self->joints;
    if (!accelerate(self, sim->tick.t, sim->state, ddq)) return false;
    sky_terms terms;
    sky_dynamics *model = self->controller->dynamics;
    model->evaluate(model, sim->state, sim->state + n, terms.mass, terms.bias);
    for (size_t i = 0; i < n; i++)
        d[i] = sky_dot_product(n, terms.mass + i * n, ddq) + terms.bias[i] - sim->tick.u[i];
    return true;
}

/* With a true model, d is the disturbance itself: cheaper, and free of rounding. */
static void find_disturbance(sky_mechanical *self, double *d) {
    const sky_sim *sim = self->process.sim;
    sky_plant *plant = &self->process.mechanism->plant;
    sky_terms terms;
    plant->truth(plant, sim->tick.t, sim->state, sim->state + self->joints, terms.mass, terms.bias,
                 d);
    for (size_t i = 0; i < self->joints; i++) d[i] += sim->push[i];
}

bool sky_mechanical_reveal(sky_process *process, sky_sample *exact) {
    sky_mechanical *self = sky_mechanical_of(process);
    sky_sim *sim = process->sim;
    const size_t n = self->joints;
    double *d = sim->row + sim->layout.d, ddq[SKY_MAX_JOINTS];
    for (size_t i = 0; i < n; i++) self->torque[i] = sim->tick.u[i] + sim->push[i];
    const bool needs_ddq = exact && self->controller->inputs & SKY_INPUT_DDQ;
    if (process->mechanism->model_is_true && !process->mechanism->carrying && !needs_ddq)
        find_disturbance(self, d);
    else if (!find_mismatch(self, ddq, d)) return false;
    if (!sky_all_finite(n, d)) return note_fault(self, sim->tick.t, sim->state);
    if (sim->tuning.predictor == SKY_PREDICTOR_PERFECT)
        memcpy(sim->row + sim->layout.mu, d, n * sizeof *d);
    if (exact) sky_controller_input(self->controller, sim->state, sim->state + n, ddq, exact->x);
    return true;
}

/* The tube belongs to the built-in law. */
void sky_mechanical_bound(sky_process *process) {
    sky_sim *sim = process->sim;
    const sky_controller *controller = process->controller;
    double *tube = sim->row + sim->layout.tube, *ultimate = sim->row + sim->layout.ultimate;
    if (!controller) {
        *tube = *ultimate = NAN;
        return;
    }
    if (isnan(sim->level)) sim->level = sky_tube_start(controller, sim->z);
    *tube = sky_tube_radius(controller, sim->level);
    *ultimate =
        sky_controller_ultimate_factor(controller) * sky_norm(controller->joints, sim->tick.eta);
    sim->level = sky_tube_advance(controller, sim->level, sim->tick.eta);
}

sky_step_result sky_mechanical_advance(sky_process *process, double end, sky_error *error) {
    sky_sim *sim = process->sim;
    sky_mechanism *mechanism = process->mechanism;
    double t = sim->tick.t;
    /* Stop where the payload is picked up, so that the solver sees no jump. */
    const double from = mechanism->payload.from;
    if (!mechanism->carrying && mechanism->payload.mass > 0 &&
        from < end - 1e-6 * sim->scenario->step) {
        const sky_step_result result =
            sky_integrator_advance(sim->integrator, t, from, sim->state, error);
        if (result != SKY_STEP_DONE) return result;
        mechanism->carrying = true;
        t = from;
    }
    return sky_integrator_advance(sim->integrator, t, end, sim->state, error);
}
