/* Ending a trial that has failed, and saying why. Nothing here allocates. */
#include "controllers/matrix.h"
#include "sim/loop/state.h"

#include <string.h>

bool sky_has_diverged(sky_sim *sim) {
    const sky_layout *layout = sim->layout;
    sky_process *process = sim->process;
    const double error = sim->tick.error, given = sim->scenario->diverged_at;
    double size = layout->joints ? sky_norm(layout->outputs, process->target) : 0;
    if (sim->tick.index == 0)
        sim->size = fmax(fmax(1, error), sky_norm(layout->states, sim->state));
    /* A general system has no reference, but its output at x = 0 shows the size of one. */
    if (process->system && (sim->jumps || error > 1e3 * sim->size)) {
        double origin[SKY_MAX_STATES] = {0}, z[SKY_MAX_STATES];
        process->system->output(process->system, sim->tick.t, origin, z);
        size = sky_norm(layout->outputs, z);
    }
    if (size > sim->size) sim->size = size;
    return !(error <= (given > 0 ? given : 1e3 * sim->size));
}

/* Exponential growth takes the peak up by like factors in each quarter of the run, where a ramp,
 * such as the position of a car under cruise control, takes it up by less and less. */
void sky_watch_growth(sky_sim *sim) {
    const sky_layout *layout = sim->layout;
    const uint64_t index = sim->tick.index, ticks = sim->scenario->ticks;
    const size_t first = 2 * layout->joints, count = sim->process->ode.size;
    if (index == 0) memset(sim->peaks, 0, sizeof sim->peaks);
    if (index >= ticks || 4 * index < ticks) return;
    double *peaks = sim->peaks[4 * index / ticks - 1];
    for (size_t i = first; i < count; i++)
        if (fabs(sim->state[i]) > peaks[i]) peaks[i] = fabs(sim->state[i]);
    for (size_t i = first; index + 1 == ticks && i < count; i++) {
        const double early = sim->peaks[1][i] / sim->peaks[0][i],
                     late = peaks[i] / sim->peaks[1][i];
        if (!(peaks[i] > 100 * sim->size && early > 2.5 && late > 2.5 && early < late * late))
            continue;
        const size_t column = layout->joints ? layout->inner + i - first : layout->state + i;
        snprintf(sim->runaway, sizeof sim->runaway,
                 "%s grows without bound, to %.3g: the law does not hold it, and a real plant "
                 "would not last",
                 layout->columns[column].text, peaks[i]);
        sky_sim_warn(sim, SKY_WARN_RUNAWAY);
        return;
    }
}

static bool stop(sky_sim *sim, sky_trial_status status, const char *cause) {
    sim->status = status;
    return sky_fail(&sim->failure, "%s at t = %.6g s: %s",
                    status == SKY_TRIAL_DIVERGED ? "diverged" : "the solver failed", sim->tick.t,
                    cause);
}

bool sky_stop_on_fault(sky_sim *sim, sky_trial_status status, bool in_law) {
    const sky_scenario *scenario = sim->scenario;
    const bool own_law = scenario->controller.law.count || scenario->controller.extension.text;
    sky_error cause;
    if (!sim->process->type->check(sim->process, sim->tick.t, sim->state, &cause))
        return stop(sim, status, cause.message);
    const char *key = "controller";
    const char *problem = "the torque is not finite: the gains are far too large for the mass";
    if (in_law && sim->control.unsolved) {
        key = "controller.law";
        problem = "u has no solution: `perfect` finds no mu that equals the unknown part under the "
                  "u that the law makes of it; see how system.unknown depends on u";
    } else if (in_law && own_law) {
        key = "controller.law";
        problem = sim->process->system ? SKY_NOT_FINITE_ADVICE
                                       : "the law gives a torque that is not finite";
    } else if (sim->process->system) {
        key = "system";
        problem = SKY_NOT_FINITE_ADVICE;
    }
    (void)sky_refuse_key(&cause, scenario, key, "%s", problem);
    return stop(sim, status, cause.message);
}

/* The largest factor by which the controller overestimates an inertia, and so raises its gains. */
static double inertia_ratio(const sky_sim *sim, size_t *joint) {
    sky_plant *plant = &sim->process->mechanism->plant;
    const size_t n = plant->joints;
    const double rest[SKY_MAX_JOINTS] = {0}, *q = sim->process->target;
    double disturbance[SKY_MAX_JOINTS], largest = 0;
    sky_terms model, truth;
    plant->model.evaluate(&plant->model, q, rest, model.mass, model.bias);
    plant->truth(plant, sim->tick.t, q, rest, truth.mass, truth.bias, disturbance);
    for (size_t i = 0; i < n; i++) {
        const double ratio = model.mass[i * (n + 1)] / truth.mass[i * (n + 1)];
        if (ratio > largest) largest = ratio, *joint = i;
    }
    return largest;
}

/* From the last whole tick, most specific first. */
static void find_cause(const sky_sim *sim, char *text, size_t size) {
    const sky_layout *layout = sim->layout;
    const sky_tick *tick = &sim->tick;
    const sky_controller_settings *law = &sim->scenario->controller;
    const double u = sky_norm(layout->controls, tick->u), d = sky_norm(layout->unknowns, tick->d);
    size_t joint = 0;
    const double ratio = layout->joints ? inertia_ratio(sim, &joint) : 1;
    if (tick->saturated)
        snprintf(text, size, "the drives are at their limit; raise actuators.limit, or ask less");
    else if (ratio > 1.5)
        snprintf(text, size,
                 "the controller believes the inertia of joint %zu to be %.3g times the true one, "
                 "which multiplies its gains by that",
                 joint + 1, ratio);
    else if (layout->joints && d > u && sky_dot_product(layout->joints, tick->d, sim->z) > 0)
        snprintf(text, size,
                 "what the model misses pushes outwards harder than the law pulls back");
    else if (sim->tuning.predictor != SKY_PREDICTOR_PERFECT &&
             sky_norm(layout->unknowns, tick->mu) > fmax(2 * d, u / 2))
        snprintf(text, size, "the estimate of %s has run away; soften its settings",
                 sky_predictor_names[sim->tuning.predictor]);
    else if (sim->scenario->sensors.delay)
        snprintf(text, size, "the gains may be too high for sensors.delay");
    else if (law->law.count || law->extension.text)
        snprintf(text, size, "check the law's signs and gains, or shorten `step`");
    else snprintf(text, size, "the gains may be too high for the step");
}

bool sky_stop_diverged(sky_sim *sim) {
    if (!sky_all_finite(sim->layout->states, sim->state) && sim->tick.index == 0)
        return sky_stop_on_fault(sim, SKY_TRIAL_DIVERGED, false);
    if (sim->tick.index == 0)
        return stop(sim, SKY_TRIAL_DIVERGED,
                    "‖z‖ starts above diverged_at; raise that, or check `initial`");
    char cause[200], text[320];
    find_cause(sim, cause, sizeof cause);
    snprintf(text, sizeof text, "%s: %s. `skysim check` tells whether the loop is stable",
             isfinite(sim->tick.error) ? "‖z‖ passed diverged_at" : "the state is not finite",
             cause);
    return stop(sim, SKY_TRIAL_DIVERGED, text);
}
