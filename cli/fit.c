/* skysim fit: a kernel for a table, as YAML. */
#include "cli/dataset.h"

#include <stdio.h>
#include <stdlib.h>

static void print_kernel(const sky_dataset *data, size_t target, const sky_kernel *kernel) {
    const bool list = data->targets.count > 1;
    const char *indent = list ? "  " : "";
    printf("# target: %s\n", sky_dataset_name(data, &data->targets, target));
    printf("%ssignal: %.6g\n", list ? "- " : "", kernel->signal);
    printf("%snoise: %.6g\n%slengths: [", indent, kernel->noise, indent);
    for (size_t k = 0; k < data->inputs.count; k++)
        printf("%s%.6g", k ? ", " : "", kernel->lengths[k]);
    puts("]");
}

static void print_kernels(const sky_dataset *data, const sky_kernel *kernels) {
    fputs("# inputs:", stdout);
    for (size_t k = 0; k < data->inputs.count; k++)
        printf("%s %s", k ? "," : "", sky_dataset_name(data, &data->inputs, k));
    putchar('\n');
    for (size_t k = 0; k < data->targets.count; k++) print_kernel(data, k, &kernels[k]);
}

static bool fit(const cli_args *args, sky_error *error) {
    sky_dataset data = {0};
    sky_kernel *kernels = NULL;
    if (cli_dataset_read(args, 0, &data, error))
        kernels = cli_dataset_fit(args, &data, SKY_SPREAD_ROWS, error);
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
    .examples =
        (const char *const[]){"skysim fit log.csv --inputs q1,q2,dq1,dq2 --target d1 > kernel.yaml",
                              "skysim fit pumadyn32nm.mat --variable X_tr,T_tr", NULL},
    .flags = (const cli_flag *const[]){&cli_target_flag, &cli_inputs_flag, &cli_variable_flag,
                                       &cli_rows_flag, &cli_no_centre_flag, &cli_quiet_flag, NULL},
    .run = fit,
};
