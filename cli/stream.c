#include "cli/command.h"

const cli_command cli_stream_command = {.name = "stream"};
