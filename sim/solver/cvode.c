/* CVODE: Adams with fixed-point iteration, or BDF with Newton's method for stiff plants. */
#include "sim/solver/stepper.h"

#include <cvode/cvode.h>
#include <float.h>
#include <math.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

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
        if (sky_integrator_derivative(elapsed, moved, moved_dx, user) != 0) return 1;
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

static bool create(sky_integrator *integrator) {
    const bool stiff = integrator->settings.method == SKY_BDF;
    void *memory = integrator->memory = CVodeCreate(stiff ? CV_BDF : CV_ADAMS, integrator->context);
    if (!memory) return false;
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrHandlerFn(memory, sky_integrator_hear, integrator);
#endif
    return !CVodeInit(memory, sky_integrator_derivative, 0, integrator->initial) &&
           !CVodeSetUserData(memory, integrator) &&
           !CVodeWFtolerances(memory, sky_integrator_weights) &&
           !CVodeSetMaxNumSteps(memory, SKY_MAX_STEPS) && !CVodeSetMaxHnilWarns(memory, -1) &&
           !CVodeSetMaxErrTestFails(memory, SKY_MAX_RETRIES) &&
           (stiff ? use_newton(integrator) : use_fixed_point(integrator));
}

static sky_ending advance(sky_integrator *integrator, double span, double *reached) {
    void *memory = integrator->memory;
    const double first = integrator->settings.method == SKY_ADAMS ? first_share * span : 0;
    if (CVodeReInit(memory, 0, integrator->initial) || CVodeSetStopTime(memory, span) ||
        CVodeSetInitStep(memory, first))
        return SKY_STALLED;
    /* CVODE claims to have reached any target once its step underflows to 0. So aim beyond the stop
     * time, and trust only a return from there. */
    const int flag = CVode(memory, 2 * span, integrator->state, reached, CV_NORMAL);
    if (flag == CV_TSTOP_RETURN) return SKY_REACHED_END;
    CVodeGetCurrentTime(memory, reached);
    if (flag == CV_TOO_MUCH_WORK) return SKY_OUT_OF_STEPS;
    return flag == CV_TOO_MUCH_ACC ? SKY_TOO_PRECISE : SKY_STALLED;
}

static void destroy(sky_integrator *integrator) {
    CVodeFree(&integrator->memory);
    if (integrator->iteration) SUNNonlinSolFree(integrator->iteration);
    if (integrator->linear_solver) SUNLinSolFree(integrator->linear_solver);
    if (integrator->jacobian) SUNMatDestroy(integrator->jacobian);
}

const sky_stepper sky_cvode_stepper = {create, advance, destroy};
