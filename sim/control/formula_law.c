/* `controller.law`: an expression for each input, with `controller.states` as its memory. */
#include "controllers/laws/pd.h"
#include "sim/control/control.h"

#include <string.h>

enum {
    MOST_WITH_MASS = 9, /* past this, a name such as M111 would be ambiguous */
    GROUPS = 15,
    MOST_INPUTS = 1 + 9 * SKY_MAX_STATES + MOST_WITH_MASS * MOST_WITH_MASS,
    SUBSTEPS = 4, /* of Runge–Kutta's method, for the states that have a rate */
};

/* The names stem1, stem2…, and their values. */
typedef struct group {
    const char *stem;
    const double *values;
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
    const sky_layout *layout;
    double inputs[MOST_INPUTS];
} formula_law;

static void list_groups(const formula_law *self, const sky_law_input *in, group *groups) {
    const sky_layout *layout = self->layout;
    const size_t n = layout->joints;
    const group all[GROUPS] = {
        {"x", in->q, n ? 0 : layout->states, 1},
        {"z", in->e, n ? 0 : layout->outputs, 1},
        {"q", in->q, n, 1},
        {"dq", in->dq, n, 1},
        {"e", in->e, n, 1},
        {"de", in->de, n, 1},
        {"ref", in->target.q, n, 1},
        {"dref", in->target.dq, n, 1},
        {"ddref", in->target.ddq, n, 1},
        {"b", in->bias, n, 1},
        {"mu", in->mu, layout->unknowns, 1},
        {"sigma", in->sigma, layout->unknowns, 1},
        {"kp", self->pd.kp, n, n + 1},
        {"kd", self->pd.kd, n, n + 1},
        {"M", in->mass, n <= MOST_WITH_MASS ? n * n : 0, 1},
    };
    memcpy(groups, all, sizeof all);
}

/* It returns the place of the states among the inputs. */
static double *gather(formula_law *self, const sky_law_input *input) {
    group groups[GROUPS];
    list_groups(self, input, groups);
    double *next = self->inputs;
    *next++ = input->t;
    for (const group *g = groups; g < groups + GROUPS; g++)
        for (size_t i = 0; i < g->count; i++) *next++ = g->values[i * g->stride];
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

static sky_program *declare(const formula_law *self, const group *groups, const sky_draw *draw,
                            sky_error *error) {
    const sky_layout *layout = self->layout;
    sky_program *program = sky_program_create(draw, error);
    if (!program) return NULL;
    sky_program_input(program, "t");
    for (const group *g = groups; g < groups + GROUPS; g++)
        for (size_t i = 0; i < g->count; i++) {
            char name[48];
            if (strcmp(g->stem, "M") == 0)
                snprintf(name, sizeof name, "M%zu%zu", i / layout->joints + 1,
                         i % layout->joints + 1);
            else if (strcmp(g->stem, "mu") == 0 ||
                     strcmp(g->stem, "sigma") == 0) /* numbered as d is */
                snprintf(name, sizeof name, "%s%.9s", g->stem,
                         layout->columns[layout->d + i].text + 1);
            else snprintf(name, sizeof name, "%s%zu", g->stem, i + 1);
            sky_program_input(program, name);
        }
    for (size_t i = 0; i < self->declared->count; i++)
        sky_program_input(program, self->declared->items[i].name);
    return program;
}

static const sky_string *update_of(const sky_named_state *state) {
    return state->rate.text ? &state->rate : &state->next;
}

bool sky_formula_law_compile(sky_component *law, const sky_process *process, const sky_draw *draw,
                             sky_error *error) {
    formula_law *self = (formula_law *)law;
    const size_t controls = process->layout.controls;
    const sky_strings *formulas = &process->scenario->controller.law;
    if (formulas->count != controls || formulas->rows)
        return sky_refuse_at(error, &formulas->origin,
                             "give a list of %zu, one expression for each joint", controls);
    self->layout = &process->layout;
    self->declared = &process->scenario->controller.states;
    law->state = self->state;
    law->states = self->declared->count;
    group groups[GROUPS];
    list_groups(self, &law->controller->input, groups);
    const sky_named_state *states = self->declared->items;
    for (size_t i = 0; i < law->states; i++) {
        bool taken = sky_is_numbered(states[i].name, "u");
        for (const group *g = groups; g < groups + GROUPS; g++)
            taken |= g->count && sky_is_numbered(states[i].name, g->stem);
        if (taken)
            return sky_refuse_at(error, &update_of(&states[i])->origin,
                                 "a law already has names such as %s; choose another",
                                 states[i].name);
    }

    sky_term terms[SKY_MAX_STATES];
    self->torque = declare(self, groups, draw, error);
    self->update = declare(self, groups, draw, error);
    if (!self->torque || !self->update ||
        !sky_program_parse_each(self->torque, formulas, controls, SKY_NO_CHANCE, terms, error) ||
        !sky_program_compile(self->torque, terms, controls, error))
        return false;
    sky_program_inputs(self->update, "u", controls);
    for (size_t i = 0; i < law->states; i++)
        if (!sky_program_parse(self->update, update_of(&states[i]), SKY_NO_CHANCE, &terms[i],
                               error))
            return false;
    return sky_program_compile(self->update, terms, law->states, error);
}

/* A law knows only what the controller believes. */
bool sky_formula_law_begin(sky_component *law, const sky_draw *draw, sky_error *error) {
    formula_law *self = (formula_law *)law;
    const sky_draw believed = sky_as_believed(*draw);
    sky_program_bind(self->torque, &believed);
    sky_program_bind(self->update, &believed);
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
