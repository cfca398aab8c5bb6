/* The example arm against the clock. Its two files are compiled in, so any installation can run it.
 */
#include "bench/bench.h"
#include "sim/loop/sim.h"

#include <errno.h>
#include <string.h>

typedef struct arm_trial {
    bench_workload workload;
    sky_scenario *scenario;
    sky_sim *sim;
} arm_trial;

/* A scenario takes its robot from a file. This one has no name, so it goes when it is closed. */
static FILE *open_urdf(const bench_run *bench, sky_error *error) {
    FILE *file = tmpfile();
    const char *text = bench->example("arm.urdf");
    if (file && fputs(text, file) >= 0 && fseek(file, 0, SEEK_SET) == 0) return file;
    sky_error_set(error, SKY_FAILED, "", "cannot write a temporary file: %s", strerror(errno));
    if (file) fclose(file);
    return NULL;
}

static void begin_trial(bench_workload *workload) {
    sky_sim_begin(((arm_trial *)workload)->sim, 1, 0, NULL);
}

static void run_trial(bench_workload *workload) {
    while (sky_sim_tick(((arm_trial *)workload)->sim)) continue;
}

static bool open_trial(const bench_run *bench, arm_trial *trial, const char *step,
                       const char *duration, sky_error *error) {
    FILE *urdf = open_urdf(bench, error);
    if (!urdf) return false;
    char robot[64];
    snprintf(robot, sizeof robot, "plant.urdf=/dev/fd/%d", fileno(urdf));
    const char *const settings[] = {robot, step, duration, "score_from=0"};
    trial->scenario = sky_scenario_parse(bench->example("arm.yaml"), "arm.yaml", settings,
                                         SKY_COUNT(settings), error);
    if (trial->scenario) trial->sim = sky_sim_create(trial->scenario, error);
    fclose(urdf);
    return trial->sim != NULL;
}

static void close_trial(arm_trial *trial) {
    sky_sim_destroy(trial->sim);
    sky_scenario_destroy(trial->scenario);
}

static bool check_finished(const arm_trial *trial, sky_error *error) {
    if (sky_sim_status(trial->sim) == SKY_TRIAL_OK) return true;
    return sky_fail(error, "the arm's trial failed: %s", sky_sim_failure(trial->sim));
}

static bool time_control(bench_run *bench, arm_trial *trial, sky_error *error) {
    if (!open_trial(bench, trial, "step=0.001", bench->quick ? "duration=1" : "duration=40", error))
        return false;
    run_trial(&trial->workload);
    if (!check_finished(trial, error)) return false;
    bench->report(bench, &(bench_result){
                             .key = "tick_share_p99",
                             .label = "Controller and learner, 99th percentile / 1 ms tick",
                             .ns = 1e3 * sky_sim_metric(trial->sim, "tick_us_p99"),
                             .against_ns = 1e9 * trial->scenario->step,
                             .at_most = 0.05,
                         });
    return true;
}

static bool time_simulation(bench_run *bench, arm_trial *trial, sky_error *error) {
    if (!open_trial(bench, trial, "step=0.02", bench->quick ? "duration=4" : "duration=40", error))
        return false;
    trial->workload = (bench_workload){
        .prepare = begin_trial, .run = run_trial, .operations = trial->scenario->ticks};
    bench_time(bench, (bench_workload *[]){&trial->workload}, 1);
    if (!check_finished(trial, error)) return false;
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
    arm_trial control = {0}, simulation = {0};
    const bool ok =
        time_control(bench, &control, error) && time_simulation(bench, &simulation, error);
    close_trial(&control);
    close_trial(&simulation);
    return ok;
}

const bench_section bench_arm = {
    .name = "arm",
    .summary = "the seven-joint example arm against real time",
    .run = run,
};
