/* Creating a controller, and changing its settings. */
#include "controllers/controller.h"

#include "controllers/matrix.h"
#include "core/error.h"

#include <stdlib.h>
#include <string.h>

void sky_controller_options_init(sky_controller_options *options, size_t size, size_t joints,
                                 double step) {
    const sky_controller_options defaults = {.size = size,
                                             .joints = joints,
                                             .step = step,
                                             .inputs = SKY_INPUT_Q | SKY_INPUT_DQ,
                                             .band = 0.95};
    memset(options, 0, size);
    memcpy(options, &defaults, size < sizeof defaults ? size : sizeof defaults);
}

/* A program compiled against an older header has a shorter struct: the rest keeps its defaults. */
static bool adopt_options(const sky_controller_options *given, sky_controller_options *options,
                          sky_error *error) {
    if (given->size <= offsetof(sky_controller_options, hold_compensation))
        return sky_refuse_setting(error, "size", "start the options from sky_controller_defaults");
    if (given->size > sizeof *options)
        return sky_refuse_setting(error, "size", "the program was built for a newer skysim than %s",
                                  sky_version());
    *options = sky_controller_defaults(0, 0);
    memcpy(options, given, given->size);
    return true;
}

static bool check_options(const sky_controller_options *options, sky_error *error) {
    if (options->joints < 1 || options->joints > SKY_MAX_JOINTS)
        return sky_refuse_setting(error, "joints", "joints must be from 1 to %d", SKY_MAX_JOINTS);
    if (!(options->step > 0 && isfinite(options->step)))
        return sky_refuse_setting(error, "step", "step must be a time above 0");
    if (options->dynamics ? !options->dynamics->evaluate : !options->robot)
        return sky_refuse_setting(error, "dynamics", "dynamics, or a robot, must give M and b");
    if (options->robot && sky_robot_describe(options->robot)->joints != options->joints)
        return sky_refuse_setting(error, "robot", "the robot has another count of joints");
    if (options->delay > SKY_MAX_DELAY)
        return sky_refuse_setting(error, "delay", "delay must be at most %d ticks", SKY_MAX_DELAY);
    if (!options->inputs || options->inputs > (SKY_INPUT_Q | SKY_INPUT_DQ | SKY_INPUT_DDQ))
        return sky_refuse_setting(error, "inputs", "inputs must be a sum of sky_input values");
    if (!(options->band > 0 && options->band < 1))
        return sky_refuse_setting(error, "band", "band must lie between 0 and 1");
    if (!(options->velocity_bandwidth >= 0))
        return sky_refuse_setting(error, "velocity_bandwidth",
                                  "velocity_bandwidth must not be negative");
    return true;
}

static bool take_drives(sky_controller *c, const sky_controller_options *options,
                        const sky_law_type *law, sky_error *error) {
    for (size_t i = 0; i < c->controls; i++) {
        c->upper[i] = options->limit ? options->limit[i] : INFINITY;
        c->lower[i] = options->lower_limit ? options->lower_limit[i] : -c->upper[i];
        c->continuous[i] = options->continuous && options->continuous[i];
        c->passive[i] = options->actuated && !options->actuated[i];
        if (!(c->lower[i] < c->upper[i]))
            return sky_refuse_setting(error, "limit", "each limit must be above %s",
                                      options->lower_limit ? "its lower limit" : "0");
        if (c->passive[i] && !law->passive_joints)
            return sky_refuse_setting(error, "actuated",
                                      "this law needs every joint driven, and joint %zu is not; "
                                      "use lqr, or a law of your own",
                                      i + 1);
    }
    return true;
}

/* A step of 0.03 is 3 / 100, and one of 1/60 is 1 / 60: times then carry one rounding only. */
static void set_clock(sky_controller *c) {
    c->tick_numerator = 1;
    c->tick_denominator = round(1 / c->step);
    for (int digits = 0; c->tick_numerator / c->tick_denominator != c->step; digits++) {
        c->tick_denominator = digits <= 9 ? pow(10, digits) : 1;
        c->tick_numerator = digits <= 9 ? round(c->step * c->tick_denominator) : c->step;
    }
}

