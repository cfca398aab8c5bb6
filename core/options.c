#include "core/options.h"

#include "core/error.h"
#include "core/method.h"

#include <math.h>
#include <string.h>

/* Version 1.0 of the struct ends here. */
#define FIRST_SIZE (offsetof(sky_learner_options, max_points) + sizeof(size_t))

/* The range of a signal or a length, in which no square that we take overflows or vanishes. */
static const double least_scale = 1e-50, greatest_scale = 1e50;

typedef enum field_kind { COUNT, NUMBER, CHOICE, SWITCH } field_kind;

typedef struct field {
    const char *name;
    size_t offset;
    field_kind kind;
    double least, most;
    const char *range; /* in words, for a number or a choice */
} field;

#define FIELD(name) #name, offsetof(sky_learner_options, name)
#define BELOW_ONE (1 - 0x1p-53)

/* Model files hold these in this order, so add to the end only. */
static const field fields[] = {
    {FIELD(isa), CHOICE, 0, SKY_ISA_AVX512, "plain, avx2 or avx512"},
    {FIELD(capacity), COUNT, 1, 4096, NULL},
    {FIELD(active), COUNT, 1, 256, NULL},
    {FIELD(max_experts), COUNT, 1, 1e7, NULL},
    {FIELD(aggregation), CHOICE, 0, SKY_RBCM, "moe, poe, gpoe, bcm or rbcm"},
    {FIELD(search), CHOICE, 0, SKY_SEARCH_GLOBAL, "window or global"},
    {FIELD(distance), CHOICE, 0, SKY_DISTANCE_EUCLIDEAN, "kernel or euclidean"},
    {FIELD(adaptive_window), SWITCH, 0, 1, NULL},
    {FIELD(dropped_centre), SWITCH, 0, 1, NULL},
    {FIELD(adapt), SWITCH, 0, 1, NULL},
    {FIELD(window), COUNT, 0, 1e7, NULL},
    {FIELD(window_scale), NUMBER, 1e-300, 1e300, "above 0"},
    {FIELD(threshold), NUMBER, 0, BELOW_ONE, "at least 0 and below 1"},
    {FIELD(decay), NUMBER, 1e-300, 1, "above 0 and at most 1"},
    {FIELD(novelty), NUMBER, 0, 1e300, "at least 0"},
    {FIELD(similarity), NUMBER, 0, 1, "from 0 to 1"},
    {FIELD(features), COUNT, 1, 4096, NULL},
    {FIELD(inducing), COUNT, 1, 1024, NULL},
    {FIELD(max_points), COUNT, 1, 50000, NULL},
};

_Static_assert(sizeof(sky_aggregation) == sizeof(unsigned), "a choice is read as an unsigned");

static sky_learner_options defaults(sky_learner_type type, size_t inputs, size_t outputs) {
    sky_learner_options options = {
        .size = sizeof options,
        .type = type,
        .isa = SKY_ISA_AVX512,
        .inputs = inputs,
        .outputs = outputs,
        .kernel_count = 1,
        .seed = 1,
        .capacity = 50,
        .active = 4,
        .max_experts = 4096,
        .aggregation = SKY_RBCM,
        .search = SKY_SEARCH_WINDOW,
        .distance = SKY_DISTANCE_KERNEL,
        .adaptive_window = true,
        .dropped_centre = true,
        .adapt = true,
        .window = 40,
        .window_scale = 0.03,
        .threshold = 1e-3,
        .decay = 0.995,
        .novelty = 0.1,
        .similarity = 0.9,
        .features = 200,
        .inducing = 50,
        .max_points = 10000,
    };
    const sky_method *method = sky_method_for(type);
    if (method && method->defaults) method->defaults(&options);
    return options;
}

void sky_learner_options_init(sky_learner_options *options, size_t size, sky_learner_type type,
                              size_t inputs, size_t outputs) {
    sky_learner_options known = defaults(type, inputs, outputs);
    known.size = size;
    memset(options, 0, size);
    memcpy(options, &known, size < sizeof known ? size : sizeof known);
}

static double get(const sky_learner_options *options, const field *of) {
    const char *place = (const char *)options + of->offset;
    switch (of->kind) {
    case COUNT: return (double)*(const size_t *)place;
    case CHOICE: return *(const unsigned *)place;
    case SWITCH: return *(const bool *)place;
    default: return *(const double *)place;
    }
}

static void set(sky_learner_options *options, const field *of, double value) {
    char *place = (char *)options + of->offset;
    switch (of->kind) {
    case COUNT: *(size_t *)place = (size_t)value; break;
    case CHOICE: *(unsigned *)place = (unsigned)value; break;
    case SWITCH: *(bool *)place = value != 0; break;
    default: *(double *)place = value;
    }
}

static bool within(double value, double least, double most) {
    return value >= least && value <= most;
}

