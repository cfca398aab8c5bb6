/* Model files; docs/formats.md describes them. */
#include "core/model.h"

#include "core/error.h"
#include "core/learner.h"
#include "core/options.h"
#include "core/sealed.h"

#include <stdlib.h>
#include <string.h>

/* Format 2 adds the names of the outputs. A model without them is still written as format 1. */
enum { FORMAT = 2, WORD = 8 };

/* Options that own what they point to. */
typedef struct description {
    sky_learner_options options;
    sky_kernel kernels[SKY_MAX_OUTPUTS];
    double prior_mean[SKY_MAX_OUTPUTS];
    char input_names[SKY_MAX_NAMES + 1], output_names[SKY_MAX_NAMES + 1];
    uint64_t format;
} description;

static void archive_shape(sky_learner_options *options, sky_archive *archive) {
    size_t type = options->type, inputs = options->inputs, outputs = options->outputs;
    sky_archive_count(archive, &type, 0, SKY_EXACT);
    sky_archive_count(archive, &inputs, 1, SKY_MAX_INPUTS);
    sky_archive_count(archive, &outputs, 1, SKY_MAX_OUTPUTS);
    if (archive->loading) *options = sky_learner_defaults((sky_learner_type)type, inputs, outputs);
    sky_archive_count(archive, &options->kernel_count, 1, outputs);
}

static const char *archive_names(char *names, sky_archive *archive) {
    size_t length = strlen(names);
    sky_archive_count(archive, &length, 0, SKY_MAX_NAMES);
    sky_archive_bytes(archive, names, (length + WORD - 1) / WORD * WORD);
    names[length] = '\0';
    return length ? names : NULL;
}

static void archive_description(description *model, sky_archive *archive) {
    sky_learner_options *options = &model->options;
    archive_shape(options, archive);
    sky_options_archive(options, archive);
    for (sky_kernel *kernel = model->kernels; kernel < model->kernels + options->kernel_count;
         kernel++) {
        sky_archive_numbers(archive, &kernel->signal, 1);
        sky_archive_numbers(archive, &kernel->noise, 1);
        sky_archive_numbers(archive, kernel->lengths, options->inputs);
    }
    sky_archive_numbers(archive, model->prior_mean, options->outputs);
    options->kernels = model->kernels;
    options->prior_mean = model->prior_mean;
    options->input_names = archive_names(model->input_names, archive);
    if (model->format > 1) options->output_names = archive_names(model->output_names, archive);
}

static void describe(const sky_learner *learner, description *model) {
    const sky_learner_options *options = &learner->options;
    model->options = *options;
    memcpy(model->kernels, options->kernels, options->kernel_count * sizeof(sky_kernel));
    memcpy(model->prior_mean, learner->prior_mean, options->outputs * sizeof(double));
    if (options->input_names)
        snprintf(model->input_names, sizeof model->input_names, "%s", options->input_names);
    if (options->output_names)
        snprintf(model->output_names, sizeof model->output_names, "%s", options->output_names);
}

static bool could_hold(uint64_t size, const sky_learner_options *options) {
    const sky_method *method = sky_method_for(options->type);
    return !method || !method->fewest_saved ||
           method->fewest_saved(options) * options->kernel_count <= size / WORD;
}

bool sky_learner_archive(sky_archive *archive, uint64_t format, sky_learner **learner,
                         const sky_method *ssgp, sky_error *error) {
    description *model = calloc(1, sizeof *model);
    if (!model) return sky_out_of_memory(error);
    model->format = format;
    if (!archive->loading) describe(*learner, model);
    archive_description(model, archive);
    if (archive->loading && sky_archive_require(archive, could_hold(archive->size, &model->options),
                                                "it is too short for its settings"))
        *learner = sky_learner_create_with(&model->options, ssgp, error);
    free(model);
    if (!*learner) return false;
    for (size_t k = 0; k < (*learner)->options.kernel_count && sky_archive_ok(archive); k++)
        (*learner)->method->archive((*learner)->regressors[k], archive);
    return sky_archive_ok(archive);
}

typedef struct model_file {
    sky_sealed sealed;
    sky_learner *learner;
    const sky_method *ssgp;
} model_file;

static bool contents(sky_sealed *sealed, sky_archive *archive, sky_error *error) {
    model_file *file = (model_file *)sealed;
    return sky_learner_archive(archive, sealed->format, &file->learner, file->ssgp, error);
}

static const sky_sealed kind = {"SKYMODEL", "model", FORMAT, 1, contents};

bool sky_learner_save(const sky_learner *learner, const char *path, sky_error *error) {
    model_file file = {kind, (sky_learner *)learner, NULL}; /* saving does not change it */
    if (learner->options.output_names) file.sealed.format = FORMAT;
    return sky_sealed_save(&file.sealed, path, error);
}

sky_learner *sky_learner_load_with(const char *path, const sky_method *ssgp, sky_error *error) {
    model_file file = {kind, NULL, ssgp};
    if (sky_sealed_load(&file.sealed, path, error)) return file.learner;
    sky_learner_destroy(file.learner);
    return NULL;
}

sky_learner *sky_learner_load(const char *path, sky_error *error) {
    return sky_learner_load_with(path, NULL, error);
}

bool sky_learner_expect(const sky_learner *learner, size_t inputs, size_t outputs,
                        const char *input_names, sky_error *error) {
    const sky_learner_options *own = &learner->options;
    if (own->inputs != inputs || own->outputs != outputs)
        return sky_refuse(error,
                          "the model was made for another problem (inputs: %zu, outputs: %zu) than "
                          "this one (inputs: %zu, outputs: %zu)",
                          own->inputs, own->outputs, inputs, outputs);
    if (own->input_names && input_names && strcmp(own->input_names, input_names) != 0)
        return sky_refuse(error,
                          "the model was made for the inputs %.400s, but here they are %.400s",
                          own->input_names, input_names);
    return true;
}
