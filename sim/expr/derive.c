/* Symbolic derivatives. A jump has slope 0, and a kink has the slope of one side or a value
 * between. Products are chain products, so a factor of 0 silences a term whose slope is infinite.
 */
#include "sim/expr/graph.h"

static sky_term add(sky_program *p, sky_term a, sky_term b) {
    return sky_apply(p, SKY_OP_ADD, a, b);
}

static sky_term subtract(sky_program *p, sky_term a, sky_term b) {
    return sky_apply(p, SKY_OP_SUBTRACT, a, b);
}

static sky_term chain(sky_program *p, sky_term a, sky_term b) {
    return sky_apply(p, SKY_OP_CHAIN, a, b);
}

static sky_term unary(sky_program *p, sky_operation operation, sky_term a) {
    return sky_apply(p, operation, a, SKY_ZERO);
}

static sky_term square(sky_program *p, sky_term a) { return sky_apply(p, SKY_OP_MULTIPLY, a, a); }

static sky_term times(sky_program *p, double factor, sky_term a) {
    return chain(p, sky_constant(p, factor), a);
}

static sky_term over(sky_program *p, double above, sky_term a) {
    return sky_apply(p, SKY_OP_DIVIDE, sky_constant(p, above), a);
}

/* 1 + sign · a² */
static sky_term one_and_square(sky_program *p, double sign, sky_term a) {
    return add(p, SKY_ONE, times(p, sign, square(p, a)));
}

/* f′(a), where f is the term f(a). */
static sky_term slope(sky_program *p, sky_operation operation, sky_term f, sky_term a) {
    switch (operation) {
    case SKY_OP_NEGATE: return sky_constant(p, -1);
    case SKY_OP_ABS: return unary(p, SKY_OP_SIGN, a);
    case SKY_OP_SQRT: return over(p, 0.5, f);
    case SKY_OP_CBRT: return over(p, 1.0 / 3, square(p, f));
    case SKY_OP_EXP: return f;
    case SKY_OP_LOGISTIC: return chain(p, f, subtract(p, f, SKY_ONE));
    case SKY_OP_LOG: return over(p, 1, a);
    case SKY_OP_LOG2: return over(p, M_LOG2E, a);
    case SKY_OP_LOG10: return over(p, M_LOG10E, a);
    case SKY_OP_SIN: return unary(p, SKY_OP_COS, a);
    case SKY_OP_COS: return times(p, -1, unary(p, SKY_OP_SIN, a));
    case SKY_OP_TAN: return one_and_square(p, 1, f);
    case SKY_OP_ASIN: return over(p, 1, unary(p, SKY_OP_SQRT, one_and_square(p, -1, a)));
    case SKY_OP_ACOS: return over(p, -1, unary(p, SKY_OP_SQRT, one_and_square(p, -1, a)));
    case SKY_OP_ATAN: return over(p, 1, one_and_square(p, 1, a));
    case SKY_OP_SINH: return unary(p, SKY_OP_COSH, a);
    case SKY_OP_COSH: return unary(p, SKY_OP_SINH, a);
    case SKY_OP_TANH: return one_and_square(p, -1, f);
    case SKY_OP_ASINH: return over(p, 1, unary(p, SKY_OP_SQRT, one_and_square(p, 1, a)));
    case SKY_OP_ACOSH: return over(p, 1, unary(p, SKY_OP_SQRT, subtract(p, square(p, a), SKY_ONE)));
    case SKY_OP_ATANH: return over(p, 1, one_and_square(p, -1, a));
    case SKY_OP_ERF: return times(p, M_2_SQRTPI, unary(p, SKY_OP_EXP, times(p, -1, square(p, a))));
    default: return SKY_ZERO; /* sign, step and rounding */
    }
}

/* x · dx + y · dy */
static sky_term combine(sky_program *p, sky_term x, sky_term dx, sky_term y, sky_term dy) {
    return add(p, chain(p, x, dx), chain(p, y, dy));
}

