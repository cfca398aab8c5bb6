/* Reading a command line against a command's flags, and printing its help. */
#ifndef CLI_ARGS_H
#define CLI_ARGS_H

#include "cli/command.h"

#include <stdio.h>

extern const cli_command *const cli_commands[]; /* ends with NULL */

/* `words` are all that follow the program's name; the first is the command's. */
cli_args *cli_args_parse(const cli_command *command, cli_values words, sky_error *error);
void cli_args_destroy(cli_args *args);

/* Fill lines of 80 columns. The cursor stands at `indent`; a newline in the text is kept. */
void cli_print_wrapped(const char *text, int indent, FILE *stream);

void cli_print_overview(FILE *stream);
void cli_print_help(const cli_command *command, FILE *stream);

#endif
