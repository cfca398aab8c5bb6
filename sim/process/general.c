/* A general system ẋ = known(t, x, u) + unknown(t, x, u), and the tube that its user claims. */
#include "controllers/matrix.h"
#include "sim/process/process.h"

#include <string.h>

/* The first two have the true parameters, and the rest the believed ones. */
typedef enum program_kind {
    TRUE_RATE,   /* t, x, u → ẋ */
    TRUE_OUTPUT, /* t, x → z */
    KNOWN,       /* t, x, u → the known part of ẋ */
    OUTPUT,      /* t, x → z */
    LYAPUNOV,    /* t, x, z → V; this and the rest may be NULL */
    ALPHA,       /* V → α */
    FLOOR,       /* r → the least V at ‖z‖ = r */
    PROGRAMS,
} program_kind;

typedef struct general {
    sky_process process;
    sky_system system;
    sky_program *programs[PROGRAMS];
    size_t rows[SKY_MAX_STATES]; /* [unknowns] the state that each belongs to */
} general;

/* Run a program in t, x and `more`, which is u, z or NULL. */
static void run(const general *self, program_kind program, double t, const double *x,
                const double *more, double *outputs) {
    const sky_layout *layout = &self->process.layout;
    double inputs[1 + 2 * SKY_MAX_STATES];
    const bool output = program == OUTPUT || program == TRUE_OUTPUT;
    inputs[0] = output ? sky_program_past_switch(self->programs[program], t) : t;
    sky_copy(layout->states, x, inputs + 1);
    if (more)
        sky_copy(program == LYAPUNOV ? layout->outputs : layout->controls, more,
                 inputs + 1 + layout->states);
    sky_program_run(self->programs[program], inputs, outputs);
}

/* The value of α or of the floor. */
static double apply(const general *self, program_kind function, double argument) {
    double value = 0;
    sky_program_run(self->programs[function], &argument, &value);
    return value;
}

/* ---- What the controller knows ---- */

static const general *owner_of(const sky_system *system) {
    return (const general *)((const char *)system - offsetof(general, system));
}

static void known_residual(sky_system *system, const sky_motion *motion, double *y) {
    const general *self = owner_of(system);
    double known[SKY_MAX_STATES];
    run(self, KNOWN, motion->t, motion->q, motion->u, known);
    for (size_t i = 0; i < system->unknowns; i++)
        y[i] = motion->dq[self->rows[i]] - known[self->rows[i]];
}

static void known_output(sky_system *system, double t, const double *x, double *z) {
    run(owner_of(system), OUTPUT, t, x, NULL, z);
}

/* ---- The truth ---- */

static bool true_rate(const sky_process *process, double t, const double *x, const double *u,
                      double *dx) {
    double pushed[SKY_MAX_STATES] = {0};
    u = sky_drives_torque(&process->drives, t, u, pushed);
    for (size_t i = 0; i < process->layout.controls; i++) pushed[i] = u[i] + process->push[i];
    run((const general *)process, TRUE_RATE, t, x, pushed, dx);
    return sky_all_finite(process->layout.states, dx);
}

static bool derivative(sky_ode *ode, double t, const double *x, double *dx) {
    const sky_process *process = (const sky_process *)ode;
    return true_rate(process, t, x, process->input, dx);
}

static bool undisturbed(sky_process *process, double t, const double *x, const double *u,
                        double *dx) {
    run((const general *)process, KNOWN, t, x, u, dx);
    return true;
}

/* An output has jumped if, at this state, it does so in time within the tick that ends at t. */
static uint64_t locate(sky_process *process, double t, const double *state, double *columns,
                       double *z) {
    const general *self = (const general *)process;
    run(self, TRUE_OUTPUT, t, state, NULL, z);
    sky_copy(process->layout.outputs, z, columns);
    const double step = process->scenario->step, margin = 1e-9 * step + 1e-14 * t;
    const double at =
        sky_program_next_switch(self->programs[TRUE_OUTPUT], t - step + margin, t + margin);
    if (t == 0 || isinf(at)) return 0;
    double before[SKY_MAX_STATES], after[SKY_MAX_STATES];
    run(self, TRUE_OUTPUT, at - margin, state, NULL, before);
    run(self, TRUE_OUTPUT, at + margin, state, NULL, after);
    uint64_t jumps = 0;
    for (size_t i = 0; i < process->layout.outputs; i++)
        if (fabs(after[i] - before[i]) > 1e-6 * (1 + fabs(after[i]))) jumps |= UINT64_C(1) << i;
    return jumps;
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
    run((const general *)process, TRUE_OUTPUT, t, state, NULL, z);
    return sky_all_finite(process->layout.outputs, z) ||
           sky_refuse_key(error, process->scenario, "system.output", SKY_NOT_FINITE_ADVICE);
}

