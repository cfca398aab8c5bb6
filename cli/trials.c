/* skysim trials: Monte Carlo over every case. */
#include "cli/campaign/report.h"
#include "experiments/campaign/compare.h"
#include "experiments/campaign/journal.h"
#include "viz/figures/figures.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

static const cli_flag case_flag = {"case", CLI_TEXT, "NAME", .repeatable = true,
                                   .help = "run only this case (default: all)"};
static const cli_flag sweep_flag = {
    "sweep", CLI_TEXT, "KEY=V1,V2", .repeatable = true,
    .help = "run every case at each of these values; several keys make a grid"};
static const cli_flag resume_flag = {
    "resume", .help = "go on with the campaign in --out, or begin it if there is none"};
static const cli_flag tuned_flag = {
    "tuned", .help = "first tune every case, as `tune` does, with the same budget and limits"};

typedef struct trials {
    sky_campaign *campaign;
    sky_scenario *recorded; /* the folder's scenario.yaml, if the campaign was begun before */
    sky_journal journal;
    sky_tuned *tuned; /* [variants] with --tuned; else NULL */
} trials;

/* ---- Setting up ---- */

static bool plan_campaign(cli_context *cli, trials *run) {
    if (cli_has(cli, &resume_flag) && !cli_has(cli, &cli_out_flag))
        return sky_refuse(cli->error, "--resume needs --out DIR, the folder of the campaign");
    if (cli_has(cli, &resume_flag) && cli_has(cli, &cli_force_flag))
        return sky_refuse(cli->error,
                          "--resume keeps earlier trials and --force removes them; choose one");
    if (!cli_load_cases(cli)) return false;
    sky_plan plan = {
        .seed = cli->seed, .trials = cli->scenario->trials, .folder = cli->folder.path};
    const cli_values sweeps = cli_all(cli, &sweep_flag), cases = cli_all(cli, &case_flag);
    bool ok = true;
    for (size_t i = 0; ok && i < sweeps.count; i++)
        ok = sky_sweep_add(&plan.sweep, sweeps.items[i], cli->error);
    if (ok && sky_plan_add_cases(&plan, cli->scenario, cases.items, cases.count, cli->error))
        run->campaign = sky_campaign_create(&plan, cli->error);
    sky_plan_free(&plan);
    if (!run->campaign) return false;
    bool any = !cli_has(cli, &cli_require_flag);
    for (size_t i = 0; i < run->campaign->plan.count; i++)
        any |= run->campaign->plan.variants[i].scenario->requirements.count > 0;
    return any ||
           sky_refuse(cli->error, "--require: the scenario has no `requirements`; add some, such "
                                  "as requirements: {tracking_max: 0.01}");
}

static bool holds(const cli_context *cli, const char *name) {
    return access(cli_path(cli, name).text, F_OK) == 0;
}

static bool refuse_to_resume(const cli_context *cli) {
    return sky_refuse(cli->error,
                      "%s: cannot resume: %s; give its scenario.yaml as the scenario, or start "
                      "afresh with --force",
                      cli->folder.writing.text, cli->error->message);
}

/* With --resume, a folder that holds no results yet starts a new campaign, so that a batch job can
 * use one command line for its first run and for all later ones. */
static bool open_folder(cli_context *cli, trials *run) {
    const bool resume = cli_has(cli, &resume_flag);
    if (!cli_open_folder(cli, resume)) return false;
    if (!resume) return true;
    if (!holds(cli, "journal.csv"))
        return (!holds(cli, "summary.json") && !holds(cli, "trials.csv")) ||
               sky_refuse(cli->error,
                          "%s holds results, but no journal.csv to resume from; use --force in "
                          "place of --resume, or choose another --out",
                          cli->folder.path);
    run->recorded = sky_scenario_load(cli_path(cli, "scenario.yaml").text, NULL, 0, cli->error);
    return (run->recorded &&
            sky_plan_recall_kernels(&run->campaign->plan, run->recorded, cli->error)) ||
           refuse_to_resume(cli);
}

