/* The front end of every learner; see core/method.h. */
#include "core/learner.h"

#include "core/error.h"
#include "core/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void *copy_into(sky_arena *arena, const void *source, size_t size) {
    void *copy = sky_reserve(arena, 1, size);
    return copy && source ? memcpy(copy, source, size) : copy;
}

static const char *copy_text(sky_arena *arena, const char *text) {
    return text ? copy_into(arena, text, strlen(text) + 1) : NULL;
}

static void reserve_front(sky_learner *learner) {
    sky_learner_options *options = &learner->options;
    sky_arena *arena = &learner->arena;
    options->kernels =
        copy_into(arena, options->kernels, options->kernel_count * sizeof(sky_kernel));
    learner->prior_mean = copy_into(arena, options->prior_mean, options->outputs * sizeof(double));
    if (options->prior_mean) options->prior_mean = learner->prior_mean;
    options->input_names = copy_text(arena, options->input_names);
    options->output_names = copy_text(arena, options->output_names);
    learner->x = sky_reserve_numbers(arena, 1, sky_padded(options->inputs));
    learner->mean = sky_reserve_numbers(arena, 1, sky_padded(options->outputs));
    learner->variance = sky_reserve_numbers(arena, 1, sky_padded(options->outputs));
    learner->eta = sky_reserve_numbers(arena, 1, options->outputs);
    learner->y = sky_reserve_numbers(arena, 1, sky_padded(options->outputs));
}

static sky_instance *create_regressor(sky_learner *learner, size_t index) {
    const sky_learner_options *options = &learner->options;
    sky_setup *setup = sky_reserve(&learner->arena, 1, sizeof *setup);
    if (!setup) return NULL;
    *setup = (sky_setup){
        .options = options,
        .simd = sky_simd_for(options->isa),
        .kernel = &options->kernels[index],
        .inputs = options->inputs,
        .outputs = options->outputs / options->kernel_count,
        .index = index,
    };
    sky_covariance_init(&setup->covariance, setup->kernel, setup->inputs);
    sky_instance *regressor = learner->method->create(setup, &learner->arena);
    if (regressor) regressor->setup = setup;
    return regressor;
}

static bool refuse_reservation(const sky_learner *learner, sky_error *error) {
    const sky_learner_type type = learner->options.type;
    const char *setting = type == SKY_EXACT   ? "max_points"
                          : type == SKY_ISSGP ? "features"
                          : type == SKY_SSGP  ? "inducing"
                                              : "max_experts";
    const char *or_else = strcmp(setting, "max_experts") == 0 ? " or capacity" : "";
    const double gib = learner->arena.bytes / 0x1p30;
    if (gib > SKY_MAX_RESERVED_GIB)
        return sky_refuse_setting(
            error, setting, "the learner would reserve more than the limit of %d GiB; lower %s%s",
            SKY_MAX_RESERVED_GIB, setting, or_else);
    sky_error_set(error, SKY_FAILED, setting,
                  "out of memory: the learner needs to reserve at least %.0f MiB; lower %s%s",
                  ceil(gib * 1024), setting, or_else);
    return false;
}

static bool build(sky_learner *learner, const sky_method *ssgp, sky_error *error) {
    const sky_learner_options *options = &learner->options;
    learner->method = options->type == SKY_SSGP ? ssgp : sky_method_for(options->type);
    if (!learner->method)
        return sky_refuse_setting(error, "type",
                                  "this learner needs an optimiser; link skysim-fit and call "
                                  "sky_fit_learner_create or sky_fit_learner_load");
    if (learner->method->check && !learner->method->check(options, error)) return false;
    reserve_front(learner);
    for (size_t k = 0; k < options->kernel_count; k++) {
        learner->regressors[k] = create_regressor(learner, k);
        if (!learner->regressors[k] || learner->arena.failed)
            return refuse_reservation(learner, error);
    }
    sky_learner_clear(learner, options->seed);
    return true;
}

sky_learner *sky_learner_create_with(const sky_learner_options *options, const sky_method *ssgp,
                                     sky_error *error) {
    sky_learner *learner = calloc(1, sizeof *learner);
    if (!learner) {
        (void)sky_out_of_memory(error);
        return NULL;
    }
    if (sky_options_adopt(&learner->options, options, error) && build(learner, ssgp, error))
        return learner;
    sky_learner_destroy(learner);
    return NULL;
}

sky_learner *sky_learner_create(const sky_learner_options *options, sky_error *error) {
    return sky_learner_create_with(options, NULL, error);
}

void sky_learner_destroy(sky_learner *learner) {
    if (!learner) return;
    sky_arena_free(&learner->arena);
    free(learner);
}

