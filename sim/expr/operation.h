/* The operations that expressions are made of, and their values. */
#ifndef SKY_SIM_OPERATION_H
#define SKY_SIM_OPERATION_H

#include <math.h>

typedef enum sky_operation {
    /* With no operand. */
    SKY_OP_CONSTANT,
    SKY_OP_INPUT,
    SKY_OP_PARAMETER,
    SKY_OP_UNIFORM, /* on [0, 1), drawn once a trial */
    SKY_OP_NORMAL,  /* standard, drawn once a trial */

    /* With two. */
    SKY_OP_GUST, /* of time and correlation time */
    SKY_OP_ADD,
    SKY_OP_SUBTRACT,
    SKY_OP_MULTIPLY,
    SKY_OP_CHAIN, /* the chain rule's product, in which 0 · ∞ is 0 */
    SKY_OP_DIVIDE,
    SKY_OP_POWER,
    SKY_OP_MIN,
    SKY_OP_MAX,
    SKY_OP_ATAN2,
    SKY_OP_HYPOT,

    /* With one. */
    SKY_OP_NEGATE,
    SKY_OP_ABS, /* from here to ROUND, each has a kink or jumps */
    SKY_OP_SIGN,
    SKY_OP_STEP,
    SKY_OP_FLOOR,
    SKY_OP_CEIL,
    SKY_OP_ROUND,
    SKY_OP_SQRT,
    SKY_OP_CBRT,
    SKY_OP_EXP,
    SKY_OP_LOGISTIC, /* 1 / (1 + exp(a)) */
    SKY_OP_LOG,
    SKY_OP_LOG2,
    SKY_OP_LOG10,
    SKY_OP_SIN,
    SKY_OP_COS,
    SKY_OP_TAN,
    SKY_OP_ASIN,
    SKY_OP_ACOS,
    SKY_OP_ATAN,
    SKY_OP_SINH,
    SKY_OP_COSH,
    SKY_OP_TANH,
    SKY_OP_ASINH,
    SKY_OP_ACOSH,
    SKY_OP_ATANH,
    SKY_OP_ERF,
} sky_operation;

/* Every operation passes a NaN on, so that none hides a fault; fmin and fmax would. Leaves and
 * gusts have no value here. */
__attribute__((always_inline)) static inline double sky_operate(sky_operation operation, double a,
                                                                double b) {
    switch (operation) {
    case SKY_OP_ADD: return a + b;
    case SKY_OP_SUBTRACT: return a - b;
    case SKY_OP_MULTIPLY: return a * b;
    case SKY_OP_CHAIN: return isnan(a * b) && (a == 0 || b == 0) ? 0 : a * b;
    case SKY_OP_DIVIDE: return a / b;
    case SKY_OP_POWER: return pow(a, b);
    case SKY_OP_MIN: return a <= b || isnan(a) ? a : b;
    case SKY_OP_MAX: return a >= b || isnan(a) ? a : b;
    case SKY_OP_ATAN2: return atan2(a, b);
    case SKY_OP_HYPOT: return hypot(a, b);
    case SKY_OP_NEGATE: return -a;
    case SKY_OP_ABS: return fabs(a);
    case SKY_OP_SIGN: return isnan(a) ? a : (a > 0) - (a < 0);
    case SKY_OP_STEP: return isnan(a) ? a : a >= 0;
    case SKY_OP_FLOOR: return floor(a);
    case SKY_OP_CEIL: return ceil(a);
    case SKY_OP_ROUND: return round(a);
    case SKY_OP_SQRT: return sqrt(a);
    case SKY_OP_CBRT: return cbrt(a);
    case SKY_OP_EXP: return exp(a);
    case SKY_OP_LOGISTIC: return 1 / (1 + exp(a));
    case SKY_OP_LOG: return log(a);
    case SKY_OP_LOG2: return log2(a);
    case SKY_OP_LOG10: return log10(a);
    case SKY_OP_SIN: return sin(a);
    case SKY_OP_COS: return cos(a);
    case SKY_OP_TAN: return tan(a);
    case SKY_OP_ASIN: return asin(a);
    case SKY_OP_ACOS: return acos(a);
    case SKY_OP_ATAN: return atan(a);
    case SKY_OP_SINH: return sinh(a);
    case SKY_OP_COSH: return cosh(a);
    case SKY_OP_TANH: return tanh(a);
    case SKY_OP_ASINH: return asinh(a);
    case SKY_OP_ACOSH: return acosh(a);
    case SKY_OP_ATANH: return atanh(a);
    case SKY_OP_ERF: return erf(a);
    default: return NAN;
    }
}

#endif
