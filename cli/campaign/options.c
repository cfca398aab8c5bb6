#include "cli/campaign/options.h"

#include "experiments/campaign/campaign.h"

#include <inttypes.h>
#include <unistd.h>

const cli_flag cli_trials_flag = {
    .name = "trials",
    .kind = CLI_COUNT,
    .value = "N",
    .min = 1,
    .max = SKY_MAX_RUNS,
    .help = "trials for each case (default: the scenario's `trials`)",
};

sky_scenario *cli_with_trials(const cli_args *args, sky_scenario *scenario, sky_error *error) {
    if (!scenario || !cli_has(args, &cli_trials_flag)) return scenario;
    char text[40];
    snprintf(text, sizeof text, "trials=%" PRIu64, cli_count(args, &cli_trials_flag, 0));
    const char *setting = text;
    sky_scenario *changed = sky_scenario_vary(scenario, NULL, &setting, 1, error);
    sky_scenario_destroy(scenario);
    return changed;
}

size_t cli_jobs(const cli_args *args, const cli_link *link) {
    const long share = sysconf(_SC_NPROCESSORS_ONLN) / link->neighbours;
    size_t cores = sky_cores();
    if (share < (long)cores) cores = share > 1 ? (size_t)share : 1;
    return cli_count(args, &cli_jobs_flag, cores);
}
