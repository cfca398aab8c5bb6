#include "sim/scenario/draws.h"

#include "sim/expr/program.h"

#include <string.h>

static bool note_belief(sky_draws *draws, const sky_parameter *belief, sky_error *error) {
    sky_nearest nearest = {.typed = belief->name};
    for (size_t i = 0; i < draws->draw.count; i++) {
        if (strcmp(draws->names[i], belief->name) == 0) {
            draws->beliefs[i] = &belief->value;
            return true;
        }
        sky_nearest_offer(&nearest, draws->names[i]);
    }
    if (!nearest.best)
        return sky_refuse_at(error, &belief->value.origin,
                             "is not among the `parameters`; add it there");
    return sky_refuse_at(error, &belief->value.origin,
                         "is not among the `parameters`; did you mean %s?", nearest.best);
}

bool sky_draws_init(sky_draws *draws, const sky_scenario *scenario, sky_error *error) {
    const sky_parameters *parameters = &scenario->parameters;
    draws->draw = (sky_draw){.count = parameters->count,
                             .names = draws->names,
                             .values = draws->values,
                             .believed = draws->believed};
    draws->fixed = scenario->draws;
    for (size_t i = 0; i < parameters->count; i++) {
        draws->names[i] = parameters->items[i].name;
        if (!sky_formula_check_name(draws->names[i], &parameters->items[i].value.origin, error))
            return false;
    }
    for (size_t i = 0; i < scenario->believed.count; i++)
        if (!note_belief(draws, &scenario->believed.items[i], error)) return false;
    return true;
}

static bool draw_and_record(sky_draws *draws, const sky_string *formula, const sky_draw *draw,
                            const char *quantity, double *value, sky_error *error) {
    sky_variates variates = {.places = sky_named_find(draws->fixed, quantity)};
    if (!sky_formula_draw(formula, draw, quantity, value, &variates, error)) return false;
    if (!variates.count) return true;
    const size_t slot = draws->drawn++;
    snprintf(draws->quantities[slot], sizeof draws->quantities[slot], "%s", quantity);
    draws->drawn_names[slot] = draws->quantities[slot];
    draws->drawn_values[slot] = *value;
    draws->variates[slot] = variates.count;
    return true;
}

/* A belief is written in the true values, as 0.8*m is. Any other parameter follows the beliefs in
 * the ones above it, with the same random numbers. */
static bool draw_belief(sky_draws *draws, const sky_parameter *parameter, size_t index,
                        sky_error *error) {
    double *value = &draws->believed[index];
    if (draws->beliefs[index]) {
        char quantity[sizeof draws->quantities[0]];
        snprintf(quantity, sizeof quantity, "model.%s", parameter->name);
        return sky_draws_value(draws, draws->beliefs[index], quantity, value, error);
    }
    sky_draw above = draws->draw;
    above.count = index;
    above.values = draws->believed;
    sky_variates variates = {.places = sky_named_find(draws->fixed, parameter->name)};
    return sky_formula_draw(&parameter->value, &above, parameter->name, value, &variates, error);
}

bool sky_draws_begin(sky_draws *draws, const sky_scenario *scenario, uint64_t seed, uint64_t trial,
                     sky_error *error) {
    const sky_parameter *parameters = scenario->parameters.items;
    draws->draw.seed = seed;
    draws->draw.trial = trial;
    draws->drawn = 0;
    sky_draw above = draws->draw;
    for (size_t i = 0; i < draws->draw.count; i++) {
        above.count = i;
        if (!draw_and_record(draws, &parameters[i].value, &above, parameters[i].name,
                             &draws->values[i], error))
            return false;
        draws->believed[i] = draws->values[i];
    }
    for (size_t i = 0; scenario->believed.count && i < draws->draw.count; i++)
        if (!draw_belief(draws, &parameters[i], i, error)) return false;
    return true;
}

bool sky_draws_value(sky_draws *draws, const sky_string *formula, const char *quantity,
                     double *value, sky_error *error) {
    return !formula || !formula->text ||
           draw_and_record(draws, formula, &draws->draw, quantity, value, error);
}

bool sky_draws_values(sky_draws *draws, const sky_strings *formulas, const char *stem, size_t count,
                      double *values, sky_error *error) {
    if (!sky_strings_check(formulas, count, error)) return false;
    for (size_t i = 0; i < count; i++) {
        char quantity[sizeof draws->quantities[0]];
        snprintf(quantity, sizeof quantity, "%s%zu", stem, i + 1);
        if (!sky_draws_value(draws, sky_strings_at(formulas, i), quantity, &values[i], error))
            return false;
    }
    return true;
}

bool sky_draws_check(const sky_draws *draws, sky_error *error) {
    for (size_t k = 0; k < draws->fixed.count; k++) {
        sky_nearest nearest = {.typed = draws->fixed.items[k].name};
        for (size_t i = 0; i < draws->drawn; i++) sky_nearest_offer(&nearest, draws->quantities[i]);
        for (size_t i = 0; i < draws->draw.count; i++) sky_nearest_offer(&nearest, draws->names[i]);
        if (!nearest.best || strcmp(nearest.best, nearest.typed) != 0)
            return sky_refuse_at(error, &draws->fixed.items[k].numbers.origin,
                                 "is not drawn at random; use a name that trials.csv shows");
    }
    return true;
}
