/* What `trials`, `tune` and `stress` share: their workers, and how many trials they run. */
#ifndef CLI_CAMPAIGN_WORKERS_H
#define CLI_CAMPAIGN_WORKERS_H

#include "cli/command.h"
#include "experiments/campaign/workers.h"

extern const cli_flag cli_trials_flag;

/* The scenario with --trials applied. It takes the one given, and passes NULL on. */
sky_scenario *cli_with_trials(const cli_args *args, sky_scenario *scenario, sky_error *error);

/* Run a command with --jobs threads. Under a launcher only rank 0 runs it; the others work. */
typedef bool cli_parallel_command(const cli_args *args, sky_workers *workers, sky_error *error);
bool cli_with_workers(const cli_args *args, cli_parallel_command *command, sky_error *error);

/* Start a progress bar for those workers; from here on Ctrl-C only stops them. `trials` may be 0
 * for a single batch. End the bar before printing. */
void cli_stage_begin(const cli_args *args, sky_workers *workers, const char *label,
                     uint64_t trials);
void cli_stage_end(sky_workers *workers);

#endif
