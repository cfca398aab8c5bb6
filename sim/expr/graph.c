#include "sim/expr/graph.h"

#include <stdio.h>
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
static sky_term *find(const sky_program *p, const sky_graph_node *node) {
    const uint32_t mask = 2 * p->capacity - 1;
    uint32_t place = hash(node) & mask;
    while (p->table[place] && !same(&p->nodes[p->table[place] - 1], node))
        place = (place + 1) & mask;
    return &p->table[place];
}

static bool reserve(sky_program *p, uint32_t capacity) {
    sky_graph_node *nodes = realloc(p->nodes, capacity * sizeof *nodes);
    if (!nodes) return false;
    p->nodes = nodes;
    sky_term *table = calloc(capacity, 2 * sizeof *table);
    if (!table) return false;
    free(p->table);
    p->table = table;
    p->capacity = capacity;
    for (sky_term term = 0; term < p->count; term++) *find(p, &nodes[term]) = term + 1;
    return true;
}

static sky_rate rate_of(const sky_program *p, const sky_graph_node *node) {
    if (node->operation == SKY_OP_CONSTANT) return SKY_NEVER;
    if (node->operation == SKY_OP_INPUT) return SKY_EACH_RUN;
    const bool varies =
        p->nodes[node->a].rate == SKY_EACH_RUN || p->nodes[node->b].rate == SKY_EACH_RUN;
    return varies ? SKY_EACH_RUN : SKY_EACH_TRIAL;
}

sky_term sky_graph_intern(sky_program *p, sky_graph_node node) {
    if (p->count == SKY_MAX_TERMS) p->state = SKY_GRAPH_FULL;
    if (p->state != SKY_GRAPH_OK) return SKY_ZERO;
    if (p->count == p->capacity && !reserve(p, 2 * p->capacity)) {
        p->state = SKY_GRAPH_NO_MEMORY;
        return SKY_ZERO;
    }
    sky_term *entry = find(p, &node);
    if (!*entry) {
        node.rate = rate_of(p, &node);
        node.question = 0;
        p->nodes[p->count] = node;
        *entry = ++p->count;
    }
    return *entry - 1;
}

sky_term sky_constant(sky_program *p, double value) {
    /* Adding 0 turns −0 into 0, so that there is one zero. */
    return sky_graph_intern(p,
                            (sky_graph_node){.operation = SKY_OP_CONSTANT, .value = value + 0.0});
}

sky_term sky_variable(sky_program *p, size_t input) {
    return sky_graph_intern(p,
                            (sky_graph_node){.operation = SKY_OP_INPUT, .index = (uint32_t)input});
}

bool sky_graph_check(const sky_program *p, sky_error *error) {
    if (p->state == SKY_GRAPH_NO_MEMORY) return sky_out_of_memory(error);
    if (p->state == SKY_GRAPH_FULL)
        return sky_refuse(error,
                          "the expressions and their derivatives pass the limit of %d distinct "
                          "terms; simplify them, or describe a large robot with plant.urdf",
                          SKY_MAX_TERMS);
    return true;
}

/* ---- Names ---- */

void sky_program_define(sky_program *p, const char *name, sky_term term) {
    enum { BATCH = 64 };
    if (p->symbol_count % BATCH == 0) {
        sky_symbol *symbols = realloc(p->symbols, (p->symbol_count + BATCH) * sizeof *symbols);
        if (!symbols) {
            p->state = SKY_GRAPH_NO_MEMORY;
            return;
        }
        p->symbols = symbols;
    }
    sky_symbol *symbol = &p->symbols[p->symbol_count++];
    snprintf(symbol->name, sizeof symbol->name, "%s", name);
    symbol->term = term;
}

size_t sky_program_input(sky_program *p, const char *name) {
    const size_t input = p->symbol_count - p->parameters;
    sky_program_define(p, name, sky_variable(p, input));
    return input;
}

