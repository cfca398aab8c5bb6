/* skysim run: one trial, with its trace and figures. */
#include "cli/context.h"
#include "controllers/estimators/structured/findings.h"
#include "io/clock.h"
#include "viz/figures/figures.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const cli_flag realtime_flag = {
    "realtime", .help = "pace the ticks to the wall clock, and report the timing"};
static const cli_flag priority_flag = {"priority", CLI_COUNT, "N", .range = {1, 99},
                                       .help = "with --realtime: ask for this SCHED_FIFO priority"};
static const cli_flag lock_flag = {"lock-memory",
                                   .help = "with --realtime: lock all memory into RAM"};

typedef struct trial {
    sky_sim *sim;
    viz_history *history; /* NULL without figures */
    bool paced;
    sky_pacer pacer;
    sky_result result;
    bool has_findings; /* of a learner with the shape of a robot */
    sky_findings findings;
} trial;

/* ---- Running ---- */

static bool prepare(cli_context *cli, trial *run) {
    run->paced = cli_has(cli, &realtime_flag);
    if (!run->paced && (cli_has(cli, &priority_flag) || cli_has(cli, &lock_flag)))
        return sky_refuse(cli->error, "--priority and --lock-memory go with --realtime");
    if (!cli_load_case(cli) || !cli_fit_kernel(cli, &cli->scenario)) return false;
    const bool saves_model = cli_has(cli, &cli_save_model_flag);
    const bool saves_controller = cli_has(cli, &cli_save_controller_flag);
    const sky_sim_options options = {.full_reserve = saves_model || saves_controller,
                                     .prefault = run->paced};
    sky_sim *sim = run->sim = sky_sim_create_with(cli->scenario, &options, cli->error);
    /* A replay from the window has an event for each move of a slider: too many to check. */
    if (sim && cli->scenario->events.count <= 20) cli_warn_events(cli, sim, NULL);
    if (!sim || !sky_sim_begin(sim, cli->seed, cli->trial, cli->error)) return false;
    if (saves_controller && !sky_controller_savable(sky_sim_controller(sim), cli->error)) {
        sky_error_prefix(cli->error, "--save-controller: ");
        return false;
    }
    if (saves_model && !sky_sim_learner(sim))
        return sky_refuse(
            cli->error,
            "--save-model: `%s` has no model to save; choose a GP, or use --save-controller",
            sky_predictor_names[cli->scenario->learner.type]);
    cli_warn_before_run(cli, sim, NULL);
    if (!cli_open_folder(cli, false) || !cli_record(cli, cli->scenario, NULL, 0)) return false;
    if (cli->figures) run->history = viz_run_history(sim);
    return run->history || !cli->figures || sky_out_of_memory(cli->error);
}

/* What the system does not grant is worth a warning, but the run is still of use. */
static void start_pacing(const cli_context *cli, sky_pacer *pacer) {
    sky_error refusal;
    if (cli_has(cli, &lock_flag) && !sky_request_locked_memory(&refusal))
        cli_warn(cli, "%s; going on without", refusal.message);
    const int priority = (int)cli_count(cli, &priority_flag, 0);
    if (priority && !sky_request_priority(priority, &refusal))
        cli_warn(cli, "%s; going on without", refusal.message);
    sky_pacer_start(pacer, cli->scenario->step);
}

static bool simulate(cli_context *cli, trial *run) {
    FILE *trace = cli_create(cli, "trace.csv");
    if (!trace) return false;
    const sky_layout *layout = sky_sim_layout(run->sim);
    const bool bounds = !sky_sim_why_no_bounds(run->sim);
    sky_layout_write_header(layout, bounds, trace);
    cli_progress_begin(cli, "ticks");
    if (run->paced) start_pacing(cli, &run->pacer);
    while (sky_sim_status(run->sim) == SKY_TRIAL_RUNNING && !cli_interrupted(cli) &&
           !ferror(trace)) {
        if (run->paced && !sky_pacer_wait(&run->pacer)) continue;
        const sky_tick *tick = sky_sim_tick(run->sim);
        if (!tick) break;
        sky_layout_write_row(layout, bounds, tick->row, trace);
        if (run->history) viz_run_record(run->history, run->sim, tick);
        if (run->paced) sky_pacer_done(&run->pacer, sky_clock_ns());
        if (run->paced || tick->index % 256 == 0)
            cli_progress_show(cli, tick->index, cli->scenario->ticks);
    }
    cli_progress_end(cli);
    if (!cli_commit(cli)) return false;
    run->result = sky_sim_result(run->sim);
    if (run->paced) run->result.metrics[SKY_OVERRUNS] = (double)run->pacer.overruns;
    run->has_findings = sky_controller_findings(sky_sim_controller(run->sim), &run->findings);
    return true;
}

