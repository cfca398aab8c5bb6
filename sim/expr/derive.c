/* Symbolic derivatives. A jump has slope 0, and a kink has the slope of one side or a value
 * between. Products are chain products, so a factor of 0 silences a term whose slope is infinite.
 */
#include "sim/expr/graph.h"

static sky_term add(sky_graph *graph, sky_term a, sky_term b) {
    return sky_graph_binary(graph, SKY_OP_ADD, a, b);
}

static sky_term subtract(sky_graph *graph, sky_term a, sky_term b) {
    return sky_graph_binary(graph, SKY_OP_SUBTRACT, a, b);
}

static sky_term chain(sky_graph *graph, sky_term a, sky_term b) {
    return sky_graph_binary(graph, SKY_OP_CHAIN, a, b);
}

static sky_term square(sky_graph *graph, sky_term a) {
    return sky_graph_binary(graph, SKY_OP_MULTIPLY, a, a);
}

static sky_term times(sky_graph *graph, double factor, sky_term a) {
    return chain(graph, sky_graph_constant(graph, factor), a);
}

static sky_term over(sky_graph *graph, double above, sky_term a) {
    return sky_graph_binary(graph, SKY_OP_DIVIDE, sky_graph_constant(graph, above), a);
}

/* 1 + sign · a² */
static sky_term one_and_square(sky_graph *graph, double sign, sky_term a) {
    return add(graph, SKY_ONE, times(graph, sign, square(graph, a)));
}

static sky_term root(sky_graph *graph, sky_term a) {
    return sky_graph_unary(graph, SKY_OP_SQRT, a);
}

/* f′(a), where f is the term f(a). */
static sky_term slope(sky_graph *graph, sky_operation operation, sky_term f, sky_term a) {
    switch (operation) {
    case SKY_OP_NEGATE: return sky_graph_constant(graph, -1);
    case SKY_OP_ABS: return sky_graph_unary(graph, SKY_OP_SIGN, a);
    case SKY_OP_SQRT: return over(graph, 0.5, f);
    case SKY_OP_CBRT: return over(graph, 1.0 / 3, square(graph, f));
    case SKY_OP_EXP: return f;
    case SKY_OP_LOGISTIC: return chain(graph, f, subtract(graph, f, SKY_ONE));
    case SKY_OP_LOG: return over(graph, 1, a);
    case SKY_OP_LOG2: return over(graph, M_LOG2E, a);
    case SKY_OP_LOG10: return over(graph, M_LOG10E, a);
    case SKY_OP_SIN: return sky_graph_unary(graph, SKY_OP_COS, a);
    case SKY_OP_COS: return times(graph, -1, sky_graph_unary(graph, SKY_OP_SIN, a));
    case SKY_OP_TAN: return one_and_square(graph, 1, f);
    case SKY_OP_ASIN: return over(graph, 1, root(graph, one_and_square(graph, -1, a)));
    case SKY_OP_ACOS: return over(graph, -1, root(graph, one_and_square(graph, -1, a)));
    case SKY_OP_ATAN: return over(graph, 1, one_and_square(graph, 1, a));
    case SKY_OP_SINH: return sky_graph_unary(graph, SKY_OP_COSH, a);
    case SKY_OP_COSH: return sky_graph_unary(graph, SKY_OP_SINH, a);
    case SKY_OP_TANH: return one_and_square(graph, -1, f);
    case SKY_OP_ASINH: return over(graph, 1, root(graph, one_and_square(graph, 1, a)));
    case SKY_OP_ACOSH:
        return over(graph, 1, root(graph, subtract(graph, square(graph, a), SKY_ONE)));
    case SKY_OP_ATANH: return over(graph, 1, one_and_square(graph, -1, a));
    case SKY_OP_ERF:
        return times(graph, M_2_SQRTPI,
                     sky_graph_unary(graph, SKY_OP_EXP, times(graph, -1, square(graph, a))));
    default: return SKY_ZERO; /* sign, step and rounding */
    }
}

/* x · dx + y · dy, built in an order that does not depend on the compiler. */
static sky_term combine(sky_graph *graph, sky_term x, sky_term dx, sky_term y, sky_term dy) {
    const sky_term first = chain(graph, x, dx);
    return add(graph, first, chain(graph, y, dy));
}

/* With a fixed exponent the logarithm drops out, so a base of 0 or less is no obstacle. */
static sky_term derive_power(sky_graph *graph, sky_term f, sky_term a, sky_term da, sky_term b,
                             sky_term db) {
    const sky_term lower = sky_graph_binary(graph, SKY_OP_POWER, a, subtract(graph, b, SKY_ONE));
    const sky_term by_base = chain(graph, b, lower);
    const sky_term by_exponent = chain(graph, f, sky_graph_unary(graph, SKY_OP_LOG, a));
    return combine(graph, by_base, da, by_exponent, db);
}

