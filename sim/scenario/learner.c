/* From a scenario's `learner` keys to a learner. */
#include "io/number.h"
#include "sim/scenario/keys.h"

#include <skysim/fit.h>
#include <string.h>

bool sky_scenario_needs_kernel(const sky_scenario *scenario) {
    const sky_learner_settings *learner = &scenario->learner;
    if (learner->kernels.count || learner->model.text) return false;
    bool learns = learner->type < SKY_PREDICTOR_NONE;
    for (size_t i = 0; i < scenario->events.count; i++) {
        const char *name = scenario->events.items[i].learner.text;
        learns |= name && sky_predictor_find(name) < SKY_PREDICTOR_NONE;
    }
    return learns;
}

sky_predictor sky_predictor_find(const char *name) {
    sky_predictor found = 0;
    while (found < SKY_PREDICTOR_COUNT && strcmp(sky_predictor_names[found], name) != 0) found++;
    return found;
}

sky_scenario *sky_scenario_with_kernels(const sky_scenario *scenario, const sky_kernel *kernels,
                                        size_t count, size_t inputs, sky_error *error) {
    const size_t size = count * (inputs + 4) * sizeof(sky_number_text);
    char *text = sky_allocate(size, 1, error);
    if (!text) return NULL;
    sky_append(text, size, "learner.kernel=%s", count > 1 ? "[" : "");
    for (const sky_kernel *k = kernels; k < kernels + count; k++) {
        sky_append(text, size, "{signal: %s, noise: %s, lengths: [",
                   sky_number_format(k->signal).text, sky_number_format(k->noise).text);
        for (size_t j = 0; j < inputs; j++)
            sky_append(text, size, "%s%s", j ? ", " : "", sky_number_format(k->lengths[j]).text);
        sky_append(text, size, "]}%s", k + 1 < kernels + count ? ", " : count > 1 ? "]" : "");
    }
    sky_scenario *made = sky_scenario_vary(scenario, NULL, &(const char *){text}, 1, error);
    free(text);
    return made;
}

static bool fill_kernels(const sky_scenario *scenario, const sky_learner_options *shape,
                         sky_kernel *kernels, sky_error *error) {
    const size_t count = scenario->learner.kernels.count;
    if (count == 0)
        return sky_refuse_key(error, scenario, "learner.kernel",
                              "is auto, and no kernel has been fitted; give one");
    if (count != 1 && count != shape->outputs)
        return sky_refuse_key(error, scenario, "learner.kernel",
                              "has %zu kernels; give one for all outputs, or %zu", count,
                              shape->outputs);
    for (size_t i = 0; i < count; i++) {
        const sky_kernel_settings *given = &scenario->learner.kernels.items[i];
        kernels[i].signal = given->signal;
        kernels[i].noise = given->noise;
        if (sky_numbers_vector(&given->lengths, shape->inputs, 1, kernels[i].lengths, error))
            continue;
        if (error && shape->input_names)
            sky_refuse(error, "%s (the inputs are %.400s)", error->message, shape->input_names);
        return false;
    }
    return true;
}

/* Only the options that the scenario gives replace the defaults of the type. */
static void copy_given_options(const sky_scenario *scenario, sky_learner_options *options) {
    const sky_node *section = sky_node_child(scenario->document->root, "learner");
    const size_t start = offsetof(sky_scenario, learner.options);
    for (const sky_key *key = sky_key_find("learner")->keys; key->name; key++)
        if (key->offset >= start && sky_node_child(section, key->name))
            memcpy((char *)options + (key->offset - start), (const char *)scenario + key->offset,
                   key->size);
}

static void locate_option(const sky_scenario *scenario, sky_error *error) {
    if (!error || error->status != SKY_BAD_INPUT) return;
    char key[sizeof error->setting + 16];
    snprintf(key, sizeof key, "learner.%s", error->setting);
    const bool given = sky_node_find(scenario->document->root, key) != NULL;
    sky_locate_key(error, scenario, given ? key : "learner");
}

static sky_learner *create_new(const sky_scenario *scenario, const sky_learner_options *shape,
                               sky_error *error) {
    sky_learner_options options = sky_learner_defaults(shape->type, shape->inputs, shape->outputs);
    options.prior_mean = shape->prior_mean;
    options.input_names = shape->input_names;
    options.output_names = shape->output_names;
    options.seed = shape->seed;
    options.expected_samples = shape->expected_samples;
    copy_given_options(scenario, &options);
    sky_kernel *kernels = sky_allocate(shape->outputs + 1, sizeof *kernels, error);
    if (!kernels) return NULL;
    options.kernels = kernels;
    options.kernel_count = scenario->learner.kernels.count;
    sky_learner *learner = NULL;
    if (fill_kernels(scenario, shape, kernels, error)) {
        learner = sky_fit_learner_create(&options, error);
        if (!learner) locate_option(scenario, error);
    }
    free(kernels);
    return learner;
}

/* Where name [length] stands among names with commas between them; SIZE_MAX if nowhere. */
static size_t place_among(const char *names, const char *name, size_t length) {
    for (size_t place = 0; names; place++) {
        if (strcspn(names, ",") == length && strncmp(names, name, length) == 0) return place;
        names = strchr(names, ',') ? strchr(names, ',') + 1 : NULL;
    }
    return SIZE_MAX;
}

/* Outputs may be renamed, but not change places. Those of a loop are d1, d2, … */
static bool check_outputs(const sky_learner_options *saved, const sky_learner_options *shape,
                          sky_error *error) {
    char of_loop[5 * SKY_MAX_OUTPUTS] = "";
    for (size_t k = 0; k < shape->outputs; k++)
        sky_append(of_loop, sizeof of_loop, "%sd%zu", k ? "," : "", k + 1);
    const char *own = saved->output_names ? saved->output_names : of_loop;
    const char *wanted = shape->output_names ? shape->output_names : of_loop;
    for (const char *name = wanted; shape->input_names && *name; name += *name == ',') {
        const size_t length = strcspn(name, ","), place = place_among(own, name, length);
        if (place != SIZE_MAX && place != place_among(wanted, name, length))
            return sky_refuse(
                error, "the model predicts %.400s, in that order, but here the targets are %.400s",
                own, wanted);
        name += length;
    }
    return true;
}

sky_learner *sky_scenario_create_learner(const sky_scenario *scenario,
                                         const sky_learner_options *shape, sky_error *error) {
    const char *path = scenario->learner.model.text;
    if (!path) return create_new(scenario, shape, error);
    sky_learner *learner = sky_fit_learner_load(path, error);
    if (!learner ||
        (sky_learner_expect(learner, shape->inputs, shape->outputs, shape->input_names, error) &&
         check_outputs(sky_learner_get_options(learner), shape, error)))
        return learner;
    sky_error_prefix(error, "%s: ", path);
    sky_learner_destroy(learner);
    return NULL;
}
