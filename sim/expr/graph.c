#include "sim/expr/graph.h"

#include "core/error.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 64 };

static uint64_t value_bits(const sky_graph_node *node) {
    uint64_t bits;
    memcpy(&bits, &node->value, sizeof bits);
    return bits;
}

static uint32_t hash(const sky_graph_node *node) {
    const uint64_t parts[] = {value_bits(node), node->operation, node->a, node->b, node->index};
    uint64_t mixed = 0;
    for (size_t i = 0; i < SKY_COUNT(parts); i++) {
        mixed = (mixed ^ parts[i]) * 0x9e3779b97f4a7c15U;
        mixed ^= mixed >> 32U;
    }
    return (uint32_t)mixed;
}

static bool same(const sky_graph_node *x, const sky_graph_node *y) {
    return x->operation == y->operation && x->a == y->a && x->b == y->b && x->index == y->index &&
           value_bits(x) == value_bits(y);
}

/* The entry of the table that holds this node, or else the empty one that would. */
static sky_term *find(const sky_graph *graph, const sky_graph_node *node) {
    const uint32_t mask = 2 * graph->capacity - 1;
    uint32_t place = hash(node) & mask;
    while (graph->table[place] && !same(&graph->nodes[graph->table[place] - 1], node))
        place = (place + 1) & mask;
    return &graph->table[place];
}

static bool reserve(sky_graph *graph, uint32_t capacity) {
    sky_graph_node *nodes = realloc(graph->nodes, capacity * sizeof *nodes);
    if (!nodes) return false;
    graph->nodes = nodes;
    sky_term *table = calloc(capacity, 2 * sizeof *table);
    if (!table) return false;
    free(graph->table);
    graph->table = table;
    graph->capacity = capacity;
    for (sky_term term = 0; term < graph->count; term++) *find(graph, &nodes[term]) = term + 1;
    return true;
}

static sky_rate rate_of(const sky_graph *graph, const sky_graph_node *node) {
    if (node->operation == SKY_OP_CONSTANT) return SKY_NEVER;
    if (node->operation == SKY_OP_INPUT) return SKY_EACH_RUN;
    const bool varies =
        graph->nodes[node->a].rate == SKY_EACH_RUN || graph->nodes[node->b].rate == SKY_EACH_RUN;
    return varies ? SKY_EACH_RUN : SKY_EACH_TRIAL;
}

sky_term sky_graph_intern(sky_graph *graph, sky_graph_node node) {
    if (graph->count == SKY_MAX_TERMS) graph->state = SKY_GRAPH_FULL;
    if (graph->state != SKY_GRAPH_OK) return SKY_ZERO;
    if (graph->count == graph->capacity && !reserve(graph, 2 * graph->capacity)) {
        graph->state = SKY_GRAPH_NO_MEMORY;
        return SKY_ZERO;
    }
    sky_term *entry = find(graph, &node);
    if (!*entry) {
        node.rate = rate_of(graph, &node);
        node.question = 0;
        graph->nodes[graph->count] = node;
        *entry = ++graph->count;
    }
    return *entry - 1;
}

sky_term sky_graph_constant(sky_graph *graph, double value) {
    /* Adding 0 turns −0 into 0, so that there is one zero. */
    return sky_graph_intern(graph,
                            (sky_graph_node){.operation = SKY_OP_CONSTANT, .value = value + 0.0});
}

bool sky_graph_init(sky_graph *graph, sky_error *error) {
    *graph = (sky_graph){0};
    if (!reserve(graph, FIRST_CAPACITY)) return sky_out_of_memory(error);
    sky_graph_constant(graph, 0);
    sky_graph_constant(graph, 1);
    return true;
}

void sky_graph_free(sky_graph *graph) {
    free(graph->nodes);
    free(graph->table);
}

bool sky_graph_check(const sky_graph *graph, sky_error *error) {
    if (graph->state == SKY_GRAPH_NO_MEMORY) return sky_out_of_memory(error);
    if (graph->state == SKY_GRAPH_FULL)
        return sky_refuse(error,
                          "the expressions and their derivatives pass the limit of %d distinct "
                          "terms; simplify them, or describe a large robot with plant.urdf",
                          SKY_MAX_TERMS);
    return true;
}
