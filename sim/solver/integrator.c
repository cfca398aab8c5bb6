#include "sim/solver/stepper.h"

#include "controllers/matrix.h"

#include <float.h>
#include <stdlib.h>
#if SUNDIALS_VERSION_MAJOR >= 7
#include <sundials/sundials_errors.h>
#endif

/* A positive result asks the solver to try a smaller step. */
int sky_integrator_derivative(double elapsed, N_Vector x, N_Vector dx, void *user) {
    sky_integrator *integrator = user;
    sky_ode *ode = integrator->ode;
    const double t = integrator->start + elapsed;
    if (ode->derivative(ode, t < integrator->latest ? t : integrator->latest, NV_DATA_S(x),
                        NV_DATA_S(dx)) &&
        sky_all_finite(ode->size, NV_DATA_S(dx)))
        return 0;
    integrator->refused = true;
    return 1;
}

/* The usual 1 / (rtol |x| + atol), in one pass where SUNDIALS would make five. */
int sky_integrator_weights(N_Vector x, N_Vector weights, void *user) {
    const sky_integrator *integrator = user;
    const double rtol = integrator->settings.rtol, atol = integrator->settings.atol;
    for (size_t i = 0; i < integrator->ode->size; i++)
        NV_DATA_S(weights)[i] = 1 / (rtol * fabs(NV_DATA_S(x)[i]) + atol);
    return 0;
}

static void keep_message(sky_integrator *integrator, const char *message) {
    snprintf(integrator->message, sizeof integrator->message, "%s", message);
}

/* Left alone, SUNDIALS prints to stderr. Version 7 moved the handler into the context. */
#if SUNDIALS_VERSION_MAJOR < 7
void sky_integrator_hear(int code, const char *module, const char *function, char *message,
                         void *user) {
    (void)module, (void)function;
    if (code < 0) keep_message(user, message);
}

static bool create_context(sky_integrator *integrator) {
    return SUNContext_Create(NULL, &integrator->context) == 0;
}
#else
static void hear(int line, const char *function, const char *file, const char *message,
                 SUNErrCode code, void *user, SUNContext context) {
    (void)line, (void)function, (void)file, (void)context;
    keep_message(user, message ? message : SUNGetErrMsg(code));
}

static bool create_context(sky_integrator *integrator) {
    return SUNContext_Create(SUN_COMM_NULL, &integrator->context) == 0 &&
           SUNContext_ClearErrHandlers(integrator->context) == 0 &&
           SUNContext_PushErrHandler(integrator->context, hear, integrator) == 0;
}
#endif

/* SUNDIALS puts off some allocation until the first step, so take one on an ODE at rest. */
static bool at_rest(sky_ode *self, double t, const double *x, double *dx) {
    (void)t, (void)x;
    for (size_t i = 0; i < self->size; i++) dx[i] = 0;
    return true;
}

static bool warm_up(sky_integrator *integrator) {
    sky_ode *ode = integrator->ode, resting = {ode->size, at_rest};
    double reached = 0;
    integrator->ode = &resting;
    const sky_ending ending = integrator->stepper->advance(integrator, 1, &reached);
    integrator->ode = ode;
    return ending == SKY_REACHED_END;
}

static bool set_up(sky_integrator *integrator) {
    if (!create_context(integrator)) return false;
    integrator->initial = sky_vector_create(integrator->ode->size, integrator->context);
    integrator->state = sky_vector_create(integrator->ode->size, integrator->context);
    return integrator->initial && integrator->state && integrator->stepper->create(integrator) &&
           warm_up(integrator);
}

sky_integrator *sky_integrator_create(const sky_integrator_settings *settings, sky_ode *ode,
                                      sky_error *error) {
    sky_integrator *integrator = calloc(1, sizeof *integrator);
    if (!integrator) {
        (void)sky_out_of_memory(error);
        return NULL;
    }
    integrator->settings = *settings;
    integrator->ode = ode;
    integrator->stepper = settings->type == SKY_ERK ? &sky_erk_stepper : &sky_cvode_stepper;
    if (set_up(integrator)) return integrator;
    (void)sky_fail(error, "cannot set up the integrator: %s",
                   integrator->message[0] ? integrator->message : "out of memory");
    sky_integrator_destroy(integrator);
    return NULL;
}

void sky_integrator_destroy(sky_integrator *integrator) {
    if (!integrator) return;
    integrator->stepper->destroy(integrator);
    if (integrator->initial) N_VDestroy(integrator->initial);
    if (integrator->state) N_VDestroy(integrator->state);
    if (integrator->context) SUNContext_Free(&integrator->context);
    free(integrator);
}

static sky_step_result explain(const sky_integrator *integrator, sky_ending ending, double t,
                               sky_error *error) {
    if (integrator->refused) {
        (void)sky_fail(error,
                       "the plant has no finite derivative just after t = %.6g; look for a root or "
                       "logarithm of a negative number, a division by 0 or an overflow",
                       t);
        return SKY_STEP_NO_DERIVATIVE;
    }
    if (ending == SKY_TOO_PRECISE) {
        (void)sky_fail(error,
                       "at t = %.6g the tolerances ask for more digits than a double holds; raise "
                       "integrator.rtol or integrator.atol",
                       t);
        return SKY_STEP_FAILED;
    }
    const sky_integrator_settings *settings = &integrator->settings;
    const bool implicit = settings->type == SKY_CVODE && settings->method == SKY_BDF;
    (void)sky_fail(error,
                   "the integrator %s at t = %.6g. If a force jumps with the state, smooth it: "
                   "write tanh(dq1/0.01) for sign(dq1). If the plant is stiff or very fast, %s",
                   ending == SKY_OUT_OF_STEPS ? "used up its steps for one tick"
                                              : "found no step small enough",
                   t,
                   implicit ? "shorten `step` or raise integrator.rtol"
                            : "set integrator: {type: cvode, method: bdf}");
    return SKY_STEP_FAILED;
}

sky_step_result sky_integrator_advance(sky_integrator *integrator, double t, double end, double *x,
                                       sky_error *error) {
    /* The ODE is never asked about the very end: a force that switches on there belongs to the
     * next tick. An interval within rounding of nothing is no work at all. */
    const double rounding = 4 * DBL_EPSILON * fabs(end);
    if (end - t <= rounding) return SKY_STEP_DONE;
    integrator->start = t;
    integrator->latest = end - rounding;
    integrator->refused = false;

    double reached = 0;
    const size_t size = integrator->ode->size;
    for (size_t i = 0; i < size; i++) NV_DATA_S(integrator->initial)[i] = x[i];
    const sky_ending ending = integrator->stepper->advance(integrator, end - t, &reached);
    if (ending != SKY_REACHED_END) return explain(integrator, ending, t + reached, error);
    for (size_t i = 0; i < size; i++) x[i] = NV_DATA_S(integrator->state)[i];
    return SKY_STEP_DONE;
}
