/* Timing workloads in turn, so that a change in the machine's speed affects them all alike. */
#include "bench/bench.h"
#include "experiments/campaign/statistics.h"
#include "io/clock.h"
#include "sim/scenario/scenario.h"

#include <assert.h>
#include <time.h>

enum { FEWEST_ROUNDS = 3, MOST_ROUNDS = 400 };

static int64_t read_clock(const bench_workload *workload) {
    if (workload->wall_clock) return sky_clock_ns();
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static double time_round(bench_workload *workload) {
    if (workload->prepare) workload->prepare(workload);
    const int64_t start = read_clock(workload);
    workload->run(workload);
    return (double)(read_clock(workload) - start) / (double)workload->operations;
}

double bench_quantile(double *values, size_t count, double share) {
    sky_sort(values, count);
    return values[(size_t)(share * (double)(count - 1))];
}

void bench_time(const bench_run *bench, bench_workload *const *workloads, size_t count) {
    assert(count <= BENCH_MAX_WORKLOADS);
    double times[BENCH_MAX_WORKLOADS][MOST_ROUNDS];
    const int64_t deadline = sky_clock_ns() + (bench->quick ? 50000000 : 500000000);
    size_t rounds = 0;
    for (; rounds < FEWEST_ROUNDS || (rounds < MOST_ROUNDS && sky_clock_ns() < deadline); rounds++)
        for (size_t w = 0; w < count; w++) times[w][rounds] = time_round(workloads[w]);
    for (size_t w = 0; w < count; w++) workloads[w]->ns = bench_quantile(times[w], rounds, 0.5);
}

/* ---- A trial as a workload ---- */

static void restart(bench_workload *self) { sky_sim_begin(((bench_trial *)self)->sim, 1, 0, NULL); }

static void simulate(bench_workload *self) {
    while (sky_sim_tick(((bench_trial *)self)->sim)) continue;
}

bool bench_trial_open(bench_trial *trial, const char *text, const char *const *settings,
                      size_t count, sky_error *error) {
    trial->scenario = sky_scenario_parse(text, "the benchmark's scenario", settings, count, error);
    if (!trial->scenario) return false;
    trial->workload =
        (bench_workload){.prepare = restart, .run = simulate, .operations = trial->scenario->ticks};
    trial->sim = sky_sim_create(trial->scenario, error);
    return trial->sim != NULL;
}

bool bench_trial_succeeded(const bench_trial *trial, sky_error *error) {
    return sky_sim_status(trial->sim) == SKY_TRIAL_OK ||
           sky_fail(error, "the benchmark's trial failed: %s", sky_sim_failure(trial->sim));
}

void bench_trial_close(bench_trial *trial) {
    sky_sim_destroy(trial->sim);
    sky_scenario_destroy(trial->scenario);
}
