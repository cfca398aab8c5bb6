/* What `trials`, `tune` and `stress` found, written once for both the terminal and report.html. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "cli/console.h"
#include "cli/output.h"
#include "viz/report/html.h"

typedef struct cli_report {
    const cli_args *args;
    const cli_output *output;
    bool print; /* what is added also goes to stdout. It starts as true unless --json is given */
    FILE *page; /* in memory, so that a full disk still leaves the terminal its results */
    char *text;
    size_t length;
} cli_report;

/* Add the verdict first. */
bool cli_report_open(cli_report *report, const cli_args *args, const cli_output *output,
                     sky_error *error);

/* The terminal shows a heading as an empty line, and always gets a warning, on stderr. */
void cli_report_add(cli_report *report, viz_block kind, const char *format, ...) SKY_PRINTF(3, 4);

/* The command that opens a file of the results, such as `skysim run results/worst.yaml`. */
void cli_report_file_command(cli_report *report, const char *command, const char *name);

/* It frees the cells. */
void cli_report_table(cli_report *report, cli_table *table);

/* Add the figures that are in the folder and how to repeat the command, and write the file. */
bool cli_report_close(cli_report *report, sky_error *error);

/* Say where the results, the report and the figures are. */
void cli_note_results(const cli_args *args, const cli_output *output);

#endif
