#include "sim/expr/code.h"

#include "core/error.h"

#include <stdlib.h>

typedef enum section { UNUSED, CONSTANTS, EACH_TRIAL, INPUTS, EACH_RUN } section;

/* What becomes of one node. */
typedef struct placement {
    section section;
    uint32_t slot;
} placement;

static section section_of(const sky_graph_node *node) {
    if (node->rate == SKY_NEVER) return CONSTANTS;
    if (node->rate == SKY_EACH_TRIAL) return EACH_TRIAL;
    return node->operation == SKY_OP_INPUT ? INPUTS : EACH_RUN;
}

static void mark_needed(const sky_graph *graph, const sky_expr *outputs, size_t count,
                        placement *places) {
    places[SKY_ZERO].section = CONSTANTS;
    for (size_t i = 0; i < count; i++)
        places[outputs[i].id].section = section_of(&graph->nodes[outputs[i].id]);
    for (sky_term term = graph->count; term-- > 0;) {
        if (places[term].section == UNUSED) continue;
        const sky_graph_node *node = &graph->nodes[term];
        places[node->a].section = section_of(&graph->nodes[node->a]);
        places[node->b].section = section_of(&graph->nodes[node->b]);
    }
}

static bool allocate(sky_code *code, const sky_graph *graph, const placement *places) {
    size_t slots = 1, gusts = 1; /* one spare, so that no size is 0 */
    for (sky_term term = 0; term < graph->count; term++) {
        if (places[term].section == UNUSED) continue;
        slots++;
        gusts += graph->nodes[term].operation == SKY_OP_GUST;
    }
    code->instructions = calloc(slots, sizeof *code->instructions);
    code->slots = calloc(slots, sizeof *code->slots);
    code->gusts = calloc(gusts, sizeof *code->gusts);
    code->outputs = calloc(code->output_count + 1, sizeof *code->outputs);
    return code->instructions && code->slots && code->gusts && code->outputs;
}

/* It returns the slot that follows the section. */
static uint32_t emit(sky_code *code, const sky_graph *graph, placement *places, section wanted) {
    for (sky_term term = 0; term < graph->count; term++) {
        if (places[term].section != wanted) continue;
        const sky_graph_node *node = &graph->nodes[term];
        sky_instruction instruction = {node->operation, places[node->a].slot, places[node->b].slot,
                                       node->index};
        if (node->operation == SKY_OP_GUST) {
            instruction.index = (uint32_t)code->gust_count++;
            code->gusts[instruction.index] =
                (sky_gust){.number = (uint64_t)node->value, .order = node->index, .cell = NAN};
        }
        places[term].slot = code->count++;
        code->instructions[places[term].slot] = instruction;
        code->slots[places[term].slot] = node->value;
    }
    return code->count;
}

bool sky_code_init(sky_code *code, const sky_graph *graph, const sky_expr *outputs, size_t count,
                   sky_error *error) {
    *code = (sky_code){.output_count = count};
    placement *places = calloc(graph->count, sizeof *places);
    if (!places) return sky_out_of_memory(error);
    mark_needed(graph, outputs, count, places);
    const bool allocated = allocate(code, graph, places);
    if (allocated) {
        code->first_trial = emit(code, graph, places, CONSTANTS);
        code->first_input = emit(code, graph, places, EACH_TRIAL);
        code->first_run = emit(code, graph, places, INPUTS);
        emit(code, graph, places, EACH_RUN);
        for (size_t i = 0; i < count; i++) code->outputs[i] = places[outputs[i].id].slot;
    }
    free(places);
    return allocated || sky_out_of_memory(error);
}

void sky_code_free(sky_code *code) {
    free(code->instructions);
    free(code->slots);
    free(code->gusts);
    free(code->outputs);
    free(code->timed);
    free(code->ranges);
}

static double trial_value(const sky_code *code, const sky_instruction *step, const sky_draw *draw,
                          sky_random draws) {
    sky_random stream = sky_random_branch(draws, step->index);
    switch (step->operation) {
    case SKY_OP_PARAMETER: return draw->values[step->index];
    case SKY_OP_UNIFORM: return sky_random_uniform(&stream);
    case SKY_OP_NORMAL: return sky_random_normal(&stream);
    default: return sky_operate(step->operation, code->slots[step->a], code->slots[step->b]);
    }
}

void sky_code_bind(sky_code *code, const sky_draw *draw, const char *quantity) {
    const sky_random draws = sky_random_for(draw->seed, draw->trial, quantity);
    for (uint32_t i = code->first_trial; i < code->first_input; i++)
        code->slots[i] = trial_value(code, &code->instructions[i], draw, draws);
    for (size_t i = 0; i < code->gust_count; i++)
        sky_gust_begin(&code->gusts[i], draw->seed, draw->trial);
}

void sky_code_run(sky_code *code, const double *inputs, double *outputs) {
    const sky_instruction *instructions = code->instructions;
    double *slots = code->slots;
    const size_t first_run = code->first_run, count = code->count;
    for (size_t i = code->first_input; i < first_run; i++) slots[i] = inputs[instructions[i].index];
    for (size_t i = first_run; i < count; i++) {
        const sky_instruction *step = &instructions[i];
        const double a = slots[step->a], b = slots[step->b];
        slots[i] = step->operation == SKY_OP_GUST ? sky_gust_at(&code->gusts[step->index], a, b)
                                                  : sky_operate(step->operation, a, b);
    }
    for (size_t i = 0; i < code->output_count; i++) outputs[i] = slots[code->outputs[i]];
}