static void take_shape(sky_controller *c, const sky_controller_options *options) {
    const sky_system *system = c->system;
    const size_t n = c->joints = system ? 0 : options->joints;
    c->positions = system ? system->states : n;
    c->states = system ? system->states : 2 * n;
    c->controls = system ? system->controls : n;
    c->unknowns = system ? system->unknowns : n;
    c->dynamics = options->dynamics;
    c->robot = options->robot;
    c->step = options->step;
    c->delay = options->delay;
    c->inputs = options->inputs;
    c->velocity_bandwidth = options->velocity_bandwidth;
    c->hold_compensation = options->hold_compensation;
    c->delay_compensation = options->delay_compensation;
    c->band_share = options->band;
    c->custom = options->custom_law;
    c->learning = true;
    c->pose_count = 2;
    for (size_t k = 0; options->pose && k < c->pose_count; k++)
        sky_copy(n, options->pose, c->poses[k]);
    c->input = (sky_law_input){.joints = n,
                               .q = c->q,
                               .dq = c->dq,
                               .e = c->z,
                               .de = c->z + n,
                               .mass = c->terms.mass,
                               .bias = c->terms.bias,
                               .mu = c->mu,
                               .sigma = c->sigma,
                               .ddq = c->motion.ddq};
    set_clock(c);
}

sky_controller *sky_controller_create_with(const sky_controller_options *options,
                                           const sky_law_type *law, sky_system *system,
                                           sky_sensitivity *sensitivity, sky_error *error) {
    sky_controller *c = calloc(1, sizeof *c);
    if (!c) return (void)sky_out_of_memory(error), NULL;
    c->system = system;
    c->sensitivity = sensitivity;
    take_shape(c, options);
    if (!system && !c->dynamics) c->workspace = sky_workspace_create(c->robot, error);
    if (c->workspace) c->dynamics = sky_workspace_dynamics(c->workspace);
    if ((system || c->dynamics) && take_drives(c, options, law, error))
        c->law = sky_component_create(&law->component, c, error);
    if (c->law) return c;
    sky_controller_destroy(c);
    return NULL;
}

static bool find_name(const char *const *names, const char *name, const char *option, size_t *index,
                      sky_error *error) {
    for (*index = 0; name && names[*index]; ++*index)
        if (strcmp(names[*index], name) == 0) return true;
    return !name || sky_refuse_setting(error, option, "there is no %s '%.80s'", option, name);
}

/* The first four of `values`. Gains that are left out have their defaults. */
static bool list_gains(size_t n, const sky_gains *gains, sky_value *values, sky_error *error) {
    static const double one = 1;
    if (!gains->kp || !gains->kd)
        return sky_refuse_setting(error, gains->kp ? "kd" : "kp",
                                  "kp and kd must be matrices of finite numbers");
    values[0] = (sky_value){"kp", n * n, gains->kp};
    values[1] = (sky_value){"kd", n * n, gains->kd};
    values[2] = gains->epsilon ? (sky_value){"epsilon", n, gains->epsilon}
                               : (sky_value){"epsilon", 1, &one};
    values[3] = gains->lyapunov_q ? (sky_value){"lyapunov_q", 4 * n * n, gains->lyapunov_q}
                                  : (sky_value){"lyapunov_q", 1, &one};
    return true;
}

static bool check_names(const sky_controller *c, const sky_value *values, size_t count,
                        sky_error *error) {
    for (size_t i = 0; i < count; i++)
        if (!sky_controller_get(c, values[i].name, NULL))
            return sky_refuse_setting(error, values[i].name,
                                      "neither the law nor the estimator has a setting '%.80s'",
                                      values[i].name);
    return true;
}

static bool set(sky_controller *c, const sky_value *values, size_t count, bool afresh,
                sky_error *error) {
    if (!sky_component_set(c->law, values, count, afresh, error)) return false;
    if (!c->estimator || sky_component_set(c->estimator, values, count, afresh, error)) return true;
    sky_component_undo(c->law);
    return false;
}

