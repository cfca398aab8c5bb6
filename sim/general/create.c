/* Creating a general system and starting its trials. */
#include "sim/general/general.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void destroy(sky_process *process) {
    for (size_t i = 0; i < SKY_GENERAL_PROGRAMS; i++)
        sky_program_destroy(sky_general_of(process)->programs[i]);
    free(process);
}

/* Nothing says where the state will go, so the box is wide; β grows only with its logarithm. */
static void propose_domain(const sky_general *self) {
    sky_sim *sim = self->process.sim;
    const size_t states = self->learns_x ? sim->layout.states : 0;
    for (size_t i = 0; i < sim->layout.inputs; i++) {
        if (i < states) sim->upper[i] = 2 * fabs(sim->state[i]) + 10;
        else sim->upper[i] = isfinite(self->limit[i - states]) ? self->limit[i - states] : 1000;
        sim->lower[i] = -sim->upper[i];
    }
}

static bool check_rising(const sky_general *self, sky_general_program function,
                         const sky_string *formula, sky_error *error) {
    return !self->programs[function] ||
           sky_general_apply(self, function, 1) > sky_general_apply(self, function, 0) ||
           sky_refuse_at(error, &formula->origin,
                         "must rise with its argument, but is no larger at 1 than at 0");
}

static bool begin(sky_process *process, sky_error *error) {
    sky_general *self = sky_general_of(process);
    sky_sim *sim = process->sim;
    sky_draw believed = sim->draws.draw;
    believed.values = believed.believed;
    for (size_t i = 0; i < SKY_GENERAL_PROGRAMS; i++)
        if (self->programs[i])
            sky_program_bind(self->programs[i],
                             i == SKY_TRUTH || i == SKY_OUTPUT ? &sim->draws.draw : &believed);
    memset(self->controls, 0, (sim->scenario->sensors.delay + 2) * sizeof self->controls[0]);
    memset(sim->state, 0, sizeof sim->state);
    if (!sky_draws_values(&sim->draws, &sim->scenario->initial.x, "initial.x", sim->layout.states,
                          sim->state, error))
        return false;
    propose_domain(self);
    return check_rising(self, SKY_ALPHA, &sim->scenario->system.alpha, error) &&
           check_rising(self, SKY_FLOOR, &sim->scenario->system.floor, error);
}

/* ε enters only the bound; the law is the user's. */
static bool tune(sky_process *process, sky_tuning *tuning, sky_error *error) {
    const sky_origin origin = sky_scenario_origin(process->sim->scenario, "controller");
    return !(tuning->hold_compensation || tuning->automatic_epsilon) ||
           sky_refuse_at(error, &origin,
                         "hold compensation and `epsilon: auto` need a plant with joints");
}

static const sky_process_stages stages = {
    .begin = begin,
    .tune = tune,
    .locate = sky_general_locate,
    .measure = sky_general_measure,
    .control = sky_general_control,
    .reveal = sky_general_reveal,
    .bound = sky_general_bound,
    .advance = sky_general_advance,
    .explain = sky_general_explain,
    .destroy = destroy,
};

static bool refuse_foreign_keys(const sky_scenario *scenario, sky_error *error) {
    static const char *const keys[] = {"plant", "reference", "initial.q", "initial.dq",
                                       "controller.extension"};
    for (size_t i = 0; i < SKY_COUNT(keys); i++) {
        const sky_origin origin = sky_scenario_origin(scenario, keys[i]);
        if (origin.column)
            return sky_refuse_at(
                error, &origin,
                "does not go with `system`, which has its own dynamics, output and initial.x");
    }
    return true;
}

static bool choose_inputs(sky_general *self, sky_error *error) {
    sky_sim *sim = self->process.sim;
    const sky_strings *given = &sim->scenario->learner.inputs;
    self->learns_x = !given->count || strcmp(given->items[0].text, "x") == 0;
    self->learns_u = !given->count || strcmp(given->items[given->count - 1].text, "u") == 0;
    if (given->count && given->count != (size_t)self->learns_x + self->learns_u)
        return sky_refuse_at(error, &given->origin, "give [x, u], [x] or [u] for a general system");
    if (self->learns_x) sky_layout_add_inputs(&sim->layout, "x", sim->layout.states);
    if (self->learns_u) sky_layout_add_inputs(&sim->layout, "u", sim->layout.controls);
    return true;
}

bool sky_general_create(sky_sim *sim, sky_error *error) {
    sky_general *self = calloc(1, sizeof *self);
    if (!self) return sky_out_of_memory(error);
    sim->process = &self->process;
    self->process = (sky_process){.stages = &stages, .sim = sim};
    if (!refuse_foreign_keys(sim->scenario, error) || !sky_general_compile(self, error))
        return false;
    self->process.ode = (sky_ode){sim->layout.states, sky_general_derivative};
    return choose_inputs(self, error) &&
           sky_numbers_vector(&sim->scenario->actuators.limit, sim->layout.controls, INFINITY,
                              self->limit, error);
}
