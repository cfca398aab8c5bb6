/* `trials --tuned`: every case of a plan tuned alike, before the campaign compares them. */
#ifndef CLI_CAMPAIGN_TUNING_H
#define CLI_CAMPAIGN_TUNING_H

#include "cli/report.h"
#include "experiments/campaign/plan.h"
#include "experiments/tune/tune.h"

extern const cli_flag cli_tuned_flag;

/* Start as {0}. It stays empty without the flag. */
typedef struct cli_tunings {
    size_t count;
    sky_tuned *cases; /* [count] one for each variant */
} cli_tunings;

/* Put tuned scenarios in the place of the plan's, which must have their kernels. */
bool cli_tune_plan(const cli_args *args, sky_workers *workers, sky_plan *plan, cli_tunings *tunings,
                   sky_error *error);

void cli_report_tunings(cli_report *report, const cli_tunings *tunings);

/* `tuned` in summary.json: each case's values, or null if it ran as written. */
void cli_write_tunings(const cli_tunings *tunings, sky_json *json);
void cli_tunings_free(cli_tunings *tunings);

/* A candidate's values for people to read: of one key or, if that is NULL, of all with their names.
 */
typedef struct cli_values_text {
    char text[400];
} cli_values_text;

cli_values_text cli_tuned_text(const sky_tuned *tuned, size_t candidate, const sky_tuned_key *key);

#endif
