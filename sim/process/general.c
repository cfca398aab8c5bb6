#include "sim/process/general.h"

#include "controllers/matrix.h"

#include <stdlib.h>
#include <string.h>

void sky_general_run(const sky_general *self, sky_general_program program, double t,
                     const double *x, const double *more, double *outputs) {
    const sky_layout *layout = &self->process.layout;
    double inputs[1 + 2 * SKY_MAX_STATES];
    const bool output = program == SKY_OUTPUT || program == SKY_TRUE_OUTPUT;
    inputs[0] = output ? sky_program_past_switch(self->programs[program], t) : t;
    sky_copy(layout->states, x, inputs + 1);
    if (more)
        sky_copy(program == SKY_LYAPUNOV ? layout->outputs : layout->controls, more,
                 inputs + 1 + layout->states);
    sky_program_run(self->programs[program], inputs, outputs);
}

double sky_general_apply(const sky_general *self, sky_general_program function, double argument) {
    double value = 0;
    sky_program_run(self->programs[function], &argument, &value);
    return value;
}

/* ---- What the controller knows ---- */

static const sky_general *owner_of(const sky_system *system) {
    return (const sky_general *)((const char *)system - offsetof(sky_general, system));
}

static void known_residual(sky_system *system, const sky_motion *motion, double *y) {
    const sky_general *self = owner_of(system);
    double known[SKY_MAX_STATES];
    sky_general_run(self, SKY_KNOWN, motion->t, motion->q, motion->u, known);
    for (size_t i = 0; i < system->unknowns; i++)
        y[i] = motion->dq[self->rows[i]] - known[self->rows[i]];
}

static void known_output(sky_system *system, double t, const double *x, double *z) {
    sky_general_run(owner_of(system), SKY_OUTPUT, t, x, NULL, z);
}

/* ---- The truth ---- */

static bool true_rate(const sky_process *process, double t, const double *x, const double *u,
                      double *dx) {
    double pushed[SKY_MAX_STATES] = {0};
    u = sky_drives_torque(&process->drives, t, u, pushed);
    for (size_t i = 0; i < process->layout.controls; i++) pushed[i] = u[i] + process->push[i];
    sky_general_run((const sky_general *)process, SKY_TRUE_RATE, t, x, pushed, dx);
    return sky_all_finite(process->layout.states, dx);
}

static bool derivative(sky_ode *ode, double t, const double *x, double *dx) {
    const sky_process *process = (const sky_process *)ode;
    return true_rate(process, t, x, process->input, dx);
}

/* Whether z, at this state, jumps in time within the tick that ends at t. */
static bool output_jumps(const sky_general *self, double t, const double *state) {
    const double step = self->process.scenario->step, margin = 1e-9 * step + 1e-14 * t;
    const double at =
        sky_program_next_switch(self->programs[SKY_TRUE_OUTPUT], t - step + margin, t + margin);
    if (t == 0 || isinf(at)) return false;
    double before[SKY_MAX_STATES], after[SKY_MAX_STATES];
    sky_general_run(self, SKY_TRUE_OUTPUT, at - margin, state, NULL, before);
    sky_general_run(self, SKY_TRUE_OUTPUT, at + margin, state, NULL, after);
    bool jumps = false;
    for (size_t i = 0; i < self->process.layout.outputs; i++)
        jumps |= fabs(after[i] - before[i]) > 1e-6 * (1 + fabs(after[i]));
    return jumps;
}

static void locate(sky_process *process, double t, const double *state, double *columns,
                   double *z) {
    sky_general_run((const sky_general *)process, SKY_TRUE_OUTPUT, t, state, NULL, z);
    sky_copy(process->layout.outputs, z, columns);
    process->stepped = output_jumps((const sky_general *)process, t, state);
}

static bool residual(sky_process *process, const double *state, bool wanted, sky_motion *motion,
                     double *d) {
    (void)wanted;
    sky_copy(process->layout.states, state, motion->q);
    const bool finite = true_rate(process, motion->t, state, motion->u, motion->dq);
    known_residual(process->system, motion, d);
    return finite && sky_all_finite(process->layout.unknowns, d);
}

/* Move the state to where z = 0, each output in turn along its gradient (Kaczmarz's method). The
 * input is left to the law. */