static bool fit_kernels(const cli_context *cli, sky_plan *plan) {
    if (!sky_plan_fit_kernels(plan, cli->error)) return false;
    size_t fitted = 0, last = 0;
    for (size_t i = 0; i < plan->count; i++)
        if (plan->variants[i].fitted) fitted++, last = i;
    if (fitted == 1) cli_note_kernels(cli, plan->variants[last].scenario);
    if (fitted > 1) cli_note(cli, "%zu kernels from pilot runs; scenario.yaml has them", fitted);
    return true;
}

static bool tune(cli_context *cli, trials *run) {
    run->tuned = calloc(run->campaign->plan.count, sizeof *run->tuned);
    if (!run->tuned) return sky_out_of_memory(cli->error);
    cli_progress_begin(cli, "tuning");
    const bool ok = sky_tune_plan(&run->campaign->plan, run->tuned, &cli->workers, cli->error);
    cli_progress_end(cli);
    return ok;
}

static bool record(cli_context *cli, const sky_plan *plan) {
    sky_case cases[SKY_MAX_VARIANTS];
    for (size_t i = 0; i < plan->count; i++)
        cases[i] = (sky_case){plan->variants[i].name, plan->variants[i].scenario};
    return cli_record(cli, cli->scenario, cases, plan->count);
}

/* Record the campaign and start its journal, or check that it is the same and read the journal. */
static bool begin(cli_context *cli, trials *run) {
    const sky_plan *plan = &run->campaign->plan;
    const sky_path path = cli_path(cli, "journal.csv");
    if (run->recorded && !sky_plan_matches(plan, run->recorded, cli->error))
        return refuse_to_resume(cli);
    if (!run->recorded && !(record(cli, plan) && sky_journal_create(plan, path.text, cli->error)))
        return false;
    cli->folder.resumable = true;
    if (!sky_journal_open(&run->journal, path.text, run->campaign, cli->error)) return false;
    if (!run->recorded) return true;
    if (run->journal.damaged)
        cli_warn(cli, "%s: passed over %zu damaged lines; those trials run again", path.text,
                 run->journal.damaged);
    cli_note(cli, "resuming: %" PRIu64 " of %" PRIu64 " trials are done", run->campaign->finished,
             sky_plan_runs(plan));
    /* The count of trials may have grown. */
    return sky_campaign_whole(run->campaign) || record(cli, plan);
}

/* ---- Results ---- */

static void report_tuned(cli_context *cli, const sky_tuned *cases, size_t count) {
    cli_report(cli, VIZ_SECTION, "Tuned values");
    cli_table table = CLI_TABLE("case", "tuned to");
    table.worded = 1;
    for (const sky_tuned *tuned = cases; tuned < cases + count; tuned++) {
        const sky_space *space = &tuned->space;
        cli_phrase values = {""};
        for (const sky_tuned_key *key = space->keys;
             tuned->after && key < space->keys + space->count; key++)
            cli_join(&values, " ", "%s=%s", key->name,
                     cli_tuned_text(tuned, tuned->best, key).text);
        cli_cell(&table, "%s", tuned->name);
        cli_cell(&table, "%s",
                 tuned->after   ? values.text
                 : space->count ? "as written"
                                : "nothing to tune");
        if (!tuned->after && space->count)
            cli_report(cli, VIZ_WARNING,
                       "case %s ran as written: no candidate kept the limits under `tune`",
                       tuned->name);
    }
    cli_report_table(cli, &table);
}

static bool write_summary(cli_context *cli, const trials *run) {
    sky_json *json = cli_summary_open(cli);
    if (!json) return false;
    sky_campaign_write_json(run->campaign, json);
    if (!run->tuned) return cli_summary_close(cli);
    sky_json_object(json, "tuned");
    for (size_t i = 0; i < run->campaign->plan.count; i++) {
        const sky_tuned *tuned = &run->tuned[i];
        if (tuned->after) sky_tune_write_values(tuned, tuned->best, json, tuned->name);
        else sky_json_text(json, tuned->name, NULL);
    }
    sky_json_end(json);
    return cli_summary_close(cli);
}

