/* Controller files; docs/formats.md describes them. Each part is one function that serves both
 * saving and loading. */
#include "controllers/controller.h"
#include "controllers/dynamics/model.h"
#include "controllers/matrix.h"
#include "core/error.h"
#include "core/model.h"
#include "core/sealed.h"

#include <stdlib.h>
#include <string.h>

enum { FORMAT = 1, NAME_SIZE = 32, MODEL_FORMAT = 2 };

/* An estimator's name in a file, beside those of the catalogue. */
static const char no_estimator[] = "none", gp_estimator[] = "gp";

typedef struct controller_file {
    sky_sealed sealed;
    sky_controller *controller;
    sky_dynamics *dynamics; /* the caller's */
} controller_file;

static void archive_name(sky_archive *archive, const char *saved, char *name) {
    memset(name, 0, NAME_SIZE);
    if (!archive->loading) snprintf(name, NAME_SIZE, "%s", saved);
    sky_archive_bytes(archive, name, NAME_SIZE);
    name[NAME_SIZE - 1] = '\0';
}

/* Limits and settings may be infinite. Whatever takes them refuses a NaN. */
static void archive_unbounded(sky_archive *archive, double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &numbers[i], sizeof bits);
        sky_archive_bits(archive, &bits);
        memcpy(&numbers[i], &bits, sizeof bits);
    }
}

/* ---- What a controller is created from ---- */

typedef struct blueprint {
    sky_controller_options options;
    double lower[SKY_MAX_JOINTS], upper[SKY_MAX_JOINTS];
    bool continuous[SKY_MAX_JOINTS], actuated[SKY_MAX_JOINTS];
    sky_robot *robot;
    char law[NAME_SIZE], estimator[NAME_SIZE];
} blueprint;

/* NULL if the catalogue does not have it. */
static const char *name_of(const sky_component *component) {
    if (!component) return no_estimator;
    if (component->type == &sky_gp_estimator.component) return gp_estimator;
    for (size_t i = 0; i < SKY_LAW_COUNT; i++)
        if (component->type == &sky_laws[i]->component) return sky_law_names[i];
    for (size_t i = 0; i < SKY_ESTIMATOR_COUNT; i++)
        if (component->type == &sky_estimators[i]->component) return sky_estimator_names[i];
    return NULL;
}

static void describe(const sky_controller *c, blueprint *b) {
    sky_controller_options *options = &b->options;
    *options = sky_controller_defaults(c->joints, c->step);
    options->delay = c->delay;
    options->inputs = c->inputs;
    options->hold_compensation = c->hold_compensation;
    options->delay_compensation = c->delay_compensation;
    options->velocity_bandwidth = c->velocity_bandwidth;
    options->law = name_of(c->law);
    options->estimator = name_of(c->estimator);
    for (size_t i = 0; i < c->joints; i++) {
        b->lower[i] = c->lower[i];
        b->upper[i] = c->upper[i];
        b->continuous[i] = c->continuous[i];
        b->actuated[i] = !c->passive[i];
    }
    b->robot = (sky_robot *)c->robot; /* saving does not change it */
}

static void archive_blueprint(sky_archive *archive, blueprint *b) {
    sky_controller_options *options = &b->options;
    size_t inputs = options->inputs;
    bool has_robot = b->robot != NULL;
    sky_archive_count(archive, &options->joints, 1, SKY_MAX_JOINTS);
    sky_archive_numbers(archive, &options->step, 1);
    sky_archive_count(archive, &options->delay, 0, SKY_MAX_DELAY);
    sky_archive_count(archive, &inputs, 1, SKY_INPUT_Q | SKY_INPUT_DQ | SKY_INPUT_DDQ);
    options->inputs = (unsigned)inputs;
    sky_archive_flag(archive, &options->hold_compensation);
    sky_archive_flag(archive, &options->delay_compensation);
    sky_archive_numbers(archive, &options->velocity_bandwidth, 1);
    for (size_t i = 0; i < options->joints; i++) {
        archive_unbounded(archive, &b->lower[i], 1);
        archive_unbounded(archive, &b->upper[i], 1);
        sky_archive_flag(archive, &b->continuous[i]);
        sky_archive_flag(archive, &b->actuated[i]);
    }
    archive_name(archive, options->law, b->law);
    archive_name(archive, options->estimator, b->estimator);
    sky_archive_flag(archive, &has_robot);
    if (has_robot) sky_robot_archive(archive, &b->robot);
}

