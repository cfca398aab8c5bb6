/* `controller.law` for a plant with joints: one expression per joint. */
#include "sim/expr/program.h"
#include "sim/mechanical/mechanical.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_WITH_MASS = 9 }; /* past this, a name such as M111 would be ambiguous */

static const char *const stems[] = {"q",     "dq", "e",  "de",    "ref", "dref",
                                    "ddref", "b",  "mu", "sigma", "kp",  "kd"};

typedef struct formula_law {
    sky_law law;
    sky_program *program;
    const sky_tuning *tuning;
    double inputs[1 + SKY_COUNT(stems) * SKY_MAX_JOINTS + (size_t)MOST_WITH_MASS * MOST_WITH_MASS];
} formula_law;

static void torque(sky_law *law, const sky_law_input *in, double *u) {
    formula_law *self = (formula_law *)law;
    const size_t n = in->joints;
    const double *const groups[] = {in->q,         in->dq,         in->e,    in->de, in->target.q,
                                    in->target.dq, in->target.ddq, in->bias, in->mu, in->sigma};
    double *next = self->inputs;
    *next++ = in->t;
    for (size_t k = 0; k < SKY_COUNT(groups); k++, next += n)
        memcpy(next, groups[k], n * sizeof *next);
    for (size_t i = 0; i < n; i++) {
        next[i] = self->tuning->kp[i * n + i];
        next[n + i] = self->tuning->kd[i * n + i];
    }
    if (n <= MOST_WITH_MASS) memcpy(next + 2 * n, in->mass, n * n * sizeof *next);
    sky_program_run(self->program, self->inputs, u);
}

/* A law knows only what the controller believes. */
static bool begin(sky_law *law, const sky_draw *draw, sky_error *error) {
    (void)error;
    sky_draw believed = *draw;
    believed.values = draw->believed;
    sky_program_bind(((formula_law *)law)->program, &believed);
    return true;
}

static void destroy(sky_law *law) {
    sky_program_destroy(((formula_law *)law)->program);
    free(law);
}

static bool compile(sky_program *program, const sky_strings *formulas, size_t n, sky_error *error) {
    if (formulas->count != n || formulas->rows)
        return sky_refuse_at(error, &formulas->origin,
                             "give a list of %zu, one expression for each joint", n);
    sky_program_input(program, "t");
    for (size_t k = 0; k < SKY_COUNT(stems); k++) sky_program_inputs(program, stems[k], n);
    for (size_t i = 0; n <= MOST_WITH_MASS && i < n; i++)
        sky_program_inputs(program, (char[]){'M', (char)('1' + i), '\0'}, n);
    sky_expr outputs[SKY_MAX_JOINTS];
    for (size_t i = 0; i < n; i++)
        if (!sky_program_parse(program, &formulas->items[i], SKY_NO_CHANCE, &outputs[i], error))
            return false;
    return sky_program_compile(program, outputs, n, error);
}

sky_law *sky_formula_law_create(const sky_strings *formulas, size_t joints, const sky_draw *draw,
                                const sky_tuning *tuning, sky_error *error) {
    formula_law *self = calloc(1, sizeof *self);
    if (!self) {
        sky_out_of_memory(error);
        return NULL;
    }
    self->law = (sky_law){.torque = torque, .begin = begin, .destroy = destroy};
    self->tuning = tuning;
    self->program = sky_program_create(draw, error);
    if (self->program && compile(self->program, formulas, joints, error)) return &self->law;
    destroy(&self->law);
    return NULL;
}
