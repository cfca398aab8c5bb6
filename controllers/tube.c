/* The tracking bound: with V = zᵀPz, V̇ ≤ −λV + Σ ε_i η_i². */
#include "controllers/controller.h"
#include "controllers/matrix.h"

double sky_controller_ultimate_factor(const sky_controller *controller) {
    const sky_design *design = &controller->design;
    double epsilon = 0;
    for (size_t i = 0; i < design->joints; i++)
        if (design->epsilon[i] > epsilon) epsilon = design->epsilon[i];
    return sqrt(epsilon / (design->rate * design->least_p));
}

double sky_tube_start(const sky_controller *controller, const double *z) {
    const size_t order = 2 * controller->joints;
    double level = 0;
    for (size_t i = 0; i < order; i++)
        level += z[i] * sky_dot_product(order, controller->design.lyapunov + i * order, z);
    return level;
}

/* Exact for an η that is constant over the tick. */
double sky_tube_advance(const sky_controller *controller, double level, const double *eta) {
    const sky_design *design = &controller->design;
    double inflow = 0;
    for (size_t i = 0; i < design->joints; i++) inflow += design->epsilon[i] * eta[i] * eta[i];
    return controller->tube_decay * level + (1 - controller->tube_decay) * inflow / design->rate;
}

double sky_tube_radius(const sky_controller *controller, double level) {
    return sqrt(level / controller->design.least_p);
}
