/* skysim fit: a kernel for a table, as YAML. */
#include "cli/dataset.h"

#include <stdlib.h>

/* Several kernels make a list. */
static void print_kernels(const sky_dataset *data, const sky_kernel *kernels) {
    fputs("# inputs:", stdout);
    for (size_t k = 0; k < data->inputs.count; k++)
        printf("%s %s", k ? "," : "", sky_dataset_name(data, &data->inputs, k));
    putchar('\n');
    const char *indent = data->targets.count > 1 ? "  " : "";
    for (size_t target = 0; target < data->targets.count; target++) {
        const sky_kernel *kernel = &kernels[target];
        printf("# target: %s\n", sky_dataset_name(data, &data->targets, target));
        printf("%ssignal: %.6g\n", *indent ? "- " : "", kernel->signal);
        printf("%snoise: %.6g\n%slengths: [", indent, kernel->noise, indent);
        for (size_t k = 0; k < data->inputs.count; k++)
            printf("%s%.6g", k ? ", " : "", kernel->lengths[k]);
        puts("]");
    }
}

static bool fit(cli_context *cli) {
    sky_dataset data = {0};
    sky_kernel *kernels = NULL;
    if (cli_dataset_read(cli, 0, &data)) kernels = cli_dataset_fit(cli, &data, SKY_SPREAD_ROWS);
    const bool fitted = kernels != NULL;
    if (fitted) print_kernels(&data, kernels);
    free(kernels);
    sky_dataset_clear(&data);
    return fitted;
}

const cli_command cli_fit_command = {
    .name = "fit",
    .operand = "TABLE",
    .summary = "fit a kernel to recorded data",
    .details = "Finds the signal, noise and length scales of greatest marginal likelihood, on 1000 "
               "rows spread over the table. The columns may have any units. It prints YAML that "
               "`skysim stream --kernel` reads and that goes under `learner.kernel` in a scenario: "
               "one kernel for each target. A scenario's learner has a zero prior mean, so add "
               "--no-centre when fitting for one.",
    .examples = CLI_EXAMPLES("skysim fit log.csv --inputs q1,q2,dq1,dq2 --target d1 > kernel.yaml",
                             "skysim fit pumadyn32nm.mat --variable X_tr,T_tr"),
    .flags = CLI_FLAGS(&cli_target_flag, &cli_inputs_flag, &cli_variable_flag, &cli_rows_flag,
                       &cli_no_centre_flag, &cli_quiet_flag),
    .run = fit,
};
