/* What no single key shows: values that do not fit together, or that would have no effect. */
#include "sim/expr/program.h"
#include "sim/scenario/keys.h"

#include <math.h>
#include <string.h>

static bool count_ticks(sky_scenario *scenario, sky_error *error) {
    /* The margin makes 0.3 / 0.1 three steps. */
    const double steps = floor(scenario->duration / scenario->step * (1 + 1e-12));
    if (steps < 1)
        return sky_refuse_key(error, scenario, "duration",
                              "is shorter than `step`; give at least one tick");
    if (steps > SKY_MAX_TICKS)
        return sky_refuse_key(
            error, scenario, "duration",
            "makes %.3g ticks, and the limit is 1e9; shorten it or lengthen `step`", steps);
    const double longest = scenario->integrator.max_step;
    if (longest > 0 && scenario->step > 1e5 * longest)
        return sky_refuse_key(error, scenario, "integrator.max_step",
                              "makes over 100,000 steps in a tick; lengthen it");
    scenario->ticks = (uint64_t)steps + 1;
    return true;
}

static bool check_robot_keys(const sky_scenario *scenario, sky_error *error) {
    const bool bodies = scenario->plant.bodies.count > 0;
    return scenario->plant.urdf.text || (!bodies && !scenario->believed_urdf.text) ||
           sky_refuse_key(error, scenario, bodies ? "plant.bodies" : "model.urdf",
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
    return !needs_joints || sky_refuse_key(error, scenario, "controller",
                                           "hold compensation, delay compensation, an estimated "
                                           "velocity and `epsilon: auto` need a plant with joints");
}

bool sky_scenario_validate(sky_scenario *scenario, const sky_scenario *base, sky_error *error) {
    return count_ticks(scenario, error) && check_robot_keys(scenario, error) &&
           check_events(scenario, error) &&
           check_added_parameters(scenario->document, base, error) &&
           (!scenario->system.known.count || check_general_controller(scenario, error));
}

/* ---- Which keys go together ---- */

/* Where it applies, the key is refused if it is given. */
typedef struct rule {
    bool applies;
    const char *key, *message;
} rule;

static bool obeys(const sky_scenario *scenario, const rule *rules, sky_error *error) {
    for (const rule *r = rules; r->key; r++)
        if (r->applies && sky_scenario_origin(scenario, r->key).column)
            return sky_refuse_key(error, scenario, r->key, "%s", r->message);
    return true;
}

static bool check_system(const sky_scenario *scenario, sky_error *error) {
    const char *own = "does not go with `system`, which has its own dynamics, output and initial.x";
    const char *noise = "is for a plant with joints; use x_noise";
    const rule rules[] = {{true, "plant", own},
                          {true, "reference", own},
                          {true, "initial.q", own},
                          {true, "initial.dq", own},
                          {true, "controller.extension", own},
                          {true, "sensors.q_noise", noise},
                          {true, "sensors.dq_noise", noise},
                          {0}};
    return obeys(scenario, rules, error);
}

static bool check_plant(const sky_scenario *scenario, sky_error *error) {
    const sky_plant_settings *p = &scenario->plant;
    const bool mass = p->mass.count, urdf = p->urdf.text, extension = p->extension.text;
    const char *in_urdf = "comes from the file in plant.urdf; remove this key";
    const rule rules[] = {
        {mass + urdf + extension > 1, "plant", "give only one of mass, urdf and extension"},
        {true, "initial.x", "is for a general system; give q and dq"},
        {true, "sensors.x_noise", "is for a general system; use q_noise and dq_noise"},
        {mass, "plant.payload",
         "needs plant.urdf; with expressions, make the load a parameter of the mass and "
         "potential, and set it to 0 under model.parameters"},
        {mass, "plant.joints",
         "needs plant.urdf; with expressions, the joints are the rows of plant.mass, so remove "
         "this key"},
        {mass, "plant.gravity",
         "needs plant.urdf; with expressions, write gravity into plant.potential, as in m*9.81*q1"},
        {urdf && p->links.count, "plant.links", in_urdf},
        {urdf, "plant.potential", in_urdf},
        {p->potential.text || p->payload.mass.text || p->armature.count || p->gravity.count ||
             p->joints.count,
         "plant.extension",
         "a plant in C takes only `disturbance`, `states`, `actuated` and `continuous` beside it"},
        {0}};
    if (mass || urdf || extension) return obeys(scenario, rules, error);
    return sky_refuse_key(error, scenario, "plant",
                          "give plant.mass, plant.urdf, or a general `system`");
}

bool sky_scenario_check_keys(const sky_scenario *scenario, sky_error *error) {
    const sky_reference_settings *r = &scenario->reference;
    const sky_controller_settings *c = &scenario->controller;
    const bool file = r->file.text, waypoints = r->waypoints.count, frame = r->frame.text;
    const bool smooth = r->smooth > 0, law = c->law.count;
    const rule rules[] = {
        {file + waypoints + frame > 1, "reference",
         "give only one of expressions, file and waypoints, or a frame"},
        {!frame && (r->position.count || r->orientation.count), "reference",
         "position and orientation are those of a link; add frame"},
        {!file && (r->time.count || r->columns.count || r->velocities.count), "reference",
         "time, columns and velocities name columns of a table; add file"},
        {!file && (r->start.text || smooth), "reference",
         "start and smooth are about a recording; add file"},
        {smooth && r->repeat, "reference", "a smoothed path does not close, so it cannot repeat"},
        {r->repeat && !file && !waypoints, "reference",
         "repeat needs a file or waypoints to repeat"},
        {c->type || (law && c->extension.text), law ? "controller.law" : "controller.extension",
         "give only one of type, law and extension"},
        {c->states.count && !law, "controller.states",
         "states are for a law of your own; give controller.law"},
        {0}};
    return (scenario->system.known.count ? check_system : check_plant)(scenario, error) &&
           obeys(scenario, rules, error);
}
