/* The flags that several commands share. */
#include "cli/command.h"
#include "experiments/campaign/campaign.h"

const cli_flag cli_set_flag = {
    "set", CLI_TEXT, "KEY=VALUE", .repeatable = true,
    .help = "replace a dotted key's whole value with a YAML value, such as controller.kp=20"};
const cli_flag cli_case_flag = {"case", CLI_TEXT, "NAME",
                                .help = "apply one of the scenario's cases"};
const cli_flag cli_seed_flag = {"seed", CLI_COUNT, "N",
                                .help = "the seed of all random numbers (default 1)"};
const cli_flag cli_trial_flag = {
    "trial", CLI_COUNT, "K", .help = "use the random draws of trial K, counted from 0 (default 0)"};
const cli_flag cli_trials_flag = {"trials", CLI_COUNT, "N", .range = {1, SKY_MAX_RUNS},
                                  .help =
                                      "trials for each case (default: the scenario's `trials`)"};
const cli_flag cli_jobs_flag = {"jobs", CLI_COUNT, "N", .range = {1, 1024},
                                .help = "worker threads (default: all cores)"};
const cli_flag cli_out_flag = {
    "out", CLI_PATH, "DIR",
    .help = "the folder for the results (default: a new one under results/)"};
const cli_flag cli_force_flag = {"force", .help = "overwrite earlier results"};
const cli_flag cli_json_flag = {"json", .help = "print the summary alone, as JSON"};
const cli_flag cli_quiet_flag = {"quiet", .help = "show no progress and no notes"};
const cli_flag cli_no_figures_flag = {"no-figures", .help = "draw no figures"};
const cli_flag cli_pdf_flag = {"pdf", .help = "save the figures as PDF too"};
const cli_flag cli_title_flag = {
    "title", CLI_TEXT, "TEXT",
    .help = "the title of the figures and the report; `none` leaves figures bare, for a paper"};
const cli_flag cli_load_model_flag = {"load-model", CLI_PATH, "FILE",
                                      .help = "start from a saved learner"};
const cli_flag cli_save_controller_flag = {
    "save-controller", CLI_PATH, "FILE",
    .help = "save the model, law, gains, limits and learner, for sky_controller_load"};
const cli_flag cli_save_model_flag = {"save-model", CLI_PATH, "FILE",
                                      .help = "save the learner at the end"};
const cli_flag cli_require_flag = {
    "require", .help = "exit with status 1 if one of the scenario's requirements is missed"};
