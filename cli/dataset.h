/* From a command line to the data set that it means, for `stream` and `fit`. */
#ifndef CLI_DATASET_H
#define CLI_DATASET_H

#include "cli/context.h"
#include "experiments/stream/dataset.h"

extern const cli_flag cli_target_flag, cli_inputs_flag, cli_variable_flag, cli_rows_flag,
    cli_no_centre_flag;

/* Read the operand, and tell the user what is used and what is left out. */
bool cli_dataset_read(const cli_context *cli, size_t known_inputs, sky_dataset *data);

/* Warn of the lines and rows that were left out. */
void cli_dataset_warn(const cli_context *cli, const sky_dataset *data);

/* One kernel for each target, for the caller to free. */
sky_kernel *cli_dataset_fit(const cli_context *cli, const sky_dataset *data, sky_row_choice rows);

#endif
