/* Creating a controller, changing its gains and asking about them. */
#include "controllers/controller.h"

#include "controllers/matrix.h"
#include "core/error.h"

#include <stdlib.h>
#include <string.h>

void sky_controller_options_init(sky_controller_options *options, size_t size, size_t joints,
                                 double step) {
    const sky_controller_options defaults = {
        .size = size, .joints = joints, .step = step, .inputs = SKY_INPUT_Q | SKY_INPUT_DQ};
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
    if (!options->dynamics || !options->dynamics->evaluate)
        return sky_refuse_setting(error, "dynamics", "dynamics must give M and b");
    if (options->delay > SKY_MAX_DELAY)
        return sky_refuse_setting(error, "delay", "delay must be at most %d ticks", SKY_MAX_DELAY);
    if (!options->inputs || options->inputs > (SKY_INPUT_Q | SKY_INPUT_DQ | SKY_INPUT_DDQ))
        return sky_refuse_setting(error, "inputs", "inputs must be a sum of sky_input values");
    for (size_t i = 0; options->limit && i < options->joints; i++)
        if (!(options->limit[i] > 0))
            return sky_refuse_setting(error, "limit", "each limit must be above 0");
    return true;
}

sky_controller *sky_controller_create(const sky_controller_options *options, sky_error *error) {
    sky_controller_options own;
    if (!adopt_options(options, &own, error) || !check_options(&own, error)) return NULL;
    sky_controller *controller = calloc(1, sizeof *controller);
    if (!controller) {
        sky_out_of_memory(error);
        return NULL;
    }
    controller->joints = own.joints;
    controller->delay = own.delay;
    controller->step = own.step;
    controller->inputs = own.inputs;
    controller->hold_compensation = own.hold_compensation;
    controller->dynamics = own.dynamics;
    for (size_t i = 0; i < own.joints; i++) {
        controller->limit[i] = own.limit ? own.limit[i] : INFINITY;
        controller->continuous[i] = own.continuous && own.continuous[i];
    }
    if (sky_controller_set_gains(controller, &own.gains, error)) return controller;
    free(controller);
    return NULL;
}

void sky_controller_destroy(sky_controller *controller) { free(controller); }

void sky_controller_reset(sky_controller *controller) { controller->ticks = 0; }

bool sky_controller_set_gains(sky_controller *controller, const sky_gains *gains,
                              sky_error *error) {
    if (!sky_design_solve(&controller->candidate, controller->joints, gains, error)) return false;
    controller->design = controller->candidate;
    controller->tube_decay = exp(-controller->design.rate * controller->step);
    return true;
}

const double *sky_controller_lyapunov(const sky_controller *controller) {
    return controller->design.lyapunov;
}

void sky_controller_poles(const sky_controller *controller, double *real, double *imaginary) {
    const size_t bytes = 2 * controller->joints * sizeof *real;
    memcpy(real, controller->design.pole_real, bytes);
    memcpy(imaginary, controller->design.pole_imaginary, bytes);
}

static void evaluate_at_rest(const sky_controller *controller, const double *q, sky_terms *terms) {
    const double rest[SKY_MAX_JOINTS] = {0};
    controller->dynamics->evaluate(controller->dynamics, q, rest, terms->mass, terms->bias);
}

bool sky_controller_sampled_radius(const sky_controller *controller, const double *q,
                                   double *radius, sky_error *error) {
    sky_terms terms;
    evaluate_at_rest(controller, q, &terms);
    const sky_sampling sampling = {controller->step, controller->delay, 1};
    return sky_design_sampled_radius(&controller->design, sampling, terms.mass, radius, error);
}

double sky_controller_safe_epsilon(const sky_controller *controller, const double *q) {
    sky_terms terms;
    evaluate_at_rest(controller, q, &terms);
    return sky_design_safe_epsilon(&controller->design, controller->step, terms.mass);
}
