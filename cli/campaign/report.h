/* What `trials` and `tune` share: running a campaign, and its part of the results. */
#ifndef CLI_CAMPAIGN_REPORT_H
#define CLI_CAMPAIGN_REPORT_H

#include "cli/context.h"
#include "experiments/campaign/analysis.h"
#include "experiments/tune/tune.h"

/* Warn of what looks wrong in the cases, then run their trials. `journal` may be NULL. */
bool cli_run_campaign(cli_context *cli, sky_campaign *campaign, sky_journal *journal,
                      const char *label);

/* A few sentences on requirements, failures and the best case. */
void cli_report_verdict(cli_context *cli, const sky_campaign *campaign);

/* The comparison, requirements, influences and worst trials. */
void cli_report_campaign(cli_context *cli, const sky_campaign *campaign);

/* The trials that failed, and their warnings. */
void cli_report_warnings(cli_context *cli, const sky_campaign *campaign);

/* A candidate's values of one tuned key. */
cli_phrase cli_tuned_text(const sky_tuned *tuned, size_t candidate, const sky_tuned_key *key);

#endif
