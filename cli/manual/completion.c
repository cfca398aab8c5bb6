#include "cli/command.h"
#include "cli/manual/manual.h"

#include <string.h>

/* ---- bash ---- */

/* It needs nothing from the bash-completion package. With no reply, bash offers file names. */
static const char bash_closing[] =
    "  *) return ;;\n"
    "  esac\n"
    "  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "  if [[ \" $valued \" == *\" $previous \"* ]]; then\n"
    "    compopt +o default 2>/dev/null\n"
    "  elif [[ $current == -* ]]; then\n"
    "    mapfile -t COMPREPLY < <(compgen -W \"$flags --help\" -- \"$current\")\n"
    "  fi\n"
    "}\n"
    "complete -o default -F _skysim skysim\n";

/* All flags, or only those whose value is no path. */
static void write_flag_names(const cli_command *command, bool valued, FILE *stream) {
    fprintf(stream, "    %s='", valued ? "valued" : "flags");
    for (const cli_flag *const *flag = command->flags; *flag; flag++)
        if (!valued || ((*flag)->kind != CLI_SWITCH && (*flag)->kind != CLI_PATH))
            fprintf(stream, "--%s ", (*flag)->name);
    fputs("'\n", stream);
}

void cli_write_bash_completion(FILE *stream) {
    fputs("# bash completion for skysim\n"
          "_skysim() {\n"
          "  local current=$2 previous=$3 flags valued commands='",
          stream);
    for (const cli_command *const *command = cli_commands; *command; command++)
        fprintf(stream, "%s ", (*command)->name);
    fputs("--help --version'\n"
          "  COMPREPLY=()\n"
          "  if ((COMP_CWORD == 1)); then\n"
          "    mapfile -t COMPREPLY < <(compgen -W \"$commands\" -- \"$current\")\n"
          "    return\n"
          "  fi\n"
          "  case ${COMP_WORDS[1]} in\n",
          stream);
    for (const cli_command *const *command = cli_commands; *command; command++) {
        fprintf(stream, "  %s)\n", (*command)->name);
        write_flag_names(*command, false, stream);
        write_flag_names(*command, true, stream);
        fputs("    ;;\n", stream);
    }
    fputs(bash_closing, stream);
}

/* ---- zsh ---- */

/* Text within single quotes, within a description for _arguments or _describe. */
static void write_description(const char *text, FILE *stream) {
    for (; *text; text++) {
        if (strchr("[]:\\", *text)) fputc('\\', stream);
        if (*text == '\'') fputs("'\\''", stream);
        else fputc(*text, stream);
    }
}

static void write_zsh_flag(const cli_flag *flag, FILE *stream) {
    const bool valued = flag->kind != CLI_SWITCH;
    fprintf(stream, " \\\n    '%s--%s%s[", flag->repeatable ? "*" : "", flag->name,
            valued ? "=" : "");
    write_description(flag->help, stream);
    fputc(']', stream);
    if (valued) fprintf(stream, ":%s:%s", flag->value, flag->kind == CLI_PATH ? "_files" : " ");
    fputc('\'', stream);
}

void cli_write_zsh_completion(FILE *stream) {
    fputs("#compdef skysim\n\nlocal -a skysim_commands=(\n", stream);
    for (const cli_command *const *command = cli_commands; *command; command++) {
        fprintf(stream, "  '%s:", (*command)->name);
        write_description((*command)->summary, stream);
        fputs("'\n", stream);
    }
    fputs(")\n"
          "if ((CURRENT == 2)); then\n"
          "  _describe command skysim_commands\n"
          "  return\n"
          "fi\n"
          "shift words\n"
          "((CURRENT--))\n"
          "case $words[1] in\n",
          stream);
    for (const cli_command *const *command = cli_commands; *command; command++) {
        fprintf(stream, "%s)\n  _arguments '--help[show the flags]'", (*command)->name);
        for (const cli_flag *const *flag = (*command)->flags; *flag; flag++)
            write_zsh_flag(*flag, stream);
        if ((*command)->operand) fprintf(stream, " \\\n    '1:%s:_files'", (*command)->operand);
        fputs("\n  ;;\n", stream);
    }
    fputs("esac\n", stream);
}
