/* skysim tune: search for settings, then check them on fresh draws. */
#include "cli/campaign/report.h"
#include "cli/campaign/tune_report.h"
#include "cli/campaign/workers.h"
#include "cli/console.h"
#include "cli/scenario.h"
#include "experiments/campaign/summary.h"
#include "viz/figures/search.h"

static bool prepare(const cli_args *args, const sky_scenario *scenario, sky_tuned *tuned,
                    sky_error *error) {
    const char *name = cli_text(args, &cli_case_flag);
    return sky_tune_prepare(tuned, name ? name : "default", scenario, NULL, error) &&
           (tuned->space.count ||
            sky_refuse(error,
                       "%s: nothing to tune; name numbers that this case uses, as in tune: {keys: "
                       "{parameters.NAME: [1, 10]}}, or compare a few with trials --sweep",
                       scenario->path));
}

static bool search(const cli_args *args, sky_workers *workers, sky_tuned *tuned, cli_output *output,
                   sky_error *error) {
    cli_stage_begin(args, workers, "searching", 0);
    const bool ok = sky_tune_alike(tuned, 1, cli_count(args, &cli_seed_flag, 1), workers, error);
    cli_stage_end(workers);
    return ok &&
           sky_tune_write_csv(tuned, 1, cli_output_path(output, "candidates.csv").text, error) &&
           (tuned->after ||
            sky_fail(error,
                     "no gains that were tried finish every trial with a peak torque under %.3g "
                     "and the margins asked for; raise tune.effort_max, widen the ranges, or lower "
                     "tune.margin",
                     tuned->limit));
}

static bool write_tuned(const sky_tuned *tuned, const cli_output *output, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, cli_output_path(output, "tuned.yaml").text, error)) return false;
    fputs("# skysim tune found:", file.stream);
    for (size_t k = 0; k < tuned->space.count; k++)
        fprintf(file.stream, " %s", tuned->space.keys[k].name);
    fputc('\n', file.stream);
    const bool ok = sky_scenario_write(tuned->after, NULL, 0, file.stream, error) &&
                    sky_file_commit(&file, error);
    sky_file_discard(&file);
    return ok;
}

static sky_campaign *plan_check(const cli_args *args, const sky_tuned *tuned,
                                const cli_output *output, sky_error *error) {
    sky_plan plan = {.seed = cli_count(args, &cli_seed_flag, 1),
                     .trials = tuned->before->trials,
                     .folder = output->folder};
    if (!sky_plan_add(&plan, "before", sky_scenario_vary(tuned->before, NULL, NULL, 0, error),
                      error) ||
        !sky_plan_add(&plan, "after", sky_scenario_vary(tuned->after, NULL, NULL, 0, error),
                      error)) {
        sky_plan_free(&plan);
        return NULL;
    }
    plan.variants[0].file = "scenario.yaml";
    plan.variants[1].file = "tuned.yaml";
    cli_warn_of_plan(&plan);
    return sky_campaign_create(&plan, error);
}

static bool run_check(const cli_args *args, sky_workers *workers, sky_campaign *check,
                      const cli_output *output, sky_error *error) {
    cli_stage_begin(args, workers, "checking", 0);
    const bool ok = sky_campaign_complete(check, workers, NULL, error);
    cli_stage_end(workers);
    return ok && (check->finished == sky_plan_runs(&check->plan) ||
                  cli_output_interrupted(output, "the search, but not its check", error));
}

static bool write_results(const cli_args *args, const sky_tuned *tuned, const sky_campaign *check,
                          const cli_output *output, sky_error *error) {
    cli_report report;
    if (!cli_report_open(&report, args, output, error)) return false;
    cli_report_tuning(&report, tuned, check);
    cli_report_add(&report, VIZ_PARAGRAPH, "To watch the result:");
    cli_report_file_command(&report, "live", "tuned.yaml");
    report.print = false;
    cli_report_campaign(&report, check);
    cli_report_warnings(&report, check);
    cli_summary summary;
    bool ok = sky_campaign_write_csv(check, cli_output_path(output, "trials.csv").text, error) &&
              cli_summary_open(&summary, output, error);
    if (ok) {
        cli_write_tuning(tuned, check, &summary.json);
        sky_campaign_write_json(check, &summary.json);
    }
    ok = ok && cli_summary_close(&summary, output, error) &&
         cli_draw_campaign(check, output, error) &&
         (!output->figures || viz_tune_search(tuned, &check->plan, &output->target, error));
    return cli_report_close(&report, ok ? error : NULL) && ok;
}

static bool check_and_report(const cli_args *args, sky_workers *workers, const sky_tuned *tuned,
                             cli_output *output, sky_error *error) {
    sky_campaign *check = plan_check(args, tuned, output, error);
    const bool ok = check && run_check(args, workers, check, output, error) &&
                    write_results(args, tuned, check, output, error) &&
                    cli_output_publish(output, error);
    if (ok) cli_note_results(args, output);
    sky_campaign_destroy(check);
    return ok;
}

static bool lead(const cli_args *args, sky_workers *workers, sky_error *error) {
    sky_scenario *scenario = cli_with_trials(args, cli_scenario_load(args, error), error);
    sky_tuned tuned = {0};
    cli_output output = {0};
    const bool ok = scenario && prepare(args, scenario, &tuned, error) &&
                    cli_output_open(&output, args, false, error) &&
                    cli_scenario_fit(args, &tuned.before, error) &&
                    cli_output_record(&output, args, tuned.before, NULL, 0, error) &&
                    search(args, workers, &tuned, &output, error) &&
                    write_tuned(&tuned, &output, error) &&
                    check_and_report(args, workers, &tuned, &output, error);
    cli_output_close(&output);
    sky_tuned_free(&tuned);
    sky_scenario_destroy(scenario);
    return ok;
}

static bool run(const cli_args *args, sky_error *error) {
    return cli_with_workers(args, lead, error);
}

const cli_command cli_tune_command = {
    .name = "tune",
    .operand = "SCENARIO",
    .summary = "search for the settings with the least tracking error",
    .details = "Searches the settings of the law and the estimator, or any `tune.keys`, for the "
               "least RMS tracking error, while the peak torque stays within a limit and the "
               "sampled loop keeps its margins. By default the limit is 1.5 times today's peak.\n"
               "The result is checked against the starting values on --trials fresh draws, and "
               "written to tuned.yaml, which run, trials and live open. candidates.csv has all "
               "that was tried.",
    .examples =
        (const char *const[]){"skysim tune scenarios/paper.yaml",
                              "skysim tune scenarios/two-link.yaml --set tune.per_joint=true",
                              "skysim tune scenarios/arm.yaml --set learner.type=observer "
                              "--set 'tune.keys={learner.alpha: [0, 1]}'",
                              NULL},
    .flags =
        (const cli_flag *const[]){&cli_case_flag, &cli_set_flag, &cli_trials_flag, &cli_seed_flag,
                                  &cli_jobs_flag, &cli_load_model_flag, &cli_out_flag,
                                  &cli_force_flag, &cli_json_flag, &cli_quiet_flag,
                                  &cli_no_figures_flag, &cli_pdf_flag, &cli_title_flag, NULL},
    .run = run,
};
