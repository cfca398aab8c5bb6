/* What a command works with: its flags, the console, a scenario, a folder and a report. cli_run
 * sets all of it up, and releases it whatever the result. A function here that fails returns false
 * or NULL, and fills `error`. */
#ifndef CLI_CONTEXT_H
#define CLI_CONTEXT_H

#include "cli/command.h"
#include "experiments/campaign/workers.h"
#include "io/folder.h"
#include "io/json.h"
#include "io/notes.h"
#include "sim/analysis/stability.h"
#include "sim/loop/sim.h"
#include "viz/chart/chart.h"
#include "viz/report/html.h"

typedef struct cli_given {
    size_t count;        /* the repeats of one flag stand side by side */
    const char **names;  /* [count] */
    const char **values; /* [count] NULL for a switch */
} cli_given;

typedef struct cli_progress {
    const char *label; /* NULL while none is shown */
    int64_t started_ns, shown_ns;
    bool terminal;
} cli_progress;

typedef struct cli_page {
    FILE *stream; /* in memory, so that a full disk still leaves the terminal its results */
    char *text;
    size_t length;
} cli_page;

struct cli_context {
    sky_watcher watcher; /* shows the workers' progress */
    cli_host *host;
    sky_error *error;

    const cli_command *command;
    cli_values words;
    const char *operand;
    cli_given flags;
    uint64_t seed, trial;

    sky_scenario *scenario;
    sky_workers workers;
    cli_progress progress;

    sky_folder folder;
    sky_file file;     /* the result that is being written */
    sky_json summary;  /* in that file */
    bool figures;      /* not --no-figures */
    viz_target target; /* where they go, with --pdf and --title */
    bool print;        /* the report goes to stdout. It starts as true unless --json is given */
    cli_page page;     /* and to report.html, once that is open */
};

/* ---- command.c: the flags, which were checked before the command runs ---- */

bool cli_has(const cli_context *cli, const cli_flag *flag);
const char *cli_text(const cli_context *cli, const cli_flag *flag); /* NULL if not given */
cli_values cli_all(const cli_context *cli, const cli_flag *flag);
uint64_t cli_count(const cli_context *cli, const cli_flag *flag, uint64_t otherwise);
double cli_number(const cli_context *cli, const cli_flag *flag, double otherwise);

/* ---- console.c: all but results, on stderr ---- */

void cli_note(const cli_context *cli, const char *format, ...) SKY_PRINTF(2, 3); /* not --quiet */
void cli_warn(const cli_context *cli, const char *format, ...) SKY_PRINTF(2, 3);
void cli_warn_notes(const cli_context *cli, const sky_notes *notes); /* may be NULL */

/* A bar on a terminal, and a line every few seconds elsewhere, which the workers move by
 * themselves. End it before printing. From the first one on, Ctrl-C or SIGTERM only sets
 * cli_interrupted; a second ends the program. */
void cli_progress_begin(cli_context *cli, const char *label);
void cli_progress_show(cli_context *cli, uint64_t done, uint64_t total);
void cli_progress_end(cli_context *cli);
void cli_catch_interrupt(const cli_context *cli);
bool cli_interrupted(const cli_context *cli);

/* ---- scenario.c ---- */

/* The operand becomes `scenario`, with --set, --load-model and --trials, and with --case or with
 * all its cases. */
bool cli_load_case(cli_context *cli);
bool cli_load_cases(cli_context *cli);

/* Replace `scenario` by one that starts from --load-model, if that is given. */
bool cli_load_model(cli_context *cli);

/* Replace *scenario by one with a fitted kernel, if it needs one, and report the kernel. */
bool cli_fit_kernel(const cli_context *cli, sky_scenario **scenario);
void cli_note_kernels(const cli_context *cli, const sky_scenario *fitted);

/* Warnings of what looks wrong. `name` is the case, or NULL. */
void cli_warn_setup(const cli_context *cli, const sky_sim *sim, const char *name);
void cli_warn_unstable(const cli_context *cli, const sky_stability *stability, const char *prefix);
void cli_warn_before_run(const cli_context *cli, sky_sim *sim, const char *name); /* both */
void cli_warn_unscored_cases(const cli_context *cli);

