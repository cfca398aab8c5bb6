/* One tick of the computed-torque law. */
#include "controllers/controller.h"
#include "controllers/matrix.h"

#include <string.h>

static double wrapped(const sky_controller *controller, size_t joint, double angle) {
    return controller->continuous[joint] ? remainder(angle, 2 * M_PI) : angle;
}

size_t sky_controller_input(const sky_controller *controller, const double *q, const double *dq,
                            const double *ddq, double *x) {
    const size_t n = controller->joints;
    size_t count = 0;
    if (controller->inputs & SKY_INPUT_Q)
        for (size_t i = 0; i < n; i++) x[count++] = wrapped(controller, i, q[i]);
    if (controller->inputs & SKY_INPUT_DQ)
        for (size_t i = 0; i < n; i++) x[count++] = dq[i];
    if (controller->inputs & SKY_INPUT_DDQ)
        for (size_t i = 0; i < n; i++) x[count++] = ddq[i];
    return count;
}

/* The row after the newest holds the torque of `delay` ticks before it. */
static size_t oldest_row(const sky_controller *controller) {
    return controller->newest == controller->delay ? 0 : controller->newest + 1;
}

/* y = M q̈ + b − u at the midpoint of the last tick that the sensors have shown. */
static void sample_midpoint(const sky_controller *controller, const double *q, const double *dq,
                            double *x, double *y) {
    const size_t n = controller->joints;
    double mid_q[SKY_MAX_JOINTS] = {0}, mid_dq[SKY_MAX_JOINTS] = {0}, ddq[SKY_MAX_JOINTS] = {0};
    for (size_t i = 0; i < n; i++) {
        mid_q[i] = q[i] - 0.5 * wrapped(controller, i, q[i] - controller->last_q[i]);
        mid_dq[i] = 0.5 * (dq[i] + controller->last_dq[i]);
        ddq[i] = (dq[i] - controller->last_dq[i]) / controller->step;
    }
    sky_terms terms;
    controller->dynamics->evaluate(controller->dynamics, mid_q, mid_dq, terms.mass, terms.bias);
    const double *u = controller->torques[oldest_row(controller)];
    for (size_t i = 0; i < n; i++)
        y[i] = sky_dot_product(n, terms.mass + i * n, ddq) + terms.bias[i] - u[i];
    sky_controller_input(controller, mid_q, mid_dq, ddq, x);
}

bool sky_controller_sample(sky_controller *controller, const double *q, const double *dq, double *x,
                           double *y) {
    const bool ready = controller->ticks++ > controller->delay;
    if (ready) sample_midpoint(controller, q, dq, x, y);
    memcpy(controller->last_q, q, controller->joints * sizeof *q);
    memcpy(controller->last_dq, dq, controller->joints * sizeof *dq);
    return ready;
}

void sky_controller_error(const sky_controller *controller, const double *q, const double *dq,
                          const sky_target *target, double *z) {
    const size_t n = controller->joints;
    for (size_t i = 0; i < n; i++) {
        z[i] = wrapped(controller, i, q[i] - target->q[i]);
        z[n + i] = dq[i] - target->dq[i];
    }
}

void sky_controller_aim(sky_controller *controller, const double *q, const double *dq,
                        const sky_target *target) {
    const size_t n = controller->joints;
    const sky_design *design = &controller->design;
    sky_controller_error(controller, q, dq, target, controller->z);
    /* A held torque should suit the tick's mean state, not its first. */
    const double ahead = controller->hold_compensation ? controller->step : 0;
    for (size_t i = 0; i < n; i++) {
        const double a = target->ddq[i] - sky_dot_product(n, design->kp + i * n, controller->z) -
                         sky_dot_product(n, design->kd + i * n, controller->z + n);
        controller->acceleration[i] = a;
        controller->q[i] = ahead > 0 ? q[i] + ahead * (dq[i] / 2 + a * ahead / 6) : q[i];
        controller->dq[i] = ahead > 0 ? dq[i] + a * ahead / 2 : dq[i];
    }
}

bool sky_controller_torque(const sky_controller *controller, sky_terms *terms, const double *mu,
                           double *u) {
    const size_t n = controller->joints;
    const sky_design *design = &controller->design;
    /* u holds the robust term BᵀPz while b collects the rest. */
    sky_add_product(n, n, 1, terms->mass, controller->acceleration, terms->bias);
    if (!sky_cholesky(n, terms->mass)) return false;
    for (size_t i = 0; i < n; i++)
        u[i] = sky_dot_product(2 * n, design->lyapunov + (n + i) * 2 * n, controller->z);
    sky_cholesky_solve(n, terms->mass, u);
    for (size_t i = 0; i < n; i++) u[i] = terms->bias[i] - mu[i] - u[i] / (2 * design->epsilon[i]);
    return true;
}

bool sky_controller_limit(sky_controller *controller, double *u) {
    controller->newest = oldest_row(controller);
    const bool clipped = sky_clip(controller->joints, controller->limit, u);
    sky_controller_applied(controller, u);
    return clipped;
}

void sky_controller_applied(sky_controller *controller, const double *u) {
    for (size_t i = 0; i < controller->joints; i++)
        controller->torques[controller->newest][i] = u[i];
}

static bool fits(const sky_controller *controller, const sky_learner *learner) {
    const sky_learner_options *options = sky_learner_get_options(learner);
    const size_t groups = (size_t)__builtin_popcount(controller->inputs);
    return options->outputs == controller->joints && options->inputs == groups * controller->joints;
}

bool sky_controller_step(sky_controller *controller, sky_learner *learner, const double *q,
                         const double *dq, const sky_target *target, double *u) {
    const size_t n = controller->joints;
    double x[3 * SKY_MAX_JOINTS], y[SKY_MAX_JOINTS], mu[SKY_MAX_JOINTS] = {0};
    const bool suited = !learner || fits(controller, learner), learns = learner && suited;
    if (sky_controller_sample(controller, q, dq, x, y) && learns) sky_learner_update(learner, x, y);

    sky_controller_aim(controller, q, dq, target);
    sky_controller_input(controller, controller->q, controller->dq, target->ddq, x);
    if (learns) sky_learner_predict(learner, x, mu, y);
    sky_terms terms;
    controller->dynamics->evaluate(controller->dynamics, controller->q, controller->dq, terms.mass,
                                   terms.bias);
    const bool done =
        suited && sky_controller_torque(controller, &terms, mu, u) && sky_all_finite(n, u);
    if (!done) memset(u, 0, n * sizeof *u);
    sky_controller_limit(controller, u);
    return done;
}