static bool configure(sky_controller *c, const sky_controller_options *options, sky_error *error) {
    enum { GAINS = 4, MOST = 2 * SKY_MAX_SETTINGS };
    sky_value values[GAINS + MOST];
    const bool has_gains = options->gains.kp || options->gains.kd ||
                           !(options->law || options->custom_law || options->setting_count);
    if (options->setting_count > MOST)
        return sky_refuse_setting(error, "settings", "give at most %d settings", MOST);
    if (!check_names(c, options->settings, options->setting_count, error) ||
        (has_gains && !list_gains(c->joints, &options->gains, values, error)))
        return false;
    size_t count = has_gains ? GAINS : 0;
    for (size_t i = 0; i < options->setting_count; i++) values[count++] = options->settings[i];
    return set(c, values, count, true, error);
}

sky_controller *sky_controller_assemble(const sky_controller_options *options, sky_error *error) {
    size_t law = 0, estimator = 0;
    if (!check_options(options, error) ||
        !find_name(sky_law_names, options->law, "law", &law, error) ||
        !find_name(sky_estimator_names, options->estimator, "estimator", &estimator, error))
        return NULL;
    sky_controller *c = sky_controller_create_with(
        options, options->custom_law ? &sky_custom_law : sky_laws[law], NULL, NULL, error);
    if (!c || !options->estimator) return c;
    c->estimator = c->own_estimator =
        sky_component_create(&sky_estimators[estimator]->component, c, error);
    if (c->estimator) return c;
    sky_controller_destroy(c);
    return NULL;
}

sky_controller *sky_controller_create(const sky_controller_options *options, sky_error *error) {
    sky_controller_options own;
    sky_controller *c =
        adopt_options(options, &own, error) ? sky_controller_assemble(&own, error) : NULL;
    if (!c || !configure(c, &own, error)) {
        sky_controller_destroy(c);
        return NULL;
    }
    if (c->estimator && sky_estimator_type_of(c->estimator)->clear)
        sky_estimator_type_of(c->estimator)->clear(c->estimator, 1);
    sky_controller_reset(c);
    return c;
}

void sky_controller_destroy(sky_controller *controller) {
    if (!controller) return;
    sky_component_destroy(controller->law);
    sky_component_destroy(controller->own_estimator);
    sky_workspace_destroy(controller->workspace);
    sky_robot_destroy(controller->own_robot);
    free(controller);
}

void sky_controller_reset(sky_controller *controller) {
    sky_history *history = &controller->history;
    memset(history, 0, offsetof(sky_history, commands));
    memset(history->commands, 0, (controller->delay + 1) * sizeof *history->commands);
    sky_component_reset(controller->law);
    if (controller->estimator) sky_component_reset(controller->estimator);
}

void sky_controller_prefault(sky_controller *controller) {
    sky_component *estimator = controller->estimator;
    if (estimator && sky_estimator_type_of(estimator)->prefault)
        sky_estimator_type_of(estimator)->prefault(estimator);
}

/* ---- Settings ---- */

bool sky_controller_set(sky_controller *controller, const sky_value *values, size_t count,
                        sky_error *error) {
    return check_names(controller, values, count, error) &&
           set(controller, values, count, false, error);
}

bool sky_controller_set_gains(sky_controller *controller, const sky_gains *gains,
                              sky_error *error) {
    sky_value values[4];
    return list_gains(controller->joints, gains, values, error) &&
           set(controller, values, SKY_COUNT(values), false, error);
}

bool sky_controller_setting(const sky_controller *controller, size_t index,
                            sky_current_setting *current) {
    const sky_component *const owners[] = {controller->law, controller->estimator};
    for (size_t k = 0; k < SKY_COUNT(owners) && owners[k]; k++)
        for (const sky_setting *s = owners[k]->type->settings; s && s->name; s++) {
            if (index-- > 0) continue;
            *current = (sky_current_setting){
                s, k ? "learner" : "controller", sky_setting_size(controller, s),
                sky_setting_numbers(owners[k], s), sky_is_automatic(owners[k], s->name)};
            return true;
        }
    return false;
}

size_t sky_controller_get(const sky_controller *controller, const char *name, double *numbers) {
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(controller, i, &now); i++) {
        if (strcmp(now.setting->name, name) != 0) continue;
        const size_t count = sky_setting_count(controller, now.setting);
        if (numbers) sky_copy(count, now.numbers, numbers);
        return count;
    }
    return 0;
}

size_t sky_controller_joints(const sky_controller *controller) { return controller->joints; }
double sky_controller_period(const sky_controller *controller) { return controller->step; }
