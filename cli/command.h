/* A command and its flags. These tables drive parsing, --help, the man page and completion. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "core/error.h"

#include <skysim/sim.h>
#include <stdio.h>

typedef enum cli_kind { CLI_SWITCH, CLI_TEXT, CLI_PATH, CLI_COUNT, CLI_NUMBER } cli_kind;

typedef struct cli_flag {
    const char *name; /* without the dashes */
    cli_kind kind;
    const char *value; /* its name in the help, such as "N" */
    const char *help;
    bool repeatable;
    struct {
        double min, max; /* max 0 means no limit */
    } range;             /* of a count or a number */
} cli_flag;

typedef struct cli_context cli_context;

typedef struct cli_command {
    const char *name;
    const char *operand;          /* such as "SCENARIO", or NULL; in [brackets] if it is optional */
    const char *summary;          /* one line */
    const char *details;          /* a paragraph or two, wrapped by the help */
    const char *const *examples;  /* ends with NULL */
    const cli_flag *const *flags; /* ends with NULL */
    bool parallel;                /* under a launcher only rank 0 runs it, and the others work */
    bool (*run)(cli_context *cli);
} cli_command;

#define CLI_EXAMPLES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define CLI_FLAGS(...) ((const cli_flag *const[]){__VA_ARGS__, NULL})

extern const cli_command *const cli_commands[]; /* ends with NULL */
extern const cli_command cli_run_command, cli_trials_command, cli_live_command, cli_check_command,
    cli_tune_command, cli_stress_command, cli_stream_command, cli_fit_command, cli_bench_command,
    cli_new_command, cli_identify_command;

/* Flags that several commands share. */
extern const cli_flag cli_set_flag, cli_case_flag, cli_seed_flag, cli_trial_flag, cli_trials_flag,
    cli_jobs_flag, cli_out_flag, cli_force_flag, cli_json_flag, cli_quiet_flag, cli_no_figures_flag,
    cli_pdf_flag, cli_title_flag, cli_load_model_flag, cli_save_model_flag,
    cli_save_controller_flag, cli_require_flag;

/* Those of a command that writes a folder of results. */
#define CLI_RESULT_FLAGS                                                                           \
    &cli_out_flag, &cli_force_flag, &cli_json_flag, &cli_quiet_flag, &cli_no_figures_flag,         \
        &cli_pdf_flag, &cli_title_flag

typedef struct cli_values {
    size_t count;
    const char *const *items;
} cli_values;

typedef enum cli_channel { CLI_NOTE, CLI_WARNING, CLI_PROGRESS } cli_channel;

/* A program that runs commands inside itself, as Python does, and stands in for the terminal. */
typedef struct cli_host cli_host;
struct cli_host {
    void (*say)(cli_host *self, cli_channel channel, const char *text);
    bool (*interrupted)(cli_host *self);
    FILE *json;                     /* takes what --json prints */
    const char *scenario;           /* YAML in the place of the operand's file, or NULL */
    const sky_extension *extension; /* offered to the scenario, or NULL */
};

/* `words` are all that follow the program's name; the first is the command's. `host` is NULL for
 * the terminal. On failure the message, unless empty, is for the user, and the status is the exit
 * status. */
bool cli_run(const cli_command *command, cli_values words, cli_host *host, sky_error *error);

void cli_print_overview(FILE *stream);
void cli_print_help(const cli_command *command, FILE *stream);

/* Fill lines of 80 columns. The cursor stands at `indent`; a newline in the text is kept. */
void cli_print_wrapped(const char *text, int indent, FILE *stream);

#endif