size_t sky_program_inputs(sky_program *p, const char *stem, size_t count) {
    const size_t first = p->symbol_count - p->parameters;
    for (size_t i = 0; i < count; i++) {
        char name[SKY_MAX_NAME + 1];
        snprintf(name, sizeof name, "%s%zu", stem, i + 1);
        sky_program_input(p, name);
    }
    return first;
}

const sky_symbol *sky_symbol_find(const sky_program *p, const char *name, size_t first) {
    for (size_t i = first; i < p->symbol_count; i++)
        if (strcmp(p->symbols[i].name, name) == 0) return &p->symbols[i];
    return NULL;
}

bool sky_program_knows(const sky_program *p, const char *name) {
    return sky_symbol_find(p, name, 0) != NULL;
}

sky_program *sky_program_create(const sky_draw *draw, sky_error *error) {
    sky_program *p = calloc(1, sizeof *p);
    if (!p || !reserve(p, FIRST_CAPACITY))
        return sky_program_destroy(p), (void)sky_out_of_memory(error), NULL;
    sky_constant(p, 0);
    sky_constant(p, 1);
    for (uint32_t i = 0; i < draw->count; i++)
        sky_program_define(
            p, draw->names[i],
            sky_graph_intern(p, (sky_graph_node){.operation = SKY_OP_PARAMETER, .index = i}));
    p->parameters = p->symbol_count;
    return p;
}

void sky_program_destroy(sky_program *p) {
    if (!p) return;
    free(p->nodes);
    free(p->table);
    free(p->symbols);
    free(p->code);
    free(p->outputs);
    free(p->gusts);
    free(p->timed);
    free(p->ranges);
    free(p);
}

/* ---- Terms in their simplest form. Most terms of a derivative are zeros and ones. ---- */

/* Whole powers up to this become products, which are faster than pow. */
enum { LARGEST_PRODUCT = 16 };

static sky_term plain(sky_program *p, sky_operation operation, sky_term a, sky_term b) {
    return sky_graph_intern(p, (sky_graph_node){.operation = operation, .a = a, .b = b});
}

/* One order for operands that commute, so that a + b and b + a are one node. Constants go first. */
static sky_term commuting(sky_program *p, sky_operation operation, sky_term a, sky_term b) {
    const sky_rate rate_a = p->nodes[a].rate, rate_b = p->nodes[b].rate;
    const bool in_order = rate_a == rate_b ? a <= b : rate_a < rate_b;
    return in_order ? plain(p, operation, a, b) : plain(p, operation, b, a);
}

static bool is(const sky_program *p, sky_term term, sky_operation operation) {
    return p->nodes[term].operation == operation;
}

static sky_term negate(sky_program *p, sky_term a) {
    const sky_graph_node node = p->nodes[a];
    if (node.operation == SKY_OP_CONSTANT) return sky_constant(p, -node.value);
    if (node.operation == SKY_OP_NEGATE) return node.a;
    if (node.operation == SKY_OP_MULTIPLY && sky_is_constant(p, node.a))
        return plain(p, SKY_OP_MULTIPLY, negate(p, node.a), node.b);
    return plain(p, SKY_OP_NEGATE, a, SKY_ZERO);
}

static sky_term subtract(sky_program *p, sky_term a, sky_term b) {
    if (b == SKY_ZERO) return a;
    if (a == SKY_ZERO) return negate(p, b);
    if (a == b) return SKY_ZERO;
    if (is(p, b, SKY_OP_NEGATE)) return commuting(p, SKY_OP_ADD, a, negate(p, b));
    return plain(p, SKY_OP_SUBTRACT, a, b);
}

static sky_term add(sky_program *p, sky_term a, sky_term b) {
    if (a == SKY_ZERO) return b;
    if (b == SKY_ZERO) return a;
    if (is(p, b, SKY_OP_NEGATE)) return subtract(p, a, negate(p, b));
    if (is(p, a, SKY_OP_NEGATE)) return subtract(p, b, negate(p, a));
    return commuting(p, SKY_OP_ADD, a, b);
}

