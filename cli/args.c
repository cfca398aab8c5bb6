#include "cli/args.h"

#include "io/number.h"
#include "io/yaml/value.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FLAGS = 32 };

struct cli_args {
    const cli_command *command;
    cli_values words;
    const char *operand;
    size_t counts[MOST_FLAGS];
    const char *values[]; /* [MOST_FLAGS][words.count] */
};

/* MOST_FLAGS if the command has no such flag. */
static size_t place_of(const cli_command *command, const char *name) {
    for (size_t i = 0; i < MOST_FLAGS && command->flags[i]; i++)
        if (strcmp(command->flags[i]->name, name) == 0) return i;
    return MOST_FLAGS;
}

static bool parse_count(const char *text, uint64_t *count) {
    if (!text[0] || text[strspn(text, "0123456789")]) return false;
    errno = 0;
    *count = strtoull(text, NULL, 10);
    return errno == 0;
}

static bool check_value(const cli_flag *flag, const char *text, sky_error *error) {
    if (!text[0]) return sky_refuse(error, "--%s is empty; give %s", flag->name, flag->value);
    if (flag->kind != CLI_COUNT && flag->kind != CLI_NUMBER) return true;
    uint64_t count = 0;
    double value = 0;
    const bool valid =
        sky_number_parse(text, &value) && (flag->kind == CLI_NUMBER || parse_count(text, &count));
    if (valid && value >= flag->min && (flag->max == 0 || value <= flag->max)) return true;
    const char *kind = flag->kind == CLI_COUNT ? "whole number" : "number";
    if (flag->max == 0)
        return sky_refuse(error, "--%s is '%s'; give a %s from %.15g up", flag->name, text, kind,
                          flag->min);
    return sky_refuse(error, "--%s is '%s'; give a %s from %.15g to %.15g", flag->name, text, kind,
                      flag->min, flag->max);
}

static bool refuse_flag(const cli_command *command, const char *word, const char *name,
                        sky_error *error) {
    sky_nearest nearest = {.typed = name};
    for (const cli_flag *const *flag = command->flags; *flag; flag++)
        sky_nearest_offer(&nearest, (*flag)->name);
    if (nearest.best && nearest.distance <= 2 && 2 * nearest.distance < strlen(name))
        return sky_refuse(error, "%s has no flag %s; did you mean --%s?", command->name, word,
                          nearest.best);
    return sky_refuse(error, "%s has no flag %s; see skysim %s --help", command->name, word,
                      command->name);
}

/* Take the flag at *at, and its value from after an equals sign or from the next word. */
static bool take_flag(cli_args *args, size_t *at, sky_error *error) {
    const char *word = args->words.items[*at];
    const char *start = word + strspn(word, "-"), *value = strchr(word, '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    const size_t place = start == word + 2 ? place_of(args->command, name) : MOST_FLAGS;
    if (place == MOST_FLAGS) return refuse_flag(args->command, word, name, error);

    const cli_flag *flag = args->command->flags[place];
    if (flag->kind == CLI_SWITCH) {
        args->counts[place] = 1;
        return !value || sky_refuse(error, "--%s takes no value", name);
    }
    if (value) value++;
    else if (*at + 1 < args->words.count && strncmp(args->words.items[*at + 1], "--", 2) != 0)
        value = args->words.items[++*at];
    else return sky_refuse(error, "--%s needs a value: --%s %s", name, name, flag->value);
    if (args->counts[place] && !flag->repeatable)
        return sky_refuse(error, "--%s is given twice; give it once", name);
    args->values[place * args->words.count + args->counts[place]++] = value;
    return check_value(flag, value, error);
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

cli_args *cli_args_parse(const cli_command *command, cli_values words, sky_error *error) {
    cli_args *args = calloc(1, sizeof *args + MOST_FLAGS * words.count * sizeof *args->values);
    if (!args) {
        sky_out_of_memory(error);
        return NULL;
    }
    args->command = command;
    args->words = words;
    if (take_words(args, error)) return args;
    free(args);
    return NULL;
}

void cli_args_destroy(cli_args *args) { free(args); }

const cli_command *cli_args_command(const cli_args *args) { return args->command; }
const char *cli_operand(const cli_args *args) { return args->operand; }
cli_values cli_argv(const cli_args *args) { return args->words; }

cli_values cli_all(const cli_args *args, const cli_flag *flag) {
    const size_t place = place_of(args->command, flag->name);
    if (place == MOST_FLAGS) return (cli_values){0};
    return (cli_values){args->counts[place], args->values + place * args->words.count};
}

bool cli_has(const cli_args *args, const cli_flag *flag) { return cli_all(args, flag).count > 0; }

const char *cli_text(const cli_args *args, const cli_flag *flag) {
    const cli_values values = cli_all(args, flag);
    return values.count ? values.items[0] : NULL;
}

uint64_t cli_count(const cli_args *args, const cli_flag *flag, uint64_t otherwise) {
    const char *text = cli_text(args, flag);
    uint64_t count = 0;
    return text && parse_count(text, &count) ? count : otherwise;
}

double cli_number(const cli_args *args, const cli_flag *flag, double otherwise) {
    const char *text = cli_text(args, flag);
    double value = 0;
    return text && sky_number_parse(text, &value) ? value : otherwise;
}
