/* Picks the command and turns its outcome into a message and an exit status. */
#include "cli/args.h"
#include "cli/main/memory_cap.h"
#include "core/fit/threads.h"
#include "io/yaml/value.h"

#include <signal.h>
#include <skysim/learner.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static const cli_command *find_command(const char *name, sky_error *error) {
    sky_nearest nearest = {.typed = name};
    for (const cli_command *const *command = cli_commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0) return *command;
        sky_nearest_offer(&nearest, (*command)->name);
    }
    if (nearest.distance <= 2) {
        sky_refuse(error, "no command '%s'; did you mean %s?", name, nearest.best);
        return NULL;
    }
    sky_refuse(error, "no command '%s'; skysim --help lists them", name);
    return NULL;
}

static bool run_command(cli_values words, sky_error *error) {
    const cli_command *command = find_command(words.items[0], error);
    if (!command) return false;
    for (size_t i = 1; i < words.count; i++)
        if (is_help(words.items[i])) {
            cli_print_help(command, stdout);
            return true;
        }
    sky_blas_hold(); /* for good, so that every command rounds as a campaign's workers do */
    cli_args *args = cli_args_parse(command, words, error);
    const bool done = args && cli_fit_under_cap(error) && command->run(args, error);
    cli_args_destroy(args);
    return done;
}

/* The library passes over a cap that it does not know. */
static bool check_isa_cap(sky_error *error) {
    const char *cap = getenv("SKYSIM_ISA");
    for (sky_isa isa = SKY_ISA_PLAIN; cap && isa <= SKY_ISA_AVX512; isa++)
        if (strcasecmp(cap, sky_isa_name(isa)) == 0) return true;
    return !cap || !*cap || sky_refuse(error, "SKYSIM_ISA is '%s'; use plain, avx2 or avx512", cap);
}

static bool run(cli_values words, sky_error *error) {
    if (!check_isa_cap(error)) return false;
    const char *first = words.items[0];
    if (strcmp(first, "--version") == 0) {
        printf("skysim %s (code path: %s)\n", sky_version(), sky_isa_name(sky_isa_available()));
        return true;
    }
    if (!is_help(first) && strcmp(first, "help") != 0) return run_command(words, error);
    if (words.count == 1) {
        cli_print_overview(stdout);
        return true;
    }
    const cli_command *command = find_command(words.items[1], error);
    if (command) cli_print_help(command, stdout);
    return command != NULL;
}

/* An earlier flush may have met the failure, and left only its mark on the stream. */
static bool flush_output(sky_error *error) {
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           sky_fail(error, "cannot write to standard output");
}

int main(int argc, char **argv) {
    if (argc < 2) {
        cli_print_overview(stderr);
        return SKY_BAD_INPUT;
    }
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size then fails the write, with a message */
    sky_error error = {.status = SKY_FAILED};
    const cli_values words = {(size_t)argc - 1, (const char *const *)argv + 1};
    if (run(words, &error) && flush_output(&error)) return SKY_OK;
    if (error.message[0]) fprintf(stderr, "error: %s\n", error.message);
    return error.status == SKY_OK ? SKY_FAILED : (int)error.status;
}
