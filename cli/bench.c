#include "cli/command.h"

const cli_command cli_bench_command = {.name = "bench"};