/* With a fixed exponent the logarithm drops out, so a base of 0 or less is no obstacle. */
static sky_term derive_power(sky_program *p, sky_term f, sky_term a, sky_term da, sky_term b,
                             sky_term db) {
    const sky_term lower = sky_apply(p, SKY_OP_POWER, a, subtract(p, b, SKY_ONE));
    const sky_term by_base = chain(p, b, lower);
    const sky_term by_exponent = chain(p, f, unary(p, SKY_OP_LOG, a));
    return combine(p, by_base, da, by_exponent, db);
}

/* `first` where margin ≥ 0, else `second`. */
static sky_term choose(sky_program *p, sky_term margin, sky_term first, sky_term second) {
    const sky_term chosen = unary(p, SKY_OP_STEP, margin);
    return combine(p, chosen, first, subtract(p, SKY_ONE, chosen), second);
}

/* The derivative of f, given those of its operands. */
static sky_term derive_node(sky_program *p, sky_term f, sky_term da, sky_term db) {
    sky_graph_node node = p->nodes[f];
    const sky_term a = node.a, b = node.b;
    if (da == SKY_ZERO && db == SKY_ZERO) return SKY_ZERO;
    switch (node.operation) {
    case SKY_OP_GUST:
        node.index++; /* its order of derivative */
        return chain(p, sky_graph_intern(p, node), da);
    case SKY_OP_ADD: return add(p, da, db);
    case SKY_OP_SUBTRACT: return subtract(p, da, db);
    case SKY_OP_MULTIPLY:
    case SKY_OP_CHAIN: return combine(p, b, da, a, db);
    case SKY_OP_DIVIDE: return sky_apply(p, SKY_OP_DIVIDE, subtract(p, da, chain(p, f, db)), b);
    case SKY_OP_POWER: return derive_power(p, f, a, da, b, db);
    case SKY_OP_MIN: return choose(p, subtract(p, b, a), da, db);
    case SKY_OP_MAX: return choose(p, subtract(p, a, b), da, db);
    case SKY_OP_ATAN2:
        return sky_apply(p, SKY_OP_DIVIDE, combine(p, b, da, times(p, -1, a), db),
                         combine(p, b, b, a, a));
    case SKY_OP_HYPOT: return chain(p, combine(p, a, da, b, db), over(p, 1, f));
    default: return chain(p, slope(p, node.operation, f, a), da);
    }
}

/* ---- Walking the graph ---- */

typedef sky_term (*rule)(sky_program *p, sky_term term, sky_term of_a, sky_term of_b);

static bool answered(const sky_program *p, sky_term term, uint32_t question) {
    return p->nodes[term].rate != SKY_EACH_RUN || p->nodes[term].question == question;
}

static sky_term answer(const sky_program *p, sky_term term) {
    return p->nodes[term].rate == SKY_EACH_RUN ? p->nodes[term].answer : SKY_ZERO;
}

/* Answer a question about `top` from the answers for its operands: 1 for the input, 0 for any other
 * leaf, and the rule's for the rest. It does not recurse, because a long sum is as deep as long. */
static sky_term walk(sky_program *p, sky_term top, size_t input, uint32_t question, rule apply) {
    for (sky_term term = top; !answered(p, top, question);) {
        const sky_graph_node node = p->nodes[term];
        const sky_term operand = answered(p, node.a, question) ? node.b : node.a;
        if (!answered(p, operand, question)) {
            p->nodes[operand].caller = term;
            term = operand;
            continue;
        }
        const sky_term found = node.operation == SKY_OP_INPUT && node.index == input
                                   ? SKY_ONE
                                   : apply(p, term, answer(p, node.a), answer(p, node.b));
        p->nodes[term].question = question;
        p->nodes[term].answer = found;
        term = node.caller;
    }
    return answer(p, top);
}

sky_term sky_derive(sky_program *p, sky_term term, size_t input) {
    if (p->state != SKY_GRAPH_OK) return SKY_ZERO;
    return walk(p, term, input, 2 * (uint32_t)input + 1, derive_node);
}

static sky_term either(sky_program *p, sky_term term, sky_term of_a, sky_term of_b) {
    (void)p, (void)term;
    return of_a == SKY_ONE ? of_a : of_b;
}

bool sky_depends(sky_program *p, sky_term term, size_t input) {
    return walk(p, term, input, 2 * (uint32_t)input + 2, either) == SKY_ONE;
}
