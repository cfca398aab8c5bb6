#include "cli/command.h"
#include "cli/manual/manual.h"

static const char opening[] =
    ".nr HY 0\n.nh\n.ad l\n" /* names of flags and files must not be hyphenated */
    ".SH NAME\n"
    "skysim \\- simulate tracking control that learns what its model misses\n"
    ".SH SYNOPSIS\n"
    ".B skysim\n.I COMMAND\n.RI [ OPERAND ]\n.RI [ flags ]\n.br\n"
    ".B skysim\n.BR \\-\\-help \" | \" \\-\\-version\n"
    ".SH DESCRIPTION\n"
    "A scenario, in YAML, describes a plant, a reference, a computed\\-torque controller and a "
    "streaming Gaussian\\-process learner. To run the control experiment of \\(lqStreaming "
    "Generated Gaussian Process Experts for Online Learning and Control\\(rq (Yang et al.):\n"
    ".PP\n.RS\n.EX\nskysim new \\-\\-example paper\nskysim trials paper.yaml\n.EE\n.RE\n"
    ".PP\nResults go to standard output and to a folder, messages to standard error.\n";

static const char closing[] =
    ".SH EXIT STATUS\n"
    ".TP\n.B 0\nDone.\n"
    ".TP\n.B 1\nThe run failed, or every trial did.\n"
    ".TP\n.B 2\nBad input or usage.\n"
    ".SH ENVIRONMENT\n"
    ".TP\n.B SKYSIM_ISA\nThe best code path to use: plain, avx2 or avx512.\n"
    ".TP\n.B SKYSIM_MPI\nIf it is \\fBoff\\fR, each process that a launcher starts works alone.\n"
    ".SH FILES\n"
    ".TP\n.I results/\nHolds a new folder for each run that names none.\n"
    ".TP\n.I share/doc/skysim/\nUnder the prefix of the installation, such as /usr: the manual, "
    "the example scenarios, and example programs for the C libraries.\n";

/* Letters beyond ASCII stay UTF-8, which man reads. */
static void write_text(const char *text, FILE *stream) {
    if (*text == '.') fputs("\\&", stream);
    for (; *text; text++) switch (*text) {
        case '-': fputs("\\-", stream); break;
        case '\\': fputs("\\e", stream); break;
        case '\'': fputs("\\(aq", stream); break;
        case '`': fputs("\\(ga", stream); break;
        case '\n': fputs(text[1] == '\n' ? "\n.PP" : "\n\\&", stream); break;
        default: fputc(*text, stream);
        }
}

static void write_line(const char *before, const char *text, FILE *stream) {
    fputs(before, stream);
    write_text(text, stream);
    fputc('\n', stream);
}

static void write_flag(const cli_flag *flag, FILE *stream) {
    fputs(".TP\n\\fB\\-\\-", stream);
    write_text(flag->name, stream);
    fprintf(stream, "\\fR \\fI%s\\fR\n", flag->value ? flag->value : "");
    write_text(flag->help, stream);
    fputs(flag->repeatable ? "; repeatable\n" : "\n", stream);
}

static void write_command(const cli_command *command, FILE *stream) {
    fprintf(stream, ".SS skysim %s %s\n", command->name, command->operand ? command->operand : "");
    write_line("", command->details, stream);
    for (const cli_flag *const *flag = command->flags; *flag; flag++) write_flag(*flag, stream);
    fputs(".PP\nExamples:\n", stream);
    for (const char *const *example = command->examples; *example; example++)
        write_line(".br\n\\ \\ ", *example, stream);
}

static void write_key(const sky_key *key, const char *dotted, FILE *stream) {
    write_line(".TP\n.B ", dotted, stream);
    write_text(key->help, stream);
    for (const char *const *choice = key->choices; choice && *choice; choice++) {
        fputs(choice == key->choices ? ": " : ", ", stream);
        write_text(*choice, stream);
    }
    const char *fallback = key->fallback ? key->fallback : key->absent;
    write_line(fallback ? "; default " : "", fallback ? fallback : "", stream);
}

void cli_walk_key(const sky_key *key, const char *prefix, cli_key_writer *write, FILE *stream) {
    char dotted[128];
    const int length = snprintf(dotted, sizeof dotted, "%s%s", prefix, key->name);
    if (key->kind != SKY_KEY_SECTION) write(key, dotted, stream);
    snprintf(dotted + length, sizeof dotted - (size_t)length, "%s.",
             key->kind == SKY_KEY_RECORDS  ? "[]"
             : key->kind == SKY_KEY_STATES ? ".NAME"
                                           : "");
    for (const sky_key *part = key->keys; part && part->name; part++)
        cli_walk_key(part, dotted, write, stream);
}

void cli_write_man_page(FILE *stream) {
    fprintf(stream, ".\\\" -*- coding: UTF-8 -*-\n.TH SKYSIM 1 \"\" \"skysim %s\"\n%s", SKY_VERSION,
            opening);
    for (const cli_command *const *command = cli_commands; *command; command++) {
        write_line(".TP\n.B ", (*command)->name, stream);
        write_line("", (*command)->summary, stream);
    }
    fputs(".SH COMMANDS\n", stream);
    for (const cli_command *const *command = cli_commands; *command; command++)
        write_command(*command, stream);
    fputs(".SH SCENARIO KEYS\nDots stand for nesting, as in \\fB\\-\\-set\\fR, and [] for each "
          "item of a list. Paths start at the scenario's folder.\n",
          stream);
    for (const sky_key *key = sky_scenario_keys; key->name; key++)
        cli_walk_key(key, "", write_key, stream);
    fputs(closing, stream);
}
