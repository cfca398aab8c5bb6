/* Putting together the plant, reference and controller that a scenario describes. */
#include "sim/mechanical/mechanical.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void destroy(sky_process *process) {
    sky_mechanical *self = sky_mechanical_of(process);
    if (self->law && self->law->destroy) self->law->destroy(self->law);
    sky_controller_destroy(self->controller);
    if (self->reference) self->reference->destroy(self->reference);
    if (process->mechanism) process->mechanism->plant.destroy(&process->mechanism->plant);
    free(self);
}

static const sky_process_stages stages = {
    .begin = sky_mechanical_begin,
    .tune = sky_mechanical_tune,
    .locate = sky_mechanical_locate,
    .measure = sky_mechanical_measure,
    .control = sky_mechanical_control,
    .reveal = sky_mechanical_reveal,
    .bound = sky_mechanical_bound,
    .advance = sky_mechanical_advance,
    .explain = sky_mechanical_explain,
    .destroy = destroy,
};

static sky_mechanism *create_plant(const sky_scenario *scenario, const sky_draw *draw,
                                   sky_error *error) {
    const sky_plant_settings *plant = &scenario->plant;
    const sky_origin origin = sky_scenario_origin(scenario, "plant");
    const int kinds =
        (plant->mass.count > 0) + (plant->urdf.text != NULL) + (plant->extension.text != NULL);
    if (kinds == 0) {
        sky_refuse_at(error, &origin, "give plant.mass, plant.urdf, or a general `system`");
        return NULL;
    }
    if (kinds > 1) {
        sky_refuse_at(error, &origin, "give only one of mass, urdf and extension");
        return NULL;
    }
    if (scenario->initial.x.count) {
        sky_refuse_at(error, &scenario->initial.x.origin, "is for a general system; give q and dq");
        return NULL;
    }
    if (plant->urdf.text) return sky_urdf_plant_create(scenario, draw, error);
    if (plant->extension.text) return sky_extension_plant_create(scenario, draw, error);
    return sky_formula_plant_create(scenario, draw, error);
}

/* The order is fixed, because `lengths` must follow it. */
static bool choose_inputs(sky_sim *sim, unsigned *inputs, sky_error *error) {
    static const char *const stems[] = {"q", "dq", "ddq"};
    const sky_strings *given = &sim->scenario->learner.inputs;
    size_t taken = 0;
    *inputs = 0;
    for (size_t i = 0; i < SKY_COUNT(stems); i++) {
        const bool listed = taken < given->count && strcmp(given->items[taken].text, stems[i]) == 0;
        const bool by_default = given->count == 0 && 1U << i != SKY_INPUT_DDQ;
        if (!listed && !by_default) continue;
        taken++;
        *inputs |= 1U << i;
        sky_layout_add_inputs(&sim->layout, stems[i], sim->layout.joints);
    }
    return taken >= given->count ||
           sky_refuse_at(error, &given->origin,
                         "give any of q, dq and ddq, once each and in that order");
}

/* Its gains are stand-ins until the first trial begins. */
static bool create_controller(sky_mechanical *self, unsigned inputs, sky_error *error) {
    const sky_scenario *scenario = self->process.sim->scenario;
    sky_mechanism *mechanism = self->process.mechanism;
    const size_t n = self->joints;
    double limit[SKY_MAX_JOINTS], identity[SKY_MAX_SQUARE] = {0};
    bool continuous[SKY_MAX_JOINTS];
    for (size_t i = 0; i < n; i++) {
        const sky_joint *joint = &mechanism->joints[i];
        identity[i * n + i] = 1;
        limit[i] = joint->effort;
        continuous[i] = joint->continuous;
        self->limited_range |= isfinite(joint->lower) || isfinite(joint->upper);
    }
    const sky_numbers *limits = &scenario->actuators.limit;
    if ((limits->count && !sky_numbers_vector(limits, n, 0, limit, error)) ||
        !sky_numbers_matrix(&scenario->controller.lyapunov_q, 2 * n, self->lyapunov_q, error))
        return false;
    sky_controller_options options = sky_controller_defaults(n, scenario->step);
    options.dynamics = &mechanism->plant.model;
    options.gains = (sky_gains){.kp = identity, .kd = identity};
    options.limit = limit;
    options.continuous = continuous;
    options.delay = scenario->sensors.delay;
    options.inputs = inputs;
    self->controller = sky_controller_create(&options, error);
    return self->controller != NULL;
}

static bool choose_law(sky_mechanical *self, sky_error *error) {
    const sky_sim *sim = self->process.sim;
    const sky_controller_settings *settings = &sim->scenario->controller;
    if (settings->law.count && settings->extension.text)
        return sky_refuse_at(error, &settings->law.origin, "give a law or an extension, not both");
    if (settings->extension.text)
        self->law = sky_extension_law_create(sim->scenario, self->joints, error);
    else if (settings->law.count)
        self->law = sky_formula_law_create(&settings->law, self->joints, &sim->draws.draw,
                                           &sim->tuning, error);
    else self->process.controller = self->controller;
    return self->law || self->process.controller;
}

bool sky_mechanical_create(sky_sim *sim, sky_error *error) {
    sky_mechanical *self = calloc(1, sizeof *self);
    if (!self) return sky_out_of_memory(error);
    sim->process = &self->process;
    self->process = (sky_process){.stages = &stages, .sim = sim};
    sky_mechanism *mechanism = create_plant(sim->scenario, &sim->draws.draw, error);
    if (!mechanism) return false;
    const size_t n = self->joints = mechanism->plant.joints;
    self->process.mechanism = mechanism;
    self->process.ode = (sky_ode){2 * n, sky_mechanical_derivative};
    sim->layout =
        (sky_layout){.joints = n, .states = 2 * n, .outputs = 2 * n, .controls = n, .unknowns = n};
    sky_layout_arrange(&sim->layout, NULL);
    self->reference = sky_reference_create(sim->scenario, mechanism, &sim->draws.draw, error);
    unsigned inputs = 0;
    if (self->reference) self->process.reference_description = self->reference->description;
    return self->reference && choose_inputs(sim, &inputs, error) &&
           create_controller(self, inputs, error) && choose_law(self, error) &&
           sky_mechanical_check_start(self, error);
}