/* What a failed or interrupted trial has learned must not replace a good file. */
static const char *destination(const cli_context *cli, const sky_sim *sim, const cli_flag *flag) {
    const char *path = cli_text(cli, flag);
    if (!path || !cli_may_save(cli, path, sky_sim_status(sim) != SKY_TRIAL_RUNNING)) return NULL;
    if (!sky_sim_failure(sim)[0] && (flag == &cli_save_controller_flag || sky_sim_learner(sim)))
        return path;
    cli_warn(cli, "%s was not written: the trial left no model worth keeping", path);
    return NULL;
}

static bool save_model(const cli_context *cli, sky_sim *sim) {
    const char *model = destination(cli, sim, &cli_save_model_flag);
    const char *controller = destination(cli, sim, &cli_save_controller_flag);
    return (!model || sky_learner_save(sky_sim_learner(sim), model, cli->error)) &&
           (!controller || sky_sim_save_controller(sim, controller, cli->error));
}

static bool save_figures(const cli_context *cli, const trial *run) {
    const char *name = cli_text(cli, &cli_case_flag);
    cli_phrase subject =
        cli_format("%s, %s, seed %" PRIu64 ", trial %" PRIu64, basename(cli->scenario->path),
                   name ? name : sky_predictor_names[sky_sim_tuning(run->sim)->predictor],
                   cli->seed, cli->trial);
    if (run->result.status != SKY_TRIAL_OK)
        cli_join(&subject, ": ", "%s", sky_trial_status_name(run->result.status));
    viz_target target = cli->target;
    target.subject = subject.text;
    return viz_run_save(run->history, run->sim, &target, cli->error) &&
           (!run->paced || viz_timing_save(&run->pacer, &target, cli->error));
}

/* ---- summary.json ---- */

static void write_timing(sky_json *json, const char *key, const sky_histogram *histogram) {
    sky_json_object(json, key);
    sky_json_number(json, "median", sky_histogram_quantile(histogram, 0.5));
    sky_json_number(json, "p99", sky_histogram_quantile(histogram, 0.99));
    sky_json_number(json, "max", histogram->largest);
    sky_json_end(json);
}

static void write_trial(sky_json *json, const sky_sim *sim, const sky_result *result) {
    sky_json_array(json, "position_rms_per_joint");
    for (size_t i = 0; i < sky_sim_layout(sim)->joints; i++)
        sky_json_number(json, NULL, sky_sim_joint_rms(sim, i));
    sky_json_end(json);
    sky_json_text(json, "bounds_unavailable", sky_sim_why_no_bounds(sim));
    sky_json_array(json, "warnings");
    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++)
        if (result->warnings >> warning & 1) sky_json_text(json, NULL, sky_warning_name(warning));
    sky_json_end(json);
    const sky_drawn drawn = sky_sim_drawn(sim);
    sky_json_object(json, "drawn");
    for (size_t i = 0; i < drawn.count; i++) sky_json_number(json, drawn.names[i], drawn.values[i]);
    sky_json_end(json);
    const sky_scenario *scenario = sky_sim_scenario(sim);
    sky_json_object(json, "requirements");
    for (size_t i = 0; i < scenario->requirements.count; i++) {
        const sky_requirement *requirement = &scenario->requirements.items[i];
        sky_json_bool(json, requirement->metric, sky_requirement_met(requirement, result));
    }
    sky_json_end(json);
}

static void write_estimate(sky_json *json, const char *key, const sky_finding *estimate) {
    sky_json_object(json, key);
    sky_json_number(json, "value", estimate->value);
    sky_json_number(json, "low", estimate->low);
    sky_json_number(json, "high", estimate->high);
    sky_json_end(json);
}

