/* The time to draw the live window, with a minute and with an hour of history all in view, and the
 * time from a change to the first band of its trials. */
#include "bench/bench.h"
#include "io/clock.h"
#include "viz/live/app.h"

static sky_scenario *load(viz_host *self, sky_error *error) {
    (void)self;
    return sky_scenario_parse(bench_paper, "paper.yaml", NULL, 0, error);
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
    viz_session *session = work->app->session;
    viz_session_advance(session, (uint64_t)(seconds / session->run.scenario->step) + 1);
    viz_session_wait(session);
    work->app->view.whole = true;
    viz_app_draw(work->app);
    return !viz_session_failed(session) || sky_fail(error, "%s", session->status.failure.message);
}

/* By the wall clock, while the trial runs in real time and the window draws at 60 Hz. */
static bool time_first_band(bench_run *bench, viz_app *app, sky_error *error) {
    enum { ROUNDS = 5, LEAST_TRIALS = 10 };
    viz_session *session = app->session;
    double waits[ROUNDS];
    const size_t rounds = bench->quick ? 1 : ROUNDS;
    viz_session_switch_ensemble(session, true);
    viz_session_pace(session, false, 1);
    for (size_t i = 0; i < rounds; i++) {
        const int64_t start_ns = sky_clock_ns();
        const viz_label kp = viz_format("%zu", 6 + i);
        if (!viz_session_change(session, (viz_change){"controller.kp", "kp", kp.text, "kp", "5"},
                                error))
            return false;
        while (session->trials.band.trials < LEAST_TRIALS && viz_session_is_working(session)) {
            sky_clock_sleep_until(sky_clock_ns() + 1000000000 / 60);
            if (viz_app_update(app)) viz_app_draw(app);
        }
        waits[i] = (double)(sky_clock_ns() - start_ns);
    }
    bench->report(bench, &(bench_result){.key = "first_band",
                                         .label = "From a change to a band of ten trials",
                                         .ns = bench_quantile(waits, rounds, 0.5),
                                         .at_most = 1e9});
    return true;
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
    const bool timed = ready && time_first_band(bench, minute.app, error);
    viz_app_destroy(minute.app);
    viz_app_destroy(longer.app);
    return timed;
}

const bench_section bench_window = {
    "window", "a frame of the live window, and the wait for its first band of trials", run};