void sky_learner_clear(sky_learner *learner, uint64_t seed) {
    learner->options.seed = seed;
    learner->x_finite = learner->predicted = false;
    for (size_t k = 0; k < learner->options.kernel_count; k++)
        learner->method->clear(learner->regressors[k], seed);
}

void sky_learner_prefault(sky_learner *learner) { sky_arena_prefault(&learner->arena); }

static bool all_finite(const double *values, size_t count) {
    bool finite = true;
    for (size_t i = 0; i < count; i++) finite &= fabs(values[i]) <= SKY_LARGEST;
    return finite;
}

static void take_input(sky_learner *learner, const double *x) {
    memcpy(learner->x, x, learner->options.inputs * sizeof(double));
    learner->x_finite = all_finite(x, learner->options.inputs);
}

/* Regressor k serves the outputs from k on: there is one for all of them, or one for each. */
void sky_learner_predict(sky_learner *learner, const double *x, double *mean, double *variance) {
    take_input(learner, x);
    learner->predicted = learner->x_finite;
    for (size_t k = 0; k < learner->options.kernel_count; k++) {
        sky_instance *regressor = learner->regressors[k];
        if (learner->x_finite)
            learner->method->predict(regressor, learner->x, learner->mean, learner->variance);
        for (size_t o = 0; o < regressor->setup->outputs; o++) {
            const bool usable = learner->x_finite && isfinite(learner->mean[o]) &&
                                isfinite(learner->variance[o]) && learner->variance[o] >= 0;
            mean[k + o] = learner->prior_mean[k + o] + (usable ? learner->mean[o] : 0);
            variance[k + o] =
                usable ? learner->variance[o] : regressor->setup->covariance.signal_variance;
        }
    }
}

sky_update_result sky_learner_update(sky_learner *learner, const double *x, const double *y) {
    const sky_learner_options *options = &learner->options;
    const bool predicted =
        learner->predicted && memcmp(x, learner->x, options->inputs * sizeof(double)) == 0;
    if (!all_finite(y, options->outputs) || !(predicted || all_finite(x, options->inputs)))
        return SKY_NOT_FINITE;
    if (!predicted) take_input(learner, x);
    learner->predicted = false;
    sky_update_result result = SKY_LEARNED;
    for (size_t k = 0; k < options->kernel_count; k++) {
        sky_instance *regressor = learner->regressors[k];
        for (size_t o = 0; o < regressor->setup->outputs; o++)
            learner->y[o] = y[k + o] - learner->prior_mean[k + o];
        const sky_update_result own =
            learner->method->update(regressor, learner->x, learner->y, predicted);
        if (own != SKY_LEARNED) result = own;
    }
    return result;
}

sky_bound_status sky_learner_bound(sky_learner *learner, const sky_bound *bound, double *eta) {
    if (!learner->method->bound || !learner->predicted) return SKY_BOUND_UNAVAILABLE;
    double *found = learner->eta;
    sky_bound_status worst = SKY_BOUND_VALID;
    for (size_t k = 0; k < learner->options.kernel_count; k++) {
        const sky_bound_status own =
            learner->method->bound(learner->regressors[k], bound, found + k);
        if (own > worst) worst = own;
    }
    if (worst == SKY_BOUND_UNAVAILABLE || !all_finite(found, learner->options.outputs))
        return SKY_BOUND_UNAVAILABLE;
    memcpy(eta, found, learner->options.outputs * sizeof(double));
    return worst;
}

double sky_learner_noise_variance(const sky_learner *learner, size_t output) {
    const sky_instance *regressor = learner->regressors[output % learner->options.kernel_count];
    return learner->method->noise_variance ? learner->method->noise_variance(regressor)
                                           : regressor->setup->covariance.noise_variance;
}

sky_learner_usage sky_learner_get_usage(const sky_learner *learner) {
    sky_learner_usage total = {0};
    for (size_t k = 0; k < learner->options.kernel_count; k++) {
        const sky_learner_usage own = learner->method->usage(learner->regressors[k]);
        total.experts += own.experts;
        total.points += own.points;
        total.bytes += own.bytes;
    }
    return total;
}

const sky_learner_options *sky_learner_get_options(const sky_learner *learner) {
    return &learner->options;
}

bool sky_learner_get_expert(const sky_learner *learner, size_t output, size_t index,
                            sky_expert_info *info, size_t input, double *values) {
    const sky_learner_options *options = &learner->options;
    if (!learner->method->expert || output >= options->outputs || input >= options->inputs)
        return false;
    const sky_instance *regressor = learner->regressors[output % options->kernel_count];
    return learner->method->expert(regressor, index, info, input, values);
}
