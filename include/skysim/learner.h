/* Online regression: SkyGP and the learners that it is compared with.
 *
 *     sky_learner_options options = sky_learner_defaults(SKY_DENSE, inputs, outputs);
 *     options.kernels = &kernel;
 *     sky_learner *learner = sky_learner_create(&options, &error);    the only allocation
 *     sky_learner_predict(learner, x, mean, variance);
 *     sky_learner_update(learner, x, y);
 *
 * A learner serves one thread at a time. Learners share nothing with each other. */
#ifndef SKYSIM_LEARNER_H
#define SKYSIM_LEARNER_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct sky_learner sky_learner;

typedef enum sky_learner_type {
    SKY_FAST,
    SKY_DENSE,
    SKY_COMPACT, /* by default, a full expert takes about 0.2 MB */
    SKY_LOG_GP,  /* never rebalanced: an input that only grows makes the tree a chain */
    SKY_LOCAL_GPS,
    SKY_ISSGP,
    SKY_SSGP,  /* needs an optimiser: create it through skysim/fit.h. Its refits allocate */
    SKY_EXACT, /* n points take 4n² bytes */
} sky_learner_type;

/* How the means μ_i and variances σ_i² of n experts are combined:
 *
 *     MoE         w = 1/n                  μ = Σ w μ_i,  σ² = Σ w (σ_i² + (μ_i − μ)²)
 *     PoE, gPoE   w = 1, 1/n               σ⁻² = Σ w σ_i⁻²,  μ = σ² Σ w σ_i⁻² μ_i
 *     BCM, rBCM   w = 1, ½ ln(σf²/σ_i²)    the same, with (1 − Σ w) σf⁻² added to σ⁻²
 *
 * PoE is overconfident far from the data, and rBCM near it. */
typedef enum sky_aggregation { SKY_MOE, SKY_POE, SKY_GPOE, SKY_BCM, SKY_RBCM } sky_aggregation;
typedef enum sky_search { SKY_SEARCH_WINDOW, SKY_SEARCH_GLOBAL } sky_search;
typedef enum sky_distance { SKY_DISTANCE_KERNEL, SKY_DISTANCE_EUCLIDEAN } sky_distance;

/* The vector paths call no BLAS, and keep L⁻¹ in place of L, which is faster but loses more digits.
 * Against a fresh fit in extended precision, Dense is off by 4e-7 of a sample's deviation at
 * σn = 1e-3·σf, and by 0.08 at 1e-5·σf; on the plain path, by 2e-9 and 2e-5. That does not grow
 * with time (tests/core/test_hard_inputs.c). */
typedef enum sky_isa {
    SKY_ISA_PLAIN,
    SKY_ISA_AVX2,
    SKY_ISA_AVX512,
    SKY_ISA_NEON = SKY_ISA_AVX2, /* the first vector path, on 64-bit ARM */
} sky_isa;

/* κ(a, b) = signal² · exp(−½ Σ ((a_j − b_j) / lengths_j)²) */
typedef struct sky_kernel {
    double signal;                  /* σf, a standard deviation */
    double noise;                   /* σn, a standard deviation; taken to be at least 1e-5·σf */
    double lengths[SKY_MAX_INPUTS]; /* ℓ, one per input */
} sky_kernel;

/* Start from sky_learner_defaults. A learner ignores the options of other learners, and copies
 * what the pointers point to. Later versions add fields at the end only. */
typedef struct sky_learner_options {
    size_t size; /* of this struct, as the calling program knows it */
    sky_learner_type type;
    sky_isa isa; /* the best code path to use; capped by sky_isa_available() */
    size_t inputs;
    size_t outputs;
    const sky_kernel *kernels; /* [kernel_count] */
    size_t kernel_count;       /* 1, shared by all outputs (much cheaper), or `outputs` */
    const double *prior_mean;  /* [outputs], or NULL for zero */
    const char *input_names;   /* such as "q1,dq1", or NULL; kept in model files */
    uint64_t seed;             /* for the learners that draw random numbers */
    size_t expected_samples;   /* reserve only what this many updates can fill; 0: no such limit */

    size_t capacity;    /* points per expert */
    size_t active;      /* experts combined in one prediction */
    size_t max_experts; /* at this count, storage is reused */
    sky_aggregation aggregation;
    sky_search search;
    sky_distance distance;
    bool adaptive_window;
    bool dropped_centre;
    bool adapt;          /* Compact: notice a changed plant and learn it anew */
    size_t window;       /* W̄: places searched on each side of the previous expert */
    double window_scale; /* the move, in length scales, that widens the window e-fold */
    double threshold;    /* ϑ̄: an expert less fresh than this is not searched */
    double decay;        /* ρ: freshness is multiplied by this at each update */
    double novelty;      /* Compact: the least new variance, over σn², that earns a basis point */
    double similarity;   /* Local GPs: a point joins an expert more similar than this */
    size_t features;     /* ISSGP: random Fourier frequencies */
    size_t inducing;     /* SSGP: inducing points */
    size_t max_points;   /* exact GP: it refuses samples beyond this count */

    const char *output_names; /* as input_names */
} sky_learner_options;

