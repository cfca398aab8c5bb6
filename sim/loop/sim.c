/* Creating a simulation, starting a trial and reading its results. */
#include "sim/loop/state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void sky_sim_destroy(sky_sim *sim) {
    if (!sim) return;
    sky_integrator_destroy(sim->integrator);
    if (sim->process) sim->process->stages->destroy(sim->process);
    sky_learners_free(&sim->learners);
    free(sim);
}

/* The scenario's domain replaces the box that the process has proposed. */
static bool set_bound(sky_sim *sim, sky_error *error) {
    const sky_bounds_settings *bounds = &sim->scenario->bounds;
    const sky_numbers *domain = &bounds->domain;
    const size_t inputs = sim->layout.inputs;
    if (domain->count && domain->count != 2 &&
        (domain->rows != inputs || domain->count != 2 * inputs))
        return sky_refuse_at(
            error, &domain->origin,
            "give [lowest, highest] for all inputs, or one such pair for each of %s",
            sim->learners.input_names);
    for (size_t i = 0; domain->count && i < inputs; i++) {
        const double *range = domain->items + (domain->count == 2 ? 0 : 2 * i);
        if (range[0] >= range[1])
            return sky_refuse_at(error, &domain->origin,
                                 "the range of %s is empty; give [lowest, highest]",
                                 sim->layout.input_names[i].text);
        sim->lower[i] = range[0];
        sim->upper[i] = range[1];
    }
    const double beta = sky_bound_beta(inputs, sim->lower, sim->upper, bounds->tau, bounds->delta);
    sim->bound = (sky_bound){.beta = beta, .gamma = bounds->gamma, .tau = bounds->tau};
    return true;
}

bool sky_sim_begin(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error) {
    sky_random learner_random = sky_random_for(seed, trial, "learner.");
    sim->learner_seed = sky_random_bits(&learner_random);
    sim->observation_random = sky_random_for(seed, trial, "observation.noise");
    sim->sensors.random = sky_random_for(seed, trial, "sensors.noise");
    sim->next_index = sim->next_event = sim->warnings = 0;
    sim->push_until = 0;
    sim->failure.message[0] = '\0';
    sky_sim_restart_scores(sim);
    sim->scored_from = sim->scenario->score_from;
    const bool begun = sky_draws_begin(&sim->draws, sim->scenario, seed, trial, &sim->failure) &&
                       sim->process->stages->begin(sim->process, &sim->failure) &&
                       sky_draws_check(&sim->draws, &sim->failure) &&
                       set_bound(sim, &sim->failure) &&
                       sky_learners_begin(&sim->learners, sim->learner_seed, &sim->failure) &&
                       sky_sim_reset_tuning(sim, &sim->failure);
    sim->status = begun ? SKY_TRIAL_RUNNING : SKY_TRIAL_DIVERGED;
    if (!begun) sim->learner = NULL;
    if (!begun && error) *error = sim->failure;
    return begun;
}

static void point_into_row(sky_sim *sim) {
    const sky_layout *layout = &sim->layout;
    sim->tick = (sky_tick){.state = sim->row + layout->state,
                           .reference = sim->row + layout->reference,
                           .u = sim->row + layout->u,
                           .d = sim->row + layout->d,
                           .mu = sim->row + layout->mu,
                           .sigma = sim->row + layout->sigma,
                           .eta = sim->row + layout->eta,
                           .input = sim->input,
                           .row = sim->row};
}

static bool draw_parameters(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error) {
    return sky_draws_begin(&sim->draws, sim->scenario, seed, trial, error);
}

/* Setting up needs the values of some trial. One unlucky draw must not stop all the others. */
typedef bool trial_start(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error);
static bool start_any_trial(sky_sim *sim, trial_start *start, sky_error *error) {
    for (uint64_t trial = 0; trial < SKY_PROBED_TRIALS; trial++)
        if (start(sim, 1, trial, trial == 0 ? error : NULL)) return true;
    return false;
}

/* Try every event now, so that none is refused, or allocates, during a run. */
static bool rehearse(sky_sim *sim, sky_error *error) {
    if (!start_any_trial(sim, sky_sim_begin, error)) return false;
    const size_t count = sim->scenario->events.count;
    for (size_t i = 0; i < count; i++)
        if (!sky_sim_apply(sim, &sim->scenario->events.items[i], error)) return false;
    return count == 0 || start_any_trial(sim, sky_sim_begin, error);
}

