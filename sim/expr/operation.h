/* The operations that expressions are made of, and their values. */
#ifndef SKY_SIM_OPERATION_H
#define SKY_SIM_OPERATION_H

#include <math.h>

/* Each has the name and arguments that formulas call it by, if they can, and its value for the
 * operands a and b. All pass a NaN on, so that none hides a fault; fmin and fmax would. CHAIN is
 * the chain rule's product, in which 0 · ∞ is 0. Those from MIN to ROUND have a kink or jump. */
#define SKY_OPERATIONS(X)                                                                          \
    X(ADD, "", "", a + b)                                                                          \
    X(SUBTRACT, "", "", a - b)                                                                     \
    X(MULTIPLY, "", "", (a) * (b))                                                                 \
    X(CHAIN, "", "", isnan((a) * (b)) && (a == 0 || b == 0) ? 0 : a * b)                           \
    X(DIVIDE, "", "", a / b)                                                                       \
    X(NEGATE, "", "", -a)                                                                          \
    X(LOGISTIC, "", "", 1 / (1 + exp(a)))                                                          \
    X(SIN, "sin", "x", sin(a))                                                                     \
    X(COS, "cos", "x", cos(a))                                                                     \
    X(TAN, "tan", "x", tan(a))                                                                     \
    X(ASIN, "asin", "x", asin(a))                                                                  \
    X(ACOS, "acos", "x", acos(a))                                                                  \
    X(ATAN, "atan", "x", atan(a))                                                                  \
    X(ATAN2, "atan2", "y, x", atan2(a, b))                                                         \
    X(SINH, "sinh", "x", sinh(a))                                                                  \
    X(COSH, "cosh", "x", cosh(a))                                                                  \
    X(TANH, "tanh", "x", tanh(a))                                                                  \
    X(ASINH, "asinh", "x", asinh(a))                                                               \
    X(ACOSH, "acosh", "x", acosh(a))                                                               \
    X(ATANH, "atanh", "x", atanh(a))                                                               \
    X(EXP, "exp", "x", exp(a))                                                                     \
    X(LOG, "log", "x", log(a))                                                                     \
    X(LOG2, "log2", "x", log2(a))                                                                  \
    X(LOG10, "log10", "x", log10(a))                                                               \
    X(SQRT, "sqrt", "x", sqrt(a))                                                                  \
    X(CBRT, "cbrt", "x", cbrt(a))                                                                  \
    X(ERF, "erf", "x", erf(a))                                                                     \
    X(POWER, "pow", "x, y", pow(a, b))                                                             \
    X(HYPOT, "hypot", "x, y", hypot(a, b))                                                         \
    X(MIN, "min", "a, b", a <= b || isnan(a) ? a : b)                                              \
    X(MAX, "max", "a, b", a >= b || isnan(a) ? a : b)                                              \
    X(ABS, "abs", "x", fabs(a))                                                                    \
    X(SIGN, "sign", "x", isnan(a) ? a : (a > 0) - (a < 0))                                         \
    X(STEP, "step", "x", isnan(a) ? a : a >= 0)                                                    \
    X(FLOOR, "floor", "x", floor(a))                                                               \
    X(CEIL, "ceil", "x", ceil(a))                                                                  \
    X(ROUND, "round", "x", round(a))

#define SKY_OPERATION_NAME(id, name, usage, value) SKY_OP_##id,
typedef enum sky_operation {
    SKY_OP_CONSTANT,
    SKY_OP_INPUT,
    SKY_OP_PARAMETER,
    SKY_OP_UNIFORM, /* on [0, 1), drawn once a trial */
    SKY_OP_NORMAL,  /* standard, drawn once a trial */
    SKY_OP_GUST,    /* of time and correlation time */
    SKY_OPERATIONS(SKY_OPERATION_NAME)
} sky_operation;

#endif
