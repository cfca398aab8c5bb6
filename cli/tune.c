#include "cli/command.h"

const cli_command cli_tune_command = {.name = "tune"};
