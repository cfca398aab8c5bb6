/* skysim run: one trial, with its trace and figures. */
#include "viz/figures/run.h"
#include "cli/console.h"
#include "cli/run_report.h"
#include "cli/scenario.h"
#include "io/clock.h"

#include <inttypes.h>
#include <string.h>

static const cli_flag realtime_flag = {
    .name = "realtime", .help = "pace the ticks to the wall clock, and report the timing"};
static const cli_flag priority_flag = {.name = "priority",
                                       .kind = CLI_COUNT,
                                       .value = "N",
                                       .min = 1,
                                       .max = 99,
                                       .help = "with --realtime: ask for this SCHED_FIFO priority"};
static const cli_flag lock_flag = {.name = "lock-memory",
                                   .help = "with --realtime: lock all memory into RAM"};

typedef struct run {
    const cli_args *args;
    sky_scenario *scenario;
    sky_sim *sim;
    cli_output output;
    viz_recorder *recorder; /* NULL without figures */
    bool paced;
    sky_pacer pacer;
} run;

static bool prepare(run *r, sky_error *error) {
    const cli_args *args = r->args;
    r->paced = cli_has(args, &realtime_flag);
    if (!r->paced && (cli_has(args, &priority_flag) || cli_has(args, &lock_flag)))
        return sky_refuse(error, "--priority and --lock-memory go with --realtime");
    r->scenario = cli_scenario_load(args, error);
    if (!r->scenario || !cli_scenario_fit(args, &r->scenario, error)) return false;
    const bool saves_model = cli_has(args, &cli_save_model_flag);
    const bool saves_controller = cli_has(args, &cli_save_controller_flag);
    const sky_sim_options options = {.full_reserve = saves_model || saves_controller,
                                     .prefault = r->paced};
    r->sim = sky_sim_create_with(r->scenario, &options, error);
    /* A replay from the window has an event for each move of a slider: too many to check. */
    if (r->sim && r->scenario->events.count <= 20) cli_warn_events(r->sim, NULL);
    if (!r->sim || !sky_sim_begin(r->sim, cli_count(args, &cli_seed_flag, 1),
                                  cli_count(args, &cli_trial_flag, 0), error))
        return false;
    if (saves_controller && !sky_controller_savable(sky_sim_controller(r->sim), error)) {
        sky_error_prefix(error, "--save-controller: ");
        return false;
    }
    if (saves_model && !sky_sim_learner(r->sim))
        return sky_refuse(
            error, "--save-model: `%s` has no model to save; choose a GP, or use --save-controller",
            sky_predictor_names[r->scenario->learner.type]);
    cli_warn_stability(r->sim, NULL);
    if (!cli_output_open(&r->output, args, false, error) ||
        !cli_output_record(&r->output, args, r->scenario, NULL, 0, error))
        return false;
    if (r->output.figures) r->recorder = viz_run_recorder(sky_sim_layout(r->sim));
    return r->recorder || !r->output.figures || sky_out_of_memory(error);
}

/* What the system does not grant is worth a warning, but the run is still of use. */
static void start_pacing(run *r) {
    sky_error refusal;
    if (cli_has(r->args, &lock_flag) && !sky_request_locked_memory(&refusal))
        cli_warn("%s; going on without", refusal.message);
    const int priority = (int)cli_count(r->args, &priority_flag, 0);
    if (priority && !sky_request_priority(priority, &refusal))
        cli_warn("%s; going on without", refusal.message);
    sky_pacer_start(&r->pacer, r->scenario->step);
}

static void simulate(run *r, FILE *trace) {
    const sky_layout *layout = sky_sim_layout(r->sim);
    const bool bounds = !sky_sim_why_no_bounds(r->sim);
    sky_layout_write_header(layout, bounds, trace);
    cli_progress progress = cli_progress_start(r->args, "ticks", r->scenario->ticks);
    cli_catch_interrupt();
    if (r->paced) start_pacing(r);
    while (sky_sim_status(r->sim) == SKY_TRIAL_RUNNING && !cli_interrupted() && !ferror(trace)) {
        if (r->paced && !sky_pacer_wait(&r->pacer)) continue;
        const sky_tick *tick = sky_sim_tick(r->sim);
        if (!tick) break;
        sky_layout_write_row(layout, bounds, tick->row, trace);
        if (r->recorder) viz_run_record(r->recorder, layout, tick);
        if (r->paced) sky_pacer_done(&r->pacer, sky_clock_ns());
        if (r->paced || tick->index % 256 == 0) cli_progress_show(&progress, tick->index);
    }
    cli_progress_end(&progress);
}

