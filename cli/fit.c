#include "cli/command.h"

const cli_command cli_fit_command = {.name = "fit"};
