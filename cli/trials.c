#include "cli/command.h"

const cli_command cli_trials_command = {.name = "trials"};
