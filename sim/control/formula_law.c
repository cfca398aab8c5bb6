/* `controller.law`: an expression for each input, with `controller.states` as its memory. */
#include "controllers/laws/pd.h"
#include "sim/control/control.h"
#include "sim/expr/program.h"

#include <string.h>

enum {
    MOST_WITH_MASS = 9, /* past this, a name such as M111 would be ambiguous */
    MOST_GROUPS = 16 + MOST_WITH_MASS,
    MOST_INPUTS = 1 + 9 * SKY_MAX_STATES + MOST_WITH_MASS * MOST_WITH_MASS,
    SUBSTEPS = 4, /* of Runge–Kutta's method, for the states that have a rate */
};

/* The names stem1, stem2…, and where the controller keeps their values. */
typedef struct group {
    const char *stem;
    const double *const *values;
    size_t count, stride;
} group;

typedef struct formula_law {
    sky_pd pd;
    double epsilon[SKY_MAX_STATES]; /* of a general system's tube */
    const sky_named_states *declared;
    double state[SKY_MAX_NAMED_STATES], initial[SKY_MAX_NAMED_STATES];

    /* Both take t, the groups and the states. `update` also takes u, and gives each state's rate
     * or next value. */
    sky_program *torque, *update;
    const double *kp, *kd;
    group groups[MOST_GROUPS];
    size_t group_count;
    double inputs[MOST_INPUTS];
} formula_law;

/* It returns the place of the states among the inputs. */
static double *gather(formula_law *self, const sky_law_input *input) {
    double *next = self->inputs;
    *next++ = input->t;
    for (const group *g = self->groups; g < self->groups + self->group_count; g++) {
        /* `perfect` tries other values of μ than the controller's. */
        const double *values =
            g->values == &self->pd.base.controller->input.mu ? input->mu : *g->values;
        for (size_t i = 0; i < g->count; i++) *next++ = values[i * g->stride];
    }
    sky_copy(self->pd.base.states, self->state, next);
    return next;
}

static bool torque(sky_component *law, const sky_law_input *input, double *u) {
    formula_law *self = (formula_law *)law;
    gather(self, input);
    sky_program_run(self->torque, self->inputs, u);
    return true;
}

