#include "sim/loop/learners.h"

#include <skysim/fit.h>

void sky_learners_free(sky_learners *learners) {
    for (size_t i = 0; i < SKY_PREDICTOR_COUNT; i++) sky_learner_destroy(learners->made[i]);
}

static bool has_bound(sky_learner *learner) {
    const double x[SKY_MAX_INPUTS] = {0};
    const sky_bound bound = {.beta = 1, .gamma = 1, .tau = 1};
    double mean[SKY_MAX_OUTPUTS], variance[SKY_MAX_OUTPUTS];
    sky_learner_predict(learner, x, mean, variance);
    return sky_learner_bound(learner, &bound, mean) != SKY_BOUND_UNAVAILABLE;
}

/* File the learner under its type, in the place of any earlier one. */
static sky_predictor keep(sky_learners *learners, sky_learner *learner) {
    const sky_predictor type = (sky_predictor)sky_learner_get_options(learner)->type;
    sky_learner_destroy(learners->made[type]);
    learners->made[type] = learner;
    if (learners->prefault) sky_learner_prefault(learner);
    learners->bounded[type] = has_bound(learner);
    return type;
}

static bool load(sky_learners *learners, sky_error *error) {
    sky_learner *learner = sky_scenario_create_learner(learners->scenario, &learners->shape, error);
    if (!learner) return false;
    learners->first = keep(learners, learner);
    learners->as_loaded = true;
    return true;
}

static bool loads_model(const sky_learners *learners) {
    return learners->scenario->learner.model.text && learners->first < SKY_PREDICTOR_NONE;
}

/* Beside a loaded model, another type starts from its own defaults and the model's kernel. */
static sky_learner *create_beside_model(const sky_learners *learners,
                                        const sky_learner_options *shape, sky_error *error) {
    const sky_learner_options *loaded = sky_learner_get_options(learners->made[learners->first]);
    sky_learner_options options = sky_learner_defaults(shape->type, shape->inputs, shape->outputs);
    options.kernels = loaded->kernels;
    options.kernel_count = loaded->kernel_count;
    options.input_names = shape->input_names;
    options.expected_samples = shape->expected_samples;
    return sky_fit_learner_create(&options, error);
}

bool sky_learners_provide(sky_learners *learners, sky_predictor type, sky_error *error) {
    if (type >= SKY_PREDICTOR_NONE || learners->disabled || learners->made[type]) return true;
    sky_learner_options shape = learners->shape;
    shape.type = (sky_learner_type)type;
    sky_learner *learner = loads_model(learners)
                               ? create_beside_model(learners, &shape, error)
                               : sky_scenario_create_learner(learners->scenario, &shape, error);
    if (!learner) return false;
    return keep(learners, learner) == type ||
           sky_refuse(error, "the model file holds another learner than %s",
                      sky_predictor_names[type]);
}

static bool check_exact_size(const sky_learners *learners, sky_error *error) {
    const sky_learner *exact = learners->made[SKY_EXACT];
    const size_t limit = exact ? sky_learner_get_options(exact)->max_points : SIZE_MAX;
    const sky_origin origin = sky_scenario_origin(learners->scenario, "learner.type");
    return learners->scenario->ticks <= limit ||
           sky_refuse_at(error, &origin,
                         "the exact GP takes at most %zu samples, and the run has %zu ticks; "
                         "shorten it, raise learner.max_points or choose another learner",
                         limit, (size_t)learners->scenario->ticks);
}

bool sky_learners_init(sky_learners *learners, const sky_scenario *scenario,
                       const sky_layout *layout, const sky_sim_options *options, sky_error *error) {
    size_t end = 0;
    for (size_t i = 0; i < layout->inputs; i++)
        end += (size_t)snprintf(learners->input_names + end, sizeof learners->input_names - end,
                                "%s%s", i ? "," : "", layout->input_names[i].text);
    learners->scenario = scenario;
    learners->disabled = options->no_learner;
    learners->prefault = options->prefault;
    learners->first = scenario->learner.type;
    learners->shape = (sky_learner_options){
        .inputs = layout->inputs,
        .outputs = layout->unknowns,
        .input_names = learners->input_names,
        .expected_samples = options->endless || options->full_reserve ? 0 : scenario->ticks,
    };
    if (learners->disabled) return true;
    if (loads_model(learners)) return load(learners, error);
    return sky_learners_provide(learners, learners->first, error) &&
           (options->endless || check_exact_size(learners, error));
}

bool sky_learners_begin(sky_learners *learners, uint64_t seed, sky_error *error) {
    if (!learners->made[learners->first]) return true;
    if (loads_model(learners)) return learners->as_loaded || load(learners, error);
    sky_learner_clear(learners->made[learners->first], seed);
    return true;
}
