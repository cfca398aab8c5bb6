/* From a scenario's keys to a controller. */
#include "sim/control/control.h"

#include "controllers/matrix.h"

#include <string.h>

/* ---- Settings ---- */

bool sky_control_configure(sky_component *component, sky_named_numbers settings, bool afresh,
                           sky_error *error) {
    sky_value values[SKY_MAX_SETTINGS];
    const sky_origin *origins[SKY_MAX_SETTINGS];
    size_t count = 0;
    for (size_t i = 0; component && i < settings.count; i++) {
        const sky_named *given = &settings.items[i];
        const sky_setting *setting = sky_setting_find(component->type->settings, given->name);
        if (!setting) continue;
        const size_t size = sky_setting_size(component->controller, setting);
        if (!sky_numbers_check(&given->numbers, size, sky_is_matrix(setting), error)) return false;
        origins[count] = &given->numbers.origin;
        values[count++] = (sky_value){given->name, given->numbers.count, given->numbers.items};
    }
    if (!component || sky_component_set(component, values, count, afresh, error)) return true;
    size_t blamed = 0;
    for (size_t i = 0; error && i < count; i++)
        if (strcmp(values[i].name, error->setting) == 0) blamed = i;
    return count && sky_locate(error, origins[blamed]);
}

/* ---- Creating ---- */

/* The order is fixed, because `lengths` must follow it. */
static bool choose_inputs(sky_control *control, unsigned *inputs, sky_error *error) {
    typedef struct group {
        const char *stem;
        unsigned input;
        size_t count;
    } group;
    sky_layout *layout = &control->process->layout;
    const size_t n = layout->joints;
    const group groups[] = {{n ? "q" : "x", SKY_INPUT_Q, n ? n : layout->states},
                            {"dq", SKY_INPUT_DQ, n},
                            {"ddq", SKY_INPUT_DDQ, n},
                            {"u", SKY_INPUT_U, n ? 0 : layout->controls}};
    const sky_strings *given = &control->process->scenario->learner.inputs;
    size_t taken = 0;
    *inputs = 0;
    for (const group *g = groups; g < groups + SKY_COUNT(groups); g++) {
        const bool listed = taken < given->count && strcmp(given->items[taken].text, g->stem) == 0;
        const bool by_default = given->count == 0 && g->input != SKY_INPUT_DDQ;
        if (!g->count || !(listed || by_default)) continue;
        taken++;
        *inputs |= g->input;
        for (size_t i = 1; i <= g->count; i++) {
            char *name = layout->input_names[layout->inputs++].text;
            snprintf(name, sizeof(sky_name), "%s%zu", g->stem, i);
            sky_append(control->input_names, sizeof control->input_names, "%s%s",
                       layout->inputs > 1 ? "," : "", name);
        }
    }
    return taken >= given->count ||
           sky_refuse_at(error, &given->origin, "%s",
                         n ? "give any of q, dq and ddq, once each and in that order"
                           : "give [x, u], [x] or [u] for a general system");
}

typedef struct drives {
    double lower[SKY_MAX_STATES], upper[SKY_MAX_STATES];
    bool continuous[SKY_MAX_STATES], actuated[SKY_MAX_STATES];
} drives;

