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

/* ---- Terms in their simplest form. Most terms of a derivative are zeros and ones. ---- */

/* Whole powers up to this become products, which are faster than pow. */
enum { LARGEST_PRODUCT = 16 };

static sky_term plain(sky_graph *graph, sky_operation operation, sky_term a, sky_term b) {
    return sky_graph_intern(graph, (sky_graph_node){.operation = operation, .a = a, .b = b});
}

/* One order for operands that commute, so that a + b and b + a are one node. Constants go first. */
static sky_term commuting(sky_graph *graph, sky_operation operation, sky_term a, sky_term b) {
    const sky_rate rate_a = graph->nodes[a].rate, rate_b = graph->nodes[b].rate;
    const bool in_order = rate_a == rate_b ? a <= b : rate_a < rate_b;
    return in_order ? plain(graph, operation, a, b) : plain(graph, operation, b, a);
}

static bool is(const sky_graph *graph, sky_term term, sky_operation operation) {
    return graph->nodes[term].operation == operation;
}

static sky_term negate(sky_graph *graph, sky_term a) {
    const sky_graph_node node = graph->nodes[a];
    if (node.operation == SKY_OP_CONSTANT) return sky_graph_constant(graph, -node.value);
    if (node.operation == SKY_OP_NEGATE) return node.a;
    if (node.operation == SKY_OP_MULTIPLY && sky_graph_is_constant(graph, node.a))
        return plain(graph, SKY_OP_MULTIPLY, negate(graph, node.a), node.b);
    return plain(graph, SKY_OP_NEGATE, a, SKY_ZERO);
}

static sky_term subtract(sky_graph *graph, sky_term a, sky_term b) {
    if (b == SKY_ZERO) return a;
    if (a == SKY_ZERO) return negate(graph, b);
    if (a == b) return SKY_ZERO;
    if (is(graph, b, SKY_OP_NEGATE)) return commuting(graph, SKY_OP_ADD, a, negate(graph, b));
    return plain(graph, SKY_OP_SUBTRACT, a, b);
}

static sky_term add(sky_graph *graph, sky_term a, sky_term b) {
    if (a == SKY_ZERO) return b;
    if (b == SKY_ZERO) return a;
    if (is(graph, b, SKY_OP_NEGATE)) return subtract(graph, a, negate(graph, b));
    if (is(graph, a, SKY_OP_NEGATE)) return subtract(graph, b, negate(graph, a));
    return commuting(graph, SKY_OP_ADD, a, b);
}

static sky_term scale(sky_graph *graph, sky_term constant, sky_term b) {
    if (constant == SKY_ZERO) return SKY_ZERO;
    if (constant == SKY_ONE) return b;
    if (graph->nodes[constant].value == -1) return negate(graph, b);
    if (is(graph, b, SKY_OP_NEGATE)) {
        const sky_term opposite = negate(graph, constant);
        return commuting(graph, SKY_OP_MULTIPLY, opposite, negate(graph, b));
    }
    return plain(graph, SKY_OP_MULTIPLY, constant, b);
}

static sky_term multiply(sky_graph *graph, sky_operation operation, sky_term a, sky_term b) {
    if (sky_graph_is_constant(graph, a)) return scale(graph, a, b);
    if (sky_graph_is_constant(graph, b)) return scale(graph, b, a);
    return commuting(graph, operation, a, b);
}

static bool has_exact_inverse(double value) {
    int exponent = 0;
    return isnormal(value) && fabs(frexp(value, &exponent)) == 0.5;
}

static sky_term divide(sky_graph *graph, sky_term a, sky_term b) {
    if (a == SKY_ZERO || b == SKY_ONE) return a;
    const sky_graph_node below = graph->nodes[b];
    if (below.operation == SKY_OP_CONSTANT && has_exact_inverse(below.value))
        return scale(graph, sky_graph_constant(graph, 1 / below.value), a);
    if (below.operation == SKY_OP_CONSTANT && is(graph, a, SKY_OP_NEGATE)) {
        const sky_term opposite = negate(graph, b);
        return plain(graph, SKY_OP_DIVIDE, negate(graph, a), opposite);
    }
    /* As one operation, a steep 1/(1 + exp(x)) keeps finite derivatives where exp overflows. */
    if (below.operation == SKY_OP_ADD && below.a == SKY_ONE && is(graph, below.b, SKY_OP_EXP)) {
        const sky_term logistic = plain(graph, SKY_OP_LOGISTIC, graph->nodes[below.b].a, SKY_ZERO);
        return multiply(graph, SKY_OP_MULTIPLY, a, logistic);
    }
    return plain(graph, SKY_OP_DIVIDE, a, b);
}

static sky_term whole_power(sky_graph *graph, sky_term base, unsigned exponent) {
    if (exponent == 0) return SKY_ONE;
    const sky_term half = whole_power(graph, base, exponent / 2);
    const sky_term square = sky_graph_binary(graph, SKY_OP_MULTIPLY, half, half);
    return exponent % 2 ? sky_graph_binary(graph, SKY_OP_MULTIPLY, square, base) : square;
}

static sky_term power(sky_graph *graph, sky_term a, sky_term b) {
    if (!sky_graph_is_constant(graph, b)) return plain(graph, SKY_OP_POWER, a, b);
    const double exponent = graph->nodes[b].value;
    if (exponent == 0.5) return plain(graph, SKY_OP_SQRT, a, SKY_ZERO);
    if (exponent != floor(exponent) || fabs(exponent) > LARGEST_PRODUCT)
        return plain(graph, SKY_OP_POWER, a, b);
    const sky_term product = whole_power(graph, a, (unsigned)fabs(exponent));
    return exponent < 0 ? divide(graph, SKY_ONE, product) : product;
}

sky_term sky_graph_binary(sky_graph *graph, sky_operation operation, sky_term a, sky_term b) {
    if (sky_graph_is_constant(graph, a) && sky_graph_is_constant(graph, b))
        return sky_graph_constant(
            graph, sky_operate(operation, graph->nodes[a].value, graph->nodes[b].value));
    switch (operation) {
    case SKY_OP_ADD: return add(graph, a, b);
    case SKY_OP_SUBTRACT: return subtract(graph, a, b);
    case SKY_OP_MULTIPLY:
    case SKY_OP_CHAIN: return multiply(graph, operation, a, b);
    case SKY_OP_DIVIDE: return divide(graph, a, b);
    case SKY_OP_POWER: return power(graph, a, b);
    case SKY_OP_NEGATE: return negate(graph, a);
    default: return plain(graph, operation, a, b);
    }
}

sky_term sky_graph_unary(sky_graph *graph, sky_operation operation, sky_term a) {
    return sky_graph_binary(graph, operation, a, SKY_ZERO);
}
