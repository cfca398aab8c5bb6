/* Timing workloads in turn, so that a change in the machine's speed affects them all alike. */
#include "bench/bench.h"
#include "experiments/campaign/statistics.h"
#include "io/clock.h"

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
