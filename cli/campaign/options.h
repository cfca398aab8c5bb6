/* How many trials, and how many threads: shared by `trials` and `tune`. */
#ifndef CLI_CAMPAIGN_OPTIONS_H
#define CLI_CAMPAIGN_OPTIONS_H

#include "cli/campaign/link.h"
#include "cli/command.h"

#include <skysim/sim.h>

extern const cli_flag cli_trials_flag;

/* The scenario with --trials applied. It takes the one given, and passes NULL on. */
sky_scenario *cli_with_trials(const cli_args *args, sky_scenario *scenario, sky_error *error);

/* Worker threads for this process: --jobs, or its share of the machine's cores. */
size_t cli_jobs(const cli_args *args, const cli_link *link);

#endif
