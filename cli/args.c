/* Reading a command line against a command's flags, and running the command. */
#include "cli/command.h"
#include "core/fit/threads.h"
#include "io/number.h"
#include "io/yaml/value.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct cli_args {
    const cli_command *command;
    cli_values words;
    const char *operand;
    size_t count;        /* of flags given; the repeats of one stand side by side */
    const char **names;  /* [count] */
    const char **values; /* [count] NULL for a switch */
};

const cli_command *cli_args_command(const cli_args *args) { return args->command; }
const char *cli_operand(const cli_args *args) { return args->operand; }
cli_values cli_argv(const cli_args *args) { return args->words; }

cli_values cli_all(const cli_args *args, const cli_flag *flag) {
    size_t first = 0, count = 0;
    while (first < args->count && strcmp(args->names[first], flag->name) != 0) first++;
    while (first + count < args->count && args->names[first + count] == args->names[first]) count++;
    return (cli_values){count, args->values + first};
}

bool cli_has(const cli_args *args, const cli_flag *flag) { return cli_all(args, flag).count > 0; }

const char *cli_text(const cli_args *args, const cli_flag *flag) {
    const cli_values values = cli_all(args, flag);
    return values.count ? values.items[0] : NULL;
}

uint64_t cli_count(const cli_args *args, const cli_flag *flag, uint64_t otherwise) {
    const char *text = cli_text(args, flag);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

double cli_number(const cli_args *args, const cli_flag *flag, double otherwise) {
    const char *text = cli_text(args, flag);
    double value = 0;
    return text && sky_number_parse(text, &value) ? value : otherwise;
}

static bool is_count(const char *text) {
    errno = 0;
    (void)strtoull(text, NULL, 10);
    return errno == 0 && !text[strspn(text, "0123456789")];
}

static bool check_value(const cli_flag *flag, const char *text, sky_error *error) {
    if (!text[0]) return sky_refuse(error, "--%s is empty; give %s", flag->name, flag->value);
    if (flag->kind != CLI_COUNT && flag->kind != CLI_NUMBER) return true;
    double value = 0;
    const bool valid =
        sky_number_parse(text, &value) && (flag->kind == CLI_NUMBER || is_count(text));
    if (valid && value >= flag->min && (flag->max == 0 || value <= flag->max)) return true;
    const char *kind = flag->kind == CLI_COUNT ? "whole number" : "number";
    if (flag->max == 0)
        return sky_refuse(error, "--%s is '%s'; give a %s from %.15g up", flag->name, text, kind,
                          flag->min);
    return sky_refuse(error, "--%s is '%s'; give a %s from %.15g to %.15g", flag->name, text, kind,
                      flag->min, flag->max);
}

static const cli_flag *find_flag(const cli_command *command, const char *word, sky_error *error) {
    const size_t dashes = strspn(word, "-");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word + dashes, "="), word + dashes);
    sky_nearest nearest = {.typed = name};
    for (const cli_flag *const *flag = command->flags; *flag; flag++) {
        if (dashes == 2 && strcmp((*flag)->name, name) == 0) return *flag;
        sky_nearest_offer(&nearest, (*flag)->name);
    }
    if (nearest.best && nearest.distance <= 2 && 2 * nearest.distance < strlen(name))
        sky_refuse(error, "%s has no flag %s; did you mean --%s?", command->name, word,
                   nearest.best);
    else
        sky_refuse(error, "%s has no flag %s; see skysim %s --help", command->name, word,
                   command->name);
    return NULL;
}

/* Take the flag at *at, and its value from after an equals sign or from the next word. */
static bool take_flag(cli_args *args, size_t *at, sky_error *error) {
    const char *const *word = &args->words.items[*at];
    const cli_flag *flag = find_flag(args->command, *word, error);
    if (!flag) return false;
    const char *name = flag->name, *value = strchr(*word, '=');
    const cli_values earlier = cli_all(args, flag);
    if (flag->kind == CLI_SWITCH) {
        if (value) return sky_refuse(error, "--%s takes no value", name);
    } else {
        if (value) value++;
        else if (++*at < args->words.count && strncmp(word[1], "--", 2) != 0) value = word[1];
        else return sky_refuse(error, "--%s needs a value: --%s %s", name, name, flag->value);
        if (earlier.count && !flag->repeatable)
            return sky_refuse(error, "--%s is given twice; give it once", name);
        if (!check_value(flag, value, error)) return false;
    }
    size_t place = args->count++;
    for (; args->values + place > earlier.items + earlier.count; place--) {
        args->names[place] = args->names[place - 1];
        args->values[place] = args->values[place - 1];
    }
    args->names[place] = name;
    args->values[place] = value;
    return true;
}

static bool take_operand(cli_args *args, const char *word, sky_error *error) {
    const cli_command *command = args->command;
    if (command->operand && !args->operand) {
        args->operand = word;
        return true;
    }
    if (cli_has(args, &cli_set_flag))
        return sky_refuse(error,
                          "unexpected argument '%s'; each setting needs its own --set KEY=VALUE, "
                          "in quotes if it has spaces",
                          word);
    return sky_refuse(error, "unexpected argument '%s'; see skysim %s --help", word, command->name);
}

static bool take_words(cli_args *args, sky_error *error) {
    bool flags = true;
    for (size_t at = 1; at < args->words.count; at++) {
        const char *word = args->words.items[at];
        const bool is_flag = flags && word[0] == '-' && word[1];
        if (is_flag && strcmp(word, "--") == 0) flags = false;
        else if (is_flag ? !take_flag(args, &at, error) : !take_operand(args, word, error))
            return false;
    }
    const cli_command *command = args->command;
    if (args->operand || !command->operand || command->operand[0] == '[') return true;
    return sky_refuse(error, "%s needs a %s; see skysim %s --help", command->name, command->operand,
                      command->name);
}

bool cli_run(const cli_command *command, cli_values words, sky_error *error) {
    const char **lists = calloc(2 * words.count, sizeof *lists);
    if (!lists) return sky_out_of_memory(error);
    cli_args args = {command, words, .names = lists, .values = lists + words.count};
    /* Under a cap on address space, linear algebra takes its room now rather than hang later. */
    const bool done = take_words(&args, error) &&
                      (sky_blas_reserve(1, 0) == 1 ||
                       sky_fail(error, "out of memory: the cap on address space is too low; raise "
                                       "`ulimit -v` to 500000 or more")) &&
                      command->run(&args, error);
    free(lists);
    return done;
}
