/* The time to draw the live window, with a minute and with an hour of history all in view. */
#include "bench/bench.h"
#include "viz/live/app.h"

/* The paper's experiment. */
static const char scenario_text[] =
    "duration: 60\n"
    "step: 0.02\n"
    "plant:\n"
    "  mass: [[1]]\n"
    "  potential: 9.8*q1\n"
    "  disturbance: 1 + q1*dq1/10 + cos(dq1)/2 - 10*sin(5*q1) + 0.5/(1 + exp(-dq1/10))\n"
    "initial: {q: 0.5, dq: 0.5}\n"
    "reference: [sin(0.1*t)]\n"
    "controller: {kp: 5, kd: 10}\n"
    "observation: {source: exact, noise: 0.01}\n"
    "learner: {type: skygp-dense, window: 10, kernel: {signal: 10, noise: 0.01, lengths: [0.5, "
    "3]}}\n";

static sky_scenario *load(viz_host *self, sky_error *error) {
    (void)self;
    return sky_scenario_parse(scenario_text, "paper.yaml", NULL, 0, error);
}

typedef struct frames {
    bench_workload base;
    viz_app *app;
} frames;

/* A paused window takes the learner's map anew for every picture, so this is the dearest frame. */
static void draw(bench_workload *self) {
    viz_app *app = ((frames *)self)->app;
    viz_app_update(app);
    viz_app_draw(app);
}

static bool prepare(frames *work, viz_host *host, double seconds, sky_error *error) {
    const viz_size size = {VIZ_USUAL_WIDTH, VIZ_USUAL_HEIGHT, 1};
    *work = (frames){{.run = draw, .operations = 1}, viz_app_create(host, size, error)};
    if (!work->app) return false;
    viz_session *session = viz_app_session(work->app);
    viz_session_advance(session, (uint64_t)(seconds / session->run.scenario->step) + 1);
    viz_session_wait(session);
    viz_app_show_whole_run(work->app);
    viz_app_draw(work->app);
    return !viz_session_failed(session) || sky_fail(error, "%s", session->status.failure.message);
}

static bool run(bench_run *bench, sky_error *error) {
    const bool quick = bench->quick;
    viz_host host = {.seed = 1, .load = load};
    frames minute = {0}, longer = {0};
    const bool ready =
        prepare(&minute, &host, 60, error) && prepare(&longer, &host, quick ? 300 : 3600, error);
    if (ready) {
        bench_time(bench, (bench_workload *const[]){&minute.base, &longer.base}, 2);
        bench->report(bench, &(bench_result){.key = "frame",
                                             .label = "A 1280x800 frame, a minute in view",
                                             .ns = minute.base.ns,
                                             .at_most = 16e6});
        bench->report(bench, &(bench_result){.key = "long_history",
                                             .label = quick ? "Five minutes in view / one"
                                                            : "An hour in view / a minute",
                                             .ns = longer.base.ns,
                                             .against_ns = minute.base.ns,
                                             .at_most = 1.5});
    }
    viz_app_destroy(minute.app);
    viz_app_destroy(longer.app);
    return ready;
}

const bench_section bench_window = {
    "window", "a frame of the live window, with a minute and with an hour of history", run};
