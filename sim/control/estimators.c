/* The estimators of one simulation: the scenario's own, and those that events switch to. */
#include "sim/control/control.h"

#include <skysim/fit.h>

static bool has_bound(sky_learner *learner) {
    const double x[SKY_MAX_INPUTS] = {0};
    const sky_bound bound = {.beta = 1, .gamma = 1, .tau = 1};
    double mean[SKY_MAX_OUTPUTS], variance[SKY_MAX_OUTPUTS];
    sky_learner_predict(learner, x, mean, variance);
    return sky_learner_bound(learner, &bound, mean) != SKY_BOUND_UNAVAILABLE;
}

static bool loads_model(const sky_control *control) {
    return control->process->scenario->learner.model.text && sky_is_gp(control->first) &&
           !control->without_gp;
}

static sky_learner *create_learner(const sky_control *control, sky_predictor type,
                                   sky_error *error) {
    const sky_layout *layout = &control->process->layout;
    sky_learner_options options =
        sky_learner_defaults((sky_learner_type)type, layout->inputs, layout->unknowns);
    options.input_names = control->input_names;
    options.expected_samples = control->expected_samples;
    if (!loads_model(control) || type == control->first)
        return sky_scenario_create_learner(control->process->scenario, &options, error);
    /* Beside a loaded model, another type starts from its own defaults and the model's kernel. */
    const sky_learner_options *loaded =
        sky_learner_get_options(sky_estimator_learner(control->estimators[control->first]));
    options.kernels = loaded->kernels;
    options.kernel_count = loaded->kernel_count;
    return sky_fit_learner_create(&options, error);
}

/* File a new GP under its type, which a model file decides, in the place of any earlier one. */
static bool add_gp(sky_control *control, sky_predictor *type, sky_error *error) {
    sky_learner *learner = create_learner(control, *type, error);
    sky_component *gp =
        learner ? sky_component_create(&sky_gp_estimator.component, control->controller, error)
                : NULL;
    if (!gp) {
        sky_learner_destroy(learner);
        return false;
    }
    ((sky_gp *)gp)->learner = learner;
    *type = (sky_predictor)sky_learner_get_options(learner)->type;
    sky_component_destroy(control->estimators[*type]);
    control->estimators[*type] = gp;
    control->bounded[*type] = has_bound(learner);
    if (control->prefault) sky_learner_prefault(learner);
    return true;
}

bool sky_estimators_provide(sky_control *control, sky_predictor type, sky_error *error) {
    if (control->estimators[type] || type == SKY_PREDICTOR_NONE) return true;
    if (sky_is_gp(type)) {
        sky_predictor made = type;
        return control->without_gp ||
               (add_gp(control, &made, error) &&
                (made == type || sky_refuse(error, "the model file holds another learner than %s",
                                            sky_predictor_names[type])));
    }
    const bool perfect = type == SKY_PREDICTOR_PERFECT;
    const sky_estimator_type *kind =
        perfect ? &sky_perfect_estimator : sky_estimators[type - SKY_FIRST_ESTIMATOR];
    sky_component *made = sky_component_create(&kind->component, control->controller, error);
    if (!made) return sky_locate_key(error, control->process->scenario, "learner.type");
    if (perfect) ((sky_perfect *)made)->control = control;
    if (control->prefault && kind->prefault) kind->prefault(made);
    control->estimators[type] = made;
    return true;
}

static bool check_exact_size(const sky_control *control, sky_error *error) {
    const sky_learner *exact = sky_estimator_learner(control->estimators[SKY_EXACT]);
    const size_t limit = exact ? sky_learner_get_options(exact)->max_points : SIZE_MAX;
    return control->expected_samples <= limit ||
           sky_refuse_key(error, control->process->scenario, "learner.type",
                          "the exact GP takes at most %zu samples, and the run has %zu ticks; "
                          "shorten it, raise learner.max_points or choose another learner",
                          limit, control->expected_samples);
}

bool sky_estimators_init(sky_control *control, sky_error *error) {
    control->first = control->process->scenario->learner.type;
    if (loads_model(control)) return control->as_loaded = add_gp(control, &control->first, error);
    return sky_estimators_provide(control, control->first, error) &&
           check_exact_size(control, error);
}

void sky_estimators_clear(sky_control *control) {
    sky_component *estimator = control->controller->estimator;
    if (!estimator) return;
    if (sky_estimator_type_of(estimator)->clear)
        sky_estimator_type_of(estimator)->clear(estimator, control->seed);
    sky_component_reset(estimator);
    control->as_loaded = false;
}

bool sky_estimators_begin(sky_control *control, sky_error *error) {
    const bool loaded = loads_model(control);
    control->controller->estimator = NULL;
    if (loaded && !control->as_loaded && !add_gp(control, &control->first, error)) return false;
    control->as_loaded = loaded;
    sky_component *first = control->controller->estimator = control->estimators[control->first];
    if (!sky_control_configure(first, control->process->scenario->learner.settings, true, error))
        return false;
    if (!loaded) sky_estimators_clear(control);
    return true;
}
