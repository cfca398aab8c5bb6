/* The expressions of a general system. */
#include "sim/general/general.h"

#include <string.h>

static bool check_list(const sky_strings *list, size_t most, sky_error *error) {
    if (list->count == 0)
        return sky_refuse_at(error, &list->origin, "a general system needs this key");
    return (!list->rows && list->count <= most) ||
           sky_refuse_at(error, &list->origin, "give a list of at most %zu expressions", most);
}

static bool find_sizes(sky_layout *layout, const sky_scenario *scenario, sky_error *error) {
    const sky_system_settings *system = &scenario->system;
    if (!check_list(&system->known, SKY_MAX_STATES, error) ||
        !check_list(&system->output, SKY_MAX_STATES, error) ||
        !check_list(&scenario->controller.law, SKY_MAX_STATES, error))
        return false;
    if (system->unknown.count != system->known.count || system->unknown.rows)
        return sky_refuse_at(error, &system->unknown.origin,
                             "give a list of %zu, like `known`, with 0 where nothing is unknown",
                             system->known.count);
    if (!system->lyapunov.text != !system->alpha.text ||
        (system->floor.text && !system->alpha.text))
        return sky_refuse_at(error,
                             system->alpha.text ? &system->lyapunov.origin : &system->alpha.origin,
                             "is missing; the tracking bound needs both lyapunov and alpha");
    *layout = (sky_layout){.states = system->known.count,
                           .outputs = system->output.count,
                           .controls = scenario->controller.law.count};
    return true;
}

static void declare_inputs(const sky_general *self, sky_general_program which) {
    const sky_layout *layout = &self->process.sim->layout;
    sky_program *program = self->programs[which];
    if (which == SKY_ALPHA || which == SKY_FLOOR) {
        sky_program_input(program, which == SKY_ALPHA ? "V" : "r");
        return;
    }
    sky_program_input(program, "t");
    sky_program_inputs(program, "x", layout->states);
    if (which == SKY_TRUTH || which == SKY_KNOWN)
        sky_program_inputs(program, "u", layout->controls);
    if (which == SKY_LAW || which == SKY_LYAPUNOV)
        sky_program_inputs(program, "z", layout->outputs);
    for (size_t i = layout->mu; which == SKY_LAW && i < layout->error; i++)
        sky_program_input(program, layout->columns[i].text);
}

static bool parse(sky_general *self, sky_general_program which, const sky_string *formulas,
                  size_t count, sky_expr *outputs, sky_error *error) {
    self->programs[which] = sky_program_create(&self->process.sim->draws.draw, error);
    if (!self->programs[which]) return false;
    declare_inputs(self, which);
    for (size_t i = 0; i < count; i++)
        if (!sky_program_parse(self->programs[which], &formulas[i], SKY_NO_CHANCE, &outputs[i],
                               error))
            return false;
    return true;
}

static bool compile(sky_general *self, sky_general_program which, const sky_string *formulas,
                    size_t count, sky_error *error) {
    sky_expr outputs[SKY_MAX_STATES];
    return !formulas->text || (parse(self, which, formulas, count, outputs, error) &&
                               sky_program_compile(self->programs[which], outputs, count, error));
}

/* A row whose unknown part is written as 0 gets no GP. */
static bool compile_truth(sky_general *self, sky_error *error) {
    sky_sim *sim = self->process.sim;
    const sky_system_settings *system = &sim->scenario->system;
    sky_expr rates[SKY_MAX_STATES] = {0};
    if (!parse(self, SKY_TRUTH, system->known.items, sim->layout.states, rates, error))
        return false;
    sky_program *program = self->programs[SKY_TRUTH];
    for (size_t i = 0; i < sim->layout.states; i++) {
        sky_expr unknown;
        if (!sky_program_parse(program, &system->unknown.items[i], SKY_ALLOW_GUSTS, &unknown,
                               error))
            return false;
        if (!sky_program_is_zero(program, unknown)) self->rows[sim->layout.unknowns++] = i;
        rates[i] = sky_program_add(program, rates[i], unknown);
    }
    if (sim->layout.unknowns == 0)
        return sky_refuse_at(error, &system->unknown.origin,
                             "every row is 0; give at least one to learn");
    return sky_program_compile(program, rates, sim->layout.states, error);
}

bool sky_general_compile(sky_general *self, sky_error *error) {
    sky_sim *sim = self->process.sim;
    const sky_system_settings *system = &sim->scenario->system;
    sky_layout *layout = &sim->layout;
    if (!find_sizes(layout, sim->scenario, error) || !compile_truth(self, error)) return false;
    sky_layout_arrange(layout, self->rows);
    return compile(self, SKY_KNOWN, system->known.items, layout->states, error) &&
           compile(self, SKY_OUTPUT, system->output.items, layout->outputs, error) &&
           compile(self, SKY_LAW, sim->scenario->controller.law.items, layout->controls, error) &&
           compile(self, SKY_LYAPUNOV, &system->lyapunov, 1, error) &&
           compile(self, SKY_ALPHA, &system->alpha, 1, error) &&
           compile(self, SKY_FLOOR, &system->floor, 1, error);
}

void sky_general_run(const sky_general *self, sky_general_program program, double t,
                     const double *x, const double *more, double *outputs) {
    const sky_layout *layout = &self->process.sim->layout;
    double inputs[1 + 2 * SKY_MAX_STATES];
    inputs[0] = t;
    memcpy(inputs + 1, x, layout->states * sizeof *x);
    if (more)
        memcpy(inputs + 1 + layout->states, more,
               (program == SKY_LYAPUNOV ? layout->outputs : layout->controls) * sizeof *more);
    sky_program_run(self->programs[program], inputs, outputs);
}

double sky_general_apply(const sky_general *self, sky_general_program function, double argument) {
    double value = 0;
    sky_program_run(self->programs[function], &argument, &value);
    return value;
}