/* `first` where margin ≥ 0, else `second`. */
static sky_term choose(sky_graph *graph, sky_term margin, sky_term first, sky_term second) {
    const sky_term chosen = sky_graph_unary(graph, SKY_OP_STEP, margin);
    return combine(graph, chosen, first, subtract(graph, SKY_ONE, chosen), second);
}

static sky_term derive_angle(sky_graph *graph, sky_term y, sky_term dy, sky_term x, sky_term dx) {
    const sky_term turn = combine(graph, x, dy, times(graph, -1, y), dx);
    return sky_graph_binary(graph, SKY_OP_DIVIDE, turn, combine(graph, x, x, y, y));
}

static sky_term derive_length(sky_graph *graph, sky_term f, sky_term a, sky_term da, sky_term b,
                              sky_term db) {
    const sky_term stretch = combine(graph, a, da, b, db);
    return chain(graph, stretch, over(graph, 1, f));
}

/* The derivative of f, given those of its operands. */
static sky_term derive_node(sky_graph *graph, sky_term f, sky_term da, sky_term db) {
    sky_graph_node node = graph->nodes[f];
    const sky_term a = node.a, b = node.b;
    if (da == SKY_ZERO && db == SKY_ZERO) return SKY_ZERO;
    switch (node.operation) {
    case SKY_OP_GUST:
        node.index++; /* its order of derivative */
        return chain(graph, sky_graph_intern(graph, node), da);
    case SKY_OP_ADD: return add(graph, da, db);
    case SKY_OP_SUBTRACT: return subtract(graph, da, db);
    case SKY_OP_MULTIPLY:
    case SKY_OP_CHAIN: return combine(graph, b, da, a, db);
    case SKY_OP_DIVIDE:
        return sky_graph_binary(graph, SKY_OP_DIVIDE, subtract(graph, da, chain(graph, f, db)), b);
    case SKY_OP_POWER: return derive_power(graph, f, a, da, b, db);
    case SKY_OP_MIN: return choose(graph, subtract(graph, b, a), da, db);
    case SKY_OP_MAX: return choose(graph, subtract(graph, a, b), da, db);
    case SKY_OP_ATAN2: return derive_angle(graph, a, da, b, db);
    case SKY_OP_HYPOT: return derive_length(graph, f, a, da, b, db);
    default: return chain(graph, slope(graph, node.operation, f, a), da);
    }
}

/* ---- Walking the graph ---- */

typedef sky_term (*rule)(sky_graph *graph, sky_term term, sky_term of_a, sky_term of_b);

static bool answered(const sky_graph *graph, sky_term term, uint32_t question) {
    return graph->nodes[term].rate != SKY_EACH_RUN || graph->nodes[term].question == question;
}

static sky_term answer(const sky_graph *graph, sky_term term) {
    return graph->nodes[term].rate == SKY_EACH_RUN ? graph->nodes[term].answer : SKY_ZERO;
}

/* Answer a question about `top` from the answers for its operands: 1 for the input, 0 for any other
 * leaf, and the rule's for the rest. It does not recurse, because a long sum is as deep as long. */
static sky_term walk(sky_graph *graph, sky_term top, uint32_t input, uint32_t question,
                     rule apply) {
    for (sky_term term = top; !answered(graph, top, question);) {
        const sky_graph_node node = graph->nodes[term];
        const sky_term operand = answered(graph, node.a, question) ? node.b : node.a;
        if (!answered(graph, operand, question)) {
            graph->nodes[operand].caller = term;
            term = operand;
            continue;
        }
        const sky_term found =
            node.operation == SKY_OP_INPUT && node.index == input
                ? SKY_ONE
                : apply(graph, term, answer(graph, node.a), answer(graph, node.b));
        graph->nodes[term].question = question;
        graph->nodes[term].answer = found;
        term = node.caller;
    }
    return answer(graph, top);
}

sky_term sky_graph_derive(sky_graph *graph, sky_term term, uint32_t input) {
    return walk(graph, term, input, 2 * input + 1, derive_node);
}

static sky_term either(sky_graph *graph, sky_term term, sky_term of_a, sky_term of_b) {
    (void)graph, (void)term;
    return of_a == SKY_ONE ? of_a : of_b;
}

bool sky_graph_depends(const sky_graph *graph, sky_term term, uint32_t input) {
    sky_graph view = *graph; /* this walk adds no node; it only leaves its notes on them */
    return walk(&view, term, input, 2 * input + 2, either) == SKY_ONE;
}
