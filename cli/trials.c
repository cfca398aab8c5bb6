/* skysim trials: Monte Carlo over every case. */
#include "cli/campaign/folder.h"
#include "cli/campaign/report.h"
#include "cli/campaign/workers.h"
#include "cli/console.h"
#include "cli/scenario.h"
#include "experiments/campaign/analysis.h"
#include "experiments/campaign/summary.h"

#include <inttypes.h>

static const cli_flag case_flag = {
    .name = "case",
    .kind = CLI_TEXT,
    .value = "NAME",
    .repeatable = true,
    .help = "run only this case (default: all)",
};
static const cli_flag sweep_flag = {
    .name = "sweep",
    .kind = CLI_TEXT,
    .value = "KEY=V1,V2",
    .repeatable = true,
    .help = "run every case at each of these values; several keys make a grid",
};
static const cli_flag resume_flag = {
    .name = "resume",
    .help = "go on with the campaign in --out, or begin it if there is none",
};

static bool check_flags(const cli_args *args, sky_error *error) {
    if (!cli_has(args, &resume_flag)) return true;
    if (!cli_has(args, &cli_out_flag))
        return sky_refuse(error, "--resume needs --out DIR, the folder of the campaign");
    return !cli_has(args, &cli_force_flag) ||
           sky_refuse(error, "--resume keeps earlier trials and --force removes them; choose one");
}

static sky_campaign *plan_campaign(const cli_args *args, const sky_scenario *base,
                                   sky_error *error) {
    sky_plan plan = {.seed = cli_count(args, &cli_seed_flag, 1), .trials = base->trials};
    const cli_values sweeps = cli_all(args, &sweep_flag), cases = cli_all(args, &case_flag);
    bool ok = true;
    for (size_t i = 0; ok && i < sweeps.count; i++)
        ok = sky_sweep_add(&plan.sweep, sweeps.items[i], error);
    if (ok && sky_plan_add_cases(&plan, base, cases.items, cases.count, error))
        return sky_campaign_create(&plan, error);
    sky_plan_free(&plan);
    return NULL;
}

static bool check_requirements(const cli_args *args, const sky_plan *plan, sky_error *error) {
    bool any = !cli_has(args, &cli_require_flag);
    for (size_t i = 0; i < plan->count; i++)
        any |= plan->variants[i].scenario->requirements.count > 0;
    return any || sky_refuse(error, "--require: the scenario has no `requirements`; add some, such "
                                    "as requirements: {tracking_max: 0.01}");
}

static bool fit_kernels(const cli_args *args, sky_plan *plan, sky_error *error) {
    if (!sky_plan_needs_kernels(plan)) return true;
    if (!sky_plan_fit_kernels(plan, error)) return false;
    size_t fitted = 0, last = 0;
    for (size_t i = 0; i < plan->count; i++)
        if (plan->variants[i].fitted) fitted++, last = i;
    if (fitted == 1) cli_note_kernels(args, plan->variants[last].scenario);
    else cli_note(args, "%zu kernels from pilot runs; scenario.yaml has them", fitted);
    return true;
}

static bool write_results(const sky_campaign *campaign, const cli_output *output,
                          sky_error *error) {
    cli_summary summary;
    if (!sky_campaign_write_csv(campaign, cli_output_path(output, "trials.csv").text, error) ||
        !cli_summary_open(&summary, output, error))
        return false;
    sky_campaign_write_json(campaign, &summary.json);
    return cli_summary_close(&summary, output, error) && cli_draw_campaign(campaign, output, error);
}

/* Say what is safe, and how to go on. */
static bool stopped(const sky_campaign *campaign, const cli_output *output, const char *cause,
                    sky_error *error) {
    return sky_fail(error,
                    "%s. %" PRIu64 " of %" PRIu64 " trials are kept in %s/journal.csv; to go on, "
                    "repeat the command with --resume --out %s",
                    cause, campaign->finished, sky_plan_runs(&campaign->plan),
                    output->files.writing.text, output->folder);
}