/* It takes the blueprint's robot. */
static sky_controller *build(blueprint *b, sky_dynamics *dynamics, sky_error *error) {
    sky_controller_options *options = &b->options;
    const bool is_gp = strcmp(b->estimator, gp_estimator) == 0;
    options->dynamics = dynamics;
    options->robot = b->robot;
    options->limit = b->upper;
    options->lower_limit = b->lower;
    options->continuous = b->continuous;
    options->actuated = b->actuated;
    options->law = b->law;
    options->estimator = is_gp || strcmp(b->estimator, no_estimator) == 0 ? NULL : b->estimator;
    sky_controller *c =
        dynamics || b->robot ||
                sky_refuse(error, "its plant was not a URDF, so give your own function for M and b")
            ? sky_controller_assemble(options, error)
            : NULL;
    if (!c) return NULL;
    c->own_robot = b->robot;
    b->robot = NULL;
    if (is_gp)
        c->estimator = c->own_estimator =
            sky_component_create(&sky_gp_estimator.component, c, error);
    if (!is_gp || c->estimator) return c;
    sky_controller_destroy(c);
    return NULL;
}

/* ---- What it has been told, and has learned ---- */

/* By name, so that a later version may add settings. */
static bool archive_settings(sky_archive *archive, sky_component *component, sky_error *error) {
    enum { MOST = 4 * SKY_MAX_SQUARE };
    const sky_setting *settings = component->type->settings;
    size_t count = 0;
    while (settings && settings[count].name) count++;
    sky_archive_count(archive, &count, 0, SKY_MAX_SETTINGS);
    double *numbers = calloc(count + 1, MOST * sizeof *numbers);
    if (!numbers) return sky_out_of_memory(error);
    char names[SKY_MAX_SETTINGS][NAME_SIZE];
    sky_value values[SKY_MAX_SETTINGS];
    for (size_t i = 0; i < count; i++) {
        const sky_setting *setting = archive->loading || !settings ? NULL : &settings[i];
        values[i] = (sky_value){names[i], 0, numbers + i * MOST};
        if (setting && !sky_is_automatic(component, setting->name)) {
            values[i].count = sky_setting_count(component->controller, setting);
            sky_copy(values[i].count, sky_setting_numbers(component, setting), numbers + i * MOST);
        }
        archive_name(archive, setting ? setting->name : "", names[i]);
        sky_archive_require(archive, sky_setting_find(settings, names[i]), "a setting is unknown");
        sky_archive_count(archive, &values[i].count, 0, MOST);
        archive_unbounded(archive, numbers + i * MOST, values[i].count);
    }
    const bool taken =
        sky_archive_ok(archive) &&
        (!archive->loading || sky_component_set(component, values, count, true, error));
    free(numbers);
    return taken;
}

static bool archive_component(sky_archive *archive, sky_component *component, bool is_estimator,
                              sky_error *error) {
    if (!archive_settings(archive, component, error)) return false;
    if (component->type == &sky_gp_estimator.component) {
        const sky_controller *c = component->controller;
        sky_learner **learner = &((sky_gp *)component)->learner;
        const size_t inputs = (size_t)__builtin_popcount(c->inputs) * c->joints;
        return sky_learner_archive(archive, MODEL_FORMAT, learner, NULL, error) &&
               sky_learner_expect(*learner, inputs, c->joints, NULL, error);
    }
    if (archive->loading && is_estimator && sky_estimator_type_of(component)->clear)
        sky_estimator_type_of(component)->clear(component, 1);
    if (archive->loading) sky_component_reset(component);
    size_t states = component->states;
    sky_archive_count(archive, &states, states, states);
    sky_archive_numbers(archive, component->state, states);
    if (component->type->archive) component->type->archive(component, archive);
    return true;
}

