/* A campaign's part of a report. */
#ifndef CLI_CAMPAIGN_REPORT_H
#define CLI_CAMPAIGN_REPORT_H

#include "cli/report.h"
#include "experiments/campaign/campaign.h"

/* Before the work: what looks wrong in the cases, such as an unstable loop. */
void cli_warn_of_plan(const sky_plan *plan);

/* A few sentences on requirements, failures and the best case. */
void cli_report_verdict(cli_report *report, const sky_campaign *campaign);

/* The comparison, requirements, influences and worst trials. */
void cli_report_campaign(cli_report *report, const sky_campaign *campaign);

/* The trials that failed, and their warnings. */
void cli_report_warnings(cli_report *report, const sky_campaign *campaign);

/* Draw the figures, unless --no-figures. */
bool cli_draw_campaign(const sky_campaign *campaign, const cli_output *output, sky_error *error);

#endif
