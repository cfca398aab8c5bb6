/* skysim trials: Monte Carlo over every case. */
#include "cli/campaign/report.h"
#include "cli/campaign/tuning.h"
#include "cli/campaign/workers.h"
#include "cli/console.h"
#include "cli/scenario.h"
#include "experiments/campaign/analysis.h"
#include "experiments/campaign/compare.h"
#include "experiments/campaign/journal.h"
#include "experiments/campaign/summary.h"

#include <inttypes.h>
#include <unistd.h>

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

typedef struct command {
    const cli_args *args;
    sky_workers *workers;
    sky_scenario *base;
    sky_scenario *recorded; /* the folder's scenario.yaml, if the campaign was begun before */
    sky_campaign *campaign;
    cli_output output;
    sky_journal journal;
    cli_tunings tunings;
} command;

static bool plan_campaign(command *c, sky_error *error) {
    const cli_args *args = c->args;
    if (cli_has(args, &resume_flag) && !cli_has(args, &cli_out_flag))
        return sky_refuse(error, "--resume needs --out DIR, the folder of the campaign");
    if (cli_has(args, &resume_flag) && cli_has(args, &cli_force_flag))
        return sky_refuse(error,
                          "--resume keeps earlier trials and --force removes them; choose one");
    c->base = cli_with_trials(args, cli_scenario_base(args, error), error);
    if (!c->base) return false;
    sky_plan plan = {.seed = cli_count(args, &cli_seed_flag, 1), .trials = c->base->trials};
    const cli_values sweeps = cli_all(args, &sweep_flag), cases = cli_all(args, &case_flag);
    bool ok = true;
    for (size_t i = 0; ok && i < sweeps.count; i++)
        ok = sky_sweep_add(&plan.sweep, sweeps.items[i], error);
    if (ok && sky_plan_add_cases(&plan, c->base, cases.items, cases.count, error))
        c->campaign = sky_campaign_create(&plan, error);
    sky_plan_free(&plan);
    if (!c->campaign) return false;
    bool any = !cli_has(args, &cli_require_flag);
    for (size_t i = 0; i < c->campaign->plan.count; i++)
        any |= c->campaign->plan.variants[i].scenario->requirements.count > 0;
    return any || sky_refuse(error, "--require: the scenario has no `requirements`; add some, such "
                                    "as requirements: {tracking_max: 0.01}");
}

static bool holds(const command *c, const char *name) {
    return access(cli_output_path(&c->output, name).text, F_OK) == 0;
}

static bool refuse_to_resume(const command *c, sky_error *error) {
    const sky_error reason = *error;
    return sky_refuse(error,
                      "%s: cannot resume: %s; give its scenario.yaml as the scenario, or start "
                      "afresh with --force",
                      c->output.files.writing.text, reason.message);
}

/* With --resume, a folder that holds no results yet starts a new campaign, so that a batch job can
 * use one command line for its first run and for all later ones. */
static bool open_folder(command *c, sky_error *error) {
    const bool resume = cli_has(c->args, &resume_flag);
    if (!cli_output_open(&c->output, c->args, resume, error)) return false;
    c->campaign->plan.folder = c->output.folder;
    if (!resume) return true;
    if (!holds(c, "journal.csv"))
        return (!holds(c, "summary.json") && !holds(c, "trials.csv")) ||
               sky_refuse(error,
                          "%s holds results, but no journal.csv to resume from; use --force in "
                          "place of --resume, or choose another --out",
                          c->output.folder);
    c->recorded =
        sky_scenario_load(cli_output_path(&c->output, "scenario.yaml").text, NULL, 0, error);
    return (c->recorded && sky_plan_recall_kernels(&c->campaign->plan, c->recorded, error)) ||
           refuse_to_resume(c, error);
}

static bool fit_kernels(const command *c, sky_error *error) {
    sky_plan *plan = &c->campaign->plan;
    if (!sky_plan_fit_kernels(plan, error)) return false;
    size_t fitted = 0, last = 0;
    for (size_t i = 0; i < plan->count; i++)
        if (plan->variants[i].fitted) fitted++, last = i;
    if (fitted == 1) cli_note_kernels(c->args, plan->variants[last].scenario);
    if (fitted > 1)
        cli_note(c->args, "%zu kernels from pilot runs; scenario.yaml has them", fitted);
    return true;
}

static bool record(const command *c, sky_error *error) {
    const sky_plan *plan = &c->campaign->plan;
    sky_case cases[SKY_MAX_VARIANTS];
    for (size_t i = 0; i < plan->count; i++)
        cases[i] = (sky_case){plan->variants[i].name, plan->variants[i].scenario};
    return cli_output_record(&c->output, c->args, c->base, cases, plan->count, error);
}

