/* What a learning method provides. core/learner.c is the front end of them all: it checks the
 * options, subtracts the prior mean, keeps out numbers that are not finite, and makes one regressor
 * for each kernel. */
#ifndef SKY_CORE_METHOD_H
#define SKY_CORE_METHOD_H

#include "core/archive.h"
#include "core/arena.h"
#include "core/simd/simd.h"

/* All of this lives as long as the regressor. */
typedef struct sky_setup {
    const sky_learner_options *options;
    const sky_simd *simd;
    const sky_kernel *kernel;  /* as the user gave it */
    sky_covariance covariance; /* the same, ready for use */
    size_t inputs;
    size_t outputs; /* those that share this kernel: all of the learner's, or one */
    size_t index;   /* of the kernel */
} sky_setup;

/* The state of one method for one kernel. Make it the first member of your struct. */
typedef struct sky_instance {
    const sky_setup *setup; /* filled by the front end */
} sky_instance;

/* Every x is aligned and padded with zeros; mean, variance and y are [setup->outputs], padded. */
typedef struct sky_method {
    /* Optional: change the common defaults. */
    void (*defaults)(sky_learner_options *options);

    /* Optional: refuse, with sky_refuse_setting, what the checks of core/options.c let through. */
    bool (*check)(const sky_learner_options *options, sky_error *error);

    /* Take all storage from the arena, and touch little of it. Returns NULL if the arena failed.
     * `clear` is called next. Reserve no more than options->expected_samples can fill. */
    sky_instance *(*create)(const sky_setup *setup, sky_arena *arena);

    void (*clear)(sky_instance *self, uint64_t seed);
    void (*predict)(sky_instance *self, const double *x, double *mean, double *variance);

    /* `predicted`: predict was called at this very x, and nothing has changed since. */
    sky_update_result (*update)(sky_instance *self, const double *x, const double *y,
                                bool predicted);

    /* η for the prediction just made; nothing has changed since. NULL if the lemma does not apply.
     */
    sky_bound_status (*bound)(sky_instance *self, const sky_bound *bound, double *eta);

    /* Optional: σn², for a method that changes it. */
    double (*noise_variance)(const sky_instance *self);

    sky_learner_usage (*usage)(const sky_instance *self);

    /* Optional: as sky_learner_get_expert. */
    bool (*expert)(const sky_instance *self, size_t index, sky_expert_info *info, size_t input,
                   double *values);

    /* Save the state, or load it into a regressor just cleared. Options are the front end's job.
     * What is saved must not depend on the code path's layout or on expected_samples. */
    void (*archive)(sky_instance *self, sky_archive *archive);

    /* For a method whose `clear` touches much storage: the fewest numbers that it ever saves. A
     * file with fewer is refused before that memory is taken. */
    size_t (*fewest_saved)(const sky_learner_options *options);
} sky_method;

extern const sky_method sky_skygp_method, sky_compact_method, sky_log_gp_method,
    sky_local_gps_method, sky_issgp_method, sky_exact_method;

/* The method of a type, or NULL. SSGP has none here: it lives with the optimiser. */
const sky_method *sky_method_for(sky_learner_type type);

/* sky_learner_create and sky_learner_load, given the method for SSGP, which may be NULL. */
sky_learner *sky_learner_create_with(const sky_learner_options *options, const sky_method *ssgp,
                                     sky_error *error);
sky_learner *sky_learner_load_with(const char *path, const sky_method *ssgp, sky_error *error);

/* `most`, or fewer if the expected samples cannot fill that many experts or points. */
static inline size_t sky_fillable(const sky_learner_options *options, size_t most) {
    const size_t samples = options->expected_samples;
    return samples && samples < most ? samples : most;
}

#endif
