/* Which random inputs an outcome depends on, from samples that were not planned for the purpose. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_SENSITIVITY_H
#define SKY_EXPERIMENTS_CAMPAIGN_SENSITIVITY_H

#include <skysim/base.h>

/* Sobol's first-order index, Var(E[y | x]) / Var(y), with its 95% interval. It is 0 for an input
 * that the samples cannot tell from one with no effect; `high` then says how large it may be. */
typedef struct sky_influence {
    size_t input;
    double index, low, high;
} sky_influence;

/* Input k of sample i is x[i * stride + k]. A sample whose y is NaN is left out. */
typedef struct sky_outcomes {
    size_t count, inputs, stride;
    const double *x;
    const double *y; /* [count] */
} sky_outcomes;

/* Fill influences [inputs], largest first, and return how many there are: an input that is never
 * finite has none. Time and memory are in proportion to the samples. */
size_t sky_rank_influences(const sky_outcomes *outcomes, sky_influence *influences);

#endif