SKY_API void sky_learner_options_init(sky_learner_options *options, size_t size,
                                      sky_learner_type type, size_t inputs, size_t outputs);

/* Inline, so that the size recorded is the one your program was compiled with. */
static inline sky_learner_options sky_learner_defaults(sky_learner_type type, size_t inputs,
                                                       size_t outputs) {
    sky_learner_options options;
    sky_learner_options_init(&options, sizeof options, type, inputs, outputs);
    return options;
}

SKY_API sky_learner *sky_learner_create(const sky_learner_options *options, sky_error *error);
SKY_API void sky_learner_destroy(sky_learner *learner);

/* The mean and the variance (without σn², and at least 1e-12·σf²) of each output at x. It learns
 * nothing. An x that is not finite gets the prior. */
SKY_API void sky_learner_predict(sky_learner *learner, const double *x, double *mean,
                                 double *variance);

typedef enum sky_update_result {
    SKY_LEARNED,
    SKY_NOT_FINITE, /* x or y held a NaN or passed ±1e100; the sample was left out */
    SKY_FULL,       /* the exact GP holds max_points; the sample was left out */
} sky_update_result;

/* Learn y [outputs] at x [inputs]. Straight after a prediction at the same x, it reuses its work.
 */
SKY_API sky_update_result sky_learner_update(sky_learner *learner, const double *x,
                                             const double *y);

/* Forget everything: the learner is as it was when created with this seed. */
SKY_API void sky_learner_clear(sky_learner *learner, uint64_t seed);

/* Reserved storage takes memory only once it is used, at the price of a page fault within a tick.
 * Before a real-time loop, call this to take all of it now: 55 MB for Dense with its defaults. */
SKY_API void sky_learner_prefault(sky_learner *learner);

/* ---- The prediction bound (docs/method.md) ---- */

typedef struct sky_bound {
    double beta;  /* β, from sky_bound_beta */
    double gamma; /* Γ: the RKHS norm that the unknown function is assumed not to exceed */
    double tau;   /* τ: the grid constant that β was computed with */
} sky_bound;

typedef enum sky_bound_status {
    SKY_BOUND_VALID,
    SKY_BOUND_CONTRADICTED, /* η is filled, but the stored data do not fit Γ, kernel and noise */
    SKY_BOUND_UNAVAILABLE,  /* the lemma does not cover this learner; η is left alone */
} sky_bound_status;

/* β for the box lower ≤ x ≤ upper and the failure probability delta. */
SKY_API double sky_bound_beta(size_t inputs, const double *lower, const double *upper, double tau,
                              double delta);

/* η [outputs], the bound on |f − mean| for the latest prediction. It is unavailable once an update
 * has followed, or if x was not finite. */
SKY_API sky_bound_status sky_learner_bound(sky_learner *learner, const sky_bound *bound,
                                           double *eta);

/* ---- Looking inside ---- */

typedef struct sky_learner_usage {
    size_t experts;
    size_t points;
    size_t bytes; /* in use, not merely reserved */
} sky_learner_usage;

typedef struct sky_expert_info {
    size_t points;
    bool chosen; /* it took part in the latest prediction */
} sky_expert_info;

SKY_API sky_learner_usage sky_learner_get_usage(const sky_learner *learner);

/* The learner's own copy of its options. It lives as long as the learner. */
SKY_API const sky_learner_options *sky_learner_get_options(const sky_learner *learner);

/* Describe expert `index` of one output; false past the last. `values` [info->points], unless it is
 * NULL, receives one input of each of its points. */
SKY_API bool sky_learner_get_expert(const sky_learner *learner, size_t output, size_t index,
                                    sky_expert_info *info, size_t input, double *values);

/* ---- Model files (docs/formats.md) ---- */

SKY_API bool sky_learner_save(const sky_learner *learner, const char *path, sky_error *error);

/* The learner as it was saved, options included. It goes on exactly as the saved one would, and
 * reserves storage for all of its `max_experts`. */
SKY_API sky_learner *sky_learner_load(const char *path, sky_error *error);

/* Refuse a learner, such as a loaded one, that was made for other inputs or outputs. Names are
 * compared only when both sides have them. */
SKY_API bool sky_learner_expect(const sky_learner *learner, size_t inputs, size_t outputs,
                                const char *input_names, sky_error *error);

/* ---- Code paths ---- */

/* The best path that this CPU has, capped by the environment variable SKYSIM_ISA. */
SKY_API sky_isa sky_isa_available(void);
SKY_API const char *sky_isa_name(sky_isa isa);

#ifdef __cplusplus
}
#endif
#endif
