#include "sim/solver/integrator.h"

#include "sim/solver/vector.h"

#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#if SUNDIALS_VERSION_MAJOR >= 7
#include <sundials/sundials_errors.h>
#endif

/* Version 7.1 renamed most of ERKStep's functions. */
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ARK(name) ERKStep##name
#else
#define ARK(name) ARKode##name
#endif

enum {
    MAX_STEPS = 10000, /* in a tick: a smooth plant needs dozens, one that chatters millions */
    MAX_RETRIES = 30,  /* of one step: enough to close in on a jump */
};

typedef enum outcome {
    REACHED_END,
    OUT_OF_STEPS,
    TOO_PRECISE, /* the tolerances ask for more than a double holds */
    STALLED,     /* no step was small enough */
} outcome;

struct sky_integrator {
    sky_integrator_settings settings;
    sky_ode *ode;

    SUNContext context;
    N_Vector initial, state;
    void *memory; /* CVODE's or ARKODE's own */
    SUNNonlinearSolver iteration;
    SUNMatrix jacobian;
    SUNLinearSolver linear_solver;

    /* The current tick. The solver counts time from its start, so late ticks lose no precision. */
    double start, latest; /* the ODE sees no time outside these */
    bool refused;         /* the ODE had no derivative somewhere */
    char message[256];    /* the solver's own account of a failure */
};

/* A positive result asks the solver to try a smaller step. */
static int derivative(double elapsed, N_Vector x, N_Vector dx, void *user) {
    sky_integrator *integrator = user;
    sky_ode *ode = integrator->ode;
    const double t = integrator->start + elapsed;
    if (ode->derivative(ode, t < integrator->latest ? t : integrator->latest, NV_DATA_S(x),
                        NV_DATA_S(dx)))
        return 0;
    integrator->refused = true;
    return 1;
}

