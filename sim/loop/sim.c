/* Creating a simulation, starting a trial and reading its results. */
#include "controllers/matrix.h"
#include "sim/loop/state.h"

/* What fails at the start of all these trials is a mistake, not bad luck. */
enum { PROBED_TRIALS = 8 };

void sky_sim_destroy(sky_sim *sim) {
    if (!sim) return;
    sky_integrator_destroy(sim->integrator);
    sky_control_free(&sim->control);
    if (sim->process) sim->process->type->destroy(sim->process);
    free(sim->pushes);
    free(sim);
}

static bool draw_parameters(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error) {
    return sky_draws_begin(&sim->draws, sim->scenario, seed, trial, error);
}

static bool draw_start(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error) {
    return draw_parameters(sim, seed, trial, error) &&
           sky_process_begin(sim->process, &sim->draws, sim->state, error);
}

bool sky_sim_begin(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error) {
    sky_random learner_random = sky_random_for(seed, trial, "learner.");
    sim->control.seed = sky_random_bits(&learner_random);
    sim->observation_random = sky_random_for(seed, trial, "observation.noise");
    sim->sensors.random = sky_random_for(seed, trial, "sensors.noise");
    sim->next_index = sim->warnings = 0;
    sim->failure.message[0] = '\0';
    sky_sim_restart_scores(sim);
    sim->scores.from = sim->scenario->score_from;
    const bool begun =
        draw_start(sim, seed, trial, &sim->failure) &&
        sky_control_begin(&sim->control, &sim->draws.draw, sim->state, &sim->failure) &&
        sky_events_begin(sim, &sim->failure) && sky_bounds_begin(sim, &sim->failure);
    sim->status = begun ? SKY_TRIAL_RUNNING : SKY_TRIAL_DIVERGED;
    if (!begun) sim->controller->estimator = NULL;
    if (!begun && error) *error = sim->failure;
    return begun;
}

static bool check_start(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error) {
    sky_process *process = sim->process;
    return draw_start(sim, seed, trial, error) &&
           (process->system || process->type->check(process, 0, sim->state, error));
}

