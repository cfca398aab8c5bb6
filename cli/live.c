/* skysim live: the interactive window, or one picture of it. */
#include "cli/context.h"
#include "experiments/vary.h"
#include "viz/chart/canvas.h"
#include "viz/live/app.h"

#include <math.h>
#include <string.h>

static const cli_flag scale_flag = {
    "scale", CLI_NUMBER, "FACTOR", .range = {0.5, 4},
    .help = "enlarge the window and all in it, as for a dense display (default 1)"};
static const cli_flag width_flag = {"width", CLI_COUNT, "PIXELS", .range = {640, 4096},
                                    .help = "the window's width before --scale (default 1280)"};
static const cli_flag height_flag = {"height", CLI_COUNT, "PIXELS", .range = {400, 4096},
                                     .help = "the window's height before --scale (default 800)"};
static const cli_flag no_trials_flag = {
    "no-trials", .help = "do not run the scenario's trials in the background"};
static const cli_flag paused_flag = {"paused", .help = "open paused; Space starts the run"};
static const cli_flag screenshot_flag = {
    "screenshot", CLI_PATH, "FILE.png",
    .help = "draw the window into a file and exit; it needs no display"};
static const cli_flag at_flag = {
    "at", CLI_NUMBER, "SECONDS",
    .help = "first simulate to this time (default: 0, or the duration for a screenshot)"};

typedef struct host {
    viz_host base;
    cli_context *cli;
    bool recorded;
} host;

static sky_scenario *load(viz_host *self, sky_error *error) {
    cli_context *cli = ((host *)self)->cli;
    if (cli_load_cases(cli)) return sky_scenario_copy(cli->scenario, error);
    if (error) *error = *cli->error;
    return NULL;
}

static void fitted(viz_host *self, const sky_scenario *scenario) {
    cli_note_kernels(((host *)self)->cli, scenario);
}

/* Made at the first save, so that looking leaves nothing behind. A save that failed can be tried
 * again. */
static const char *folder(viz_host *self, const sky_scenario *scenario, sky_error *error) {
    host *live = (host *)self;
    cli_context *cli = live->cli;
    live->recorded = live->recorded || ((cli->folder.open || cli_open_folder(cli, false)) &&
                                        cli_record(cli, scenario, NULL, 0) &&
                                        sky_folder_publish(&cli->folder, cli->error));
    if (!live->recorded && error) *error = *cli->error;
    return live->recorded ? cli->folder.path : NULL;
}

static bool simulate_to(const cli_context *cli, viz_session *session, double otherwise) {
    const double seconds = cli_number(cli, &at_flag, otherwise);
    const double ticks = round(seconds / session->run.scenario->step) + 1;
    if (ticks > SKY_MAX_TICKS)
        return sky_refuse(cli->error, "--at %g is %.3g ticks away; the most is %d", seconds, ticks,
                          SKY_MAX_TICKS);
    viz_session_advance(session, (uint64_t)ticks);
    return true;
}

/* The picture of a run that failed is still written: it shows why. */
static bool take_screenshot(const cli_context *cli, viz_app *app) {
    viz_session *session = app->session;
    const char *path = cli_text(cli, &screenshot_flag), *ending = strrchr(path, '.');
    if (!ending || strcasecmp(ending, ".png") != 0)
        return sky_refuse(cli->error,
                          "--screenshot %s: the picture is a PNG; end its name with .png", path);
    if (!simulate_to(cli, session, session->run.scenario->duration)) return false;
    viz_session_wait(session);
    viz_app_update(app);
    app->view.whole = true;
    if (!viz_png_save(viz_app_draw(app), path, cli->error)) return false;
    cli_note(cli, "Wrote %s", path);
    return !viz_session_failed(session) ||
           sky_fail(cli->error, "%s", session->status.failure.message);
}

static bool show(viz_app *app, host *live, viz_size size) {
    cli_context *cli = live->cli;
    viz_session *session = app->session;
    const bool ready = cli_spare(cli, session->run.scenario->reference.file.text) &&
                       (!cli_has(cli, &cli_out_flag) || cli_open_folder(cli, false)) &&
                       (!cli_has(cli, &at_flag) || simulate_to(cli, session, 0));
    viz_window *window = ready ? viz_window_open(app, size, cli->error) : NULL;
    if (!window) return false;
    viz_session_pace(session, cli_has(cli, &paused_flag), session->speed);
    bool shown = true;
    while (shown && !app->closing) shown = viz_window_frame(window, true, cli->error);
    viz_window_close(window);
    if (live->recorded) cli_note(cli, "What you saved is in %s", cli->folder.path);
    return shown;
}

static bool run_live(cli_context *cli) {
    host live = {.base = {.seed = cli->seed,
                          .trial = cli->trial,
                          .case_name = cli_text(cli, &cli_case_flag),
                          .ensemble = !cli_has(cli, &no_trials_flag),
                          .load = load,
                          .fitted = fitted,
                          .folder = folder},
                 .cli = cli};
    const double scale = cli_number(cli, &scale_flag, 1);
    const viz_size size = {
        (int)lround((double)cli_count(cli, &width_flag, VIZ_USUAL_WIDTH) * scale),
        (int)lround((double)cli_count(cli, &height_flag, VIZ_USUAL_HEIGHT) * scale), scale};
    viz_app *app = viz_app_create(&live.base, size, cli->error);
    if (!app) return false;
    cli_warn_setup(cli, app->session->run.probe, NULL);
    const bool done =
        cli_has(cli, &screenshot_flag) ? take_screenshot(cli, app) : show(app, &live, size);
    viz_app_destroy(app);
    return done;
}

const cli_command cli_live_command = {
    .name = "live",
    .operand = "SCENARIO",
    .summary = "watch a trial and tune its gains in a window",
    .details =
        "Runs one trial in real time, past its duration, until the window is closed. Sliders "
        "change the gains on the next tick, while spare cores run all the trials at those "
        "settings. F1 lists the keys. Ctrl-S saves the settings as a "
        "scenario. Ctrl-E exports a picture, the trace, and a scenario with your changes as "
        "timed events, which `skysim run` replays.",
    .examples = CLI_EXAMPLES("skysim live scenarios/paper.yaml",
                             "skysim live scenarios/arm.yaml --screenshot arm.png --at 20"),
    .flags = CLI_FLAGS(&cli_case_flag, &cli_set_flag, &cli_seed_flag, &cli_trial_flag,
                       &cli_load_model_flag, &cli_trials_flag, &no_trials_flag, &scale_flag,
                       &width_flag, &height_flag, &paused_flag, &screenshot_flag, &at_flag,
                       &cli_out_flag, &cli_force_flag, &cli_quiet_flag),
    .run = run_live,
};
