/* ARKODE's explicit Runge–Kutta method of order 5. It needs no history, so a restart costs nothing
 * and a smooth tick takes one step. */
#include "sim/solver/stepper.h"

#include <arkode/arkode_erkstep.h>

/* Version 7.1 renamed most of ERKStep's functions. */
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ARK(name) ERKStep##name
#else
#define ARK(name) ARKode##name
#endif

enum { ATTEMPTS = 3, CAUTION = 32 };

static bool create(sky_integrator *integrator) {
    void *memory = integrator->memory =
        ERKStepCreate(sky_integrator_derivative, 0, integrator->initial, integrator->context);
    if (!memory) return false;
#if SUNDIALS_VERSION_MAJOR < 7
    ERKStepSetErrHandlerFn(memory, sky_integrator_hear, integrator);
#endif
    return !ARK(SetUserData)(memory, integrator) &&
           !ARK(WFtolerances)(memory, sky_integrator_weights) &&
           !ERKStepSetTableNum(memory, ARKODE_DORMAND_PRINCE_7_4_5) &&
           !ARK(SetMaxNumSteps)(memory, SKY_MAX_STEPS) && !ARK(SetMaxHnilWarns)(memory, -1) &&
           !ARK(SetMaxErrTestFails)(memory, SKY_MAX_RETRIES);
}

static int attempt(sky_integrator *integrator, double span, double longest, double *reached) {
    void *memory = integrator->memory;
    if (ERKStepReInit(memory, sky_integrator_derivative, 0, integrator->initial) ||
        ARK(SetInitStep)(memory, longest) || ARK(SetMaxStep)(memory, longest) ||
        ARK(SetStopTime)(memory, span))
        return ARK_ILL_INPUT;
    return ARK(Evolve)(memory, 2 * span, integrator->state, reached, ARK_NORMAL);
}

/* ARKODE gives up when a stage has no derivative, though the step may only have been too long. So
 * try the tick again with shorter ones. */
static sky_ending advance(sky_integrator *integrator, double span, double *reached) {
    double longest = span;
    int flag = attempt(integrator, span, longest, reached);
    for (int i = 1; i < ATTEMPTS && flag < 0 && integrator->refused; i++) {
        integrator->refused = false;
        longest /= CAUTION;
        flag = attempt(integrator, span, longest, reached);
    }
    if (flag == ARK_TSTOP_RETURN) return SKY_REACHED_END;
    if (flag == ARK_TOO_MUCH_WORK) return SKY_OUT_OF_STEPS;
    return flag == ARK_TOO_MUCH_ACC ? SKY_TOO_PRECISE : SKY_STALLED;
}

static void destroy(sky_integrator *integrator) { ARK(Free)(&integrator->memory); }

const sky_stepper sky_erk_stepper = {create, advance, destroy};