static bool check_field(const field *of, double value, sky_error *error) {
    if (within(value, of->least, of->most)) return true;
    if (of->range)
        return sky_refuse_setting(error, of->name, "%s is %g; it must be %s", of->name, value,
                                  of->range);
    return sky_refuse_setting(error, of->name, "%s is %.0f; it must be from %.0f to %.0f", of->name,
                              value, of->least, of->most);
}

static bool check_kernel(const sky_kernel *kernel, size_t inputs, sky_error *error) {
    if (!within(kernel->signal, least_scale, greatest_scale))
        return sky_refuse_setting(error, "kernel",
                                  "the kernel's signal is %g; it must be positive (%g to %g)",
                                  kernel->signal, least_scale, greatest_scale);
    if (!within(kernel->noise, 0, greatest_scale))
        return sky_refuse_setting(error, "kernel", "the kernel's noise is %g; it must be 0 to %g",
                                  kernel->noise, greatest_scale);
    for (size_t j = 0; j < inputs; j++)
        if (!within(kernel->lengths[j], least_scale, greatest_scale))
            return sky_refuse_setting(
                error, "kernel",
                "the kernel's length %zu of %zu is %g; it must be positive (%g to %g)", j + 1,
                inputs, kernel->lengths[j], least_scale, greatest_scale);
    return true;
}

static bool check_prior(const sky_learner_options *options, sky_error *error) {
    if (!options->kernels)
        return sky_refuse_setting(error, "kernel", "no kernel is given; set the option `kernels`");
    if (options->kernel_count != 1 && options->kernel_count != options->outputs)
        return sky_refuse_setting(
            error, "kernel", "there are %zu kernels for %zu outputs; give one, or one for each",
            options->kernel_count, options->outputs);
    for (size_t k = 0; k < options->kernel_count; k++) {
        if (check_kernel(&options->kernels[k], options->inputs, error)) continue;
        if (options->kernel_count > 1) sky_error_prefix(error, "output %zu: ", k + 1);
        return false;
    }
    for (size_t o = 0; options->prior_mean && o < options->outputs; o++)
        if (!within(options->prior_mean[o], -SKY_LARGEST, SKY_LARGEST))
            return sky_refuse_setting(error, "prior_mean",
                                      "the prior mean of output %zu is %g; it must be within ±%g",
                                      o + 1, options->prior_mean[o], SKY_LARGEST);
    return true;
}

static bool check(const sky_learner_options *options, sky_error *error) {
    static const field shape[] = {
        {FIELD(type), CHOICE, 0, SKY_EXACT, "one of sky_learner_type"},
        {FIELD(inputs), COUNT, 1, SKY_MAX_INPUTS, NULL},
        {FIELD(outputs), COUNT, 1, SKY_MAX_OUTPUTS, NULL},
    };
    for (size_t i = 0; i < SKY_COUNT(shape); i++)
        if (!check_field(&shape[i], get(options, &shape[i]), error)) return false;
    for (size_t i = 0; i < SKY_COUNT(fields); i++)
        if (!check_field(&fields[i], get(options, &fields[i]), error)) return false;
    const char *const names[] = {options->input_names, options->output_names};
    for (size_t i = 0; i < SKY_COUNT(names); i++)
        if (names[i] && strlen(names[i]) > SKY_MAX_NAMES)
            return sky_refuse_setting(error, i ? "output_names" : "input_names",
                                      "the %s names are too long; they may take %d bytes in all",
                                      i ? "output" : "input", SKY_MAX_NAMES);
    return check_prior(options, error);
}

bool sky_options_adopt(sky_learner_options *options, const sky_learner_options *given,
                       sky_error *error) {
    if (!given || given->size < FIRST_SIZE || given->size > 16 * FIRST_SIZE)
        return sky_refuse_setting(error, "size",
                                  "the options were not set up; start from sky_learner_defaults");
    for (size_t i = sizeof *options; i < given->size; i++)
        if (((const char *)given)[i])
            return sky_refuse_setting(error, "size",
                                      "an option is set that skysim %s lacks; link a newer library",
                                      SKY_VERSION);
    *options = defaults(given->type, given->inputs, given->outputs);
    memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
    options->size = sizeof *options;
    return check(options, error);
}

void sky_options_archive(sky_learner_options *options, sky_archive *archive) {
    sky_archive_bits(archive, &options->seed);
    size_t count = SKY_COUNT(fields);
    sky_archive_count(archive, &count, 0, SKY_COUNT(fields));
    for (const field *of = fields; of < fields + count; of++) {
        double value = get(options, of);
        sky_archive_numbers(archive, &value, 1);
        const bool fits =
            within(value, of->least, of->most) && (of->kind == NUMBER || value == floor(value));
        if (sky_archive_require(archive, fits, "an option is out of range"))
            set(options, of, value);
    }
}
