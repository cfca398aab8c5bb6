/* What can change during a run, and the events that change it. */
#include "sim/loop/state.h"

#include <math.h>
#include <string.h>

static bool take_vector(const sky_numbers *given, size_t size, double *values, sky_error *error) {
    return !given->count || sky_numbers_vector(given, size, 0, values, error);
}

/* Either both the law and the estimator take the event's settings, or neither does. */
static bool configure(sky_sim *sim, const sky_event *event, sky_component *estimator,
                      sky_error *error) {
    if (event->learner.text && estimator != sim->controller->estimator &&
        !sky_control_configure(estimator, sim->scenario->learner.settings, true, error))
        return false;
    if (!event->settings.count) return true;
    if (!sky_control_configure(sim->controller->law, event->settings, false, error)) return false;
    if (sky_control_configure(estimator, event->settings, false, error)) return true;
    sky_component_undo(sim->controller->law);
    return false;
}

bool sky_sim_apply(sky_sim *sim, const sky_event *event, sky_error *error) {
    sky_controller *controller = sim->controller;
    sky_tuning tuning = sim->tuning;
    double push[SKY_MAX_STATES] = {0};
    if (event->hold_compensation) tuning.hold_compensation = event->hold_compensation == SKY_ON;
    if (event->learning) tuning.learning = event->learning == SKY_ON;
    if (event->learner.text) tuning.predictor = sky_predictor_find(event->learner.text);
    if (tuning.predictor == SKY_PREDICTOR_COUNT)
        return sky_refuse(error, "there is no learner '%s'", event->learner.text);
    if (!take_vector(&event->noise, sim->layout->unknowns, tuning.noise, error) ||
        !take_vector(&event->push, sim->layout->controls, push, error) ||
        !sky_estimators_provide(&sim->control, tuning.predictor, error) ||
        !configure(sim, event, sim->control.estimators[tuning.predictor], error))
        return false;

    sim->tuning = tuning;
    controller->hold_compensation = tuning.hold_compensation && controller->joints;
    controller->estimator = sim->control.estimators[tuning.predictor];
    if (event->clear || event->learner.text) sky_estimators_clear(&sim->control);
    if (sky_event_changes_law(event) || event->learner.text) sim->level = NAN;
    if (event->push.count) {
        memcpy(sim->process->push, push, sizeof push);
        sim->push_until = sky_controller_time(controller, sim->next_index) +
                          fmax(event->push_for, sim->scenario->step);
    }
    return true;
}

bool sky_events_begin(sky_sim *sim, sky_error *error) {
    const sky_scenario *scenario = sim->scenario;
    sim->next_event = 0;
    sim->push_until = INFINITY;
    memset(sim->process->push, 0, sizeof sim->process->push);
    sim->tuning = (sky_tuning){.hold_compensation = scenario->controller.hold_compensation,
                               .predictor = sim->control.first,
                               .learning = true};
    return take_vector(&scenario->observation.noise, sim->layout->unknowns, sim->tuning.noise,
                       error);
}

void sky_events_apply(sky_sim *sim) {
    const sky_scenario *scenario = sim->scenario;
    /* Each was tried when the simulation was created. */
    while (sim->next_event < scenario->events.count &&
           sky_sim_reached(sim, scenario->events.items[sim->next_event].at))
        sky_sim_apply(sim, &scenario->events.items[sim->next_event++], NULL);
    if (!sky_sim_reached(sim, sim->push_until)) return;
    memset(sim->process->push, 0, sizeof sim->process->push);
    sim->push_until = INFINITY;
}

const sky_tuning *sky_sim_tuning(const sky_sim *sim) {
    sky_tuning *tuning = (sky_tuning *)&sim->tuning;
    sky_controller_get(sim->controller, "kp", tuning->kp);
    sky_controller_get(sim->controller, "kd", tuning->kd);
    tuning->automatic_epsilon = sky_controller_get(sim->controller, "epsilon", tuning->epsilon) &&
                                sky_is_automatic(sim->controller->law, "epsilon");
    return tuning;
}
