#include "cli/command.h"

const cli_command *const cli_commands[] = {
    &cli_new_command,    &cli_run_command,  &cli_trials_command, &cli_live_command,
    &cli_check_command,  &cli_tune_command, &cli_stress_command, &cli_identify_command,
    &cli_stream_command, &cli_fit_command,  &cli_bench_command,  NULL,
};