/* All but the states with a rate are held over the tick. */
static void advance(sky_component *law, const sky_law_input *input, const double *u,
                    const double *excess) {
    static const double reach[] = {0, 0.5, 0.5, 1}, weight[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    (void)excess;
    formula_law *self = (formula_law *)law;
    const size_t count = law->states;
    if (!count) return;
    const sky_named_state *declared = self->declared->items;
    const double h = law->controller->step / SUBSTEPS;
    double *x = gather(self, input), rate[SKY_MAX_NAMED_STATES], next[SKY_MAX_NAMED_STATES];
    sky_copy(law->controller->controls, u, x + count);
    sky_program_run(self->update, self->inputs, next);
    sky_copy(count, next, rate);
    for (int substep = 0; substep < SUBSTEPS; substep++) {
        double start[SKY_MAX_NAMED_STATES];
        sky_copy(count, self->state, start);
        for (size_t stage = 0; stage < SKY_COUNT(reach); stage++) {
            for (size_t i = 0; i < count; i++)
                if (declared[i].rate.text) x[i] = start[i] + h * reach[stage] * rate[i];
            sky_program_run(self->update, self->inputs, rate);
            for (size_t i = 0; i < count; i++) self->state[i] += h * weight[stage] * rate[i];
        }
    }
    for (size_t i = 0; i < count; i++)
        if (!declared[i].rate.text) self->state[i] = next[i];
}

static void reset(sky_component *law) {
    formula_law *self = (formula_law *)law;
    sky_copy(law->states, self->initial, self->state);
}

static void destroy(sky_component *law) {
    sky_program_destroy(((formula_law *)law)->torque);
    sky_program_destroy(((formula_law *)law)->update);
}

/* ---- Compiling ---- */

static void list_groups(formula_law *self, const sky_layout *layout) {
    const sky_law_input *in = &self->pd.base.controller->input;
    const size_t n = layout->joints;
    self->kp = self->pd.kp;
    self->kd = self->pd.kd;
    const group groups[] = {
        {"x", &in->q, n ? 0 : layout->states, 1},
        {"z", &in->e, n ? 0 : layout->outputs, 1},
        {"q", &in->q, n, 1},
        {"dq", &in->dq, n, 1},
        {"e", &in->e, n, 1},
        {"de", &in->de, n, 1},
        {"ref", &in->target.q, n, 1},
        {"dref", &in->target.dq, n, 1},
        {"ddref", &in->target.ddq, n, 1},
        {"b", &in->bias, n, 1},
        {"mu", &in->mu, layout->unknowns, 1},
        {"sigma", &in->sigma, layout->unknowns, 1},
        {"kp", &self->kp, n, n + 1},
        {"kd", &self->kd, n, n + 1},
        {"M", &in->mass, n <= MOST_WITH_MASS ? n * n : 0, 1},
    };
    for (size_t k = 0; k < SKY_COUNT(groups); k++)
        if (groups[k].count) self->groups[self->group_count++] = groups[k];
}

static sky_program *declare(const formula_law *self, const sky_layout *layout, const sky_draw *draw,
                            sky_error *error) {
    sky_program *program = sky_program_create(draw, error);
    if (!program) return NULL;
    const sky_law_input *in = &self->pd.base.controller->input;
    sky_program_input(program, "t");
    for (const group *g = self->groups; g < self->groups + self->group_count; g++) {
        if (g->values == &in->mass) {
            for (size_t i = 0; i < layout->joints; i++)
                sky_program_inputs(program, (char[]){'M', (char)('1' + i), '\0'}, layout->joints);
        } else if (g->values == &in->mu || g->values == &in->sigma) {
            /* A general system numbers these by the states that they belong to. */
            const size_t first = g->values == &in->mu ? layout->mu : layout->sigma;
            for (size_t i = 0; i < g->count; i++)
                sky_program_input(program, layout->columns[first + i].text);
        } else {
            sky_program_inputs(program, g->stem, g->count);
        }
    }
    for (size_t i = 0; i < self->declared->count; i++)
        sky_program_input(program, self->declared->items[i].name);
    return program;
}

static bool check_state_name(const formula_law *self, const sky_named_state *state,
                             sky_error *error) {
    const char *name = state->name;
    const size_t letters = strcspn(name, "123456789");
    if (!name[letters] || name[letters + strspn(name + letters, "0123456789")]) return true;
    bool taken = letters == 1 && name[0] == 'u';
    for (const group *g = self->groups; g < self->groups + self->group_count; g++)
        taken |= strncmp(g->stem, name, letters) == 0 && !g->stem[letters];
    const sky_origin *origin = state->rate.text ? &state->rate.origin : &state->next.origin;
    return !taken ||
           sky_refuse_at(error, origin, "a law already has names such as %s; choose another", name);
}

static bool compile(sky_program *program, const sky_string *formulas, size_t count,
                    sky_error *error) {
    sky_term outputs[SKY_MAX_STATES];
    for (size_t i = 0; i < count; i++)
        if (!sky_program_parse(program, &formulas[i], SKY_NO_CHANCE, &outputs[i], error))
            return false;
    return sky_program_compile(program, outputs, count, error);
}

bool sky_formula_law_compile(sky_component *law, const sky_process *process, const sky_draw *draw,
                             sky_error *error) {
    formula_law *self = (formula_law *)law;
    const sky_layout *layout = &process->layout;
    const sky_strings *formulas = &process->scenario->controller.law;
    if (formulas->count != layout->controls || formulas->rows)
        return sky_refuse_at(error, &formulas->origin,
                             "give a list of %zu, one expression for each joint", layout->controls);
    self->declared = &process->scenario->controller.states;
    law->state = self->state;
    law->states = self->declared->count;
    list_groups(self, layout);
    for (size_t i = 0; i < law->states; i++)
        if (!check_state_name(self, &self->declared->items[i], error)) return false;
    self->torque = declare(self, layout, draw, error);
    if (!self->torque || !compile(self->torque, formulas->items, formulas->count, error))
        return false;
    if (!law->states) return true;
    sky_string updates[SKY_MAX_NAMED_STATES];
    for (size_t i = 0; i < law->states; i++) {
        const sky_named_state *state = &self->declared->items[i];
        updates[i] = state->rate.text ? state->rate : state->next;
    }
    self->update = declare(self, layout, draw, error);
    if (self->update) sky_program_inputs(self->update, "u", layout->controls);
    return self->update && compile(self->update, updates, law->states, error);
}

/* A law knows only what the controller believes. */
bool sky_formula_law_begin(sky_component *law, const sky_draw *draw, sky_error *error) {
    formula_law *self = (formula_law *)law;
    sky_draw believed = *draw;
    believed.values = draw->believed;
    sky_program_bind(self->torque, &believed);
    if (self->update) sky_program_bind(self->update, &believed);
    for (size_t i = 0; i < law->states; i++) {
        const sky_named_state *state = &self->declared->items[i];
        if (!sky_formula_draw(&state->initial, &believed, state->name, &self->initial[i], NULL,
                              error))
            return false;
    }
    return true;
}

const sky_law_type sky_formula_law = {
    .component = {.size = sizeof(formula_law),
                  .settings = (const sky_setting[]){SKY_PD_SETTINGS, {0}},
                  .reset = reset,
                  .destroy = destroy},
    .passive_joints = true,
    .accelerate = sky_pd_accelerate,
    .torque = torque,
    .advance = advance,
};

static const sky_setting general_settings[] = {
    {"epsilon", "ε of the claim about V̇", offsetof(formula_law, epsilon), SKY_PER_JOINT,
     SKY_POSITIVE, .fallback = 1},
    {0},
};

const sky_law_type sky_general_law = {
    .component = {.size = sizeof(formula_law),
                  .settings = general_settings,
                  .reset = reset,
                  .destroy = destroy},
    .torque = torque,
    .advance = advance,
};