static sky_term scale(sky_program *p, sky_term constant, sky_term b) {
    if (constant == SKY_ZERO) return SKY_ZERO;
    if (constant == SKY_ONE) return b;
    if (p->nodes[constant].value == -1) return negate(p, b);
    if (is(p, b, SKY_OP_NEGATE)) {
        const sky_term opposite = negate(p, constant);
        return commuting(p, SKY_OP_MULTIPLY, opposite, negate(p, b));
    }
    return plain(p, SKY_OP_MULTIPLY, constant, b);
}

static sky_term multiply(sky_program *p, sky_operation operation, sky_term a, sky_term b) {
    if (sky_is_constant(p, a)) return scale(p, a, b);
    if (sky_is_constant(p, b)) return scale(p, b, a);
    return commuting(p, operation, a, b);
}

static bool has_exact_inverse(double value) {
    int exponent = 0;
    return isnormal(value) && fabs(frexp(value, &exponent)) == 0.5;
}

static sky_term divide(sky_program *p, sky_term a, sky_term b) {
    if (a == SKY_ZERO || b == SKY_ONE) return a;
    const sky_graph_node below = p->nodes[b];
    if (below.operation == SKY_OP_CONSTANT && has_exact_inverse(below.value))
        return scale(p, sky_constant(p, 1 / below.value), a);
    if (below.operation == SKY_OP_CONSTANT && is(p, a, SKY_OP_NEGATE)) {
        const sky_term opposite = negate(p, b);
        return plain(p, SKY_OP_DIVIDE, negate(p, a), opposite);
    }
    /* As one operation, a steep 1/(1 + exp(x)) keeps finite derivatives where exp overflows. */
    if (below.operation == SKY_OP_ADD && below.a == SKY_ONE && is(p, below.b, SKY_OP_EXP)) {
        const sky_term logistic = plain(p, SKY_OP_LOGISTIC, p->nodes[below.b].a, SKY_ZERO);
        return multiply(p, SKY_OP_MULTIPLY, a, logistic);
    }
    return plain(p, SKY_OP_DIVIDE, a, b);
}

static sky_term whole_power(sky_program *p, sky_term base, unsigned exponent) {
    if (exponent == 0) return SKY_ONE;
    const sky_term half = whole_power(p, base, exponent / 2);
    const sky_term square = sky_apply(p, SKY_OP_MULTIPLY, half, half);
    return exponent % 2 ? sky_apply(p, SKY_OP_MULTIPLY, square, base) : square;
}

static sky_term power(sky_program *p, sky_term a, sky_term b) {
    if (!sky_is_constant(p, b)) return plain(p, SKY_OP_POWER, a, b);
    const double exponent = p->nodes[b].value;
    if (exponent == 0.5) return plain(p, SKY_OP_SQRT, a, SKY_ZERO);
    if (exponent != floor(exponent) || fabs(exponent) > LARGEST_PRODUCT)
        return plain(p, SKY_OP_POWER, a, b);
    const sky_term product = whole_power(p, a, (unsigned)fabs(exponent));
    return exponent < 0 ? divide(p, SKY_ONE, product) : product;
}

sky_term sky_apply(sky_program *p, sky_operation operation, sky_term a, sky_term b) {
    if (sky_is_constant(p, a) && sky_is_constant(p, b))
        return sky_constant(p, sky_operate(operation, p->nodes[a].value, p->nodes[b].value));
    switch (operation) {
    case SKY_OP_ADD: return add(p, a, b);
    case SKY_OP_SUBTRACT: return subtract(p, a, b);
    case SKY_OP_MULTIPLY:
    case SKY_OP_CHAIN: return multiply(p, operation, a, b);
    case SKY_OP_DIVIDE: return divide(p, a, b);
    case SKY_OP_POWER: return power(p, a, b);
    case SKY_OP_NEGATE: return negate(p, a);
    default: return plain(p, operation, a, b);
    }
}
