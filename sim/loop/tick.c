/* One tick, for every command. Start at sky_sim_tick. The controller is the object that a robot
 * calls; the truth is worked out beside it, for the record. */
#include "controllers/matrix.h"
#include "io/clock.h"
#include "sim/loop/state.h"

#include <string.h>

static bool locate(sky_sim *sim) {
    const sky_layout *layout = sim->layout;
    sky_process *process = sim->process;
    sim->row[0] = sim->tick.t;
    sky_copy(layout->states, sim->state, sim->row + layout->state);
    sky_copy(layout->hidden, sim->state + layout->states, sim->row + layout->inner);
    sim->jumps = process->type->locate(process, sim->tick.t, sim->state,
                                       sim->row + layout->reference, sim->z);
    sim->row[layout->error] = sim->tick.error = sky_norm(layout->outputs, sim->z);
    sky_reference *reference = process->reference;
    if (reference && reference->lacks && reference->lacks(reference, sim->tick.t))
        sky_sim_warn(sim, SKY_WARN_REFERENCE_HELD);
    if (reference && sim->controller->hold_compensation) {
        const size_t n = layout->joints;
        double later[3 * SKY_MAX_JOINTS];
        reference->at(reference, sim->tick.t + sim->scenario->step / 2, later);
        sky_copy(n, later + 2 * n, process->target + 2 * n);
    }
    if (!sky_all_finite(layout->states, sim->state)) return sky_stop_diverged(sim);
    if (!sky_all_finite(layout->outputs, sim->z))
        return sky_stop_on_fault(sim, SKY_TRIAL_DIVERGED, false);
    return !sky_has_diverged(sim) || sky_stop_diverged(sim);
}

static bool observes_exactly(const sky_sim *sim) {
    return sim->scenario->observation.source == SKY_OBSERVE_EXACT;
}

static void show_sample(const sky_sim *sim, const sky_sample *sample) {
    double x[SKY_MAX_INPUTS];
    sky_controller_input(sim->controller, &sample->motion, x);
    sim->options.listener->sample(sim->options.listener, x, sample->y);
}

/* The clock runs for what a robot would compute, and for nothing else. */
static bool control(sky_sim *sim, const double *seen) {
    const sky_layout *layout = sim->layout;
    sky_controller *controller = sim->controller;
    const sky_target target = sky_target_of(layout->joints, sim->process->target);
    const bool watched = controller->estimator || sim->options.listener;
    controller->learning = watched && sim->tuning.learning && !observes_exactly(sim);
    memset(controller->noise, 0, layout->unknowns * sizeof *controller->noise);
    if (watched)
        sky_add_noise(sim->observation_random, sim->tick.index, layout->unknowns, sim->tuning.noise,
                      controller->noise);

    sim->control.unsolved = false;
    const int64_t start = sky_clock_ns();
    const bool done = sky_controller_step(controller, NULL, seen, seen + layout->joints, &target,
                                          sim->row + layout->u);
    sim->tick.compute_us = 1e-3 * (double)(sky_clock_ns() - start);

    sim->tick.saturated = controller->saturated;
    if (controller->sampled && sim->options.listener) show_sample(sim, &controller->sample);
    return (done && !sim->control.unsolved) || sky_stop_on_fault(sim, SKY_TRIAL_DIVERGED, true);
}