static void settle(sky_process *process, sky_operating_point *point) {
    const size_t states = process->layout.states, outputs = process->layout.outputs;
    double *x = point->state, z[SKY_MAX_STATES], moved[SKY_MAX_STATES], slope[SKY_MAX_STATES];
    for (size_t round = 0; round < 8 * outputs; round++) {
        const size_t k = round % outputs;
        known_output(process->system, point->t, x, z);
        if (fabs(z[k]) < 1e-9) continue;
        for (size_t i = 0; i < states; i++) {
            const double was = x[i], h = 1e-6 * fmax(1, fabs(was));
            x[i] += h;
            known_output(process->system, point->t, x, moved);
            slope[i] = (moved[k] - z[k]) / h;
            x[i] = was;
        }
        const double length = z[k] / sky_dot_product(states, slope, slope);
        for (size_t i = 0; isfinite(length) && i < states; i++) x[i] -= length * slope[i];
    }
}

static bool check(sky_process *process, double t, const double *state, sky_error *error) {
    double z[SKY_MAX_STATES];
    sky_general_run((const sky_general *)process, SKY_TRUE_OUTPUT, t, state, NULL, z);
    const sky_origin origin = sky_scenario_origin(process->scenario, "system.output");
    return sky_all_finite(process->layout.outputs, z) ||
           sky_refuse_at(error, &origin, SKY_NOT_FINITE_ADVICE);
}

/* ---- Compiling ---- */

static bool check_list(const sky_strings *list, sky_error *error) {
    if (list->count == 0)
        return sky_refuse_at(error, &list->origin, "a general system needs this key");
    return (!list->rows && list->count <= SKY_MAX_STATES) ||
           sky_refuse_at(error, &list->origin, "give a list of at most %d expressions",
                         SKY_MAX_STATES);
}

static bool check_keys(const sky_scenario *scenario, sky_error *error) {
    static const char *const foreign[] = {"plant", "reference", "initial.q", "initial.dq",
                                          "controller.extension"};
    for (size_t i = 0; i < SKY_COUNT(foreign); i++) {
        const sky_origin origin = sky_scenario_origin(scenario, foreign[i]);
        if (origin.column)
            return sky_refuse_at(
                error, &origin,
                "does not go with `system`, which has its own dynamics, output and initial.x");
    }
    const sky_system_settings *system = &scenario->system;
    if (!check_list(&system->known, error) || !check_list(&system->output, error) ||
        !check_list(&scenario->controller.law, error))
        return false;
    if (system->unknown.count &&
        (system->unknown.count != system->known.count || system->unknown.rows))
        return sky_refuse_at(error, &system->unknown.origin,
                             "give a list of %zu, like `known`, with 0 where nothing is unknown",
                             system->known.count);
    if (!system->lyapunov.text != !system->alpha.text ||
        (system->floor.text && !system->alpha.text))
        return sky_refuse_at(error,
                             system->alpha.text ? &system->lyapunov.origin : &system->alpha.origin,
                             "is missing; the tracking bound needs both lyapunov and alpha");
    return true;
}

/* A row whose unknown part is written as 0 is not estimated. If all are, the first still is, so
 * that a trace always has its columns. */
static bool add_unknown(sky_general *self, sky_term *rates, sky_error *error) {
    const sky_strings *formulas = &self->process.scenario->system.unknown;
    sky_program *program = self->programs[SKY_TRUE_RATE];
    size_t count = 0;
    for (size_t i = 0; i < formulas->count; i++) {
        sky_term unknown;
        if (!sky_program_parse(program, &formulas->items[i], SKY_ALLOW_GUSTS, &unknown, error))
            return false;
        if (unknown != SKY_ZERO) self->rows[count++] = i;
        rates[i] = sky_apply(program, SKY_OP_ADD, rates[i], unknown);
    }
    self->process.layout.unknowns = count ? count : 1;
    return true;
}

