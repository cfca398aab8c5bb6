/* Telling the user about a campaign. */
#ifndef CLI_CAMPAIGN_REPORT_H
#define CLI_CAMPAIGN_REPORT_H

#include "cli/output.h"
#include "experiments/campaign/campaign.h"

/* Before the work: the cases whose sampled loop is unstable. */
void cli_warn_unstable_cases(const sky_plan *plan);

/* After it: the trials that failed, and their warnings. */
void cli_warn_of_trials(const sky_campaign *campaign);

/* The comparison of the cases, their bounds and their requirements, on stdout. */
void cli_print_campaign(const sky_campaign *campaign);

/* Draw the figures, unless --no-figures. */
bool cli_draw_campaign(const sky_campaign *campaign, const cli_output *output, sky_error *error);

/* Say where the results and the figures are. */
void cli_note_results(const cli_args *args, const cli_output *output);

#endif
