/* The terms that a program's outputs need, laid out as straight-line code, and running that. */
#include "io/number.h"
#include "sim/expr/graph.h"

double sky_operate(sky_operation operation, double a, double b) {
#define RETURN(id, name, usage, result)                                                            \
    case SKY_OP_##id: return (result);
    switch (operation) {
        SKY_OPERATIONS(RETURN)
    default: return NAN;
    }
}

/* ---- Compiling ---- */

/* Mark, with any address, each term that the outputs need, and make room for them. */
static bool reserve(sky_program *p, const sky_term *outputs, sky_instruction **places,
                    sky_error *error) {
    static sky_instruction needed;
    size_t count = 0, gusts = 0;
    places[SKY_ZERO] = &needed;
    for (size_t i = 0; i < p->output_count; i++) places[outputs[i]] = &needed;
    for (sky_term term = p->count; term-- > 0;) {
        if (!places[term]) continue;
        const sky_graph_node *node = &p->nodes[term];
        places[node->a] = places[node->b] = &needed;
        count++;
        gusts += node->operation == SKY_OP_GUST;
    }
    p->end = p->code = calloc(count + 1, sizeof *p->code); /* one spare, so that no size is 0 */
    p->gusts = calloc(gusts + 1, sizeof *p->gusts);
    p->outputs = calloc(p->output_count + 1, sizeof *p->outputs);
    return (p->code && p->gusts && p->outputs) || sky_out_of_memory(error);
}

/* Add the marked terms of one rate, either inputs or not. It returns the new end of the code. */
static sky_instruction *emit(sky_program *p, sky_instruction **places, sky_rate rate, bool inputs) {
    for (sky_term term = 0; term < p->count; term++) {
        const sky_graph_node *node = &p->nodes[term];
        if (!places[term] || node->rate != rate || (node->operation == SKY_OP_INPUT) != inputs)
            continue;
        sky_instruction *step = places[term] = p->end++;
        *step = (sky_instruction){node->value, places[node->a], places[node->b], node->operation,
                                  node->index};
        if (node->operation != SKY_OP_GUST) continue;
        step->index = (uint32_t)p->gust_count++;
        p->gusts[step->index] =
            (sky_gust){.number = (uint64_t)node->value, .order = node->index, .cell = NAN};
    }
    return p->end;
}

bool sky_program_compile(sky_program *p, const sky_term *outputs, size_t count, sky_error *error) {
    if (!sky_graph_check(p, error)) return sky_locate(error, &(sky_origin){.file = p->file});
    p->output_count = count;
    sky_instruction **places = sky_allocate(p->count, sizeof(sky_instruction *), error);
    const bool reserved = places && reserve(p, outputs, places, error);
    if (reserved) {
        p->first_trial = emit(p, places, SKY_NEVER, false);
        p->first_input = emit(p, places, SKY_EACH_TRIAL, false);
        p->first_run = emit(p, places, SKY_EACH_RUN, true);
        emit(p, places, SKY_EACH_RUN, false);
        for (size_t i = 0; i < count; i++) p->outputs[i] = &places[outputs[i]]->value;
    }
    free(places);
    const sky_symbol *time = sky_symbol_find(p, "t", p->parameters);
    return reserved && (!time || sky_find_switches(p, p->nodes[time->term].index, error));
}

/* ---- Running ---- */

/* `quantity` names the stream that uniform and normal draw from. */
static void bind_as(sky_program *p, const sky_draw *draw, const char *quantity) {
    const sky_random draws = sky_random_for(draw->seed, draw->trial, quantity);
    for (sky_instruction *step = p->first_trial; step < p->first_input; step++) {
        sky_random stream = sky_random_branch(draws, step->index);
        switch (step->operation) {
        case SKY_OP_PARAMETER: step->value = draw->values[step->index]; break;
        case SKY_OP_UNIFORM: step->value = sky_random_uniform(&stream); break;
        case SKY_OP_NORMAL: step->value = sky_random_normal(&stream); break;
        default: step->value = sky_operate(step->operation, step->a->value, step->b->value);
        }
    }
    for (sky_gust *gust = p->gusts; gust < p->gusts + p->gust_count; gust++) {
        gust->stream =
            sky_random_branch(sky_random_for(draw->seed, draw->trial, "gust"), gust->number);
        gust->cell = NAN;
    }
}

void sky_program_bind(sky_program *p, const sky_draw *draw) { bind_as(p, draw, "expression"); }

/* A tick spends much of its time here, so the loop has a switch of its own. */
void sky_program_run(sky_program *p, const double *inputs, double *outputs) {
    sky_instruction *step = p->first_input, *const end = p->end;
    for (; step < p->first_run; step++) step->value = inputs[step->index];
    for (; step < end; step++) {
        const double a = step->a->value, b = step->b->value;
#define STORE(id, name, usage, result)                                                             \
    case SKY_OP_##id: step->value = (result); break;
        switch (step->operation) {
            SKY_OPERATIONS(STORE)
        case SKY_OP_GUST: step->value = sky_gust_at(&p->gusts[step->index], a, b); break;
        default: __builtin_unreachable();
        }
    }
    for (size_t i = 0; i < p->output_count; i++) outputs[i] = *p->outputs[i];
}

/* ---- One value ---- */

static bool evaluate(sky_program *p, const sky_string *formula, sky_chance chance,
                     const sky_draw *draw, const char *quantity, double *value, sky_error *error) {
    sky_term term;
    if (!sky_program_parse(p, formula, chance, &term, error) ||
        !sky_program_compile(p, &term, 1, error))
        return false;
    bind_as(p, draw, quantity);
    *value = *p->outputs[0];
    return true;
}

bool sky_formula_value(const sky_string *formula, const sky_draw *draw, double *value,
                       sky_error *error) {
    if (formula && formula->text && sky_number_parse(formula->text, value)) return true;
    sky_program *p = sky_program_create(draw, error);
    const bool found = p && evaluate(p, formula, SKY_NO_CHANCE, draw, "", value, error);
    sky_program_destroy(p);
    return found;
}

bool sky_formula_draw(const sky_string *formula, const sky_draw *draw, const char *quantity,
                      double *value, sky_variates *variates, sky_error *error) {
    sky_program *p = sky_program_create(draw, error);
    if (!p) return false;
    /* As constants, the parameters let the parser point at a bad range or a division by 0. */
    for (size_t i = 0; i < p->parameters; i++)
        p->symbols[i].term = sky_constant(p, draw->values[i]);
    if (variates) p->variates.places = variates->places;
    const bool drawn = evaluate(p, formula, SKY_ALLOW_DRAWS, draw, quantity, value, error);
    if (variates) *variates = p->variates;
    sky_program_destroy(p);
    return drawn &&
           (isfinite(*value) ||
            sky_refuse_at(error, &formula->origin,
                          "has no finite value in trial %ju; keep what it draws inside the domain "
                          "of the functions applied to it",
                          (uintmax_t)draw->trial));
}