/* The usual 1 / (rtol |x| + atol), in one pass where SUNDIALS would make five. */
static int error_weights(N_Vector x, N_Vector weights, void *user) {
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
static void hear(int code, const char *module, const char *function, char *message, void *user) {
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

static long allowed_steps(const sky_integrator *integrator, double span) {
    const double longest = integrator->settings.max_step;
    return MAX_STEPS + (longest > 0 ? (long)(span / longest) : 0);
}

/* ---- CVODE: Adams with fixed-point iteration, or BDF with Newton's method ---- */

/* Adams starts with this share of the tick. The second step may be 10,000 times longer, so a short
 * first one loses nothing, and it saves CVODE's search. A stiff plant does need that search. */
static const double first_share = 1e-4;

/* Forward differences. CVODE's own version allocates each time it runs. */
static int jacobian(double elapsed, N_Vector x, N_Vector dx, SUNMatrix matrix, void *user,
                    N_Vector moved, N_Vector moved_dx, N_Vector spare) {
    (void)spare;
    const sky_integrator *integrator = user;
    const double typical = fmin(1, integrator->settings.atol / integrator->settings.rtol);
    const sunindextype size = NV_LENGTH_S(x);
    N_VScale(1, x, moved);
    for (sunindextype j = 0; j < size; j++) {
        const double value = NV_Ith_S(x, j);
        const double nudge = sqrt(DBL_EPSILON) * fmax(fabs(value), typical);
        NV_Ith_S(moved, j) = value + nudge;
        if (derivative(elapsed, moved, moved_dx, user) != 0) return 1;
        NV_Ith_S(moved, j) = value;
        for (sunindextype i = 0; i < size; i++)
            SM_ELEMENT_D(matrix, i, j) = (NV_Ith_S(moved_dx, i) - NV_Ith_S(dx, i)) / nudge;
    }
    return 0;
}

static bool use_newton(sky_integrator *integrator) {
    const sunindextype size = NV_LENGTH_S(integrator->state);
    integrator->jacobian = SUNDenseMatrix(size, size, integrator->context);
    if (!integrator->jacobian) return false;
    integrator->linear_solver =
        SUNLinSol_Dense(integrator->state, integrator->jacobian, integrator->context);
    return integrator->linear_solver &&
           !CVodeSetLinearSolver(integrator->memory, integrator->linear_solver,
                                 integrator->jacobian) &&
           !CVodeSetJacFn(integrator->memory, jacobian);
}

static bool use_fixed_point(sky_integrator *integrator) {
    integrator->iteration = SUNNonlinSol_FixedPoint(integrator->state, 0, integrator->context);
    return integrator->iteration &&
           !CVodeSetNonlinearSolver(integrator->memory, integrator->iteration);
}

static bool create_cvode(sky_integrator *integrator) {
    const bool stiff = integrator->settings.method == SKY_BDF;
    void *memory = integrator->memory = CVodeCreate(stiff ? CV_BDF : CV_ADAMS, integrator->context);
    if (!memory) return false;
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrHandlerFn(memory, hear, integrator);
#endif
    return !CVodeInit(memory, derivative, 0, integrator->initial) &&
           !CVodeSetUserData(memory, integrator) && !CVodeWFtolerances(memory, error_weights) &&
           !CVodeSetMaxStep(memory, integrator->settings.max_step) &&
           !CVodeSetMaxHnilWarns(memory, -1) && !CVodeSetMaxErrTestFails(memory, MAX_RETRIES) &&
           (stiff ? use_newton(integrator) : use_fixed_point(integrator));
}

static outcome advance_cvode(sky_integrator *integrator, double span, double *reached) {
    void *memory = integrator->memory;
    const double first = integrator->settings.method == SKY_ADAMS ? first_share * span : 0;
    if (CVodeReInit(memory, 0, integrator->initial) || CVodeSetStopTime(memory, span) ||
        CVodeSetInitStep(memory, first) ||
        CVodeSetMaxNumSteps(memory, allowed_steps(integrator, span)))
        return STALLED;
    /* CVODE claims to have reached any target once its step underflows to 0. So aim beyond the stop
     * time, and trust only a return from there. */
    const int flag = CVode(memory, 2 * span, integrator->state, reached, CV_NORMAL);
    if (flag == CV_TSTOP_RETURN) return REACHED_END;
    CVodeGetCurrentTime(memory, reached);
    if (flag == CV_TOO_MUCH_WORK) return OUT_OF_STEPS;
    return flag == CV_TOO_MUCH_ACC ? TOO_PRECISE : STALLED;
}

/* ---- ARKODE's explicit method of order 5, for which a restart costs nothing ---- */

enum { ATTEMPTS = 3, CAUTION = 32 };

static bool create_erk(sky_integrator *integrator) {
    void *memory = integrator->memory =
        ERKStepCreate(derivative, 0, integrator->initial, integrator->context);
    if (!memory) return false;
#if SUNDIALS_VERSION_MAJOR < 7
    ERKStepSetErrHandlerFn(memory, hear, integrator);
#endif
    return !ARK(SetUserData)(memory, integrator) && !ARK(WFtolerances)(memory, error_weights) &&
           !ERKStepSetTableNum(memory, ARKODE_DORMAND_PRINCE_7_4_5) &&
           !ARK(SetMaxHnilWarns)(memory, -1) && !ARK(SetMaxErrTestFails)(memory, MAX_RETRIES);
}

static int attempt(sky_integrator *integrator, double span, double longest, double *reached) {
    void *memory = integrator->memory;
    if (ERKStepReInit(memory, derivative, 0, integrator->initial) ||
        ARK(SetInitStep)(memory, longest) || ARK(SetMaxStep)(memory, longest) ||
        ARK(SetStopTime)(memory, span) ||
        ARK(SetMaxNumSteps)(memory, allowed_steps(integrator, span)))
        return ARK_ILL_INPUT;
    return ARK(Evolve)(memory, 2 * span, integrator->state, reached, ARK_NORMAL);
}

/* ARKODE gives up when a stage has no derivative, though the step may only have been too long. So
 * try the tick again with shorter ones. */
static outcome advance_erk(sky_integrator *integrator, double span, double *reached) {
    const double cap = integrator->settings.max_step;
    double longest = cap > 0 && cap < span ? cap : span;
    int flag = attempt(integrator, span, longest, reached);
    for (int i = 1; i < ATTEMPTS && flag < 0 && integrator->refused; i++) {
        integrator->refused = false;
        longest /= CAUTION;
        flag = attempt(integrator, span, longest, reached);
    }
    if (flag == ARK_TSTOP_RETURN) return REACHED_END;
    if (flag == ARK_TOO_MUCH_WORK) return OUT_OF_STEPS;
    return flag == ARK_TOO_MUCH_ACC ? TOO_PRECISE : STALLED;
}

/* ---- Either ---- */

/* Go from `initial` at time 0 to `state` at `span`, and say how far it got. */
static outcome advance(sky_integrator *integrator, double span, double *reached) {
    return integrator->settings.type == SKY_ERK ? advance_erk(integrator, span, reached)
                                                : advance_cvode(integrator, span, reached);
}

/* SUNDIALS puts off some allocation until the first step, so take one on an ODE at rest. */
static bool at_rest(sky_ode *self, double t, const double *x, double *dx) {
    (void)t, (void)x;
    for (size_t i = 0; i < self->size; i++) dx[i] = 0;
    return true;
}

static bool warm_up(sky_integrator *integrator) {
    sky_ode *ode = integrator->ode, resting = {ode->size, at_rest};
    double reached = 0;
    const double longest = integrator->settings.max_step;
    integrator->ode = &resting;
    const outcome ending = advance(integrator, longest > 0 ? longest : 1, &reached);
    integrator->ode = ode;
    return ending == REACHED_END;
}

static bool set_up(sky_integrator *integrator) {
    if (!create_context(integrator)) return false;
    integrator->initial = sky_vector_create(integrator->ode->size, integrator->context);
    integrator->state = sky_vector_create(integrator->ode->size, integrator->context);
    return integrator->initial && integrator->state &&
           (integrator->settings.type == SKY_ERK ? create_erk : create_cvode)(integrator) &&
           warm_up(integrator);
}

sky_integrator *sky_integrator_create(const sky_integrator_settings *settings, sky_ode *ode,
                                      sky_error *error) {
    sky_integrator *integrator = sky_allocate(1, sizeof *integrator, error);
    if (!integrator) return NULL;
    integrator->settings = *settings;
    integrator->ode = ode;
    if (set_up(integrator)) return integrator;
    sky_fail(error, "cannot set up the integrator: %s",
             integrator->message[0] ? integrator->message : "out of memory");
    sky_integrator_destroy(integrator);
    return NULL;
}

void sky_integrator_destroy(sky_integrator *integrator) {
    if (!integrator) return;
    if (integrator->settings.type == SKY_ERK) ARK(Free)(&integrator->memory);
    else CVodeFree(&integrator->memory);
    if (integrator->iteration) SUNNonlinSolFree(integrator->iteration);
    if (integrator->linear_solver) SUNLinSolFree(integrator->linear_solver);
    if (integrator->jacobian) SUNMatDestroy(integrator->jacobian);
    if (integrator->initial) N_VDestroy(integrator->initial);
    if (integrator->state) N_VDestroy(integrator->state);
    if (integrator->context) SUNContext_Free(&integrator->context);
    free(integrator);
}

static sky_step_result explain(const sky_integrator *integrator, outcome ending, double t,
                               sky_error *error) {
    if (integrator->refused) {
        sky_fail(error,
                 "the plant has no finite derivative just after t = %.6g; look for a root or "
                 "logarithm of a negative number, a division by 0 or an overflow",
                 t);
        return SKY_STEP_NO_DERIVATIVE;
    }
    if (ending == TOO_PRECISE) {
        sky_fail(error,
                 "at t = %.6g the tolerances ask for more digits than a double holds; raise "
                 "integrator.rtol or integrator.atol",
                 t);
        return SKY_STEP_FAILED;
    }
    const sky_integrator_settings *settings = &integrator->settings;
    const bool implicit = settings->type == SKY_CVODE && settings->method == SKY_BDF;
    sky_fail(
        error,
        "the integrator %s at t = %.6g. If a force jumps with the state, smooth it: "
        "write tanh(dq1/0.01) for sign(dq1). If the plant is stiff or very fast, %s",
        ending == OUT_OF_STEPS ? "used up its steps for one tick" : "found no step small enough", t,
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
    const outcome ending = advance(integrator, end - t, &reached);
    if (ending != REACHED_END) return explain(integrator, ending, t + reached, error);
    for (size_t i = 0; i < size; i++) x[i] = NV_DATA_S(integrator->state)[i];
    return SKY_STEP_DONE;
}
