#include "bench/bare.h"

#include "core/error.h"

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

struct bench_bare {
    SUNContext context;
    N_Vector state;
    SUNNonlinearSolver iteration;
    void *cvode;
    double torque;
};

static int paper_plant(double t, N_Vector x, N_Vector dx, void *user) {
    (void)t;
    const bench_bare *bare = user;
    const double q = NV_Ith_S(x, 0), dq = NV_Ith_S(x, 1);
    const double d = 1 + q * dq / 10 + cos(dq) / 2 - 10 * sin(5 * q) + 0.5 / (1 + exp(-dq / 10));
    NV_Ith_S(dx, 0) = dq;
    NV_Ith_S(dx, 1) = bare->torque + d - 9.8;
    return 0;
}

static bool set_up(bench_bare *bare) {
    if (SUNContext_Create(SUN_COMM_NULL, &bare->context)) return false;
    bare->state = N_VNew_Serial(2, bare->context);
    if (!bare->state) return false;
    N_VConst(0, bare->state);
    bare->iteration = SUNNonlinSol_FixedPoint(bare->state, 0, bare->context);
    bare->cvode = CVodeCreate(CV_ADAMS, bare->context);
    return bare->iteration && bare->cvode && !CVodeInit(bare->cvode, paper_plant, 0, bare->state) &&
           !CVodeSetUserData(bare->cvode, bare) && !CVodeSStolerances(bare->cvode, 1e-8, 1e-10) &&
           !CVodeSetNonlinearSolver(bare->cvode, bare->iteration);
}

bench_bare *bench_bare_create(sky_error *error) {
    bench_bare *bare = calloc(1, sizeof *bare);
    if (bare && set_up(bare)) return bare;
    bench_bare_destroy(bare);
    (void)sky_out_of_memory(error);
    return NULL;
}

void bench_bare_destroy(bench_bare *bare) {
    if (!bare) return;
    CVodeFree(&bare->cvode);
    if (bare->iteration) SUNNonlinSolFree(bare->iteration);
    if (bare->state) N_VDestroy(bare->state);
    if (bare->context) SUNContext_Free(&bare->context);
    free(bare);
}

bool bench_bare_advance(bench_bare *bare, double t, double end, double torque, double *x) {
    bare->torque = torque;
    for (size_t i = 0; i < 2; i++) NV_Ith_S(bare->state, i) = x[i];
    if (CVodeReInit(bare->cvode, t, bare->state) || CVodeSetStopTime(bare->cvode, end) ||
        CVode(bare->cvode, end, bare->state, &t, CV_NORMAL) < 0)
        return false;
    for (size_t i = 0; i < 2; i++) x[i] = NV_Ith_S(bare->state, i);
    return true;
}
