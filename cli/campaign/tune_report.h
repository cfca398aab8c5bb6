/* What `tune` found, and how that fares on fresh draws. `check` has the cases before and after. */
#ifndef CLI_CAMPAIGN_TUNE_REPORT_H
#define CLI_CAMPAIGN_TUNE_REPORT_H

#include "cli/report.h"
#include "experiments/campaign/campaign.h"
#include "experiments/tune/tune.h"

void cli_report_tuning(cli_report *report, const sky_tuned *tuned, const sky_campaign *check);
void cli_write_tuning(const sky_tuned *tuned, const sky_campaign *check, sky_json *json);

#endif