static bool write_results(cli_context *cli, const trials *run) {
    const sky_campaign *campaign = run->campaign;
    const size_t tuned = run->tuned ? campaign->plan.count : 0;
    if (!cli_page_open(cli)) return false;
    cli->print = false; /* a terminal shows the table first */
    cli_report_verdict(cli, campaign);
    cli->print = !cli_has(cli, &cli_json_flag);
    cli_report_campaign(cli, campaign);
    if (tuned) report_tuned(cli, run->tuned, tuned);
    cli_report_warnings(cli, campaign);
    const bool written =
        sky_campaign_write_csv(campaign, cli_path(cli, "trials.csv").text, cli->error) &&
        (!tuned ||
         sky_tune_write_csv(run->tuned, tuned, cli_path(cli, "candidates.csv").text, cli->error)) &&
        write_summary(cli, run) &&
        (!cli->figures || viz_campaign_save(campaign, &cli->target, cli->error));
    return cli_page_close(cli, written);
}

/* Say what is safe, and how to go on. */
static bool stopped(const cli_context *cli, const trials *run, const char *cause) {
    return sky_fail(cli->error,
                    "%s. %" PRIu64 " of %" PRIu64 " trials are kept in %s; to go on, repeat the "
                    "command with --resume --out %s%s",
                    cause, run->campaign->finished, sky_plan_runs(&run->campaign->plan),
                    run->journal.path, cli->folder.path,
                    cli_has(cli, &cli_force_flag) ? " and without --force" : "");
}

/* Whatever stops the trials, those that have finished are reported. */
static bool run_and_report(cli_context *cli, trials *run) {
    sky_campaign *campaign = run->campaign;
    const bool ran = cli_run_campaign(cli, campaign, &run->journal, "trials");
    const bool whole = ran && sky_campaign_whole(campaign);
    const sky_error cause = *cli->error;
    if (!whole) campaign->plan.folder = cli->folder.writing.text;
    if (!write_results(cli, run) || !ran)
        return stopped(cli, run, ran ? cli->error->message : cause.message);
    if (whole && !sky_folder_publish(&cli->folder, cli->error)) return false;
    cli_note_results(cli);
    if (!whole) return stopped(cli, run, "interrupted");
    if (campaign->failed == campaign->finished) return sky_fail(cli->error, "every trial failed");
    uint64_t misses = 0;
    for (size_t i = 0; cli_has(cli, &cli_require_flag) && i < campaign->plan.count; i++)
        misses += sky_campaign_misses(campaign, i);
    return misses == 0 ||
           sky_fail(cli->error, "%" PRIu64 " of %" PRIu64 " trials missed a requirement", misses,
                    campaign->finished);
}

static bool run_trials(cli_context *cli) {
    trials run = {0};
    const bool ok = plan_campaign(cli, &run) && open_folder(cli, &run) &&
                    fit_kernels(cli, &run.campaign->plan) &&
                    (!cli_has(cli, &tuned_flag) || tune(cli, &run)) && begin(cli, &run) &&
                    run_and_report(cli, &run);
    for (size_t i = 0; run.tuned && i < run.campaign->plan.count; i++)
        sky_tuned_free(&run.tuned[i]);
    free(run.tuned);
    sky_journal_close(&run.journal);
    sky_campaign_destroy(run.campaign);
    sky_scenario_destroy(run.recorded);
    return ok;
}

const cli_command cli_trials_command = {
    .name = "trials",
    .operand = "SCENARIO",
    .summary = "compare the cases of a scenario over many random trials",
    .details =
        "Runs every case on the same random draws, on all cores, and prints how the cases "
        "compare. It writes trials.csv, summary.json, figures, and report.html with the worst "
        "trials and the draws that they depend on. The numbers do not depend "
        "on --jobs, and `skysim run --case NAME --trial K` repeats any one trial.\n"
        "Each trial is kept as it ends, so Ctrl-C or a crash loses nothing: --resume goes "
        "on. Under mpirun or srun the ranks share the work and write one set of results.",
    .examples = CLI_EXAMPLES(
        "skysim trials scenarios/paper.yaml",
        "skysim trials scenarios/paper.yaml --case skygp-dense --sweep "
        "controller.kp=5,10,20,40",
        "mpirun -n 64 skysim trials scenarios/paper.yaml --trials 100000 --out big --resume"),
    .flags = CLI_FLAGS(&cli_trials_flag, &case_flag, &cli_set_flag, &sweep_flag, &tuned_flag,
                       &cli_seed_flag, &cli_jobs_flag, &cli_load_model_flag, &cli_require_flag,
                       &resume_flag, CLI_RESULT_FLAGS),
    .parallel = true,
    .run = run_trials,
};
