/* The flags that several commands share. */
#include "cli/command.h"

const cli_flag cli_set_flag = {
    .name = "set",
    .kind = CLI_TEXT,
    .value = "KEY=VALUE",
    .repeatable = true,
    .help = "replace a dotted key's whole value with a YAML value, such as controller.kp=20",
};
const cli_flag cli_case_flag = {
    .name = "case",
    .kind = CLI_TEXT,
    .value = "NAME",
    .help = "apply one of the scenario's cases",
};
const cli_flag cli_seed_flag = {
    .name = "seed",
    .kind = CLI_COUNT,
    .value = "N",
    .help = "the seed of all random numbers (default 1)",
};
const cli_flag cli_trial_flag = {
    .name = "trial",
    .kind = CLI_COUNT,
    .value = "K",
    .help = "use the random draws of trial K, counted from 0 (default 0)",
};
const cli_flag cli_jobs_flag = {
    .name = "jobs",
    .kind = CLI_COUNT,
    .value = "N",
    .min = 1,
    .max = 1024,
    .help = "worker threads (default: all cores)",
};
const cli_flag cli_out_flag = {
    .name = "out",
    .kind = CLI_PATH,
    .value = "DIR",
    .help = "the folder for the results (default: a new one under results/)",
};
const cli_flag cli_force_flag = {.name = "force", .help = "overwrite earlier results"};
const cli_flag cli_json_flag = {.name = "json", .help = "print the summary alone, as JSON"};
const cli_flag cli_quiet_flag = {.name = "quiet", .help = "show no progress and no notes"};
const cli_flag cli_no_figures_flag = {.name = "no-figures", .help = "draw no figures"};
const cli_flag cli_pdf_flag = {.name = "pdf", .help = "save the figures as PDF too"};
const cli_flag cli_title_flag = {
    .name = "title",
    .kind = CLI_TEXT,
    .value = "TEXT",
    .help = "the title of the figures and the report; `none` leaves figures bare, for a paper",
};
const cli_flag cli_load_model_flag = {
    .name = "load-model",
    .kind = CLI_PATH,
    .value = "FILE",
    .help = "start from a saved learner",
};
const cli_flag cli_save_controller_flag = {
    .name = "save-controller",
    .kind = CLI_PATH,
    .value = "FILE",
    .help = "save the model, law, gains, limits and learner, for sky_controller_load"};
const cli_flag cli_save_model_flag = {
    .name = "save-model",
    .kind = CLI_PATH,
    .value = "FILE",
    .help = "save the learner at the end",
};
const cli_flag cli_require_flag = {
    .name = "require",
    .help = "exit with status 1 if one of the scenario's requirements is missed",
};
