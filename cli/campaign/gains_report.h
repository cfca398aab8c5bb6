/* Before and after `tune`. `check` holds the fresh draws: case 0 before, case 1 after. */
#ifndef CLI_CAMPAIGN_GAINS_REPORT_H
#define CLI_CAMPAIGN_GAINS_REPORT_H

#include "experiments/campaign/campaign.h"
#include "experiments/tune/tune.h"
#include "io/json.h"

void cli_print_tuning(const sky_tuned *tuned, const sky_campaign *check);
void cli_write_tuning(const sky_tuned *tuned, const sky_campaign *check, sky_json *json);

/* Warn if the fresh draws do not bear the search out, or the search was hemmed in. */
void cli_warn_of_tuning(const sky_tuned *tuned, const sky_campaign *check);

#endif
