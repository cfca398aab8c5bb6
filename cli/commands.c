/* The list of commands, and the help that is written from it. */
#include "cli/command.h"

#include <string.h>

const cli_command *const cli_commands[] = {
    &cli_new_command,    &cli_run_command,  &cli_trials_command, &cli_live_command,
    &cli_check_command,  &cli_tune_command, &cli_stress_command, &cli_identify_command,
    &cli_stream_command, &cli_fit_command,  &cli_bench_command,  NULL,
};

enum { WIDTH = 80, FLAG_WIDTH = 24 };

void cli_print_wrapped(const char *text, int indent, FILE *stream) {
    int column = indent;
    while (*text) {
        const int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH)
            column = fprintf(stream, "\n%*s", indent, "") - 1;
        column += fprintf(stream, "%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        if (*text == '\n') column = fprintf(stream, "\n%*s", indent, "") - 1;
        if (*text) text++;
    }
    fputc('\n', stream);
}

static void print_flag(const cli_flag *flag, FILE *stream) {
    int column = fprintf(stream, "  --%s %s", flag->name, flag->value ? flag->value : "");
    if (column >= FLAG_WIDTH) column = fprintf(stream, "\n") - 1;
    fprintf(stream, "%*s", FLAG_WIDTH - column, "");
    char help[512];
    snprintf(help, sizeof help, "%s%s", flag->help, flag->repeatable ? "; repeatable" : "");
    cli_print_wrapped(help, FLAG_WIDTH, stream);
}

void cli_print_help(const cli_command *command, FILE *stream) {
    fprintf(stream, "usage: skysim %s%s%s [flags]\n\n", command->name, command->operand ? " " : "",
            command->operand ? command->operand : "");
    cli_print_wrapped(command->details, 0, stream);
    fputs("\nflags:\n", stream);
    for (const cli_flag *const *flag = command->flags; *flag; flag++) print_flag(*flag, stream);
    fputs("\nexamples:\n", stream);
    for (const char *const *example = command->examples; *example; example++)
        fprintf(stream, "  %s\n", *example);
}

void cli_print_overview(FILE *stream) {
    fputs("skysim simulates tracking control that learns what its model misses.\n\n"
          "usage: skysim COMMAND [flags]\n\ncommands:\n",
          stream);
    for (const cli_command *const *command = cli_commands; *command; command++)
        fprintf(stream, "  %-8s %-8s %s\n", (*command)->name,
                (*command)->operand ? (*command)->operand : "", (*command)->summary);
    fputs(
        "\n`skysim COMMAND --help` lists a command's flags; `skysim --version` shows the version.\n"
        "Exit status: 0 done; 1 the run failed; 2 bad input or usage.\n",
        stream);
}