static void write_friction(sky_json *json, const sky_friction_point *points) {
    static const char *const keys[] = {"speed", "value", "low", "high"};
    double columns[SKY_COUNT(keys)][SKY_FRICTION_POINTS];
    for (size_t k = 0; k < SKY_FRICTION_POINTS; k++) {
        columns[0][k] = points[k].speed;
        columns[1][k] = points[k].torque.value;
        columns[2][k] = points[k].torque.low;
        columns[3][k] = points[k].torque.high;
    }
    sky_json_object(json, NULL);
    for (size_t i = 0; i < SKY_COUNT(keys); i++)
        sky_json_numbers(json, keys[i], columns[i], SKY_FRICTION_POINTS);
    sky_json_end(json);
}

static void write_findings(sky_json *json, const sky_findings *found) {
    sky_json_object(json, "learned");
    if (found->has_load) {
        sky_json_object(json, "load");
        sky_json_text(json, "link", found->link);
        write_estimate(json, "mass", &found->mass);
        sky_json_array(json, "centre");
        for (size_t axis = 0; axis < 3; axis++) write_estimate(json, NULL, &found->centre[axis]);
        sky_json_end(json);
        sky_json_end(json);
    }
    sky_json_object(json, "parameters");
    for (size_t p = 0; p < found->parameters; p++)
        write_estimate(json, found->named[p].name, &found->named[p].estimate);
    sky_json_end(json);
    sky_json_array(json, "friction");
    for (size_t j = 0; j < found->joints; j++) write_friction(json, found->friction[j]);
    sky_json_end(json);
    sky_json_end(json);
}

static bool write_summary(cli_context *cli, const trial *run) {
    const sky_sim *sim = run->sim;
    sky_json *json = cli_summary_open(cli);
    if (!json) return false;
    sky_json_text(json, "status", sky_trial_status_name(run->result.status));
    if (sky_sim_failure(sim)[0]) sky_json_text(json, "failure", sky_sim_failure(sim));
    sky_json_text(json, "version", sky_version());
    sky_json_count(json, "seed", cli->seed);
    sky_json_count(json, "trial", cli->trial);
    sky_json_text(json, "learner", sky_predictor_names[sky_sim_tuning(sim)->predictor]);
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++)
        sky_json_number(json, sky_metric_names[i], run->result.metrics[i]);
    write_trial(json, sim, &run->result);
    if (run->has_findings) write_findings(json, &run->findings);
    if (run->paced) {
        sky_json_object(json, "realtime");
        write_timing(json, "compute_us", &run->pacer.compute_us);
        write_timing(json, "lateness_us", &run->pacer.lateness_us);
        sky_json_end(json);
    }
    return cli_summary_close(cli);
}

/* ---- The report ---- */

static void add_estimate(cli_table *table, const char *name, const sky_finding *estimate) {
    if (!isnan(estimate->value))
        CLI_ROW(table, name, estimate->value, estimate->low, estimate->high);
}

static void report_findings(cli_context *cli, const sky_findings *found) {
    static const char *const centre[] = {"its centre, x (m)", "y", "z"};
    if (!found->has_load && !found->parameters) return;
    cli_table table = CLI_TABLE("learned", "value", "95% from", "to");
    if (found->has_load) add_estimate(&table, "load (kg)", &found->mass);
    for (size_t axis = 0; found->has_load && axis < 3; axis++)
        add_estimate(&table, centre[axis], &found->centre[axis]);
    for (size_t p = 0; p < found->parameters; p++)
        add_estimate(&table, found->named[p].name, &found->named[p].estimate);
    cli_report(cli, VIZ_SECTION, "Learned");
    cli_report_table(cli, &table);
}

static void add_timing(cli_table *table, const char *name, const sky_histogram *times) {
    CLI_ROW(table, name, sky_histogram_quantile(times, 0.5), sky_histogram_quantile(times, 0.99),
            times->largest);
}

