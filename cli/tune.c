/* skysim tune: search for gains, then check them on fresh draws. */
#include "cli/campaign/gains_report.h"
#include "cli/campaign/report.h"
#include "cli/campaign/workers.h"
#include "cli/console.h"
#include "cli/scenario.h"
#include "experiments/campaign/summary.h"
#include "viz/figures/search.h"

static bool search(const cli_args *args, sky_workers *workers, const sky_scenario *scenario,
                   sky_tuned *tuned, sky_error *error) {
    sky_scorer scorer = {.seed = cli_count(args, &cli_seed_flag, 1), .workers = workers};
    cli_stage_begin(args, workers, "searching", 0);
    const bool ok = sky_tune(scenario, &scorer, tuned, error);
    cli_stage_end(workers);
    return ok;
}

static bool write_tuned(const sky_tuned *tuned, const cli_output *output, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, cli_output_path(output, "tuned.yaml").text, error)) return false;
    fputs("# controller.kp, kd and epsilon were found by skysim tune.\n", file.stream);
    const bool ok = sky_scenario_write(tuned->scenario, NULL, 0, file.stream, error) &&
                    sky_file_commit(&file, error);
    sky_file_discard(&file);
    return ok;
}

static sky_campaign *plan_check(const cli_args *args, const sky_scenario *before,
                                const sky_scenario *after, sky_error *error) {
    sky_plan plan = {.seed = cli_count(args, &cli_seed_flag, 1), .trials = before->trials};
    if (sky_plan_add(&plan, "before", sky_scenario_vary(before, NULL, NULL, 0, error), error) &&
        sky_plan_add(&plan, "after", sky_scenario_vary(after, NULL, NULL, 0, error), error))
        return sky_campaign_create(&plan, error);
    sky_plan_free(&plan);
    return NULL;
}

static bool run_check(const cli_args *args, sky_workers *workers, sky_campaign *check,
                      const cli_output *output, sky_error *error) {
    cli_stage_begin(args, workers, "checking", 0);
    const bool ok = sky_campaign_complete(check, workers, NULL, error);
    cli_stage_end(workers);
    return ok && (check->finished == sky_plan_runs(&check->plan) ||
                  sky_fail(error, "interrupted; the gains in %s/tuned.yaml have not been checked",
                           output->folder));
}

static bool write_results(const sky_tuned *tuned, const sky_campaign *check,
                          const cli_output *output, sky_error *error) {
    cli_summary summary;
    if (!sky_campaign_write_csv(check, cli_output_path(output, "trials.csv").text, error) ||
        !cli_summary_open(&summary, output, error))
        return false;
    cli_write_tuning(tuned, check, &summary.json);
    sky_campaign_write_json(check, &summary.json);
    return cli_summary_close(&summary, output, error) && cli_draw_campaign(check, output, error) &&
           (!output->figures ||
            viz_tune_search(tuned, cli_output_path(output, "search").text, output->pdf, error));
}

static bool check_and_report(const cli_args *args, sky_workers *workers,
                             const sky_scenario *scenario, const sky_tuned *tuned,
                             cli_output *output, sky_error *error) {
    sky_campaign *check = plan_check(args, scenario, tuned->scenario, error);
    const bool ok = check && run_check(args, workers, check, output, error) &&
                    write_results(tuned, check, output, error) && cli_output_publish(output, error);
    if (ok) {
        if (!output->json) cli_print_tuning(tuned, check);
        cli_warn_of_trials(check);
        cli_warn_of_tuning(tuned, check);
        cli_note_results(args, output);
        cli_note(args, "next:    skysim live %s/tuned.yaml", output->folder);
    }
    sky_campaign_destroy(check);
    return ok;
}

static bool lead(const cli_args *args, sky_workers *workers, sky_error *error) {
    sky_scenario *scenario = cli_with_trials(args, cli_scenario_load(args, error), error);
    sky_tuned tuned = {0};
    cli_output output = {0};
    bool ok = scenario && sky_gains_read(scenario, &tuned.before, error) &&
              cli_output_open(&output, args, false, error) &&
              cli_scenario_fit(args, &scenario, error) &&
              cli_output_record(&output, args, scenario, NULL, 0, error);
    ok = ok && search(args, workers, scenario, &tuned, error) &&
         write_tuned(&tuned, &output, error) &&
         check_and_report(args, workers, scenario, &tuned, &output, error);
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
    .summary = "search for the gains with the least tracking error",
    .details = "Scales kp, kd and epsilon for the least RMS tracking error, while the peak torque "
               "stays within a limit and the sampled loop keeps a stability margin. The scenario's "
               "`tune` keys set both; by default the limit is 1.5 times today's peak.\n"
               "The result is checked against the starting gains on --trials fresh draws, and "
               "written to tuned.yaml, which run, trials and live open.",
    .examples =
        (const char *const[]){"skysim tune scenarios/paper.yaml",
                              "skysim tune scenarios/two-link.yaml --set tune.effort_max=60", NULL},
    .flags = (const cli_flag *const[]){&cli_case_flag, &cli_set_flag, &cli_trials_flag,
                                       &cli_seed_flag, &cli_jobs_flag, &cli_load_model_flag,
                                       &cli_out_flag, &cli_force_flag, &cli_json_flag,
                                       &cli_quiet_flag, &cli_no_figures_flag, &cli_pdf_flag, NULL},
    .run = run,
};
