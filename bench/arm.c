/* The example arm against the clock. Its two files are compiled in, so any installation can run it.
 */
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

static bool time_control(bench_run *bench, bench_trial *trial, sky_error *error) {
    if (!open_trial(bench, trial, "step=0.001", bench->quick ? "duration=1" : "duration=40", error))
        return false;
    trial->workload.run(&trial->workload);
    if (!bench_trial_succeeded(trial, error)) return false;
    bench->report(bench, &(bench_result){
                             .key = "tick_share_p99",
                             .label = "Controller and learner, 99th percentile / 1 ms tick",
                             .ns = 1e3 * sky_sim_metric(trial->sim, "tick_us_p99"),
                             .against_ns = 1e9 * trial->scenario->step,
                             .at_most = 0.05,
                         });
    return true;
}

static bool time_simulation(bench_run *bench, bench_trial *trial, sky_error *error) {
    if (!open_trial(bench, trial, "step=0.02", bench->quick ? "duration=4" : "duration=40", error))
        return false;
    bench_time(bench, (bench_workload *[]){&trial->workload}, 1);
    if (!bench_trial_succeeded(trial, error)) return false;
    bench->report(bench, &(bench_result){
                             .key = "real_time_factor",
                             .label = "Real time / whole simulation at 50 Hz",
                             .ns = 1e9 * trial->scenario->step,
                             .against_ns = trial->workload.ns,
                             .at_least = 50,
                         });
    return true;
}

static bool run(bench_run *bench, sky_error *error) {
    bench_trial control = {0}, simulation = {0};
    const bool ok =
        time_control(bench, &control, error) && time_simulation(bench, &simulation, error);
    bench_trial_close(&control);
    bench_trial_close(&simulation);
    return ok;
}

const bench_section bench_arm = {
    .name = "arm",
    .summary = "the seven-joint example arm against real time",
    .run = run,
};