static void report_timing(cli_context *cli, const sky_pacer *pacer) {
    cli_table table = CLI_TABLE("real time (µs)", "median", "p99", "max");
    add_timing(&table, "compute", &pacer->compute_us);
    add_timing(&table, "wake-up lateness", &pacer->lateness_us);
    cli_report(cli, VIZ_SECTION, "Timing");
    cli_report_table(cli, &table);
    cli_report(cli, VIZ_REMARK,
               "%" PRIu64 " of %" PRIu64
               " ticks overran. None was skipped: after an overrun the loop "
               "waits for the next deadline.",
               pacer->overruns, pacer->compute_us.total);
}

static void report(cli_context *cli, const trial *run) {
    const sky_result *result = &run->result;
    cli_table table = CLI_TABLE("status", sky_trial_status_name(result->status));
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++)
        if (!isnan(result->metrics[i])) CLI_ROW(&table, sky_metric_names[i], result->metrics[i]);
    cli_report_table(cli, &table);
    if (run->has_findings && result->status == SKY_TRIAL_OK) report_findings(cli, &run->findings);
    if (run->paced) report_timing(cli, &run->pacer);
    if (sky_sim_learner(run->sim) && sky_sim_why_no_bounds(run->sim))
        cli_note(cli, "no bounds: %s", sky_sim_why_no_bounds(run->sim));
    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++)
        if (result->status <= SKY_TRIAL_OK && result->warnings >> warning & 1)
            cli_warn(cli, "%s", sky_sim_warning_text(run->sim, warning));
}

/* Warn of each requirement that is missed. */
static bool meets_requirements(const cli_context *cli, const sky_result *result) {
    bool met = true;
    for (size_t i = 0; i < cli->scenario->requirements.count; i++) {
        const sky_requirement *asked = &cli->scenario->requirements.items[i];
        if (sky_requirement_met(asked, result)) continue;
        const double value = result->metrics[sky_metric_find(asked->metric)];
        if (isnan(value))
            cli_warn(cli, "requirement missed: %s is undefined in this trial", asked->metric);
        else if (isinf(value))
            cli_warn(cli, "requirement missed: the run ends before its %s", asked->metric);
        else
            cli_warn(cli, "requirement missed: %s is %.3g, %s %g", asked->metric, value,
                     value > asked->max ? "above" : "below",
                     value > asked->max ? asked->max : asked->min);
        met = false;
    }
    return met;
}

/* ---- The command ---- */

static bool finish(cli_context *cli, const trial *run) {
    const sky_trial_status status = run->result.status;
    if (!save_model(cli, run->sim) || !write_summary(cli, run)) return false;
    report(cli, run);
    const bool met = status == SKY_TRIAL_OK && meets_requirements(cli, &run->result);
    if (cli->figures && !save_figures(cli, run)) return false;
    if (status == SKY_TRIAL_RUNNING) return cli_fail_interrupted(cli, "the ticks that ran");
    if (!sky_folder_publish(&cli->folder, cli->error)) return false;
    cli_note(cli, "%s are in %s", cli->figures ? "trace, summary and figures" : "trace and summary",
             cli->folder.path);
    if (status != SKY_TRIAL_OK) return sky_fail(cli->error, "%s", sky_sim_failure(run->sim));
    return met || !cli_has(cli, &cli_require_flag) ||
           sky_fail(cli->error, "a requirement was missed");
}

static bool run_trial(cli_context *cli) {
    trial run = {0};
    const bool done = prepare(cli, &run) && simulate(cli, &run) && finish(cli, &run);
    viz_history_destroy(run.history);
    sky_sim_destroy(run.sim);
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
        CLI_EXAMPLES("skysim run scenarios/paper.yaml",
                     "skysim run scenarios/paper.yaml --case skygp-fast --trial 11",
                     "skysim run scenarios/pendulum.yaml --set controller.kp=50 --realtime"),
    .flags = CLI_FLAGS(&cli_set_flag, &cli_case_flag, &cli_seed_flag, &cli_trial_flag,
                       &cli_load_model_flag, &cli_save_model_flag, &cli_save_controller_flag,
                       &realtime_flag, &priority_flag, &lock_flag, &cli_require_flag, &cli_out_flag,
                       &cli_force_flag, &cli_no_figures_flag, &cli_pdf_flag, &cli_title_flag,
                       &cli_json_flag, &cli_quiet_flag),
    .run = run_trial,
};
