/* The folder that a command writes its results into. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/command.h"
#include "core/file.h"
#include "io/json.h"
#include "sim/scenario/scenario.h"

/* How a scenario.yaml that skysim wrote begins. */
#define CLI_RESOLVED_MARK "# Resolved by skysim"

typedef struct cli_output {
    char folder[SKY_MAX_PATH];
    bool figures; /* not --no-figures */
    bool pdf;     /* --pdf */
    bool json;    /* --json */
} cli_output;

typedef struct cli_path {
    char text[SKY_MAX_PATH + 256];
} cli_path;

/* Create --out, or a new folder under results/. One that holds earlier results needs --force, which
 * removes those results and nothing else. With `resume` it is taken as it stands. It first makes
 * sure that --save-model can be written. */
bool cli_output_open(cli_output *output, const cli_args *args, bool resume, sky_error *error);

/* Refuse an input, which may be NULL, that --out would overwrite. */
bool cli_output_spares(const cli_args *args, const char *input, sky_error *error);

cli_path cli_output_path(const cli_output *output, const char *name);

/* Create a folder and its parents, unless they exist. */
bool cli_make_folder(const char *path, sky_error *error);

/* Write a file's bytes to a stream. */
bool cli_copy(const char *path, FILE *stream, sky_error *error);

/* Record how to repeat the run: run.json (version, seed, command line), and scenario.yaml with the
 * `cases` [count] that ran (may be NULL) and copies of the files that it names. */
bool cli_output_record(const cli_output *output, const cli_args *args, const sky_scenario *scenario,
                       const sky_case *cases, size_t count, sky_error *error);

/* summary.json. Opening starts the top object and writes "format": 1. Closing ends it, and with
 * --json also prints the file on stdout. */
typedef struct cli_summary {
    sky_file file;
    sky_json json;
} cli_summary;

bool cli_summary_open(cli_summary *summary, const cli_output *output, sky_error *error);
bool cli_summary_close(cli_summary *summary, const cli_output *output, sky_error *error);

#endif
