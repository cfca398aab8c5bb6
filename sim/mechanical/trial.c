/* Starting a trial of a mechanism, and giving its controller new gains. */
#include "sim/mechanical/mechanical.h"

#include <math.h>
#include <string.h>

static bool draw_payload(sky_sim *sim, sky_payload *payload, sky_error *error) {
    const sky_payload_settings *given = &sim->scenario->plant.payload;
    *payload = (sky_payload){0};
    if (given->offset.count && given->offset.count != 3)
        return sky_refuse_at(error, &given->offset.origin, "has %zu values; give [x, y, z]",
                             given->offset.count);
    if (!sky_draws_value(&sim->draws, &given->mass, "payload.mass", &payload->mass, error) ||
        !sky_draws_values(&sim->draws, &given->offset, "payload.offset", 3, payload->offset,
                          error) ||
        !sky_draws_value(&sim->draws, &given->from, "payload.from", &payload->from, error))
        return false;
    return payload->mass >= 0 ||
           sky_refuse_at(error, &given->mass.origin, "is %.3g kg, but must not be negative",
                         payload->mass);
}

static bool draw_start(sky_mechanical *self, sky_error *error) {
    sky_sim *sim = self->process.sim;
    const size_t n = self->joints;
    self->reference->at(self->reference, 0, self->target);
    memcpy(sim->state, self->target, 2 * n * sizeof *sim->state);
    if (!sky_draws_values(&sim->draws, &sim->scenario->initial.q, "initial.q", n, sim->state,
                          error) ||
        !sky_draws_values(&sim->draws, &sim->scenario->initial.dq, "initial.dq", n, sim->state + n,
                          error))
        return false;
    memcpy(self->start, sim->state, n * sizeof *self->start);
    return true;
}

/* The golden ratio spreads times over the run without falling in step with a periodic reference. */
static double spread_time(const sky_sim *sim, size_t index) {
    return fmod((double)index * 0.6180339887498949, 1) * sim->scenario->duration;
}

/* A box around the start and the reference. β grows only with the logarithm of its size, so it can
 * leave ample room for the transient. */
static void propose_domain(sky_mechanical *self) {
    sky_sim *sim = self->process.sim;
    const size_t n = self->joints;
    double *target = self->target, x[3 * SKY_MAX_JOINTS];
    sky_controller_input(self->controller, sim->state, sim->state + n, target + 2 * n, sim->lower);
    memcpy(sim->upper, sim->lower, sim->layout.inputs * sizeof *sim->upper);
    for (size_t k = 0; k < 128; k++) {
        self->reference->at(self->reference, spread_time(sim, k), target);
        const size_t inputs =
            sky_controller_input(self->controller, target, target + n, target + 2 * n, x);
        for (size_t i = 0; i < inputs; i++) {
            if (x[i] < sim->lower[i]) sim->lower[i] = x[i];
            if (x[i] > sim->upper[i]) sim->upper[i] = x[i];
        }
    }
    for (size_t i = 0; i < sim->layout.inputs; i++) {
        const double room = 2 * (sim->upper[i] - sim->lower[i]) + 5;
        sim->lower[i] -= room;
        sim->upper[i] += room;
    }
}

bool sky_mechanical_begin(sky_process *process, sky_error *error) {
    sky_mechanical *self = sky_mechanical_of(process);
    sky_mechanism *mechanism = process->mechanism;
    const sky_draw *draw = &process->sim->draws.draw;
    self->plant_fault = false;
    sky_controller_reset(self->controller);
    if (!draw_payload(process->sim, &mechanism->payload, error) ||
        !mechanism->plant.begin(&mechanism->plant, draw, error) ||
        !self->reference->begin(self->reference, draw, error) ||
        (self->law && self->law->begin && !self->law->begin(self->law, draw, error)) ||
        !draw_start(self, error))
        return false;
    mechanism->carrying = mechanism->payload.mass > 0 && mechanism->payload.from <= 0;
    propose_domain(self);
    return true;
}

double sky_mechanical_pose(const sky_mechanical *self, size_t pose, sky_terms *terms) {
    const double t = pose ? spread_time(self->process.sim, pose - 1) : 0;
    const double rest[SKY_MAX_JOINTS] = {0};
    double target[3 * SKY_MAX_JOINTS];
    self->reference->at(self->reference, t, target);
    sky_dynamics *model = self->controller->dynamics;
    model->evaluate(model, pose ? target : self->start, rest, terms->mass, terms->bias);
    return t;
}

static double automatic_epsilon(const sky_mechanical *self) {
    double epsilon = 1;
    for (size_t pose = 0; pose < SKY_POSES; pose++) {
        sky_terms terms;
        sky_mechanical_pose(self, pose, &terms);
        epsilon = fmax(epsilon, sky_design_safe_epsilon(&self->controller->design,
                                                        self->controller->step, terms.mass));
    }
    return epsilon;
}

bool sky_mechanical_tune(sky_process *process, sky_tuning *tuning, sky_error *error) {
    sky_mechanical *self = sky_mechanical_of(process);
    const sky_gains gains = {.kp = tuning->kp,
                             .kd = tuning->kd,
                             .lyapunov_q = self->lyapunov_q,
                             .epsilon = tuning->epsilon};
    if (!sky_controller_set_gains(self->controller, &gains, error)) return false;
    self->controller->hold_compensation = tuning->hold_compensation;
    if (!tuning->automatic_epsilon) return true;
    /* P does not depend on ε, so it need not be solved for again. */
    const double epsilon = automatic_epsilon(self);
    for (size_t i = 0; i < self->joints; i++)
        self->controller->design.epsilon[i] = tuning->epsilon[i] = epsilon;
    return true;
}
