/* u = b − μ + M (q̈_ref − Kp e − Kd ė) − M⁻¹ [0 I] P z / (2ε), and the tube that it guarantees. */
#include "controllers/laws/computed_torque.h"

#include <string.h>

/* The least ε ≥ 1 at which the robust term's damping, M⁻² P₂₂ / 2ε, is at most 0.1 a tick. */
static double safe_epsilon(const sky_computed_torque *law, const double *q) {
    const sky_controller *c = law->pd.base.controller;
    const size_t n = c->joints;
    const double rest[SKY_MAX_JOINTS] = {0};
    double damping[SKY_MAX_SQUARE];
    sky_terms terms;
    c->dynamics->evaluate(c->dynamics, q, rest, terms.mass, terms.bias);
    if (!sky_cholesky(n, terms.mass)) return 1;
    for (size_t j = 0; j < n; j++) {
        double *column = damping + j * n;
        for (size_t i = 0; i < n; i++) column[i] = law->lyapunov.p[(n + i) * 2 * n + n + j] / 2;
        sky_cholesky_solve(n, terms.mass, column);
        sky_cholesky_solve(n, terms.mass, column);
    }
    return fmin(fmax(1, sky_spectral_radius(n, damping) * c->step / 0.1), 1e300);
}

bool sky_computed_torque_configure(sky_component *self, sky_error *error) {
    sky_computed_torque *law = (sky_computed_torque *)self;
    const sky_controller *c = self->controller;
    if (!sky_lyapunov_solve(&law->lyapunov, c->joints, law->pd.kp, law->pd.kd, law->lyapunov_q,
                            error))
        return false;
    law->tube_decay = exp(-law->lyapunov.rate * c->step);
    if (!sky_is_automatic(self, "epsilon")) return true;
    double epsilon = 1;
    for (size_t k = 0; k < c->pose_count; k++)
        epsilon = fmax(epsilon, safe_epsilon(law, c->poses[k]));
    for (size_t i = 0; i < c->joints; i++) law->epsilon[i] = epsilon;
    return true;
}

bool sky_computed_torque_apply(sky_component *self, const sky_law_input *input, double *u) {
    const sky_computed_torque *law = (const sky_computed_torque *)self;
    const size_t n = input->joints;
    double factor[SKY_MAX_SQUARE], robust[SKY_MAX_JOINTS];
    memcpy(factor, input->mass, n * n * sizeof *factor);
    if (!sky_cholesky(n, factor)) return false;
    for (size_t i = 0; i < n; i++)
        robust[i] = sky_dot_product(2 * n, law->lyapunov.p + (n + i) * 2 * n, self->controller->z);
    sky_cholesky_solve(n, factor, robust);
    for (size_t i = 0; i < n; i++)
        u[i] = input->bias[i] + sky_dot_product(n, input->mass + i * n, input->ddq) - input->mu[i] -
               robust[i] / (2 * law->epsilon[i]);
    return true;
}

const sky_law_type sky_computed_torque_law = {
    .component = {.help = "computed torque with a Lyapunov robust term",
                  .size = sizeof(sky_computed_torque),
                  .settings = (const sky_setting[]){SKY_COMPUTED_TORQUE_SETTINGS, {0}},
                  .configure = sky_computed_torque_configure},
    .accelerate = sky_pd_accelerate,
    .torque = sky_computed_torque_apply,
};

/* ---- What follows from the gains ---- */

const sky_computed_torque *sky_computed_torque_of(const sky_controller *controller) {
    return sky_law_type_of(controller->law) == &sky_computed_torque_law
               ? (const sky_computed_torque *)controller->law
               : NULL;
}

const double *sky_controller_lyapunov(const sky_controller *controller) {
    const sky_computed_torque *law = sky_computed_torque_of(controller);
    return law ? law->lyapunov.p : NULL;
}

void sky_controller_poles(const sky_controller *controller, double *real, double *imaginary) {
    const sky_computed_torque *law = sky_computed_torque_of(controller);
    for (size_t i = 0; i < controller->states; i++) {
        real[i] = law ? law->lyapunov.pole_real[i] : NAN;
        imaginary[i] = law ? law->lyapunov.pole_imaginary[i] : NAN;
    }
}

double sky_controller_safe_epsilon(const sky_controller *controller, const double *q) {
    const sky_computed_torque *law = sky_computed_torque_of(controller);
    return law ? safe_epsilon(law, q) : NAN;
}

/* ---- The tube: with V = zᵀPz, V̇ ≤ −λV + Σ ε_i η_i² ---- */

double sky_controller_ultimate_factor(const sky_controller *controller) {
    const sky_computed_torque *law = sky_computed_torque_of(controller);
    if (!law) return NAN;
    double epsilon = 0;
    for (size_t i = 0; i < controller->joints; i++)
        if (law->epsilon[i] > epsilon) epsilon = law->epsilon[i];
    return isfinite(epsilon) ? sqrt(epsilon / (law->lyapunov.rate * law->lyapunov.least)) : NAN;
}

double sky_tube_start(const sky_controller *controller, const double *z) {
    if (isnan(sky_controller_ultimate_factor(controller))) return NAN;
    const size_t order = controller->states;
    const double *p = sky_controller_lyapunov(controller);
    double level = 0;
    for (size_t i = 0; i < order; i++) level += z[i] * sky_dot_product(order, p + i * order, z);
    return level;
}

/* Exact for an η that is constant over the tick. */
double sky_tube_advance(const sky_controller *controller, double level, const double *eta) {
    const sky_computed_torque *law = sky_computed_torque_of(controller);
    if (!law) return NAN;
    double inflow = 0;
    for (size_t i = 0; i < controller->joints; i++) inflow += law->epsilon[i] * eta[i] * eta[i];
    return law->tube_decay * level + (1 - law->tube_decay) * inflow / law->lyapunov.rate;
}

double sky_tube_radius(const sky_controller *controller, double level) {
    const sky_computed_torque *law = sky_computed_torque_of(controller);
    return law ? sqrt(level / law->lyapunov.least) : NAN;
}
