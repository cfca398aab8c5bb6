/* skysim stress: search the random draws for one that breaks the design. */
#include "cli/context.h"
#include "viz/figures/figures.h"

#include <math.h>

enum { DEFAULT_BUDGET = 600 };

static const cli_flag budget_flag = {"budget", CLI_COUNT, "N", .range = {1, SKY_MAX_STRESS_TRIALS},
                                     .help = "the most trials to run (default 600)"};

static cli_phrase describe_worst(const sky_stress *stress) {
    const sky_limit *limit = &stress->limit;
    const char *metric = sky_metric_names[limit->metric];
    const double value = stress->record.values[limit->metric];
    if (stress->record.status != SKY_TRIAL_OK)
        return cli_format("the trial fails: %s", stress->record.failure);
    if (isnan(value)) return cli_format("%s has no value.", metric);
    if (isinf(limit->bound)) return cli_format("%s is %.4g.", metric, value);
    return cli_format("%s is %.4g, and must be at %s %.4g.", metric, value,
                      limit->is_min ? "least" : "most", limit->bound);
}

static void describe(cli_context *cli, const sky_stress *stress) {
    if (stress->found)
        cli_report(cli, VIZ_BAD_NEWS, "Found a draw that breaks the design, within %zu trials.",
                   stress->trials);
    else
        cli_report(cli, VIZ_NEWS,
                   "Found no draw that breaks the design in %zu trials. That is no proof that "
                   "there is none.",
                   stress->trials);
    cli_report(cli, VIZ_SECTION, "The worst draw");
    cli_report(cli, VIZ_PARAGRAPH, "At the worst draw, %s", describe_worst(stress).text);
    cli_table table = CLI_TABLE("drawn", "value");
    for (size_t i = 0; i < stress->drawn_count; i++) {
        const double value = stress->record.values[SKY_METRIC_COUNT + i];
        cli_cell(&table, "%s", stress->drawn_names[i]);
        cli_cell(&table, isnan(value) ? "-" : "%.6g", value);
    }
    cli_report_table(cli, &table);
    cli_report(cli, VIZ_PARAGRAPH, "To run it again:");
    cli_report(cli, VIZ_COMMAND, "skysim run %s/worst.yaml", cli_shell_path(cli->folder.path).text);
}

static bool write_worst(cli_context *cli, const sky_stress *stress) {
    FILE *stream = cli_create(cli, "worst.yaml");
    if (!stream) return false;
    fputs("# The worst draw that skysim stress found. `draws` fixes these values:\n", stream);
    for (size_t i = 0; i < stress->drawn_count; i++)
        fprintf(stream, "#   %s = %.9g\n", stress->drawn_names[i],
                stress->record.values[SKY_METRIC_COUNT + i]);
    return sky_scenario_write(stress->scenario, NULL, 0, stream, cli->error) && cli_commit(cli);
}

static bool write_summary(cli_context *cli, const sky_stress *stress) {
    const sky_trial_record *worst = &stress->record;
    sky_json *json = cli_summary_open(cli);
    if (!json) return false;
    sky_json_bool(json, "found", stress->found);
    sky_json_count(json, "trials", stress->trials);
    sky_json_object(json, "drawn");
    for (size_t i = 0; i < stress->drawn_count; i++)
        sky_json_number(json, stress->drawn_names[i], worst->values[SKY_METRIC_COUNT + i]);
    sky_json_end(json);
    sky_json_text(json, "status", sky_trial_status_name(worst->status));
    sky_json_text(json, "failure", worst->status == SKY_TRIAL_OK ? NULL : worst->failure);
    sky_json_text(json, "metric", sky_metric_names[stress->limit.metric]);
    sky_json_number(json, "value", worst->values[stress->limit.metric]);
    sky_json_number(json, "limit", stress->limit.bound);
    return cli_summary_close(cli);
}

static bool report(cli_context *cli, const sky_stress *stress) {
    if (!cli_record(cli, cli->scenario, NULL, 0) || !cli_page_open(cli)) return false;
    describe(cli, stress);
    const bool written =
        write_worst(cli, stress) &&
        sky_stress_write_csv(stress, cli_path(cli, "candidates.csv").text, cli->error) &&
        (!cli->figures || viz_stress_search(stress, &cli->target, cli->error)) &&
        write_summary(cli, stress);
    if (!cli_page_close(cli, written) || !sky_folder_publish(&cli->folder, cli->error))
        return false;
    cli_note_results(cli);
    return !stress->found || !cli_has(cli, &cli_require_flag) ||
           sky_fail(cli->error, "at the worst draw, %s", describe_worst(stress).text);
}

static bool run(cli_context *cli) {
    if (!cli_load_case(cli) || !cli_open_folder(cli, false) || !cli_fit_kernel(cli, &cli->scenario))
        return false;
    if (!cli->scenario->requirements.count)
        cli_note(cli, "the scenario has no `requirements`, so only a failed trial counts");
    const size_t budget = cli_count(cli, &budget_flag, DEFAULT_BUDGET);
    sky_stress stress;
    cli_progress_begin(cli, "searching");
    bool ok = sky_stress_run(cli->scenario, budget, cli->seed, &cli->workers, &stress, cli->error);
    cli_progress_end(cli);
    ok = ok && report(cli, &stress);
    sky_stress_free(&stress);
    return ok;
}

const cli_command cli_stress_command = {
    .name = "stress",
    .operand = "SCENARIO",
    .summary = "search the random draws for one that breaks the design",
    .details = "Searches every uniform range, and every normal draw within 3 standard deviations, "
               "for a trial that misses one of the scenario's `requirements` or fails. It finds "
               "rare faults that `trials` would need many thousands of draws to meet, but finding "
               "none is no proof.\n"
               "worst.yaml runs the worst draw again. The exit status is 0 either way, unless "
               "--require is given.",
    .examples = CLI_EXAMPLES("skysim stress scenarios/pendulum.yaml",
                             "skysim stress scenarios/pendulum.yaml --case pd --budget "
                             "200 --require"),
    .flags = CLI_FLAGS(&budget_flag, &cli_case_flag, &cli_set_flag, &cli_seed_flag, &cli_jobs_flag,
                       &cli_load_model_flag, &cli_require_flag, CLI_RESULT_FLAGS),
    .parallel = true,
    .run = run,
};
