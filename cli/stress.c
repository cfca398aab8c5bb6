/* skysim stress: search the random draws for one that breaks the design. */
#include "cli/campaign/workers.h"
#include "cli/report.h"
#include "cli/scenario.h"
#include "viz/figures/search.h"

#include <math.h>

enum { DEFAULT_BUDGET = 600 };

static const cli_flag budget_flag = {
    .name = "budget",
    .kind = CLI_COUNT,
    .value = "N",
    .min = 1,
    .max = SKY_MAX_STRESS_TRIALS,
    .help = "the most trials to run (default 600)",
};

typedef struct sentence {
    char text[800];
} sentence;

/* What became of the worst trial. */
static sentence describe_worst(const sky_stress *stress) {
    const sky_limit *limit = &stress->limit;
    const char *metric = sky_metric_names[limit->metric];
    const double value = stress->record.values[limit->metric];
    sentence said;
    if (stress->record.status != SKY_TRIAL_OK)
        snprintf(said.text, sizeof said.text, "the trial fails: %s", stress->record.failure);
    else if (isnan(value)) snprintf(said.text, sizeof said.text, "%s has no value.", metric);
    else if (isinf(limit->bound))
        snprintf(said.text, sizeof said.text, "%s is %.4g.", metric, value);
    else
        snprintf(said.text, sizeof said.text, "%s is %.4g, and must be at %s %.4g.", metric, value,
                 limit->is_min ? "least" : "most", limit->bound);
    return said;
}

static void describe(cli_report *report, const sky_stress *stress) {
    if (stress->found)
        cli_report_add(report, VIZ_BAD_NEWS,
                       "Found a draw that breaks the design, within %zu trials.", stress->trials);
    else
        cli_report_add(report, VIZ_NEWS,
                       "Found no draw that breaks the design in %zu trials. That is no proof that "
                       "there is none.",
                       stress->trials);
    cli_report_add(report, VIZ_SECTION, "The worst draw");
    cli_report_add(report, VIZ_PARAGRAPH, "At the worst draw, %s", describe_worst(stress).text);
    cli_table table = {.columns = 2};
    cli_table_add(&table, "drawn");
    cli_table_add(&table, "value");
    for (size_t i = 0; i < stress->drawn_count; i++) {
        const double value = stress->record.values[SKY_METRIC_COUNT + i];
        cli_table_add(&table, "%s", stress->drawn_names[i]);
        cli_table_add(&table, isnan(value) ? "-" : "%.6g", value);
    }
    cli_report_table(report, &table);
    cli_report_add(report, VIZ_PARAGRAPH, "To run it again:");
    cli_report_file_command(report, "run", "worst.yaml");
}

static bool write_worst(const sky_stress *stress, const cli_output *output, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, cli_output_path(output, "worst.yaml").text, error)) return false;
    fputs("# The worst draw that skysim stress found. `draws` fixes these values:\n", file.stream);
    for (size_t i = 0; i < stress->drawn_count; i++)
        fprintf(file.stream, "#   %s = %.9g\n", stress->drawn_names[i],
                stress->record.values[SKY_METRIC_COUNT + i]);
    const bool ok = sky_scenario_write(stress->scenario, NULL, 0, file.stream, error) &&
                    sky_file_commit(&file, error);
    sky_file_discard(&file);
    return ok;
}

static bool write_summary(const sky_stress *stress, const cli_output *output, sky_error *error) {
    const sky_trial_record *worst = &stress->record;
    cli_summary summary;
    if (!cli_summary_open(&summary, output, error)) return false;
    sky_json *json = &summary.json;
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
    return cli_summary_close(&summary, output, error);
}

static bool write_results(const cli_args *args, const sky_stress *stress, cli_output *output,
                          sky_error *error) {
    cli_report report;
    if (!cli_report_open(&report, args, output, error)) return false;
    describe(&report, stress);
    const bool ok =
        write_worst(stress, output, error) &&
        sky_stress_write_csv(stress, cli_output_path(output, "candidates.csv").text, error) &&
        (!output->figures || viz_stress_search(stress, &output->target, error)) &&
        write_summary(stress, output, error);
    if (!cli_report_close(&report, ok ? error : NULL) || !ok || !cli_output_publish(output, error))
        return false;
    cli_note_results(args, output);
    return !stress->found || !cli_has(args, &cli_require_flag) ||
           sky_fail(error, "at the worst draw, %s", describe_worst(stress).text);
}

static bool search(const cli_args *args, const sky_scenario *scenario, sky_workers *workers,
                   sky_stress *stress, sky_error *error) {
    const size_t budget = cli_count(args, &budget_flag, DEFAULT_BUDGET);
    if (!scenario->requirements.count)
        cli_note(args, "the scenario has no `requirements`, so only a failed trial counts");
    cli_stage_begin(args, workers, "searching", budget);
    const bool ok = sky_stress_run(scenario, budget, cli_count(args, &cli_seed_flag, 1), workers,
                                   stress, error);
    cli_stage_end(workers);
    return ok;
}

static bool lead(const cli_args *args, sky_workers *workers, sky_error *error) {
    sky_scenario *scenario = cli_scenario_load(args, error);
    sky_stress stress = {0};
    cli_output output = {0};
    const bool ok = scenario && cli_output_open(&output, args, false, error) &&
                    cli_scenario_fit(args, &scenario, error) &&
                    search(args, scenario, workers, &stress, error) &&
                    cli_output_record(&output, args, scenario, NULL, 0, error) &&
                    write_results(args, &stress, &output, error);
    cli_output_close(&output);
    sky_stress_free(&stress);
    sky_scenario_destroy(scenario);
    return ok;
}

static bool run(const cli_args *args, sky_error *error) {
    return cli_with_workers(args, lead, error);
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
    .examples = (const char *const[]){"skysim stress scenarios/pendulum.yaml",
                                      "skysim stress scenarios/pendulum.yaml --case pd --budget "
                                      "200 --require",
                                      NULL},
    .flags =
        (const cli_flag *const[]){&budget_flag, &cli_case_flag, &cli_set_flag, &cli_seed_flag,
                                  &cli_jobs_flag, &cli_load_model_flag, &cli_require_flag,
                                  &cli_out_flag, &cli_force_flag, &cli_json_flag, &cli_quiet_flag,
                                  &cli_no_figures_flag, &cli_pdf_flag, &cli_title_flag, NULL},
    .run = run,
};
