/* What LoG-GP and Local GPs have in common: a bounded set of exact experts, a few of which are
 * consulted at each x. The two differ in which ones, and in where a sample goes. */
#ifndef SKY_CORE_BASELINES_ENSEMBLE_H
#define SKY_CORE_BASELINES_ENSEMBLE_H

#include "core/expert.h"

/* Make it the first member of your struct. */
typedef struct sky_ensemble {
    sky_instance regressor;
    sky_pool pool;
    size_t count;        /* the experts in use: the pool's first slots */
    uint64_t clock;      /* counts the samples given to experts */
    uint64_t *last_used; /* [slots]: the clock when an expert last took a sample */

    /* The latest prediction. */
    sky_committee committee;
    size_t *chosen; /* [committee.count]: slots */
    double *shares; /* [committee.count] */

    sky_committee spare; /* one opinion, for learning */
} sky_ensemble;

/* For predictions from at most `most_chosen` experts. */
void sky_ensemble_reserve(sky_ensemble *ensemble, const sky_setup *setup, size_t most_chosen,
                          sky_arena *arena);
void sky_ensemble_clear(sky_ensemble *ensemble);

/* Predict from the first `count` of `chosen`, in proportion to their `shares`. */
void sky_ensemble_predict(sky_ensemble *ensemble, size_t count, sky_aggregation rule,
                          const double *x, double *mean, double *variance);

/* The slot of the expert that has gone longest without a sample, other than `kept`. */
size_t sky_ensemble_stalest(const sky_ensemble *ensemble, size_t kept);

/* Give (x, y) to the expert in `slot`; if it is full, in place of its point `dropped`.
 * `predicted`: the latest prediction was at x, and no expert has changed since. */
void sky_ensemble_learn(sky_ensemble *ensemble, size_t slot, size_t dropped, const double *x,
                        const double *y, bool predicted);

/* These serve as entries of a sky_method. */
sky_bound_status sky_ensemble_bound(sky_instance *self, const sky_bound *bound, double *eta);
sky_learner_usage sky_ensemble_usage(const sky_instance *self);
bool sky_ensemble_expert(const sky_instance *self, size_t index, sky_expert_info *info,
                         size_t input, double *values);
void sky_ensemble_archive(sky_instance *self, sky_archive *archive);

#endif