/* Record the campaign and start its journal, or check that it is the same and read the journal. */
static bool begin(command *c, sky_error *error) {
    sky_campaign *campaign = c->campaign;
    const sky_path path = cli_output_path(&c->output, "journal.csv");
    if (c->recorded && !sky_plan_matches(&campaign->plan, c->recorded, error))
        return refuse_to_resume(c, error);
    if (!c->recorded &&
        !(record(c, error) && sky_journal_create(&campaign->plan, path.text, error)))
        return false;
    c->output.files.resumable = true;
    if (!sky_journal_open(&c->journal, path.text, campaign, error)) return false;
    if (!c->recorded) return true;
    if (c->journal.damaged)
        cli_warn("%s: passed over %zu damaged lines; those trials run again", path.text,
                 c->journal.damaged);
    cli_note(c->args, "resuming: %" PRIu64 " of %" PRIu64 " trials are done", campaign->finished,
             sky_plan_runs(&campaign->plan));
    /* The count of trials may have grown. */
    return campaign->finished == sky_plan_runs(&campaign->plan) || record(c, error);
}

static bool write_results(const command *c, sky_error *error) {
    const cli_output *output = &c->output;
    cli_report report;
    if (!cli_report_open(&report, c->args, output, error)) return false;
    report.print = false; /* a terminal shows the table first */
    cli_report_verdict(&report, c->campaign);
    report.print = !output->json;
    cli_report_campaign(&report, c->campaign);
    cli_report_tunings(&report, &c->tunings);
    cli_report_warnings(&report, c->campaign);
    cli_summary summary;
    bool ok =
        sky_campaign_write_csv(c->campaign, cli_output_path(output, "trials.csv").text, error) &&
        (!c->tunings.count ||
         sky_tune_write_csv(c->tunings.cases, c->tunings.count,
                            cli_output_path(output, "candidates.csv").text, error)) &&
        cli_summary_open(&summary, output, error);
    if (ok) {
        sky_campaign_write_json(c->campaign, &summary.json);
        cli_write_tunings(&c->tunings, &summary.json);
    }
    ok = ok && cli_summary_close(&summary, output, error) &&
         cli_draw_campaign(c->campaign, output, error);
    return cli_report_close(&report, ok ? error : NULL) && ok;
}

/* Say what is safe, and how to go on. */
static bool stopped(const command *c, const char *cause, sky_error *error) {
    return sky_fail(error,
                    "%s. %" PRIu64 " of %" PRIu64 " trials are kept in %s; to go on, repeat the "
                    "command with --resume --out %s%s",
                    cause, c->campaign->finished, sky_plan_runs(&c->campaign->plan),
                    c->journal.path, c->output.folder,
                    cli_has(c->args, &cli_force_flag) ? " and without --force" : "");
}

/* Whatever stops the trials, those that have finished are reported. */
static bool run_and_report(command *c, sky_error *error) {
    sky_campaign *campaign = c->campaign;
    sky_error cause;
    cli_warn_of_plan(&campaign->plan);
    cli_stage_begin(c->args, c->workers, "trials", 0);
    const bool ran = sky_campaign_complete(campaign, c->workers, &c->journal, &cause);
    cli_stage_end(c->workers);
    const bool whole = ran && campaign->finished == sky_plan_runs(&campaign->plan);
    if (!whole) campaign->plan.folder = c->output.files.writing.text;
    if (!write_results(c, ran ? &cause : NULL) || !ran) return stopped(c, cause.message, error);
    if (whole && !cli_output_publish(&c->output, error)) return false;
    cli_note_results(c->args, &c->output);
    if (!whole) return stopped(c, "interrupted", error);
    if (campaign->failed == campaign->finished) return sky_fail(error, "every trial failed");
    uint64_t misses = 0;
    for (size_t i = 0; cli_has(c->args, &cli_require_flag) && i < campaign->plan.count; i++)
        misses += sky_campaign_misses(campaign, i);
    return misses == 0 || sky_fail(error, "%" PRIu64 " of %" PRIu64 " trials missed a requirement",
                                   misses, campaign->finished);
}

static bool lead(const cli_args *args, sky_workers *workers, sky_error *error) {
    command c = {.args = args, .workers = workers};
    const bool ok = plan_campaign(&c, error) && open_folder(&c, error) && fit_kernels(&c, error) &&
                    cli_tune_plan(args, workers, &c.campaign->plan, &c.tunings, error) &&
                    begin(&c, error) && run_and_report(&c, error);
    cli_tunings_free(&c.tunings);
    sky_journal_close(&c.journal);
    cli_output_close(&c.output);
    sky_campaign_destroy(c.campaign);
    sky_scenario_destroy(c.recorded);
    sky_scenario_destroy(c.base);
    return ok;
}

static bool run(const cli_args *args, sky_error *error) {
    return cli_with_workers(args, lead, error);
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
    .examples =
        (const char *const[]){
            "skysim trials scenarios/paper.yaml",
            "skysim trials scenarios/paper.yaml --case skygp-dense --sweep "
            "controller.kp=5,10,20,40",
            "mpirun -n 64 skysim trials scenarios/paper.yaml --trials 100000 --out big --resume",
            NULL},
    .flags =
        (const cli_flag *const[]){&cli_trials_flag, &case_flag, &cli_set_flag, &sweep_flag,
                                  &cli_tuned_flag, &cli_seed_flag, &cli_jobs_flag,
                                  &cli_load_model_flag, &cli_require_flag, &resume_flag,
                                  &cli_out_flag, &cli_force_flag, &cli_json_flag, &cli_quiet_flag,
                                  &cli_no_figures_flag, &cli_pdf_flag, &cli_title_flag, NULL},
    .run = run,
};
