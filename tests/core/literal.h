/* SkyGP written as literally as docs/method.md states it: a plain array of experts, freshness that
 * is multiplied, and every mean and factor worked out afresh. The real one is compared with it. */
#ifndef TESTS_CORE_LITERAL_H
#define TESTS_CORE_LITERAL_H

#include "tests/core/learning.h"

enum { LITERAL_MOST_EXPERTS = 64 };

typedef struct literal_expert {
    learning_points points;
    double freshness;
    size_t last_use;
    size_t dropped;
    double dropped_sum[LEARNING_MOST_INPUTS];
} literal_expert;

/* Start as {.options = …}, with one output and the aggregation moe. */
typedef struct literal_skygp {
    sky_learner_options options;
    size_t count, previous, uses;
    double last[LEARNING_MOST_INPUTS];
    literal_expert experts[LITERAL_MOST_EXPERTS + 1];
} literal_skygp;

double literal_predict(const literal_skygp *gp, const double *x);
void literal_update(literal_skygp *gp, const double *x, double y);

#endif