/* ---- The tube: if the law gives V̇ ≤ −α(V) − Σ (∂V/∂x_i)² / (4ε_i) with μ in the place of the
 * unknown part, then truly V̇ ≤ −α(V) + Σ ε_i η_i² ---- */

static double lyapunov(const general *self, double t, const double *x) {
    double z[SKY_MAX_STATES], value = 0;
    run(self, TRUE_OUTPUT, t, x, NULL, z);
    run(self, LYAPUNOV, t, x, z, &value);
    return value;
}

/* The x in [0, ∞) at which `weight`·x + function(x), a rising function, meets the goal; or NaN. */
static double solve(const general *self, program_kind function, double weight, double goal) {
    if (goal == 0) return 0;
    double low = 1e-100, high = 1e100;
    if (!(weight * high + apply(self, function, high) >= goal)) return NAN;
    for (int i = 0; i < 42; i++) {
        const double middle = sqrt(low * high);
        if (weight * middle + apply(self, function, middle) < goal) low = middle;
        else high = middle;
    }
    return high;
}

/* The slope of V at what the controller saw, when t moves at `pace` and x at `rate`. */
static double slope(const general *self, const sky_controller *c, double pace, const double *rate) {
    const double h = 1e-6 / fmax(1, sky_norm(c->states, rate)), t = c->input.t;
    double ahead[SKY_MAX_STATES], behind[SKY_MAX_STATES];
    for (size_t i = 0; i < c->states; i++) {
        ahead[i] = c->q[i] + h * rate[i];
        behind[i] = c->q[i] - h * rate[i];
    }
    return (lyapunov(self, t + h * pace, ahead) - lyapunov(self, t - h * pace, behind)) / (2 * h);
}

static bool claim_holds(const general *self, const sky_controller *c, const double *u,
                        const double *epsilon) {
    double rate[SKY_MAX_STATES], unit[SKY_MAX_STATES] = {0};
    run(self, KNOWN, c->input.t, c->q, u, rate);
    double required = apply(self, ALPHA, lyapunov(self, c->input.t, c->q));
    for (size_t i = 0; i < c->unknowns; i++) {
        rate[self->rows[i]] += c->mu[i];
        unit[self->rows[i]] = 1;
        const double gradient = slope(self, c, 0, unit);
        unit[self->rows[i]] = 0;
        required += gradient * gradient / (4 * epsilon[i]);
    }
    return slope(self, c, 1, rate) <= -required * (1 - 1e-3) + 1e-9;
}

/* The ‖z‖ that a level of V allows. Without `floor`, V is taken as quadratic along z. */
static double radius(const general *self, double level, double value, double error) {
    if (self->programs[FLOOR]) return solve(self, FLOOR, 0, level);
    return value > 0 ? error * sqrt(level / value) : NAN;
}

