#include "cli/command.h"

const cli_command cli_live_command = {.name = "live"};
