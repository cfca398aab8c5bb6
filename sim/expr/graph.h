/* Expressions as a graph in which equal terms are one node. Operands always come before their
 * users, so the order of the nodes is an order of evaluation. */
#ifndef SKY_SIM_GRAPH_H
#define SKY_SIM_GRAPH_H

#include "sim/expr/operation.h"

#include <skysim/base.h>

enum { SKY_MAX_TERMS = 500000 };

/* A node's place in its graph. */
typedef uint32_t sky_term;

/* Every graph starts with these constants. An operand that is not used is SKY_ZERO. */
enum { SKY_ZERO, SKY_ONE };

/* How often a value changes. */
typedef enum sky_rate { SKY_NEVER, SKY_EACH_TRIAL, SKY_EACH_RUN } sky_rate;

typedef struct sky_graph_node {
    sky_operation operation;
    sky_term a, b;
    uint32_t index; /* which input, parameter or draw; the order of a gust's derivative */
    double value;   /* of a constant; a gust's number */

    sky_rate rate;
    uint32_t question, answer; /* what the latest walk asked of this node, and found */
    sky_term caller;           /* where that walk came from */
} sky_graph_node;

typedef enum sky_graph_state { SKY_GRAPH_OK, SKY_GRAPH_FULL, SKY_GRAPH_NO_MEMORY } sky_graph_state;

/* Once its state is not OK, new terms come out as SKY_ZERO: check once, after building. */
typedef struct sky_graph {
    sky_graph_state state;
    uint32_t count, capacity;
    sky_graph_node *nodes; /* [capacity] */
    sky_term *table;       /* [2·capacity] a hash table of term + 1; 0 where empty */
} sky_graph;

bool sky_graph_init(sky_graph *graph, sky_error *error);
void sky_graph_free(sky_graph *graph);
bool sky_graph_check(const sky_graph *graph, sky_error *error);

/* The term with this operation, operands, index and value, just as given. */
sky_term sky_graph_intern(sky_graph *graph, sky_graph_node node);
sky_term sky_graph_constant(sky_graph *graph, double value);

/* The simplest term known to equal the operation on a, or on a and b. */
sky_term sky_graph_unary(sky_graph *graph, sky_operation operation, sky_term a);
sky_term sky_graph_binary(sky_graph *graph, sky_operation operation, sky_term a, sky_term b);

sky_term sky_graph_derive(sky_graph *graph, sky_term term, uint32_t input);
bool sky_graph_depends(const sky_graph *graph, sky_term term, uint32_t input);

static inline bool sky_graph_is_constant(const sky_graph *graph, sky_term term) {
    return graph->nodes[term].operation == SKY_OP_CONSTANT;
}

#endif