static bool compile(sky_general *self, sky_general_program which, const sky_string *formulas,
                    size_t count, const sky_draw *draw, sky_error *error) {
    const sky_layout *layout = &self->process.layout;
    if (!formulas->text) return true;
    sky_program *program = self->programs[which] = sky_program_create(draw, error);
    if (!program) return false;
    sky_program_input(program, which == SKY_ALPHA ? "V" : which == SKY_FLOOR ? "r" : "t");
    if (which < SKY_ALPHA) sky_program_inputs(program, "x", layout->states);
    if (which == SKY_TRUE_RATE || which == SKY_KNOWN)
        sky_program_inputs(program, "u", layout->controls);
    if (which == SKY_LYAPUNOV) sky_program_inputs(program, "z", layout->outputs);
    sky_term outputs[SKY_MAX_STATES] = {0};
    for (size_t i = 0; i < count; i++)
        if (!sky_program_parse(program, &formulas[i], SKY_NO_CHANCE, &outputs[i], error))
            return false;
    return (which != SKY_TRUE_RATE || add_unknown(self, outputs, error)) &&
           sky_program_compile(program, outputs, count, error);
}

static bool compile_all(sky_general *self, const sky_draw *draw, sky_error *error) {
    const sky_system_settings *system = &self->process.scenario->system;
    const sky_strings *known = &system->known, *output = &system->output;
    return compile(self, SKY_TRUE_RATE, known->items, known->count, draw, error) &&
           compile(self, SKY_KNOWN, known->items, known->count, draw, error) &&
           compile(self, SKY_TRUE_OUTPUT, output->items, output->count, draw, error) &&
           compile(self, SKY_OUTPUT, output->items, output->count, draw, error) &&
           compile(self, SKY_LYAPUNOV, &system->lyapunov, 1, draw, error) &&
           compile(self, SKY_ALPHA, &system->alpha, 1, draw, error) &&
           compile(self, SKY_FLOOR, &system->floor, 1, draw, error);
}

/* ---- Life cycle ---- */

static bool check_rising(const sky_general *self, sky_general_program function,
                         const sky_string *formula, sky_error *error) {
    return !self->programs[function] ||
           sky_general_apply(self, function, 1) > sky_general_apply(self, function, 0) ||
           sky_refuse_at(error, &formula->origin,
                         "must rise with its argument, but is no larger at 1 than at 0");
}

static bool begin(sky_process *process, sky_draws *draws, double *state, sky_error *error) {
    const sky_general *self = (const sky_general *)process;
    const sky_scenario *scenario = process->scenario;
    sky_draw believed = draws->draw;
    believed.values = believed.believed;
    for (size_t i = 0; i < SKY_GENERAL_PROGRAMS; i++)
        if (self->programs[i])
            sky_program_bind(self->programs[i], i < SKY_KNOWN ? &draws->draw : &believed);
    memset(state, 0, process->layout.states * sizeof *state);
    return sky_draws_values(draws, &scenario->initial.x, "initial.x", process->layout.states, state,
                            error) &&
           check_rising(self, SKY_ALPHA, &scenario->system.alpha, error) &&
           check_rising(self, SKY_FLOOR, &scenario->system.floor, error);
}

static void destroy(sky_process *process) {
    for (size_t i = 0; i < SKY_GENERAL_PROGRAMS; i++)
        sky_program_destroy(((sky_general *)process)->programs[i]);
    free(process);
}

sky_process *sky_general_create(const sky_scenario *scenario, const sky_draw *draw,
                                sky_error *error) {
    static const sky_process_type type = {begin, locate, residual, settle, check, destroy};
    if (!check_keys(scenario, error)) return NULL;
    sky_general *self = calloc(1, sizeof *self);
    if (!self) return (void)sky_out_of_memory(error), NULL;
    sky_process *process = &self->process;
    sky_layout *layout = &process->layout;
    *process = (sky_process){.ode = {scenario->system.known.count, derivative},
                             .type = &type,
                             .scenario = scenario,
                             .layout = {.states = scenario->system.known.count,
                                        .outputs = scenario->system.output.count,
                                        .controls = scenario->controller.law.count},
                             .system = &self->system};
    if (!compile_all(self, draw, error)) {
        destroy(process);
        return NULL;
    }
    process->forces = self->programs[SKY_TRUE_RATE];
    sky_layout_arrange(layout, scenario, self->rows);
    self->system = (sky_system){layout->states,   layout->outputs, layout->controls,
                                layout->unknowns, known_residual,  known_output};
    return process;
}