/* The row compares μ with d at the tick's own state and u, where the law may not have asked. */
static void record_prediction(sky_sim *sim) {
    const sky_layout *layout = sim->layout;
    sky_controller *controller = sim->controller;
    sky_motion *motion = &controller->motion;
    double *mu = sim->row + layout->mu, *sigma = sim->row + layout->sigma;
    const bool perfect = sim->tuning.predictor == SKY_PREDICTOR_PERFECT;
    sky_copy(layout->unknowns, perfect ? sim->tick.d : controller->mu, mu);
    sky_copy(layout->unknowns, controller->sigma, sigma);
    const double *band =
        sky_sim_estimates(sim) ? sky_controller_command(controller, 0)->band : NULL;
    for (size_t i = 0; i < layout->unknowns; i++) sim->row[layout->band + i] = band ? band[i] : NAN;
    if (controller->hold_compensation && !perfect) {
        sky_copy(layout->joints, controller->q, motion->q);
        sky_copy(layout->joints, controller->dq, motion->dq);
        sky_controller_predict(controller, motion, mu, sigma);
    }
    if (controller->inputs & SKY_INPUT_U && sky_sim_learner(sim)) {
        double deviation[SKY_MAX_STATES];
        sky_copy(layout->controls, sim->tick.u, motion->u);
        sky_controller_predict(controller, motion, sim->lag, deviation);
        for (size_t i = 0; i < layout->unknowns; i++) sim->lag[i] = fabs(sim->lag[i] - mu[i]);
    }
    sky_controller_input(controller, motion, sim->input);
    double squares = 0;
    for (size_t i = 0; i < layout->unknowns; i++)
        squares += (sim->tick.d[i] - mu[i]) * (sim->tick.d[i] - mu[i]);
    sim->tick.prediction_error = perfect ? NAN : sqrt(squares); /* it was told d */
}

static bool record(sky_sim *sim) {
    const sky_layout *layout = sim->layout;
    sky_controller *controller = sim->controller;
    const bool exact = observes_exactly(sim);
    const bool wants_ddq =
        exact && (controller->inputs & SKY_INPUT_DDQ || !sky_is_gp(sim->tuning.predictor));
    sky_sample truth;
    truth.motion.t = sim->tick.t;
    truth.motion.ddq_ref = NULL;
    sky_copy(layout->controls, sim->tick.u, truth.motion.u);
    if (!sim->process->type->residual(sim->process, sim->state,
                                      wants_ddq && (controller->estimator || sim->options.listener),
                                      &truth.motion, sim->row + layout->d))
        return sky_stop_on_fault(sim, SKY_TRIAL_DIVERGED, false);
    sky_drives_torque(&sim->process->drives, sim->tick.t, sim->tick.u, sim->row + layout->drive);
    record_prediction(sim);
    sky_bounds_record(sim);
    if (!exact || !sim->tuning.learning) return true;

    /* An exact observation is of this very tick, so it comes after the prediction. */
    sky_copy(layout->unknowns, sim->tick.d, truth.y);
    const int64_t start = sky_clock_ns();
    sky_controller_learn(controller, &truth);
    sky_controller_calibrate(controller, sky_controller_command(controller, 0), sim->tick.mu,
                             truth.y);
    sim->tick.compute_us += 1e-3 * (double)(sky_clock_ns() - start);
    if (sim->options.listener) show_sample(sim, &truth);
    return true;
}

static void integrate(sky_sim *sim) {
    const double end = sky_controller_time(sim->controller, sim->next_index);
    sky_copy(sim->layout->controls, sim->tick.u, sim->process->input);
    const sky_step_result result = sky_process_advance(sim->process, sim->integrator, sim->tick.t,
                                                       end, sim->state, &sim->failure);
    if (result == SKY_STEP_FAILED) sim->status = SKY_TRIAL_SOLVER_FAILED;
    if (result == SKY_STEP_NO_DERIVATIVE) sky_stop_on_fault(sim, SKY_TRIAL_SOLVER_FAILED, false);
}

const sky_tick *sky_sim_tick(sky_sim *sim) {
    if (sim->status != SKY_TRIAL_RUNNING) return NULL;
    sim->tick.index = sim->next_index;
    sim->tick.t = sky_controller_time(sim->controller, sim->tick.index);
    sim->control.as_loaded = false;
    sky_events_apply(sim);
    sim->next_index++;

    if (!locate(sim)) return NULL;
    const double *seen = sky_sensors_read(&sim->sensors, sim->tick.index, sim->state);
    if (!control(sim, seen) || !record(sim)) return NULL;
    sky_score_tick(sim);
    if (sim->process->system || sim->layout->hidden) sky_watch_growth(sim);
    if (sim->next_index < sim->scenario->ticks || sim->options.endless) integrate(sim);
    else sim->status = SKY_TRIAL_OK;
    return &sim->tick;
}
