/* skysim live: the interactive window, or one picture of it. */
#include "cli/campaign/workers.h"
#include "cli/console.h"
#include "cli/output.h"
#include "cli/scenario.h"

#include "viz/chart/canvas.h"
#include "viz/live/window.h"

#include <math.h>
#include <string.h>

static const cli_flag scale_flag = {
    .name = "scale",
    .kind = CLI_NUMBER,
    .value = "FACTOR",
    .help = "enlarge the window and all in it, as for a dense display (default 1)",
    .min = 0.5,
    .max = 4};
static const cli_flag width_flag = {.name = "width",
                                    .kind = CLI_COUNT,
                                    .value = "PIXELS",
                                    .help = "the window's width before --scale (default 1280)",
                                    .min = 640,
                                    .max = 4096};
static const cli_flag height_flag = {.name = "height",
                                     .kind = CLI_COUNT,
                                     .value = "PIXELS",
                                     .help = "the window's height before --scale (default 800)",
                                     .min = 400,
                                     .max = 4096};
static const cli_flag no_trials_flag = {.name = "no-trials",
                                        .kind = CLI_SWITCH,
                                        .help =
                                            "do not run the scenario's trials in the background"};
static const cli_flag paused_flag = {
    .name = "paused", .kind = CLI_SWITCH, .help = "open paused; Space starts the run"};
static const cli_flag screenshot_flag = {
    .name = "screenshot",
    .kind = CLI_PATH,
    .value = "FILE.png",
    .help = "draw the window into a file and exit; it needs no display"};
static const cli_flag at_flag = {
    .name = "at",
    .kind = CLI_NUMBER,
    .value = "SECONDS",
    .help = "first simulate to this time (default: 0, or the duration for a screenshot)"};

typedef struct host {
    viz_host base;
    const cli_args *args;
    cli_output output;
    bool opened, recorded;
} host;

static sky_scenario *load(viz_host *self, sky_error *error) {
    const cli_args *args = ((host *)self)->args;
    return cli_with_trials(args, cli_scenario_base(args, error), error);
}

static void fitted(viz_host *self, const sky_scenario *scenario) {
    cli_note_kernels(((host *)self)->args, scenario);
}

static bool open_output(host *live, sky_error *error) {
    live->opened = live->opened || cli_output_open(&live->output, live->args, false, error);
    if (!live->opened) cli_output_close(&live->output);
    return live->opened;
}

/* Made at the first save, so that looking leaves nothing behind. */
static const char *folder(viz_host *self, const sky_scenario *scenario, sky_error *error) {
    host *live = (host *)self;
    if (!live->recorded)
        live->recorded = open_output(live, error) &&
                         cli_output_record(&live->output, live->args, scenario, NULL, 0, error) &&
                         cli_output_publish(&live->output, error);
    return live->recorded ? live->output.folder : NULL;
}

static bool simulate_to(viz_app *app, double seconds, sky_error *error) {
    viz_session *session = viz_app_session(app);
    const double ticks = round(seconds / session->run.scenario->step) + 1;
    if (ticks > SKY_MAX_TICKS)
        return sky_refuse(error, "--at %g is %.3g ticks away; the most is %d", seconds, ticks,
                          SKY_MAX_TICKS);
    viz_session_advance(session, (uint64_t)ticks);
    return true;
}

/* The picture of a run that failed is still written: it shows why. */
static bool take_screenshot(viz_app *app, const cli_args *args, sky_error *error) {
    viz_session *session = viz_app_session(app);
    const char *path = cli_text(args, &screenshot_flag), *ending = strrchr(path, '.');
    if (!ending || strcasecmp(ending, ".png") != 0)
        return sky_refuse(error, "--screenshot %s: the picture is a PNG; end its name with .png",
                          path);
    if (!simulate_to(app, cli_number(args, &at_flag, session->run.scenario->duration), error))
        return false;
    viz_session_wait(session);
    viz_app_update(app);
    viz_app_show_whole_run(app);
    if (!viz_png_save(viz_app_draw(app), path, error)) return false;
    cli_note(args, "Wrote %s", path);
    return !viz_session_failed(session) || sky_fail(error, "%s", session->status.failure.message);
}

static bool show(viz_app *app, host *live, viz_size size, sky_error *error) {
    const cli_args *args = live->args;
    viz_session *session = viz_app_session(app);
    const bool ready =
        cli_output_spares(args, session->run.scenario->reference.file.text, error) &&
        (!cli_has(args, &cli_out_flag) || open_output(live, error)) &&
        (!cli_has(args, &at_flag) || simulate_to(app, cli_number(args, &at_flag, 0), error));
    viz_window *window = ready ? viz_window_open(app, size, error) : NULL;
    if (!window) return false;
    viz_session_pace(session, cli_has(args, &paused_flag), session->speed);
    bool shown = true;
    while (shown && !viz_app_wants_to_close(app)) shown = viz_window_frame(window, true, error);
    viz_window_close(window);
    if (live->recorded) cli_note(args, "What you saved is in %s", live->output.folder);
    return shown;
}

static bool run_live(const cli_args *args, sky_error *error) {
    host live = {.base = {.seed = cli_count(args, &cli_seed_flag, 1),
                          .trial = cli_count(args, &cli_trial_flag, 0),
                          .case_name = cli_text(args, &cli_case_flag),
                          .ensemble = !cli_has(args, &no_trials_flag),
                          .load = load,
                          .fitted = fitted,
                          .folder = folder},
                 .args = args};
    const double scale = cli_number(args, &scale_flag, 1);
    const viz_size size = {
        (int)lround((double)cli_count(args, &width_flag, VIZ_USUAL_WIDTH) * scale),
        (int)lround((double)cli_count(args, &height_flag, VIZ_USUAL_HEIGHT) * scale), scale};
    viz_app *app = viz_app_create(&live.base, size, error);
    if (!app) return false;
    cli_warn_setup(viz_app_session(app)->run.probe, NULL);
    const bool done = cli_has(args, &screenshot_flag) ? take_screenshot(app, args, error)
                                                      : show(app, &live, size, error);
    viz_app_destroy(app);
    cli_output_close(&live.output);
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
    .examples =
        (const char *const[]){"skysim live scenarios/paper.yaml",
                              "skysim live scenarios/arm.yaml --screenshot arm.png --at 20", NULL},
    .flags = (const cli_flag *const[]){&cli_case_flag, &cli_set_flag, &cli_seed_flag,
                                       &cli_trial_flag, &cli_load_model_flag, &cli_trials_flag,
                                       &no_trials_flag, &scale_flag, &width_flag, &height_flag,
                                       &paused_flag, &screenshot_flag, &at_flag, &cli_out_flag,
                                       &cli_force_flag, &cli_quiet_flag, NULL},
    .run = run_live,
};
