/* What `run` tells of its trial: a summary for programs, and a table for people. */
#ifndef CLI_RUN_REPORT_H
#define CLI_RUN_REPORT_H

#include "cli/output.h"
#include "sim/loop/pacer.h"
#include "sim/loop/sim.h"

/* `pacer` is NULL unless the run was paced. *missed counts the requirements that were not met. */
bool cli_run_report(const cli_args *args, const cli_output *output, const sky_sim *sim,
                    const sky_pacer *pacer, size_t *missed, sky_error *error);

#endif