/* It applies the events to the simulation, and returns the worst loop that they make. */
sky_stability cli_warn_events(const cli_context *cli, sky_sim *sim, const char *name);

/* ---- output.c: the folder of results ---- */

/* Create and lock --out, or a new folder under results/. One that holds earlier results needs
 * --force; with `resume` it is taken as it stands. It first makes sure that --save-model can be
 * written. Until sky_folder_publish, the earlier results stay. */
bool cli_open_folder(cli_context *cli, bool resume);

/* Refuse an input, which may be NULL, that --out would overwrite. */
bool cli_spare(const cli_context *cli, const char *input);

/* A result's name must be listed in output.c. One is open at a time, until its commit. */
sky_path cli_path(const cli_context *cli, const char *name);
FILE *cli_create(cli_context *cli, const char *name);
bool cli_commit(cli_context *cli);

/* summary.json, inside its top object. Closing it also prints it, with --json. */
sky_json *cli_summary_open(cli_context *cli);
bool cli_summary_close(cli_context *cli);
FILE *cli_json_stream(const cli_context *cli);

/* Record how to repeat the run: run.json and, unless it is NULL, the scenario with the `cases`
 * [count] that ran and copies of the files that it names. */
bool cli_record(cli_context *cli, const sky_scenario *scenario, const sky_case *cases,
                size_t count);

/* In place of publishing: fail, and say which results stay, or what the new ones cover. */
bool cli_fail_interrupted(const cli_context *cli, const char *covered);

/* False, with a warning, if unfinished work would replace an earlier model or controller. */
bool cli_may_save(const cli_context *cli, const char *path, bool finished);

/* ---- report.c: results in words and tables, written once for the terminal and report.html ---- */

/* Text for people, cut short if it must be. Start as {""}. */
typedef struct cli_phrase {
    char text[8192];
} cli_phrase;

cli_phrase cli_format(const char *format, ...) SKY_PRINTF(1, 2);
cli_phrase cli_shell_path(const char *path);

/* Add an item to a list, after `separator` unless it is the first. */
void cli_join(cli_phrase *list, const char *separator, const char *format, ...) SKY_PRINTF(3, 4);

static inline const char *cli_plural(size_t count) { return count == 1 ? "" : "s"; }

/* Cells are added row by row, after the headings. The first column is set left, the rest right. */
typedef struct cli_table {
    size_t columns;
    size_t count;
    char **cells;
    size_t worded; /* columns after the first that are also set left */
} cli_table;

#define CLI_TABLE(...) cli_table_start((const char *const[]){__VA_ARGS__, NULL})
cli_table cli_table_start(const char *const *headings); /* up to the first NULL */
void cli_cell(cli_table *table, const char *format, ...) SKY_PRINTF(2, 3);
void cli_number_cell(cli_table *table, double value); /* three digits, or a dash if not finite */
void cli_table_clear(cli_table *table);

/* A name, and then a cell for each number. */
#define CLI_ROW(table, name, ...)                                                                  \
    cli_row(table, name, (const double[]){__VA_ARGS__}, SKY_COUNT(((double[]){__VA_ARGS__})))
void cli_row(cli_table *table, const char *name, const double *values, size_t count);

/* The terminal shows a heading as an empty line, and always gets a warning, on stderr. */
void cli_report(cli_context *cli, viz_block kind, const char *format, ...) SKY_PRINTF(3, 4);
void cli_report_table(cli_context *cli, cli_table *table); /* it frees the cells */

/* The verdict comes first on the page. Closing adds the folder's figures and how to repeat the
 * command. Unless the other results were `written` it fails, with their error. */
bool cli_page_open(cli_context *cli);
bool cli_page_close(cli_context *cli, bool written);

/* Say where the results, the figures and the page are. */
void cli_note_results(const cli_context *cli);

#endif
