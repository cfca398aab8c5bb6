/* Model files; docs/model-files.md describes the format. */
#include "core/error.h"
#include "core/file.h"
#include "core/learner.h"
#include "core/options.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

/* Format 2 adds the names of the outputs. A model without them is still written as format 1. */
enum { FORMAT = 2, WORD = 8, MAGIC_SIZE = 8, TRAILER_SIZE = 16 };
static const char magic[] = "SKYMODEL";

/* ---- What lies between header and trailer, in either direction ---- */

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

static void archive_regressors(const sky_learner *learner, sky_archive *archive) {
    for (size_t k = 0; k < learner->options.kernel_count && sky_archive_ok(archive); k++)
        learner->method->archive(learner->regressors[k], archive);
}

/* ---- Saving ---- */

static void write_model(const sky_learner *learner, description *model, sky_archive *archive) {
    const sky_learner_options *options = &learner->options;
    model->options = *options;
    memcpy(model->kernels, options->kernels, options->kernel_count * sizeof(sky_kernel));
    memcpy(model->prior_mean, learner->prior_mean, options->outputs * sizeof(double));
    if (options->input_names)
        snprintf(model->input_names, sizeof model->input_names, "%s", options->input_names);
    if (options->output_names)
        snprintf(model->output_names, sizeof model->output_names, "%s", options->output_names);
    model->format = options->output_names ? FORMAT : 1;

    char start[MAGIC_SIZE];
    sky_archive_bytes(archive, memcpy(start, magic, MAGIC_SIZE), MAGIC_SIZE);
    sky_archive_bits(archive, &model->format);
    archive_description(model, archive);
    archive_regressors(learner, archive);
    uint64_t length = archive->length, checksum = archive->checksum;
    sky_archive_bits(archive, &length);
    sky_archive_bits(archive, &checksum);
}

bool sky_learner_save(const sky_learner *learner, const char *path, sky_error *error) {
    sky_arena arena = {0};
    description *model = sky_reserve(&arena, 1, sizeof *model);
    sky_file file;
    bool saved = model ? sky_file_open(&file, path, error) : sky_out_of_memory(error);
    if (saved) {
        sky_archive archive;
        sky_archive_start(&archive, file.stream, false);
        write_model(learner, model, &archive);
        saved = sky_archive_ok(&archive)
                    ? sky_file_commit(&file, error)
                    : sky_fail(error, "%s: the model cannot be saved: %s", path, archive.fault);
        sky_file_discard(&file);
    }
    sky_arena_free(&arena);
    return saved;
}

/* ---- Loading ---- */

static bool read_header(sky_archive *archive, uint64_t *format, sky_error *error) {
    char start[MAGIC_SIZE] = {0};
    *format = FORMAT;
    sky_archive_bytes(archive, start, MAGIC_SIZE);
    if (memcmp(start, magic, MAGIC_SIZE) != 0)
        return sky_refuse(error, "this is not a skysim model file; --save-model writes one");
    sky_archive_bits(archive, format);
    return (*format >= 1 && *format <= FORMAT) ||
           sky_refuse(error,
                      "the model has format %" PRIu64 ", and skysim %s reads up to %d; "
                      "it needs a newer skysim, or is damaged",
                      *format, SKY_VERSION, FORMAT);
}

/* A pass over the whole file, so that damage is reported as such before anything is believed. */
static bool verify(FILE *stream, uint64_t size, sky_error *error) {
    sky_archive archive;
    sky_archive_start(&archive, stream, true);
    uint64_t format;
    if (!read_header(&archive, &format, error)) return false;
    char block[4096];
    while (sky_archive_ok(&archive) && archive.length + TRAILER_SIZE < size) {
        const uint64_t left = size - TRAILER_SIZE - archive.length;
        sky_archive_bytes(&archive, block, left < sizeof block ? (size_t)left : sizeof block);
    }
    const uint64_t found = archive.checksum;
    uint64_t length = 0, checksum = 0;
    sky_archive_bits(&archive, &length);
    sky_archive_bits(&archive, &checksum);
    if (!sky_archive_ok(&archive) || length != size - TRAILER_SIZE)
        return sky_refuse(error,
                          "the model is truncated, or has bytes added; copy or save it again");
    return checksum == found ||
           sky_refuse(error, "the model was altered: its checksum is wrong; copy or save it again");
}

static bool could_hold(uint64_t size, const sky_learner_options *options) {
    const sky_method *method = sky_method_for(options->type);
    return !method || !method->fewest_saved ||
           method->fewest_saved(options) * options->kernel_count <= size / WORD;
}

static sky_learner *read_model(FILE *stream, uint64_t size, description *model,
                               const sky_method *ssgp, sky_error *error) {
    sky_archive archive;
    rewind(stream);
    sky_archive_start(&archive, stream, true);
    if (!read_header(&archive, &model->format, error)) return NULL;
    archive_description(model, &archive);
    sky_learner *learner = NULL;
    if (sky_archive_require(&archive, could_hold(size, &model->options),
                            "it is too short for its settings")) {
        learner = sky_learner_create_with(&model->options, ssgp, error);
        if (!learner) return NULL;
        archive_regressors(learner, &archive);
    }
    if (sky_archive_require(&archive, archive.length == size - TRAILER_SIZE,
                            "its parts do not add up to its length"))
        return learner;
    sky_learner_destroy(learner);
    (void)sky_refuse(error, "the model is not valid: %s", archive.fault);
    return NULL;
}

static FILE *open_model(const char *path, uint64_t *size, sky_error *error) {
    struct stat status;
    const bool found = stat(path, &status) == 0;
    if (found && !S_ISREG(status.st_mode)) {
        (void)sky_refuse(error, "cannot read: it is not a regular file");
        return NULL;
    }
    FILE *stream = found ? fopen(path, "rb") : NULL;
    if (stream) *size = (uint64_t)status.st_size;
    else (void)sky_refuse(error, "cannot read: %s", strerror(errno));
    return stream;
}

sky_learner *sky_learner_load_with(const char *path, const sky_method *ssgp, sky_error *error) {
    sky_arena arena = {0};
    description *model = sky_reserve(&arena, 1, sizeof *model);
    uint64_t size = 0;
    FILE *stream = model || sky_out_of_memory(error) ? open_model(path, &size, error) : NULL;
    sky_learner *learner =
        stream && verify(stream, size, error) ? read_model(stream, size, model, ssgp, error) : NULL;
    if (stream) fclose(stream);
    sky_arena_free(&arena);
    if (!learner) sky_error_prefix(error, "%s: ", path);
    return learner;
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
