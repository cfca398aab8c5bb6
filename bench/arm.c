/* The example arm against the clock. Its files are compiled in, so any installation has them. */
#include "bench/bench.h"
#include "sim/loop/sim.h"

#include <errno.h>
#include <string.h>

/* A scenario takes its robot from a file. This one has no name, so it goes when it is closed. */
static bool open_trial(const bench_run *bench, bench_trial *trial, const char *step,
                       const char *duration, sky_error *error) {
    FILE *urdf = tmpfile();
    bool ok = urdf && fputs(bench->example("arm.urdf"), urdf) >= 0 && fseek(urdf, 0, SEEK_SET) == 0;
    if (!ok) sky_fail(error, "cannot write a temporary file: %s", strerror(errno));
    char robot[64];
    snprintf(robot, sizeof robot, "plant.urdf=/dev/fd/%d", ok ? fileno(urdf) : 0);
    const char *const settings[] = {robot, step, duration, "score_from=0"};
    ok = ok &&
         bench_trial_open(trial, bench->example("arm.yaml"), settings, SKY_COUNT(settings), error);
    if (urdf) fclose(urdf);
    return ok;
}

static bool run(bench_run *bench, sky_error *error) {
    const bool quick = bench->quick;
    bench_trial fast = {0}, slow = {0};
    bool ok = open_trial(bench, &fast, "step=0.001", quick ? "duration=1" : "duration=40", error) &&
              open_trial(bench, &slow, "step=0.02", quick ? "duration=4" : "duration=40", error);
    if (ok) {
        fast.workload.run(&fast.workload);
        bench_time(bench, (bench_workload *[]){&slow.workload}, 1);
        ok = bench_trial_succeeded(&fast, error) && bench_trial_succeeded(&slow, error);
    }
    if (ok) {
        bench->report(bench, &(bench_result){"tick_share_p99",
                                             "Controller and learner, 99th percentile / 1 ms tick",
                                             1e3 * sky_sim_metric(fast.sim, "tick_us_p99"),
                                             1e9 * fast.scenario->step, .at_most = 0.05});
        bench->report(bench,
                      &(bench_result){"real_time_factor", "Real time / whole simulation at 50 Hz",
                                      1e9 * slow.scenario->step, slow.workload.ns, .at_least = 50});
    }
    bench_trial_close(&fast);
    bench_trial_close(&slow);
    return ok;
}

const bench_section bench_arm = {"arm", "the seven-joint example arm against real time", run};
