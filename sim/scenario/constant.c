/* A setting's number, written as an expression in the parameters. */
#include "sim/expr/program.h"
#include "sim/scenario/keys.h"

#include <string.h>

/* The first thing in the text that changes from trial to trial, given which of the first `count`
 * parameters do; NULL if there is none. */
static const char *chance_in(const char *text, const sky_draw *draw, const bool *random,
                             size_t count) {
    if (sky_formula_mentions(text, "uniform")) return "uniform";
    if (sky_formula_mentions(text, "normal")) return "normal";
    for (size_t i = 0; i < count; i++)
        if (random[i] && sky_formula_mentions(text, draw->names[i])) return draw->names[i];
    return NULL;
}

static bool prepare(sky_binder *b) {
    sky_draws *draws = &b->draws;
    if (!sky_draws_init(draws, b->scenario, b->error) ||
        !sky_draws_begin(draws, b->scenario, 1, 0, b->error))
        return false;
    const sky_draw *draw = &draws->draw;
    const sky_parameter *parameters = b->scenario->parameters.items;
    for (size_t i = 0; i < draw->count; i++)
        b->random[i] = chance_in(parameters[i].value.text, draw, b->random, i);
    for (size_t i = 0; i < draw->count; i++)
        b->random_belief[i] = draws->beliefs[i]
                                  ? chance_in(draws->beliefs[i]->text, draw, b->random, draw->count)
                                  : chance_in(parameters[i].value.text, draw, b->random_belief, i);
    return true;
}

/* What the controller is given may not depend on more than it knows. */
static bool is_controllers(const char *key) {
    static const char *const stems[] = {"controller.", "learner.", "bounds.", "events."};
    if (strcmp(key, "events.at") == 0 || strcmp(key, "events.push") == 0 ||
        strcmp(key, "events.for") == 0 || strcmp(key, "events.noise") == 0)
        return false;
    for (size_t i = 0; i < SKY_COUNT(stems); i++)
        if (strncmp(key, stems[i], strlen(stems[i])) == 0) return true;
    return false;
}

bool sky_bind_constant(sky_binder *b, const sky_node *node, double *value) {
    if (!b->draws.draw.names && !prepare(b)) return false;
    const bool believed = is_controllers(node->origin.key);
    sky_draw draw = b->draws.draw;
    if (believed) draw.values = draw.believed;
    if (!sky_formula_draw(&(sky_string){node->text, node->origin}, &draw, "", value, NULL,
                          b->error))
        return false;
    const char *chance =
        chance_in(node->text, &draw, believed ? b->random_belief : b->random, draw.count);
    return !chance ||
           sky_refuse_at(b->error, &node->origin,
                         "is the same in every trial, but `%s` is random; %scompare values with "
                         "--sweep",
                         chance, believed ? "give a fixed belief under model.parameters, or " : "");
}
