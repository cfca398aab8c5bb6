/* From a nonlinear plant in continuous time to a linear one that is sampled. */
#ifndef SKY_CONTROLLERS_DISCRETISE_H
#define SKY_CONTROLLERS_DISCRETISE_H

#include "controllers/controller.h"

/* ẋ = f(x, u). To give it data, make it the first member of your struct. */
typedef struct sky_vector_field sky_vector_field;
struct sky_vector_field {
    size_t states, inputs;
    bool (*rate)(sky_vector_field *self, const double *x, const double *u, double *dx);
    /* Optional: hear of each state from which a controller is stepped. */
    void (*visit)(sky_vector_field *self, const double *x);
};

/* A controller's own M and b, with x = [q; q̇]. */
typedef struct sky_model_field {
    sky_vector_field field;
    sky_dynamics *dynamics;
} sky_model_field;

sky_model_field sky_model_field_of(const sky_controller *controller);

/* The step of a central difference at this value. */
double sky_difference_step(double value);

/* Linearise at x and u, and hold u for `step`. With N = states + inputs, `work` is [3][N][N], and
 * its first rows are left holding [A B] of x⁺ = A x + B u. False if they are not finite. */
bool sky_discretise(sky_vector_field *field, const double *x, const double *u, double step,
                    double *work);

#endif
