/* The bound η on the prediction's error, and the tube that follows from it. */
#include "controllers/matrix.h"
#include "sim/loop/state.h"

/* β grows only with the logarithm of the box's size, so these can leave ample room. */
static void surround_reference(sky_sim *sim) {
    const sky_process *process = sim->process;
    const size_t n = sim->layout->joints, inputs = sim->layout->inputs;
    double target[3 * SKY_MAX_JOINTS], x[SKY_MAX_INPUTS];
    sky_motion motion = {.ddq_ref = target + 2 * n};
    for (size_t k = 0; k <= 128; k++) {
        process->reference->at(process->reference, k ? sky_spread_time(process, k - 1) : 0, target);
        sky_copy(n, k ? target : sim->state, motion.q);
        sky_copy(n, (k ? target : sim->state) + n, motion.dq);
        sky_controller_input(sim->controller, &motion, x);
        for (size_t i = 0; i < inputs; i++) {
            if (k == 0 || x[i] < sim->lower[i]) sim->lower[i] = x[i];
            if (k == 0 || x[i] > sim->upper[i]) sim->upper[i] = x[i];
        }
    }
    for (size_t i = 0; i < inputs; i++) {
        const double room = 2 * (sim->upper[i] - sim->lower[i]) + 5;
        sim->lower[i] -= room;
        sim->upper[i] += room;
    }
}

static void surround_start(sky_sim *sim) {
    const sky_controller *c = sim->controller;
    const size_t states = c->inputs & SKY_INPUT_Q ? c->states : 0;
    for (size_t i = 0; i < sim->layout->inputs; i++) {
        const double limit = i < states ? 2 * fabs(sim->state[i]) + 10
                                        : fmax(c->upper[i - states], -c->lower[i - states]);
        sim->upper[i] = isfinite(limit) ? limit : 1000;
        sim->lower[i] = -sim->upper[i];
    }
}

bool sky_bounds_begin(sky_sim *sim, sky_error *error) {
    const sky_bounds_settings *bounds = &sim->scenario->bounds;
    const sky_numbers *domain = &bounds->domain;
    const size_t inputs = sim->layout->inputs;
    if (domain->count && domain->count != 2 &&
        (domain->rows != inputs || domain->count != 2 * inputs))
        return sky_refuse_at(
            error, &domain->origin,
            "give [lowest, highest] for all inputs, or one such pair for each of %s",
            sim->control.input_names);
    if (!domain->count) (sim->process->reference ? surround_reference : surround_start)(sim);
    for (size_t i = 0; domain->count && i < inputs; i++) {
        const double *range = domain->items + (domain->count == 2 ? 0 : 2 * i);
        if (range[0] >= range[1])
            return sky_refuse_at(error, &domain->origin,
                                 "the range of %s is empty; give [lowest, highest]",
                                 sim->layout->input_names[i].text);
        sim->lower[i] = range[0];
        sim->upper[i] = range[1];
    }
    const double beta = sky_bound_beta(inputs, sim->lower, sim->upper, bounds->tau, bounds->delta);
    sim->bound = (sky_bound){.beta = beta, .gamma = bounds->gamma, .tau = bounds->tau};
    sim->level = NAN;
    return true;
}

const char *sky_sim_why_no_bounds(const sky_sim *sim) {
    if (!sim->scenario->bounds.enabled) return "bounds.enabled is false";
    if (!sky_sim_estimates(sim)) return "there is no learner to bound";
    return sim->control.bounded[sim->tuning.predictor]
               ? NULL
               : "the prediction bound does not cover this learner";
}

static void follow_tube(sky_sim *sim) {
    const sky_controller *controller = sim->controller;
    sky_tick *tick = &sim->tick;
    if (sim->process->system) {
        if (!sky_general_tube(sim->process, controller, tick, &sim->level))
            sky_sim_warn(sim, SKY_WARN_LYAPUNOV);
        return;
    }
    if (isnan(sim->level)) sim->level = sky_tube_start(controller, sim->z);
    tick->tube = sky_tube_radius(controller, sim->level);
    tick->ultimate =
        sky_controller_ultimate_factor(controller) * sky_norm(controller->joints, tick->eta);
    sim->level = sky_tube_advance(controller, sim->level, tick->eta);
}

void sky_bounds_record(sky_sim *sim) {
    const sky_layout *layout = sim->layout;
    double *eta = sim->row + layout->eta;
    sim->tick.tube = sim->tick.ultimate = NAN;
    for (size_t i = 0; i < layout->unknowns; i++) eta[i] = NAN;
    if (!sky_sim_why_no_bounds(sim)) {
        sky_learner *learner = sky_estimator_learner(sim->controller->estimator);
        if (sky_learner_bound(learner, &sim->bound, eta) == SKY_BOUND_CONTRADICTED)
            sky_sim_warn(sim, SKY_WARN_GAMMA);
        for (size_t i = 0; i < layout->unknowns; i++) eta[i] += sim->lag[i];
        for (size_t i = 0; i < layout->inputs; i++)
            if (sim->input[i] < sim->lower[i] || sim->input[i] > sim->upper[i])
                sky_sim_warn(sim, SKY_WARN_LEFT_DOMAIN);
        follow_tube(sim);
    }
    sim->row[layout->tube] = sim->tick.tube;
    sim->row[layout->ultimate] = sim->tick.ultimate;
}
