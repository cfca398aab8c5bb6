/* The experts that take part in one prediction, and the rules that combine them. */
#ifndef SKY_CORE_COMMITTEE_H
#define SKY_CORE_COMMITTEE_H

#include "core/bound.h"
#include "core/method.h"

/* One expert's prediction at some x. */
typedef struct sky_opinion {
    double *mean;                 /* μ_i [outputs], padded */
    double variance;              /* σ_i², floored */
    double *solved;               /* v = L⁻¹κ(X, x) [capacity], padded */
    double weight;                /* ω_i: of μ_i in the combined mean */
    const sky_evidence *evidence; /* [outputs]; only the bound needs it */
} sky_opinion;

typedef struct sky_committee {
    const sky_setup *setup;
    size_t count;
    sky_opinion *opinions; /* [count] */
} sky_committee;

/* Room for `most` opinions of experts with `capacity` points. */
void sky_committee_reserve(sky_committee *committee, const sky_setup *setup, size_t most,
                           size_t capacity, sky_arena *arena);

/* Fill mean and variance [outputs], and each opinion's weight. With no opinion, give the prior.
 * `shares` [count], unless NULL, sum to one: they replace the 1/n of moe and gpoe, and multiply the
 * weights of the other rules. */
void sky_committee_combine(sky_committee *committee, sky_aggregation rule, const double *shares,
                           double *mean, double *variance);

/* η [outputs] of the combined mean, from each opinion's weight, variance and evidence. */
sky_bound_status sky_committee_bound(const sky_committee *committee, const sky_bound *bound,
                                     double *eta);

#endif
