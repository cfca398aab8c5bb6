/* Whole ticks of the paper's experiment against a bare CVODE loop. */
#include "bench/bench.h"

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

const char bench_paper[] =
    "duration: 60\n"
    "step: 0.02\n"
    "score_from: 15\n"
    "parameters: {m: 1}\n"
    "plant:\n"
    "  mass: [[m]]\n"
    "  potential: 9.8*q1\n"
    "  disturbance: 1 + q1*dq1/10 + cos(dq1)/2 - 10*sin(5*q1) + 0.5/(1 + exp(-dq1/10))\n"
    "initial: {q: 'uniform(0, 1)', dq: 'uniform(0, 1)'}\n"
    "reference: [sin(0.1*t)]\n"
    "controller: {kp: 5, kd: 10, epsilon: 1}\n"
    "observation: {source: exact, noise: 0.01}\n"
    "learner:\n"
    "  type: skygp-dense\n"
    "  kernel: {signal: 10, noise: 0.01, lengths: [0.5, 3]}\n"
    "  window: 10\n";

/* A faster tick counts only if it gives the same motion. */
static const double agreement = 1e-6;

typedef struct sample {
    double t, torque, state[2];
} sample;

/* ---- The simulator ---- */

typedef struct simulation {
    bench_trial trial;
    sample *samples; /* [ticks] of a run before the timed ones */
} simulation;

static bool open_simulation(simulation *run, const char *setting, sky_error *error) {
    if (!bench_trial_open(&run->trial, bench_paper, &setting, 1, error)) return false;
    run->samples = calloc(run->trial.workload.operations, sizeof *run->samples);
    if (!run->samples) return sky_out_of_memory(error);
    for (const sky_tick *tick; (tick = sky_sim_tick(run->trial.sim));)
        run->samples[tick->index] = (sample){tick->t, tick->u[0], {tick->state[0], tick->state[1]}};
    return bench_trial_succeeded(&run->trial, error);
}

static bool agrees(const double *state, const sample *recorded) {
    return fabs(state[0] - recorded->state[0]) <= agreement &&
           fabs(state[1] - recorded->state[1]) <= agreement;
}

static bool check_same_motion(const simulation *a, const simulation *b, sky_error *error) {
    for (size_t k = 0; k < a->trial.workload.operations; k++)
        if (!agrees(a->samples[k].state, &b->samples[k]))
            return sky_fail(error, "two runs differ by more than %g at t = %g", agreement,
                            a->samples[k].t);
    return true;
}

/* ---- The bare loop: each tick of that trial again, from its state and with its torque ---- */

/* The fixed baseline: CVODE as its manual sets it up, with the paper's plant compiled in. Adams,
 * fixed-point iteration, the stock serial vector, rtol 1e-8 and atol 1e-10. Do not tune it. */
typedef struct bare_loop {
    bench_workload workload;
    const sample *samples; /* [workload.operations + 1] */
    bool faithful;
    SUNContext context;
    N_Vector state;
    SUNNonlinearSolver iteration;
    void *cvode;
    double torque;
} bare_loop;

static int paper_plant(double t, N_Vector x, N_Vector dx, void *user) {
    (void)t;
    const bare_loop *bare = user;
    const double q = NV_Ith_S(x, 0), dq = NV_Ith_S(x, 1);
    const double d = 1 + q * dq / 10 + cos(dq) / 2 - 10 * sin(5 * q) + 0.5 / (1 + exp(-dq / 10));
    NV_Ith_S(dx, 0) = dq;
    NV_Ith_S(dx, 1) = bare->torque + d - 9.8;
    return 0;
}

static bool set_up(bare_loop *bare) {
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

static void tear_down(bare_loop *bare) {
    CVodeFree(&bare->cvode);
    if (bare->iteration) SUNNonlinSolFree(bare->iteration);
    if (bare->state) N_VDestroy(bare->state);
    if (bare->context) SUNContext_Free(&bare->context);
}

static void replay_ticks(bench_workload *self) {
    bare_loop *bare = (bare_loop *)self;
    for (size_t k = 0; k < self->operations; k++) {
        const sample *now = &bare->samples[k], *next = now + 1;
        double t = now->t;
        bare->torque = now->torque;
        for (size_t i = 0; i < 2; i++) NV_Ith_S(bare->state, i) = now->state[i];
        bare->faithful &= !CVodeReInit(bare->cvode, t, bare->state) &&
                          !CVodeSetStopTime(bare->cvode, next->t) &&
                          CVode(bare->cvode, next->t, bare->state, &t, CV_NORMAL) >= 0 &&
                          agrees(NV_DATA_S(bare->state), next);
    }
}

/* ---- The section ---- */

enum { CVODE, ERK, BDF, UNBOUNDED, VARIANTS };

static const char *const settings[VARIANTS] = {
    [CVODE] = "integrator.type=cvode",
    [ERK] = "integrator.type=erk",
    [BDF] = "integrator.method=bdf",
    [UNBOUNDED] = "bounds.enabled=false",
};

static void report(bench_run *bench, const simulation *runs, double bare_ns) {
    const bench_result results[] = {
        {"cvode", "whole tick / bare CVODE", runs[CVODE].trial.workload.ns, bare_ns, .at_most = 1},
        {"erk", "whole tick with erk / bare CVODE", runs[ERK].trial.workload.ns, bare_ns,
         .at_most = 0.4},
        {"bdf", "whole tick with bdf / bare CVODE", runs[BDF].trial.workload.ns, bare_ns,
         .at_most = 0},
        {"bounds", "whole tick: with bounds / without", runs[CVODE].trial.workload.ns,
         runs[UNBOUNDED].trial.workload.ns, .at_most = 1.15},
    };
    for (size_t i = 0; i < SKY_COUNT(results); i++) bench->report(bench, &results[i]);
}

static bool compare(bench_run *bench, simulation *runs, sky_error *error) {
    bare_loop loop = {
        .workload = {.run = replay_ticks, .operations = runs->trial.workload.operations - 1},
        .samples = runs[CVODE].samples,
        .faithful = true};
    if (!set_up(&loop)) return tear_down(&loop), sky_out_of_memory(error);
    bench_workload *workloads[VARIANTS + 1] = {[VARIANTS] = &loop.workload};
    for (size_t i = 0; i < VARIANTS; i++) workloads[i] = &runs[i].trial.workload;
    bench_time(bench, workloads, SKY_COUNT(workloads));
    tear_down(&loop);
    if (!loop.faithful) return sky_fail(error, "the bare loop and the simulator disagree");
    report(bench, runs, loop.workload.ns);
    return true;
}

static bool run_section(bench_run *bench, sky_error *error) {
    simulation runs[VARIANTS] = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < VARIANTS; i++) ok = open_simulation(&runs[i], settings[i], error);
    ok = ok && check_same_motion(&runs[CVODE], &runs[ERK], error) && compare(bench, runs, error);
    for (size_t i = 0; i < VARIANTS; i++) bench_trial_close(&runs[i].trial), free(runs[i].samples);
    return ok;
}

const bench_section bench_tick = {
    "tick", "a whole tick of the paper's experiment, with learning, against bare CVODE",
    run_section};
