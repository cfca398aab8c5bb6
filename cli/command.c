/* Reading a command line against a command's flags, and running the command. */
#include "cli/context.h"
#include "core/fit/threads.h"
#include "io/number.h"
#include "io/yaml/value.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

cli_values cli_all(const cli_context *cli, const cli_flag *flag) {
    const cli_given *given = &cli->flags;
    size_t first = 0, end;
    while (first < given->count && strcmp(given->names[first], flag->name) != 0) first++;
    for (end = first; end < given->count && given->names[end] == given->names[first];) end++;
    return (cli_values){end - first, given->values + first};
}

bool cli_has(const cli_context *cli, const cli_flag *flag) { return cli_all(cli, flag).count > 0; }

const char *cli_text(const cli_context *cli, const cli_flag *flag) {
    const cli_values values = cli_all(cli, flag);
    return values.count ? values.items[0] : NULL;
}

uint64_t cli_count(const cli_context *cli, const cli_flag *flag, uint64_t otherwise) {
    const char *text = cli_text(cli, flag);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

double cli_number(const cli_context *cli, const cli_flag *flag, double otherwise) {
    const char *text = cli_text(cli, flag);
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
    if (valid && value >= flag->range.min && (flag->range.max == 0 || value <= flag->range.max))
        return true;
    const char *kind = flag->kind == CLI_COUNT ? "whole number" : "number";
    if (flag->range.max == 0)
        return sky_refuse(error, "--%s is '%s'; give a %s from %.15g up", flag->name, text, kind,
                          flag->range.min);
    return sky_refuse(error, "--%s is '%s'; give a %s from %.15g to %.15g", flag->name, text, kind,
                      flag->range.min, flag->range.max);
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
static bool take_flag(cli_context *cli, size_t *at, sky_error *error) {
    const char *const *word = &cli->words.items[*at];
    const cli_flag *flag = find_flag(cli->command, *word, error);
    if (!flag) return false;
    const char *name = flag->name, *value = strchr(*word, '=');
    const cli_values earlier = cli_all(cli, flag);
    if (flag->kind == CLI_SWITCH) {
        if (value) return sky_refuse(error, "--%s takes no value", name);
    } else {
        if (value) value++;
        else if (++*at < cli->words.count && strncmp(word[1], "--", 2) != 0) value = word[1];
        else return sky_refuse(error, "--%s needs a value: --%s %s", name, name, flag->value);
        if (earlier.count && !flag->repeatable)
            return sky_refuse(error, "--%s is given twice; give it once", name);
        if (!check_value(flag, value, error)) return false;
    }
    size_t place = cli->flags.count++;
    for (; cli->flags.values + place > earlier.items + earlier.count; place--) {
        cli->flags.names[place] = cli->flags.names[place - 1];
        cli->flags.values[place] = cli->flags.values[place - 1];
    }
    cli->flags.names[place] = name;
    cli->flags.values[place] = value;
    return true;
}

static bool take_operand(cli_context *cli, const char *word, sky_error *error) {
    const cli_command *command = cli->command;
    if (command->operand && !cli->operand) {
        cli->operand = word;
        return true;
    }
    if (cli_has(cli, &cli_set_flag))
        return sky_refuse(error,
                          "unexpected argument '%s'; each setting needs its own --set KEY=VALUE, "
                          "in quotes if it has spaces",
                          word);
    return sky_refuse(error, "unexpected argument '%s'; see skysim %s --help", word, command->name);
}

static bool take_words(cli_context *cli, sky_error *error) {
    bool flags = true;
    for (size_t at = 1; at < cli->words.count; at++) {
        const char *word = cli->words.items[at];
        const bool is_flag = flags && word[0] == '-' && word[1];
        if (is_flag && strcmp(word, "--") == 0) flags = false;
        else if (is_flag ? !take_flag(cli, &at, error) : !take_operand(cli, word, error))
            return false;
    }
    const cli_command *command = cli->command;
    if (cli->operand || !command->operand || command->operand[0] == '[') return true;
    return sky_refuse(error, "%s needs a %s; see skysim %s --help", command->name, command->operand,
                      command->name);
}

static bool watch(sky_watcher *self, uint64_t done, uint64_t total) {
    cli_context *cli = (cli_context *)self;
    cli_progress_show(cli, done, total);
    return !cli_interrupted(cli);
}

static bool start(cli_context *cli, sky_mpi *mpi) {
    /* Under a cap on address space, linear algebra takes its room now rather than hang later. */
    if (sky_blas_reserve(1, 0) != 1)
        return sky_fail(cli->error, "out of memory: the cap on address space is too low; raise "
                                    "`ulimit -v` to 500000 or more");
    if (cli->command->parallel && !sky_mpi_open(mpi, cli->error)) return false;
    const char *title = cli_text(cli, &cli_title_flag);
    cli->seed = cli_count(cli, &cli_seed_flag, 1);
    cli->trial = cli_count(cli, &cli_trial_flag, 0);
    cli->print = !cli_has(cli, &cli_json_flag);
    cli->figures = !cli_has(cli, &cli_no_figures_flag);
    cli->target = (viz_target){.folder = cli->folder.writing.text,
                               .pdf = cli_has(cli, &cli_pdf_flag),
                               .title = title && strcmp(title, "none") == 0 ? "" : title};
    cli->workers = (sky_workers){.threads = cli_count(cli, &cli_jobs_flag, 0),
                                 .mpi = mpi->ranks > 1 ? mpi : NULL,
                                 .watcher = &cli->watcher};
    return true;
}

bool cli_run(const cli_command *command, cli_values words, cli_host *host, sky_error *error) {
    const char **lists = calloc(2 * words.count, sizeof *lists);
    if (!lists) return sky_out_of_memory(error);
    cli_context cli = {{watch}, host,  error,
                       command, words, .flags = {.names = lists, .values = lists + words.count}};
    sky_mpi mpi = {0};
    bool done = take_words(&cli, error) && start(&cli, &mpi);
    if (done && mpi.rank > 0) {
        cli_catch_interrupt(&cli);
        sky_workers_follow(&cli.workers);
    } else if (done) {
        done = command->run(&cli);
        sky_file_discard(&cli.file);
        sky_folder_close(&cli.folder);
        sky_scenario_destroy(cli.scenario);
        sky_workers_dismiss(&cli.workers);
    }
    free(lists);
    return done;
}
