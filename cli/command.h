/* A command and its flags. These tables drive parsing, --help, the man page and completion. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "core/error.h"

#include <stdio.h>

typedef enum cli_kind { CLI_SWITCH, CLI_TEXT, CLI_PATH, CLI_COUNT, CLI_NUMBER } cli_kind;

typedef struct cli_flag {
    const char *name; /* without the dashes */
    cli_kind kind;
    const char *value; /* its name in the help, such as "N" */
    const char *help;
    bool repeatable;
    double min, max; /* for counts and numbers; max 0 means no limit */
} cli_flag;

typedef struct cli_args cli_args;

typedef struct cli_command {
    const char *name;
    const char *operand;          /* such as "SCENARIO", or NULL; in [brackets] if it is optional */
    const char *summary;          /* one line */
    const char *details;          /* a paragraph or two, wrapped by the help */
    const char *const *examples;  /* ends with NULL */
    const cli_flag *const *flags; /* ends with NULL */
    /* On failure the error's message, unless empty, is printed, and its status is the exit status.
     */
    bool (*run)(const cli_args *args, sky_error *error);
} cli_command;

extern const cli_command *const cli_commands[]; /* ends with NULL */
extern const cli_command cli_run_command, cli_trials_command, cli_live_command, cli_check_command,
    cli_tune_command, cli_stress_command, cli_stream_command, cli_fit_command, cli_bench_command,
    cli_new_command, cli_identify_command;

/* Flags that several commands share. */
extern const cli_flag cli_set_flag, cli_case_flag, cli_seed_flag, cli_trial_flag, cli_jobs_flag,
    cli_out_flag, cli_force_flag, cli_json_flag, cli_quiet_flag, cli_no_figures_flag, cli_pdf_flag,
    cli_title_flag, cli_load_model_flag, cli_save_model_flag, cli_save_controller_flag,
    cli_require_flag;

typedef struct cli_values {
    size_t count;
    const char *const *items;
} cli_values;

/* `words` are all that follow the program's name; the first is the command's. */
bool cli_run(const cli_command *command, cli_values words, sky_error *error);

/* Values were checked against their flags before the command runs. */
const cli_command *cli_args_command(const cli_args *args);
const char *cli_operand(const cli_args *args);
bool cli_has(const cli_args *args, const cli_flag *flag);
const char *cli_text(const cli_args *args, const cli_flag *flag); /* NULL if not given */
cli_values cli_all(const cli_args *args, const cli_flag *flag);
uint64_t cli_count(const cli_args *args, const cli_flag *flag, uint64_t otherwise);
double cli_number(const cli_args *args, const cli_flag *flag, double otherwise);
cli_values cli_argv(const cli_args *args); /* the command line after the program's name */

void cli_print_overview(FILE *stream);
void cli_print_help(const cli_command *command, FILE *stream);

/* Fill lines of 80 columns. The cursor stands at `indent`; a newline in the text is kept. */
void cli_print_wrapped(const char *text, int indent, FILE *stream);

#endif
