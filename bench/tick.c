/* Whole ticks of the paper's experiment against a bare CVODE loop. */
#include "bench/bare.h"
#include "bench/bench.h"

#include <math.h>
#include <stdlib.h>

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

typedef struct replay {
    bench_workload workload;
    bench_bare *bare;
    const sample *samples; /* [workload.operations + 1] */
    bool faithful;
} replay;

static void replay_ticks(bench_workload *self) {
    replay *loop = (replay *)self;
    for (size_t k = 0; k < self->operations; k++) {
        const sample *now = &loop->samples[k], *next = now + 1;
        double state[] = {now->state[0], now->state[1]};
        loop->faithful &= bench_bare_advance(loop->bare, now->t, next->t, now->torque, state) &&
                          agrees(state, next);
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
    replay loop = {
        .workload = {.run = replay_ticks, .operations = runs->trial.workload.operations - 1},
        .bare = bench_bare_create(error),
        .samples = runs[CVODE].samples,
        .faithful = true};
    if (!loop.bare) return false;
    bench_workload *workloads[VARIANTS + 1] = {[VARIANTS] = &loop.workload};
    for (size_t i = 0; i < VARIANTS; i++) workloads[i] = &runs[i].trial.workload;
    bench_time(bench, workloads, SKY_COUNT(workloads));
    bench_bare_destroy(loop.bare);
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