static bool assemble(sky_sim *sim, sky_error *error) {
    const sky_scenario *scenario = sim->scenario;
    if (!sky_draws_init(&sim->draws, scenario, error) ||
        !start_any_trial(sim, draw_parameters, error) ||
        !(scenario->system.known.count ? sky_general_create : sky_mechanical_create)(sim, error))
        return false;
    point_into_row(sim);
    sim->integrator = sky_integrator_create(&scenario->integrator, &sim->process->ode, error);
    return sim->integrator && sky_sensors_init(&sim->sensors, scenario, &sim->layout, error) &&
           sky_learners_init(&sim->learners, scenario, &sim->layout, &sim->options, error) &&
           rehearse(sim, error);
}

sky_sim *sky_sim_create_with(const sky_scenario *scenario, const sky_sim_options *options,
                             sky_error *error) {
    sky_sim *sim = calloc(1, sizeof *sim);
    if (!sim) {
        sky_out_of_memory(error);
        return NULL;
    }
    sim->scenario = scenario;
    sim->options = *options;
    /* Dividing by a whole rate makes the third tick of 0.1 s read 0.3, not 0.30000000000000004. */
    const double rate = round(1 / scenario->step);
    sim->rate = 1 / rate == scenario->step ? rate : 0;
    if (assemble(sim, error)) return sim;
    sky_sim_destroy(sim);
    return NULL;
}

sky_sim *sky_sim_create(const sky_scenario *scenario, sky_error *error) {
    return sky_sim_create_with(scenario, &(sky_sim_options){0}, error);
}

const sky_layout *sky_sim_layout(const sky_sim *sim) { return &sim->layout; }
const sky_mechanism *sky_sim_mechanism(const sky_sim *sim) { return sim->process->mechanism; }
const sky_controller *sky_sim_controller(const sky_sim *sim) { return sim->process->controller; }
const char *sky_sim_reference_description(const sky_sim *sim) {
    return sim->process->reference_description;
}
const sky_learner *sky_sim_learner(const sky_sim *sim) { return sim->learner; }
const sky_scenario *sky_sim_scenario(const sky_sim *sim) { return sim->scenario; }
const sky_bound *sky_sim_bound(const sky_sim *sim) { return &sim->bound; }

void sky_sim_domain(const sky_sim *sim, size_t input, double *range) {
    range[0] = sim->lower[input];
    range[1] = sim->upper[input];
}

sky_trial_status sky_sim_status(const sky_sim *sim) { return sim->status; }

void sky_sim_model_terms(sky_sim *sim, double *mass, double *bias) {
    sky_dynamics *model = &sim->process->mechanism->plant.model;
    model->evaluate(model, sim->state, sim->state + sim->layout.joints, mass, bias);
}

const char *sky_sim_failure(const sky_sim *sim) {
    return sim->status > SKY_TRIAL_OK ? sim->failure.message : "";
}

const char *sky_sim_why_no_bounds(const sky_sim *sim) {
    if (!sim->scenario->bounds.enabled) return "bounds.enabled is false";
    if (!sim->learner) return "there is no learner to bound";
    return sim->learners.bounded[sim->tuning.predictor]
               ? NULL
               : "the prediction bound does not cover this learner";
}

sky_drawn sky_sim_drawn(const sky_sim *sim) {
    return (sky_drawn){sim->draws.drawn, sim->draws.drawn_names, sim->draws.drawn_values,
                       sim->draws.variates};
}

void sky_sim_restart_scores(sky_sim *sim) {
    memset(&sim->scores, 0, sizeof sim->scores);
    sim->scores.from_peak = sim->next_index > 0;
    sim->scored_from = 0;
}

sky_result sky_sim_result(const sky_sim *sim) {
    sky_result result = {.status = sim->status, .warnings = sim->warnings};
    sky_scores_read(&sim->scores, sim->status > SKY_TRIAL_OK, result.metrics);
    /* A broken assumption may show in nothing but its effect. */
    if (result.metrics[SKY_PREDICTION_COVERAGE] < 0.99 || result.metrics[SKY_TUBE_COVERAGE] < 0.99)
        result.warnings |= 1U << SKY_WARN_BOUND_MISSED;
    const sky_learner_usage usage =
        sim->learner ? sky_learner_get_usage(sim->learner) : (sky_learner_usage){0};
    result.metrics[SKY_EXPERTS] = (double)usage.experts;
    result.metrics[SKY_POINTS] = (double)usage.points;
    result.metrics[SKY_LEARNER_BYTES] = (double)usage.bytes;
    return result;
}

double sky_sim_joint_rms(const sky_sim *sim, size_t joint) {
    return sim->status > SKY_TRIAL_OK ? NAN : sky_scores_joint_rms(&sim->scores, joint);
}

double sky_sim_metric(const sky_sim *sim, const char *name) {
    const sky_metric metric = sky_metric_find(name);
    return metric == SKY_METRIC_COUNT ? NAN : sky_sim_result(sim).metrics[metric];
}
