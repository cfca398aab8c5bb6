/* Advances an ODE over one tick with SUNDIALS. It serves one thread and, once created, does not
 * allocate. */
#ifndef SKY_SIM_INTEGRATOR_H
#define SKY_SIM_INTEGRATOR_H

#include "sim/scenario/scenario.h"

typedef struct sky_ode sky_ode;
struct sky_ode {
    size_t size;
    /* Fill dx [size]. Return false if there is no finite derivative at this state. */
    bool (*derivative)(sky_ode *self, double t, const double *x, double *dx);
};

typedef enum sky_step_result {
    SKY_STEP_DONE,
    SKY_STEP_NO_DERIVATIVE, /* the ODE returned false, and smaller steps did not get round it */
    SKY_STEP_FAILED,        /* too stiff or discontinuous; the error says what to try */
} sky_step_result;

typedef struct sky_integrator sky_integrator;

sky_integrator *sky_integrator_create(const sky_integrator_settings *settings, sky_ode *ode,
                                      sky_error *error);
void sky_integrator_destroy(sky_integrator *integrator);

/* Move x from t to `end` in bounded time. The solver restarts, because the held input has jumped,
 * so the result depends on these arguments alone. After a failure x is unchanged. */
sky_step_result sky_integrator_advance(sky_integrator *integrator, double t, double end, double *x,
                                       sky_error *error);

#endif
