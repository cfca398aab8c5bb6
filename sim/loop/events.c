/* What can change during a run, and the events that change it. */
#include "controllers/matrix.h"
#include "sim/loop/state.h"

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

static uint64_t push_ticks(const sky_scenario *scenario, const sky_event *event) {
    return (uint64_t)fmin(fmax(ceil(event->push_for / scenario->step - 1e-6), 1), 1e18);
}

/* Drop the pushes that have ended by this tick. The plant feels the sum of the others. */
static void add_up_pushes(sky_sim *sim, uint64_t tick) {
    double *sum = sim->process->push;
    memset(sum, 0, sizeof sim->process->push);
    size_t kept = 0;
    for (size_t k = 0; k < sim->push_count; k++) {
        if (sim->pushes[k].until <= tick) continue;
        for (size_t i = 0; i < sim->layout->controls; i++) sum[i] += sim->pushes[k].torque[i];
        sim->pushes[kept++] = sim->pushes[k];
    }
    sim->push_count = kept;
}

bool sky_events_init(sky_sim *sim, sky_error *error) {
    const sky_scenario *scenario = sim->scenario;
    sim->push_capacity = 16; /* for those made by hand */
    for (size_t i = 0; i < scenario->events.count; i++) {
        const sky_event *event = &scenario->events.items[i];
        if (!event->push.count) continue;
        sim->push_capacity++;
        const double length = (double)push_ticks(scenario, event) * scenario->step;
        const double size = sky_norm(event->push.count, event->push.items);
        if (length > 1.02 * event->push_for)
            sky_note(&sim->notes,
                     "the push at %g s lasts %g s, not %g s, as it is held for whole ticks: its "
                     "impulse is %g, not %g. For a shorter one, use step(t - …) in the disturbance",
                     event->at, length, event->push_for, size * length, size * event->push_for);
    }
    sim->pushes = sky_allocate(sim->push_capacity, sizeof *sim->pushes, error);
    return sim->pushes != NULL;
}

bool sky_sim_apply(sky_sim *sim, const sky_event *event, sky_error *error) {
    sky_controller *controller = sim->controller;
    sky_tuning tuning = sim->tuning;
    sky_push push = {0};
    if (event->push.count && sim->push_count == sim->push_capacity)
        return sky_refuse(error, "too many pushes at once; wait for one to end");
    if (event->hold_compensation) tuning.hold_compensation = event->hold_compensation == SKY_ON;
    if (event->learning) tuning.learning = event->learning == SKY_ON;
    if (event->learner.text) tuning.predictor = sky_predictor_find(event->learner.text);
    if (tuning.predictor == SKY_PREDICTOR_COUNT)
        return sky_refuse(error, "there is no learner '%s'", event->learner.text);
    if (!take_vector(&event->noise, sim->layout->unknowns, tuning.noise, error) ||
        !take_vector(&event->push, sim->layout->controls, push.torque, error) ||
        !sky_estimators_provide(&sim->control, tuning.predictor, error) ||
        !configure(sim, event, sim->control.estimators[tuning.predictor], error))
        return false;

    sim->tuning = tuning;
    controller->hold_compensation = tuning.hold_compensation && controller->joints;
    controller->estimator = sim->control.estimators[tuning.predictor];
    if (event->clear || event->learner.text) sky_estimators_clear(&sim->control);
    if (sky_event_changes_law(event) || event->learner.text) sim->level = NAN;
    if (event->push.count) {
        push.until = sim->next_index + push_ticks(sim->scenario, event);
        sim->pushes[sim->push_count++] = push;
        add_up_pushes(sim, sim->next_index);
    }
    return true;
}

bool sky_events_begin(sky_sim *sim, sky_error *error) {
    const sky_scenario *scenario = sim->scenario;
    sim->next_event = 0;
    sim->push_count = 0;
    add_up_pushes(sim, 0);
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
    if (sim->push_count) add_up_pushes(sim, sim->tick.index);
}

const sky_tuning *sky_sim_tuning(const sky_sim *sim) { return &sim->tuning; }
