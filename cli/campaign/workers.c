#include "cli/campaign/workers.h"

#include "cli/console.h"
#include "experiments/campaign/campaign.h"

#include <inttypes.h>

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

typedef struct progress_watcher {
    sky_watcher watcher;
    cli_progress bar;
} progress_watcher;

static bool show_progress(sky_watcher *self, uint64_t done, uint64_t total) {
    cli_progress *bar = &((progress_watcher *)self)->bar;
    bar->total = total;
    cli_progress_show(bar, done);
    return !cli_interrupted();
}

bool cli_with_workers(const cli_args *args, cli_parallel_command *command, sky_error *error) {
    sky_mpi mpi;
    if (!sky_mpi_open(&mpi, error)) return false;
    progress_watcher watcher = {{show_progress}, {.silent = true}};
    sky_workers workers = {.threads = cli_count(args, &cli_jobs_flag, 0),
                           .mpi = mpi.ranks > 1 ? &mpi : NULL,
                           .watcher = &watcher.watcher};
    if (mpi.rank > 0) {
        cli_catch_interrupt();
        sky_workers_follow(&workers);
        return true;
    }
    const bool ok = command(args, &workers, error);
    sky_workers_dismiss(&workers);
    return ok;
}

void cli_stage_begin(const cli_args *args, sky_workers *workers, const char *label,
                     uint64_t trials) {
    ((progress_watcher *)workers->watcher)->bar = cli_progress_start(args, label, trials);
    workers->done = 0;
    workers->total = trials;
    cli_catch_interrupt();
}

void cli_stage_end(sky_workers *workers) {
    cli_progress_end(&((progress_watcher *)workers->watcher)->bar);
}
