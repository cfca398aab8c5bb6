/* The settings that can change during a run, and the events that change them. */
#include "sim/loop/state.h"

#include <math.h>
#include <string.h>

/* A general system has no gain matrices. */
static bool take_matrix(const sky_numbers *given, size_t joints, double *matrix, sky_error *error) {
    if (!given->count) return true;
    if (joints) return sky_numbers_matrix(given, joints, matrix, error);
    return sky_refuse_at(error, &given->origin,
                         "a general system has no such gain; its law has its own");
}

static bool take_vector(const sky_numbers *given, size_t size, double *values, sky_error *error) {
    return !given->count || sky_numbers_vector(given, size, 0, values, error);
}

static bool take_settings(const sky_layout *layout, const sky_event *event, sky_tuning *tuning,
                          sky_error *error) {
    if (event->epsilon.count || event->epsilon.automatic)
        tuning->automatic_epsilon = event->epsilon.automatic;
    if (event->hold_compensation) tuning->hold_compensation = event->hold_compensation == SKY_ON;
    if (event->learning) tuning->learning = event->learning == SKY_ON;
    if (event->learner.text) tuning->predictor = sky_predictor_find(event->learner.text);
    if (tuning->predictor == SKY_PREDICTOR_COUNT)
        return sky_refuse(error, "there is no learner '%s'", event->learner.text);
    return take_matrix(&event->kp, layout->joints, tuning->kp, error) &&
           take_matrix(&event->kd, layout->joints, tuning->kd, error) &&
           take_vector(&event->epsilon, layout->unknowns, tuning->epsilon, error) &&
           take_vector(&event->noise, layout->unknowns, tuning->noise, error);
}

/* Point a refusal of the gains at the line that gave them. */
static bool locate_refusal(const sky_sim *sim, const sky_event *event, sky_error *error) {
    if (!error) return false;
    const sky_numbers *given = event->kp.count ? &event->kp : &event->kd;
    if (strcmp(error->setting, "kd") == 0 && event->kd.count) given = &event->kd;
    if (strcmp(error->setting, "epsilon") == 0) given = &event->epsilon;
    if (strcmp(error->setting, "lyapunov_q") == 0) given = &sim->scenario->controller.lyapunov_q;
    if (error->setting[0]) sky_error_locate(error, &given->origin);
    return false;
}

bool sky_sim_apply(sky_sim *sim, const sky_event *event, sky_error *error) {
    sky_tuning tuning = sim->tuning;
    double push[SKY_MAX_STATES] = {0};
    if (!take_settings(&sim->layout, event, &tuning, error) ||
        !take_vector(&event->push, sim->layout.controls, push, error) ||
        !sky_learners_provide(&sim->learners, tuning.predictor, error))
        return false;
    if (sky_event_changes_law(event) && !sim->process->stages->tune(sim->process, &tuning, error))
        return locate_refusal(sim, event, error);

    sim->tuning = tuning;
    sim->learner = sim->learners.made[tuning.predictor];
    if (sim->learner && (event->clear || event->learner.text)) {
        sky_learner_clear(sim->learner, sim->learner_seed);
        sim->learners.as_loaded = false;
    }
    if (sky_event_changes_law(event) || event->learner.text) sim->level = NAN;
    if (event->push.count) {
        memcpy(sim->push, push, sizeof push);
        sim->push_until =
            sky_sim_time(sim, sim->next_index) + fmax(event->push_for, sim->scenario->step);
    }
    return true;
}

bool sky_sim_reset_tuning(sky_sim *sim, sky_error *error) {
    const sky_scenario *scenario = sim->scenario;
    const sky_controller_settings *controller = &scenario->controller;
    sky_event start = {.epsilon = controller->epsilon,
                       .noise = scenario->observation.noise,
                       .hold_compensation = controller->hold_compensation ? SKY_ON : SKY_OFF,
                       .learning = SKY_ON};
    if (sim->layout.joints) {
        start.kp = controller->kp;
        start.kd = controller->kd;
    }
    for (size_t i = 0; i < SKY_MAX_STATES; i++) sim->tuning.epsilon[i] = 1;
    sim->tuning.automatic_epsilon = scenario->plant.urdf.text != NULL;
    sim->tuning.predictor = sim->learners.first;
    return sky_sim_apply(sim, &start, error);
}

const sky_tuning *sky_sim_tuning(const sky_sim *sim) { return &sim->tuning; }