static bool read_drives(const sky_process *process, drives *d, sky_error *error) {
    const sky_scenario *scenario = process->scenario;
    const size_t count = process->layout.controls;
    double limit[SKY_MAX_STATES], actuated[SKY_MAX_STATES];
    if (!sky_numbers_vector(&scenario->actuators.limit, count, NAN, limit, error) ||
        !sky_numbers_vector(&scenario->actuators.min, count, NAN, d->lower, error) ||
        !sky_numbers_vector(&scenario->actuators.max, count, NAN, d->upper, error) ||
        !sky_numbers_vector(&scenario->plant.actuated, count, 1, actuated, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        const sky_joint *joint = process->mechanism ? &process->mechanism->joints[i] : NULL;
        if (isnan(limit[i])) limit[i] = joint ? joint->effort : INFINITY;
        if (isnan(d->lower[i])) d->lower[i] = -limit[i];
        if (isnan(d->upper[i])) d->upper[i] = limit[i];
        d->continuous[i] = joint && joint->continuous;
        d->actuated[i] = actuated[i] != 0;
    }
    return true;
}

static bool create_controller(sky_control *control, const sky_law_type *law, sky_error *error) {
    sky_process *process = control->process;
    const sky_scenario *scenario = process->scenario;
    sky_controller_options options =
        sky_controller_defaults(process->layout.joints, scenario->step);
    drives d;
    if (!choose_inputs(control, &options.inputs, error) || !read_drives(process, &d, error))
        return false;
    sky_sensitivity *sensitivity = NULL;
    if (process->mechanism) {
        /* A saved controller gets only M and b from its caller, and must go on exactly. */
        if (!control->to_be_saved) sensitivity = process->mechanism->sensitivity;
        options.dynamics = &process->mechanism->plant.model;
        options.robot = process->mechanism->robot;
    }
    options.custom_law = control->extension;
    options.limit = d.upper;
    options.lower_limit = d.lower;
    options.continuous = d.continuous;
    options.actuated = d.actuated;
    options.band = scenario->bounds.band;
    options.delay = scenario->sensors.delay;
    options.delay_compensation = scenario->controller.delay_compensation;
    const double bandwidth = scenario->sensors.velocity_bandwidth;
    if (scenario->sensors.velocity == SKY_VELOCITY_ESTIMATED)
        options.velocity_bandwidth = bandwidth > 0 ? bandwidth : M_LN2 / scenario->step;
    control->controller =
        sky_controller_create_with(&options, law, process->system, sensitivity, error);
    if (control->controller || !error) return control->controller != NULL;
    const char *key = strcmp(error->setting, "actuated") == 0 ? "plant.actuated"
                      : strcmp(error->setting, "limit") == 0  ? "actuators.limit"
                                                              : "controller.type";
    return sky_locate_key(error, scenario, key);
}

bool sky_control_init(sky_control *control, const sky_draw *draw, sky_error *error) {
    const sky_process *process = control->process;
    const sky_controller_settings *given = &process->scenario->controller;
    const sky_law_type *law = sky_laws[given->type];
    if (given->law.count) law = process->system ? &sky_general_law : &sky_formula_law;
    if (given->extension.text) {
        law = &sky_custom_law;
        control->extension =
            sky_extension_law_create(process->scenario, process->layout.joints, error);
        if (!control->extension) return false;
    }
    return create_controller(control, law, error) &&
           (!given->law.count ||
            sky_formula_law_compile(control->controller->law, process, draw, error)) &&
           sky_estimators_init(control, error);
}

void sky_control_free(sky_control *control) {
    for (size_t i = 0; i < SKY_PREDICTOR_COUNT; i++) sky_component_destroy(control->estimators[i]);
    sky_controller_destroy(control->controller);
    if (control->extension && control->extension->destroy)
        control->extension->destroy(control->extension);
}

/* ---- Starting a trial ---- */

static void note_poses(sky_controller *controller, const sky_process *process,
                       const double *state) {
    controller->pose_count = SKY_MAX_POSES;
    sky_copy(controller->joints, state, controller->poses[0]);
    for (size_t k = 1; k < SKY_MAX_POSES; k++) {
        double target[3 * SKY_MAX_JOINTS];
        process->reference->at(process->reference, sky_spread_time(process, k - 1), target);
        sky_copy(controller->joints, target, controller->poses[k]);
    }
}

bool sky_control_begin(sky_control *control, const sky_draw *draw, const double *state,
                       sky_error *error) {
    sky_controller *controller = control->controller;
    const sky_controller_settings *given = &control->process->scenario->controller;
    sky_law *extension = control->extension;
    if (control->process->reference) note_poses(controller, control->process, state);
    if ((extension && extension->begin && !extension->begin(extension, draw, error)) ||
        (given->law.count && !sky_formula_law_begin(controller->law, draw, error)) ||
        !sky_control_configure(controller->law, given->settings, true, error) ||
        !sky_estimators_begin(control, error))
        return false;
    controller->hold_compensation = given->hold_compensation;
    sky_controller_reset(controller);
    return true;
}