static void archive_history(sky_archive *archive, sky_controller *c) {
    sky_history *past = &c->history;
    const size_t n = c->joints;
    sky_archive_flag(archive, &c->learning);
    sky_archive_bits(archive, &past->ticks);
    sky_archive_numbers(archive, past->q, n);
    sky_archive_numbers(archive, past->dq, n);
    sky_archive_numbers(archive, past->strides, SKY_COUNT(past->strides));
    sky_archive_numbers(archive, past->filtered_q, n);
    sky_archive_numbers(archive, past->drift, n);
    sky_archive_numbers(archive, &c->band_share, 1);
    sky_archive_numbers(archive, (double *)past->bands, n * sizeof(sky_band) / sizeof(double));
    for (size_t age = 0; age <= c->delay; age++) {
        sky_archive_numbers(archive, sky_controller_command(c, age)->mu, n);
        sky_archive_numbers(archive, sky_controller_command(c, age)->band, n);
        sky_archive_numbers(archive, sky_controller_command(c, age)->u, n);
        sky_archive_numbers(archive, sky_controller_command(c, age)->ddq, n);
    }
}

static bool contents(sky_sealed *sealed, sky_archive *archive, sky_error *error) {
    controller_file *file = (controller_file *)sealed;
    blueprint b = {.options = sky_controller_defaults(1, 1)};
    if (!archive->loading) describe(file->controller, &b);
    archive_blueprint(archive, &b);
    if (archive->loading) {
        if (sky_archive_ok(archive)) file->controller = build(&b, file->dynamics, error);
        sky_robot_destroy(b.robot);
    }
    sky_controller *c = file->controller;
    if (!c) return false;
    sky_archive_count(archive, &c->pose_count, 2, SKY_MAX_POSES);
    sky_archive_rows(archive, (double *)c->poses, SKY_MAX_JOINTS, c->pose_count, c->joints);
    if (!archive_component(archive, c->law, false, error) ||
        (c->estimator && !archive_component(archive, c->estimator, true, error)))
        return false;
    archive_history(archive, c);
    c->just_loaded |= archive->loading;
    return true;
}

static const sky_sealed kind = {"SKYCNTRL", "controller", FORMAT, FORMAT, contents};

bool sky_controller_savable(const sky_controller *controller, sky_error *error) {
    const sky_learner *learner = sky_estimator_learner(controller->estimator);
    if (!name_of(controller->law))
        return sky_refuse(error, "a law of your own cannot be saved; save its learner alone, and "
                                 "give the law to sky_controller_create");
    if (!name_of(controller->estimator))
        return sky_refuse(error,
                          "`perfect` is told the truth, which no robot is; choose a learner");
    return !learner || sky_learner_get_options(learner)->type != SKY_SSGP ||
           sky_refuse(error, "ssgp optimises within a tick, so it does not suit a robot");
}

bool sky_controller_save(const sky_controller *controller, const char *path, sky_error *error) {
    controller_file file = {kind, (sky_controller *)controller, NULL};
    return sky_controller_savable(controller, error) && sky_sealed_save(&file.sealed, path, error);
}

sky_controller *sky_controller_load(const char *path, sky_dynamics *dynamics, sky_error *error) {
    controller_file file = {kind, NULL, dynamics};
    if (sky_sealed_load(&file.sealed, path, error)) return file.controller;
    sky_controller_destroy(file.controller);
    return NULL;
}
