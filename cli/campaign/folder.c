#include "cli/campaign/folder.h"

#include "cli/console.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

static bool holds(const cli_output *output, const char *name) {
    return access(cli_output_path(output, name).text, F_OK) == 0;
}

bool cli_campaign_folder_open(cli_campaign_folder *folder, const cli_args *args, bool resume,
                              sky_error *error) {
    const cli_output *output = &folder->output;
    if (!cli_output_open(&folder->output, args, resume, error)) return false;
    folder->resumed = resume && holds(output, "journal.csv");
    if (!resume || folder->resumed) return true;
    /* A campaign that was killed while it set up has left no more than its record. */
    const bool foreign = holds(output, "summary.json") || holds(output, "trials.csv");
    return !foreign || sky_refuse(error,
                                  "%s holds results, but no journal.csv to resume from; use "
                                  "--force in place of --resume, or choose another --out",
                                  output->folder);
}

static bool record(const cli_output *output, const cli_args *args, const sky_scenario *base,
                   const sky_plan *plan, sky_error *error) {
    sky_case *cases = calloc(plan->count, sizeof *cases);
    if (!cases) return sky_out_of_memory(error);
    for (size_t i = 0; i < plan->count; i++)
        cases[i] = (sky_case){plan->variants[i].name, plan->variants[i].scenario};
    const bool ok = cli_output_record(output, args, base, cases, plan->count, error);
    free(cases);
    return ok;
}

static bool check_unchanged(const cli_output *output, const sky_plan *plan, sky_error *error) {
    sky_error reason;
    return sky_plan_matches(plan, cli_output_path(output, "scenario.yaml").text, &reason) ||
           sky_refuse(error,
                      "%s: cannot resume: %s; give its scenario.yaml as the scenario, or start "
                      "afresh with --force",
                      output->folder, reason.message);
}

bool cli_campaign_folder_begin(cli_campaign_folder *folder, const cli_args *args,
                               const sky_scenario *base, sky_campaign *campaign, sky_error *error) {
    const cli_output *output = &folder->output;
    const sky_plan *plan = &campaign->plan;
    const cli_path journal = cli_output_path(output, "journal.csv");
    folder->output.files.resumable = true;
    if (!folder->resumed)
        return record(output, args, base, plan, error) &&
               sky_journal_create(plan, journal.text, error) &&
               sky_journal_open(&folder->journal, journal.text, campaign, error);
    if (!check_unchanged(output, plan, error) ||
        !sky_journal_open(&folder->journal, journal.text, campaign, error))
        return false;
    if (folder->journal.damaged)
        cli_warn("%s: passed over %zu damaged lines; those trials run again", journal.text,
                 folder->journal.damaged);
    cli_note(args, "resuming: %" PRIu64 " of %" PRIu64 " trials are done", campaign->finished,
             sky_plan_runs(plan));
    /* The count of trials may have grown. */
    return campaign->finished == sky_plan_runs(plan) || record(output, args, base, plan, error);
}
