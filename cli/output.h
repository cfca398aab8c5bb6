/* The folder that a command writes its results into. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/command.h"
#include "io/folder.h"
#include "io/json.h"
#include "sim/scenario/scenario.h"
#include "viz/chart/chart.h"

/* Start as {0}, and do not move it once it is open. */
typedef struct cli_output {
    sky_folder files;
    const char *folder; /* for messages; write through cli_output_path */
    bool figures;       /* not --no-figures */
    viz_target target;  /* where they go, with --pdf and --title */
    bool json;          /* --json */
} cli_output;

/* Create and lock --out, or a new folder under results/. One that holds earlier results needs
 * --force; with `resume` it is taken as it stands. It first makes sure that --save-model can be
 * written. Close it in either case. */
bool cli_output_open(cli_output *output, const cli_args *args, bool resume, sky_error *error);

/* Refuse an input, which may be NULL, that --out would overwrite. */
bool cli_output_spares(const cli_args *args, const char *input, sky_error *error);

/* Where to write a result. List its name in output.c. */
sky_path cli_output_path(const cli_output *output, const char *name);

/* Once all results are written. Until then earlier results stay, and closing drops the new. */
bool cli_output_publish(cli_output *output, sky_error *error);

/* In place of publishing: fail, and say which results stay, or what the new ones cover. */
bool cli_output_interrupted(const cli_output *output, const char *covered, sky_error *error);

void cli_output_close(cli_output *output);

/* False, with a warning, if unfinished work would replace an earlier model or controller. */
bool cli_may_save(const char *path, bool finished);

/* Record how to repeat the run: run.json (version, seed, command line), and scenario.yaml with the
 * `cases` [count] that ran (may be NULL) and copies of the files that it names. With no scenario
 * there is only run.json. */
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