static bool judge(const cli_args *args, const sky_campaign *campaign, sky_error *error) {
    if (campaign->failed == campaign->finished) return sky_fail(error, "every trial failed");
    const uint64_t misses = cli_has(args, &cli_require_flag) ? sky_campaign_misses(campaign) : 0;
    return misses == 0 || sky_fail(error, "%" PRIu64 " of %" PRIu64 " trials missed a requirement",
                                   misses, campaign->finished);
}

/* Whatever stops the trials, those that have finished are reported. */
static bool run_and_report(const cli_args *args, sky_campaign *campaign,
                           cli_campaign_folder *folder, sky_workers *workers, sky_error *error) {
    cli_output *output = &folder->output;
    sky_error cause;
    cli_warn_unstable_cases(&campaign->plan);
    cli_stage_begin(args, workers, "trials", 0);
    const bool ran = sky_campaign_complete(campaign, workers, &folder->journal, &cause);
    cli_stage_end(workers);
    if (!output->json) cli_print_campaign(campaign);
    cli_warn_of_trials(campaign);
    if (!write_results(campaign, output, ran ? &cause : NULL) || !ran)
        return stopped(campaign, output, cause.message, error);
    const bool whole = campaign->finished == sky_plan_runs(&campaign->plan);
    if (whole && !cli_output_publish(output, error)) return false;
    cli_note_results(args, output);
    if (!whole) return stopped(campaign, output, "interrupted", error);
    return judge(args, campaign, error);
}

static bool lead(const cli_args *args, sky_workers *workers, sky_error *error) {
    sky_scenario *base = check_flags(args, error)
                             ? cli_with_trials(args, cli_scenario_base(args, error), error)
                             : NULL;
    sky_campaign *campaign = base ? plan_campaign(args, base, error) : NULL;
    cli_campaign_folder folder = {0};
    const bool ok = campaign && check_requirements(args, &campaign->plan, error) &&
                    cli_campaign_folder_open(&folder, args, cli_has(args, &resume_flag), error) &&
                    fit_kernels(args, &campaign->plan, error) &&
                    cli_campaign_folder_begin(&folder, args, base, campaign, error) &&
                    run_and_report(args, campaign, &folder, workers, error);
    sky_journal_close(&folder.journal);
    cli_output_close(&folder.output);
    sky_campaign_destroy(campaign);
    sky_scenario_destroy(base);
    return ok;
}

static bool run(const cli_args *args, sky_error *error) {
    return cli_with_workers(args, lead, error);
}

const cli_command cli_trials_command = {
    .name = "trials",
    .operand = "SCENARIO",
    .summary = "compare the cases of a scenario over many random trials",
    .details = "Runs every case on the same random draws, on all cores, and prints how the cases "
               "compare. It writes trials.csv, summary.json and figures. The numbers do not depend "
               "on --jobs, and `skysim run --case NAME --trial K` repeats any one trial.\n"
               "Each trial is kept as it ends, so Ctrl-C or a crash loses nothing: --resume goes "
               "on. Under mpirun or srun the ranks share the work and write one set of results.",
    .examples =
        (const char *const[]){
            "skysim trials scenarios/paper.yaml",
            "skysim trials scenarios/paper.yaml --case skygp-dense --sweep "
            "controller.kp=5,10,20,40",
            "mpirun -n 64 skysim trials scenarios/paper.yaml --trials 100000 --out big --resume",
            NULL},
    .flags = (const cli_flag *const[]){&cli_trials_flag, &case_flag, &cli_set_flag, &sweep_flag,
                                       &cli_seed_flag, &cli_jobs_flag, &cli_load_model_flag,
                                       &cli_require_flag, &resume_flag, &cli_out_flag,
                                       &cli_force_flag, &cli_json_flag, &cli_quiet_flag,
                                       &cli_no_figures_flag, &cli_pdf_flag, NULL},
    .run = run,
};