static bool write_trace(run *r, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, cli_output_path(&r->output, "trace.csv").text, error)) return false;
    simulate(r, file.stream);
    return sky_file_commit(&file, error);
}

static bool save_figures(const run *r, sky_error *error) {
    if (!r->recorder) return true;
    const char *name = cli_text(r->args, &cli_case_flag);
    const sky_trial_status status = sky_sim_status(r->sim);
    char subject[512];
    snprintf(subject, sizeof subject, "%s, %s, seed %" PRIu64 ", trial %" PRIu64 "%s%s",
             basename(r->scenario->path),
             name ? name : sky_predictor_names[sky_sim_tuning(r->sim)->predictor],
             cli_count(r->args, &cli_seed_flag, 1), cli_count(r->args, &cli_trial_flag, 0),
             status == SKY_TRIAL_OK ? "" : ": ",
             status == SKY_TRIAL_OK ? "" : sky_trial_status_name(status));
    viz_target target = r->output.target;
    target.subject = subject;
    return viz_run_save(r->recorder, r->sim, &target, error) &&
           (!r->paced || viz_timing_save(&r->pacer, &target, error));
}

/* What a failed or interrupted trial has learned must not replace a good file. */
static const char *destination(const run *r, const cli_flag *flag) {
    const char *path = cli_text(r->args, flag);
    if (!path || !cli_may_save(path, sky_sim_status(r->sim) != SKY_TRIAL_RUNNING)) return NULL;
    if (!sky_sim_failure(r->sim)[0] &&
        (flag == &cli_save_controller_flag || sky_sim_learner(r->sim)))
        return path;
    cli_warn("%s was not written: the trial left no model worth keeping", path);
    return NULL;
}

static bool save_model(const run *r, sky_error *error) {
    const char *model = destination(r, &cli_save_model_flag);
    const char *controller = destination(r, &cli_save_controller_flag);
    return (!model || sky_learner_save(sky_sim_learner(r->sim), model, error)) &&
           (!controller || sky_sim_save_controller(r->sim, controller, error));
}

static bool finish(run *r, sky_error *error) {
    size_t missed = 0;
    if (!save_model(r, error) ||
        !cli_run_report(r->args, &r->output, r->sim, r->paced ? &r->pacer : NULL, &missed, error) ||
        !save_figures(r, error))
        return false;
    if (sky_sim_status(r->sim) == SKY_TRIAL_RUNNING)
        return cli_output_interrupted(&r->output, "the ticks that ran", error);
    if (!cli_output_publish(&r->output, error)) return false;
    cli_note(r->args, "%s in %s",
             r->recorder ? "trace, summary and figures are" : "trace and summary are",
             r->output.folder);
    if (sky_sim_status(r->sim) != SKY_TRIAL_OK)
        return sky_fail(error, "%s", sky_sim_failure(r->sim));
    return !missed || !cli_has(r->args, &cli_require_flag) ||
           sky_fail(error, "a requirement was missed");
}

static bool run_trial(const cli_args *args, sky_error *error) {
    run r = {.args = args};
    const bool done = prepare(&r, error) && write_trace(&r, error) && finish(&r, error);
    cli_output_close(&r.output);
    viz_recorder_destroy(r.recorder);
    sky_sim_destroy(r.sim);
    sky_scenario_destroy(r.scenario);
    return done;
}

const cli_command cli_run_command = {
    .name = "run",
    .operand = "SCENARIO",
    .summary = "run one trial, and write its trace and figures",
    .details = "Run one trial of a scenario. It writes trace.csv with a row per tick, summary.json "
               "with the metrics, and figures of the state, prediction, torque and errors. With "
               "the same --seed, --trial K repeats trial K of a campaign exactly.",
    .examples =
        (const char *const[]){
            "skysim run scenarios/paper.yaml",
            "skysim run scenarios/paper.yaml --case skygp-fast --trial 11",
            "skysim run scenarios/pendulum.yaml --set controller.kp=50 --realtime", NULL},
    .flags = (const cli_flag *const[]){&cli_set_flag, &cli_case_flag, &cli_seed_flag,
                                       &cli_trial_flag, &cli_load_model_flag, &cli_save_model_flag,
                                       &cli_save_controller_flag, &realtime_flag, &priority_flag,
                                       &lock_flag, &cli_require_flag, &cli_out_flag,
                                       &cli_force_flag, &cli_no_figures_flag, &cli_pdf_flag,
                                       &cli_title_flag, &cli_json_flag, &cli_quiet_flag, NULL},
    .run = run_trial,
};
