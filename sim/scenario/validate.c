/* What no single key shows: values that do not fit together, or that would have no effect. */
#include "sim/expr/program.h"
#include "sim/scenario/keys.h"

#include <math.h>
#include <string.h>

static bool count_ticks(sky_scenario *scenario, sky_error *error) {
    /* The margin makes 0.3 / 0.1 three steps. */
    const double steps = floor(scenario->duration / scenario->step * (1 + 1e-12));
    const sky_origin origin = sky_scenario_origin(scenario, "duration");
    if (steps < 1)
        return sky_refuse_at(error, &origin, "is shorter than `step`; give at least one tick");
    if (steps > SKY_MAX_TICKS)
        return sky_refuse_at(
            error, &origin, "makes %.3g ticks, and the limit is 1e9; shorten it or lengthen `step`",
            steps);
    const double longest = scenario->integrator.max_step;
    const sky_origin solver = sky_scenario_origin(scenario, "integrator.max_step");
    if (longest > 0 && scenario->step > 1e5 * longest)
        return sky_refuse_at(error, &solver, "makes over 100,000 steps in a tick; lengthen it");
    scenario->ticks = (uint64_t)steps + 1;
    return true;
}

static bool check_robot_keys(const sky_scenario *scenario, sky_error *error) {
    const bool bodies = scenario->plant.bodies.count > 0;
    if (scenario->plant.urdf.text || (!bodies && !scenario->believed_urdf.text)) return true;
    const sky_origin origin = sky_scenario_origin(scenario, bodies ? "plant.bodies" : "model.urdf");
    return sky_refuse_at(error, &origin,
                         "needs plant.urdf; with expressions, use model.parameters");
}

static bool check_events(const sky_scenario *scenario, sky_error *error) {
    const sky_event *events = scenario->events.items;
    const sky_node *node = sky_node_child(scenario->document->root, "events");
    if (node && node->kind == SKY_SEQUENCE) node = node->first;
    for (size_t i = 0; node && i < scenario->events.count; i++, node = node->next) {
        if (i > 0 && events[i].at < events[i - 1].at)
            return sky_refuse_at(error, &node->origin,
                                 "comes before the event above it; list events in order of time");
        if (sky_node_child(node, "for") && !events[i].push.count)
            return sky_refuse_at(
                error, &node->origin,
                "`for` is the length of a push; to undo another change, add a later event");
    }
    return true;
}

/* An extension may ask for any parameter. */
static bool may_use(const sky_node *node, const char *name) {
    if (node->key && strstr(node->key, "extension")) return true;
    if (sky_formula_mentions(node->text, name)) return true;
    for (const sky_node *child = node->first; child; child = child->next)
        if (may_use(child, name)) return true;
    return false;
}

/* A mistyped `parameters.NAME` in a case or a setting would add a name, and change nothing. */
static bool check_added_parameters(const sky_document *document, const sky_scenario *base,
                                   sky_error *error) {
    const sky_node *map = sky_node_child(document->root, "parameters");
    for (const sky_node *entry = map ? map->first : NULL; entry; entry = entry->next) {
        if (!entry->added || may_use(document->root, entry->key) ||
            may_use(document->written, entry->key))
            continue;
        if (base && (sky_node_find(base->document->root, entry->origin.key) ||
                     may_use(base->document->written, entry->key)))
            continue;
        sky_nearest nearest = {.typed = entry->key};
        for (const sky_node *other = map->first; other; other = other->next)
            if (!other->added) sky_nearest_offer(&nearest, other->key);
        if (!nearest.best)
            return sky_refuse_at(error, &entry->origin,
                                 "no expression uses this name; leave it out");
        return sky_refuse_at(error, &entry->origin,
                             "no expression uses this name; did you mean %s?", nearest.best);
    }
    return true;
}

/* Of the controller's keys, a general system has only its law, states and ε. */
static bool check_general_controller(const sky_scenario *scenario, sky_error *error) {
    const sky_controller_settings *controller = &scenario->controller;
    bool needs_joints = controller->delay_compensation || scenario->sensors.velocity;
    for (size_t k = 0; k <= scenario->events.count; k++) {
        const sky_event *event = k ? &scenario->events.items[k - 1] : NULL;
        const sky_named_numbers settings = event ? event->settings : controller->settings;
        needs_joints |= event ? event->hold_compensation == SKY_ON : controller->hold_compensation;
        for (const sky_named *s = settings.items; s && s < settings.items + settings.count; s++) {
            char key[80];
            snprintf(key, sizeof key, "learner.%s", s->name);
            needs_joints |= s->numbers.automatic;
            if (strcmp(s->name, "epsilon") != 0 && !sky_key_find(key))
                return sky_refuse_at(
                    error, &s->numbers.origin,
                    "a general system has no such gain; put its law's gains under `parameters`");
        }
    }
    const sky_origin origin = sky_scenario_origin(scenario, "controller");
    return !needs_joints || sky_refuse_at(error, &origin,
                                          "hold compensation, delay compensation, an estimated "
                                          "velocity and `epsilon: auto` need a plant with joints");
}

bool sky_scenario_validate(sky_scenario *scenario, const sky_scenario *base, sky_error *error) {
    return count_ticks(scenario, error) && check_robot_keys(scenario, error) &&
           check_events(scenario, error) &&
           check_added_parameters(scenario->document, base, error) &&
           (!scenario->system.known.count || check_general_controller(scenario, error));
}
