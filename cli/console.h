/* Talking to the user. Results go to stdout; all that is here but the table goes to stderr. */
#ifndef CLI_CONSOLE_H
#define CLI_CONSOLE_H

#include "cli/command.h"
#include "io/notes.h"

#include <skysim/sim.h>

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

/* The host of the commands that this thread runs; NULL for the terminal. */
cli_host *cli_get_host(void);
void cli_set_host(cli_host *host);

FILE *cli_json_stream(void);

/* A line of news; --quiet silences it. */
void cli_note(const cli_args *args, const char *format, ...) SKY_PRINTF(2, 3);

/* A line that starts with "warning: ". */
void cli_warn(const char *format, ...) SKY_PRINTF(1, 2);
void cli_warn_notes(const sky_notes *notes); /* may be NULL */

/* A bar on a terminal, and a line every few seconds elsewhere. It serves one thread at a time. */
typedef struct cli_progress {
    const char *label;
    uint64_t total;
    int64_t started_ns, shown_ns;
    bool silent, terminal;
} cli_progress;

cli_progress cli_progress_start(const cli_args *args, const char *label, uint64_t total);
void cli_progress_show(cli_progress *progress, uint64_t done);
void cli_progress_end(cli_progress *progress);

/* From here on the first Ctrl-C or SIGTERM only sets cli_interrupted; a second ends the program. */
void cli_catch_interrupt(void);
bool cli_interrupted(void);

/* A table with aligned columns, on stdout. Start as {.columns = …}; add cells row by row, the
 * header first. The first column is set left and the others right. */
typedef struct cli_table {
    size_t columns;
    size_t count;
    char **cells;
    size_t worded; /* columns after the first that are also set left */
} cli_table;

void cli_table_add(cli_table *table, const char *format, ...) SKY_PRINTF(2, 3);
void cli_table_number(cli_table *table, double value); /* three digits, or a dash if not finite */
void cli_table_print(cli_table *table);                /* also frees the cells */
void cli_table_clear(cli_table *table);

#endif