bool sky_general_tube(const sky_process *process, const sky_controller *controller, sky_tick *tick,
                      double *level) {
    const general *self = (const general *)process;
    if (!self->programs[LYAPUNOV]) return true;
    double epsilon[SKY_MAX_STATES], inflow = 0;
    sky_controller_get(controller, "epsilon", epsilon);
    for (size_t i = 0; i < controller->unknowns; i++)
        inflow += epsilon[i] * tick->eta[i] * tick->eta[i];
    const double value = lyapunov(self, tick->t, tick->state), step = controller->step;
    if (isnan(*level)) *level = value;
    tick->tube = radius(self, *level, value, tick->error);
    tick->ultimate = radius(self, solve(self, ALPHA, 0, inflow), value, tick->error);
    /* An implicit step, which stays stable however steep α is. */
    *level = solve(self, ALPHA, 1 / step, *level / step + inflow);
    return tick->saturated || claim_holds(self, controller, tick->u, epsilon);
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
static bool add_unknown(general *self, sky_term *rates, sky_error *error) {
    const sky_strings *formulas = &self->process.scenario->system.unknown;
    sky_program *program = self->programs[TRUE_RATE];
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

static bool compile(general *self, program_kind which, const sky_string *formulas, size_t count,
                    const sky_draw *draw, sky_error *error) {
    const sky_layout *layout = &self->process.layout;
    if (!formulas->text) return true;
    sky_program *program = self->programs[which] = sky_program_create(draw, error);
    if (!program) return false;
    sky_program_input(program, which == ALPHA ? "V" : which == FLOOR ? "r" : "t");
    if (which < ALPHA) sky_program_inputs(program, "x", layout->states);
    if (which == TRUE_RATE || which == KNOWN) sky_program_inputs(program, "u", layout->controls);
    if (which == LYAPUNOV) sky_program_inputs(program, "z", layout->outputs);
    sky_term outputs[SKY_MAX_STATES] = {0};
    for (size_t i = 0; i < count; i++)
        if (!sky_program_parse(program, &formulas[i], SKY_NO_CHANCE, &outputs[i], error))
            return false;
    return (which != TRUE_RATE || add_unknown(self, outputs, error)) &&
           sky_program_compile(program, outputs, count, error);
}

static bool compile_all(general *self, const sky_draw *draw, sky_error *error) {
    const sky_system_settings *system = &self->process.scenario->system;
    const sky_strings *known = &system->known, *output = &system->output;
    return compile(self, TRUE_RATE, known->items, known->count, draw, error) &&
           compile(self, KNOWN, known->items, known->count, draw, error) &&
           compile(self, TRUE_OUTPUT, output->items, output->count, draw, error) &&
           compile(self, OUTPUT, output->items, output->count, draw, error) &&
           compile(self, LYAPUNOV, &system->lyapunov, 1, draw, error) &&
           compile(self, ALPHA, &system->alpha, 1, draw, error) &&
           compile(self, FLOOR, &system->floor, 1, draw, error);
}

/* ---- Life cycle ---- */

static bool check_rising(const general *self, program_kind function, const sky_string *formula,
                         sky_error *error) {
    return !self->programs[function] || apply(self, function, 1) > apply(self, function, 0) ||
           sky_refuse_at(error, &formula->origin,
                         "must rise with its argument, but is no larger at 1 than at 0");
}

static bool begin(sky_process *process, sky_draws *draws, double *state, sky_error *error) {
    const general *self = (const general *)process;
    const sky_scenario *scenario = process->scenario;
    const sky_draw believed = sky_as_believed(draws->draw);
    for (size_t i = 0; i < PROGRAMS; i++)
        if (self->programs[i])
            sky_program_bind(self->programs[i], i < KNOWN ? &draws->draw : &believed);
    memset(state, 0, process->layout.states * sizeof *state);
    return sky_draws_values(draws, &scenario->initial.x, "initial.x", process->layout.states, state,
                            error) &&
           check_rising(self, ALPHA, &scenario->system.alpha, error) &&
           check_rising(self, FLOOR, &scenario->system.floor, error);
}

static void destroy(sky_process *process) {
    for (size_t i = 0; i < PROGRAMS; i++) sky_program_destroy(((general *)process)->programs[i]);
    free(process);
}

sky_process *sky_general_create(const sky_scenario *scenario, const sky_draw *draw,
                                sky_error *error) {
    static const sky_process_type type = {begin,  locate, residual, undisturbed,
                                          settle, check,  destroy};
    if (!check_keys(scenario, error)) return NULL;
    general *self = sky_allocate(1, sizeof *self, error);
    if (!self) return NULL;
    sky_process *process = &self->process;
    sky_layout *layout = &process->layout;
    *process = (sky_process){.ode = {scenario->system.known.count, derivative},
                             .type = &type,
                             .scenario = scenario,
                             .layout = {.states = scenario->system.known.count,
                                        .outputs = scenario->system.output.count,
                                        .controls = scenario->controller.law.count},
                             .system = &self->system};
    if (!compile_all(self, draw, error)) return destroy(process), NULL;
    process->forces = self->programs[TRUE_RATE];
    sky_layout_arrange(layout, scenario, self->rows);
    self->system = (sky_system){layout->states,   layout->outputs, layout->controls,
                                layout->unknowns, known_residual,  known_output};
    return process;
}