/* Setting up needs the values of some trial. One unlucky draw must not stop all the others. */
typedef bool trial_start(sky_sim *sim, uint64_t seed, uint64_t trial, sky_error *error);
static bool start_any_trial(sky_sim *sim, trial_start *start, sky_error *error) {
    for (uint64_t trial = 0; trial < PROBED_TRIALS; trial++)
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

static void point_into_row(sky_sim *sim) {
    const sky_layout *layout = sim->layout;
    sim->tick = (sky_tick){.state = sim->row + layout->state,
                           .reference = sim->row + layout->reference,
                           .u = sim->row + layout->u,
                           .d = sim->row + layout->d,
                           .mu = sim->row + layout->mu,
                           .sigma = sim->row + layout->sigma,
                           .eta = sim->row + layout->eta,
                           .band = sim->row + layout->band,
                           .input = sim->input,
                           .row = sim->row};
}

/* Whether, within the run, the reference ever moves further than its rates account for. */
static bool steps_later(const sky_sim *sim) {
    enum { SAMPLES = 10007 }; /* a prime, so as not to keep time with a square wave */
    sky_reference *reference = sim->process->reference;
    const size_t n = sim->layout->joints;
    const double gap = sim->scenario->duration / SAMPLES;
    double before[3 * SKY_MAX_JOINTS], now[3 * SKY_MAX_JOINTS];
    reference->at(reference, gap, before);
    for (int k = 2; k < SAMPLES; k++) {
        reference->at(reference, k * gap, now);
        for (size_t i = 0; i < n; i++)
            if (sky_reference_jumps(before + i, now + i, n, gap)) return true;
        sky_copy(2 * n, now, before);
    }
    return false;
}

/* By default the plant starts on the reference, which hides a step at t = 0. A set point is such a
 * step too, if nothing else is there to move the plant. */
static void note_missing_step(sky_sim *sim) {
    const sky_scenario *scenario = sim->scenario;
    if (!scenario->reference.formulas.count || scenario->initial.q.count) return;
    sky_reference *reference = sim->process->reference;
    const size_t n = sim->layout->joints;
    double start[3 * SKY_MAX_JOINTS], other[3 * SKY_MAX_JOINTS];
    reference->at(reference, 0, start);
    reference->at(reference, -1e-300, other);
    bool jumps = false;
    for (size_t i = 0; i < n; i++) jumps |= fabs(other[i] - start[i]) > 1e-12;
    bool idle = sky_norm(n, start) > 0 && scenario->plant.mass.count && !sim->process->forces &&
                !scenario->believed.count && !scenario->events.count && !scenario->initial.dq.count;
    for (size_t i = 0; i < scenario->reference.formulas.count; i++)
        idle &= !sky_formula_mentions(scenario->reference.formulas.items[i].text, "t");
    if (idle || (jumps && !steps_later(sim)))
        sky_note(&sim->notes,
                 "the plant starts on the reference, so there is no step to see at t = 0; "
                 "give `initial: {q: 0}`, or a later step such as step(t - 1)");
}

static bool assemble(sky_sim *sim, sky_error *error) {
    const sky_scenario *scenario = sim->scenario;
    const sky_sim_options *options = &sim->options;
    const sky_draw *draw = &sim->draws.draw;
    if (!sky_scenario_check_keys(scenario, error) ||
        !sky_draws_init(&sim->draws, scenario, error) ||
        !start_any_trial(sim, draw_parameters, error))
        return false;
    sim->process = (scenario->system.known.count ? sky_general_create
                                                 : sky_mechanical_create)(scenario, draw, error);
    if (!sim->process || !start_any_trial(sim, check_start, error)) return false;
    sim->layout = &sim->process->layout;
    point_into_row(sim);
    sim->control = (sky_control){
        .process = sim->process,
        .without_gp = options->no_learner,
        .prefault = options->prefault,
        .to_be_saved = options->full_reserve,
        .expected_samples = options->endless || options->full_reserve ? 0 : scenario->ticks};
    if (!sky_sensors_init(&sim->sensors, scenario, sim->layout, error) ||
        !sky_control_init(&sim->control, draw, error))
        return false;
    sim->controller = sim->control.controller;
    sim->integrator = sky_integrator_create(&scenario->integrator, &sim->process->ode, error);
    note_missing_step(sim);
    return sim->integrator && sky_events_init(sim, error) && rehearse(sim, error);
}

sky_sim *sky_sim_create_with(const sky_scenario *scenario, const sky_sim_options *options,
                             sky_error *error) {
    sky_sim *sim = sky_allocate(1, sizeof *sim, error);
    if (!sim) return NULL;
    sim->scenario = scenario;
    sim->options = *options;
    if (assemble(sim, error)) return sim;
    sky_sim_destroy(sim);
    return NULL;
}

sky_sim *sky_sim_create(const sky_scenario *scenario, sky_error *error) {
    return sky_sim_create_with(scenario, &(sky_sim_options){0}, error);
}

const sky_layout *sky_sim_layout(const sky_sim *sim) { return sim->layout; }
const sky_mechanism *sky_sim_mechanism(const sky_sim *sim) { return sim->process->mechanism; }
const sky_reference *sky_sim_reference(const sky_sim *sim) { return sim->process->reference; }
const sky_controller *sky_sim_controller(const sky_sim *sim) { return sim->controller; }
const sky_learner *sky_sim_learner(const sky_sim *sim) {
    return sky_estimator_learner(sim->controller->estimator);
}
const sky_scenario *sky_sim_scenario(const sky_sim *sim) { return sim->scenario; }
const sky_bound *sky_sim_bound(const sky_sim *sim) { return &sim->bound; }

void sky_sim_domain(const sky_sim *sim, size_t input, double *range) {
    range[0] = sim->lower[input];
    range[1] = sim->upper[input];
}

sky_trial_status sky_sim_status(const sky_sim *sim) { return sim->status; }

void sky_sim_model_terms(sky_sim *sim, double *mass, double *bias) {
    sky_dynamics *model = &sim->process->mechanism->plant.model;
    model->evaluate(model, sim->state, sim->state + sim->layout->joints, mass, bias);
}

const char *sky_sim_failure(const sky_sim *sim) {
    return sim->status > SKY_TRIAL_OK ? sim->failure.message : "";
}

const sky_notes *sky_sim_notes(const sky_sim *sim) { return &sim->notes; }

const char *sky_sim_warning_text(const sky_sim *sim, sky_warning warning) {
    return warning == SKY_WARN_RUNAWAY ? sim->runaway : sky_warning_text(warning);
}

bool sky_sim_save_controller(sky_sim *sim, const char *path, sky_error *error) {
    sim->controller->learning = sim->tuning.learning; /* each tick sets it anew */
    return sky_controller_save(sim->controller, path, error);
}

sky_drawn sky_sim_drawn(const sky_sim *sim) {
    return (sky_drawn){sim->draws.drawn, sim->draws.drawn_names, sim->draws.drawn_values,
                       sim->draws.variates};
}
