/* One tick: measure, predict, act, learn, integrate. Every command runs this and nothing else. */
#include "controllers/matrix.h"
#include "io/clock.h"
#include "sim/loop/state.h"

#include <string.h>

void sky_sim_predict(sky_sim *sim, const double *x, double *mu, double *sigma) {
    if (sim->learner) sky_learner_predict(sim->learner, x, mu, sigma);
    for (size_t i = 0; i < sim->layout.unknowns; i++) {
        if (sim->learner) sigma[i] = sqrt(sigma[i]);
        else mu[i] = sigma[i] = 0;
    }
}

static bool stop(sky_sim *sim, sky_trial_status status, const char *cause) {
    sim->status = status;
    return sky_fail(&sim->failure, "%s at t = %.6g s: %s",
                    status == SKY_TRIAL_DIVERGED ? "diverged" : "the solver failed", sim->tick.t,
                    cause);
}

static bool stop_on_fault(sky_sim *sim) {
    return stop(sim, SKY_TRIAL_DIVERGED, sim->process->stages->explain(sim->process));
}

static void apply_due_events(sky_sim *sim) {
    const sky_scenario *scenario = sim->scenario;
    /* Each was tried when the simulation was created. */
    while (sim->next_event < scenario->events.count &&
           sky_sim_reached(sim, scenario->events.items[sim->next_event].at))
        sky_sim_apply(sim, &scenario->events.items[sim->next_event++], NULL);
    if (!sky_sim_reached(sim, sim->push_until)) return;
    memset(sim->push, 0, sizeof sim->push);
    sim->push_until = INFINITY;
}

static const char *explain_divergence(const sky_sim *sim) {
    if (sim->tick.index == 0) return "‖z‖ starts above diverged_at; raise that, or check `initial`";
    if (!sim->process->controller)
        return "‖z‖ passed diverged_at; check the law's signs and gains, or shorten `step`";
    return "‖z‖ passed diverged_at; `skysim check` tells whether the gains suit the step";
}

static bool locate(sky_sim *sim) {
    const sky_layout *layout = &sim->layout;
    sim->row[0] = sim->tick.t;
    for (size_t i = 0; i < layout->states; i++) sim->row[layout->state + i] = sim->state[i];
    sim->process->stages->locate(sim->process);
    const double error = sky_norm(layout->outputs, sim->z);
    sim->row[layout->error] = sim->tick.error = error;
    if (!sky_all_finite(layout->states, sim->state))
        return stop(sim, SKY_TRIAL_DIVERGED,
                    "the state is not finite; check the gains and the plant");
    if (!sky_all_finite(layout->outputs, sim->z)) return stop_on_fault(sim);
    return error <= sim->scenario->diverged_at ||
           stop(sim, SKY_TRIAL_DIVERGED, explain_divergence(sim));
}

static void add_observation_noise(sky_sim *sim, sky_sample *sample) {
    sky_add_noise(sim->observation_random, sim->tick.index, sim->layout.unknowns, sim->tuning.noise,
                  sample->y);
}

static void learn(sky_sim *sim, const sky_sample *sample) {
    sky_listener *listener = sim->options.listener;
    if (listener) listener->sample(listener, sample->x, sample->y);
    if (!sim->learner || !sim->tuning.learning) return;
    if (sky_learner_update(sim->learner, sample->x, sample->y) == SKY_FULL)
        sky_sim_warn(sim, SKY_WARN_LEARNER_FULL);
}

static void bound_prediction(sky_sim *sim) {
    const sky_layout *layout = &sim->layout;
    if (sky_sim_why_no_bounds(sim)) {
        for (size_t i = layout->eta; i < layout->width; i++) sim->row[i] = NAN;
        return;
    }
    if (sky_learner_bound(sim->learner, &sim->bound, sim->row + layout->eta) ==
        SKY_BOUND_CONTRADICTED)
        sky_sim_warn(sim, SKY_WARN_GAMMA);
    for (size_t i = 0; i < layout->inputs; i++)
        if (sim->input[i] < sim->lower[i] || sim->input[i] > sim->upper[i])
            sky_sim_warn(sim, SKY_WARN_LEFT_DOMAIN);
    sim->process->stages->bound(sim->process);
}

/* The clock runs for what a robot would compute: not for the plant, the sensors or the bounds. */
static bool control_and_learn(sky_sim *sim) {
    sky_process *process = sim->process;
    const bool exact = sim->scenario->observation.source == SKY_OBSERVE_EXACT;
    const bool watched = sim->learner || sim->options.listener;
    const double *seen = sky_sensors_read(&sim->sensors, sim->tick.index, sim->state);
    sky_sample sample;
    int64_t elapsed = -sky_clock_ns();
    if (!exact && process->stages->measure(process, seen, &sample) && watched) {
        add_observation_noise(sim, &sample);
        learn(sim, &sample);
    }
    const bool controlled = process->stages->control(process, seen);
    elapsed += sky_clock_ns();
    if (!controlled || !process->stages->reveal(process, exact ? &sample : NULL))
        return stop_on_fault(sim);
    bound_prediction(sim);
    if (exact && watched) {
        memcpy(sample.y, sim->tick.d, sim->layout.unknowns * sizeof *sample.y);
        add_observation_noise(sim, &sample);
        elapsed -= sky_clock_ns();
        learn(sim, &sample);
        elapsed += sky_clock_ns();
    }
    sim->tick.compute_us = 1e-3 * (double)elapsed;
    return true;
}

static void score(sky_sim *sim) {
    sky_tick *tick = &sim->tick;
    double squares = 0;
    for (size_t i = 0; i < sim->layout.unknowns; i++)
        squares += (tick->d[i] - tick->mu[i]) * (tick->d[i] - tick->mu[i]);
    tick->prediction_error = sqrt(squares);
    tick->tube = sim->row[sim->layout.tube];
    tick->ultimate = sim->row[sim->layout.ultimate];
    if (tick->saturated) sky_sim_warn(sim, SKY_WARN_SATURATED);
    if (sim->out_of_range) sky_sim_warn(sim, SKY_WARN_JOINT_RANGE);
    const sky_tick_notes notes = {.z = sim->z,
                                  .scored = sky_sim_reached(sim, sim->scored_from),
                                  .overrun = 1e-6 * tick->compute_us > sim->scenario->step,
                                  .out_of_range = sim->out_of_range,
                                  .has_variance = sim->learner != NULL};
    sky_scores_add(&sim->scores, &sim->layout, tick, &notes);
}

static void integrate(sky_sim *sim) {
    const sky_step_result result = sim->process->stages->advance(
        sim->process, sky_sim_time(sim, sim->next_index), &sim->failure);
    if (result == SKY_STEP_FAILED) sim->status = SKY_TRIAL_SOLVER_FAILED;
    if (result == SKY_STEP_NO_DERIVATIVE)
        stop(sim, SKY_TRIAL_SOLVER_FAILED, sim->process->stages->explain(sim->process));
}

const sky_tick *sky_sim_tick(sky_sim *sim) {
    if (sim->status != SKY_TRIAL_RUNNING) return NULL;
    sim->tick.index = sim->next_index;
    sim->tick.t = sky_sim_time(sim, sim->tick.index);
    sim->learners.as_loaded = false;
    apply_due_events(sim);
    sim->next_index++;
    if (!locate(sim) || !control_and_learn(sim)) return NULL;
    score(sim);
    if (sim->next_index < sim->scenario->ticks || sim->options.endless) integrate(sim);
    else sim->status = SKY_TRIAL_OK;
    return &sim->tick;
}
