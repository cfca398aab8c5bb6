/* Picks the command and turns its outcome into a message and an exit status. */
#include "cli/command.h"
#include "core/file.h"
#include "core/fit/threads.h"
#include "io/yaml/value.h"

#include <signal.h>
#include <skysim/learner.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static char one_thread[] = "OPENBLAS_NUM_THREADS=1";

/* While it loads, OpenBLAS starts a thread with a 128 MiB buffer for each core, and hangs if a cap
 * refuses one. skysim uses none of them, but only the environment can say so, and that cannot be
 * changed this early. So under a cap the program starts itself again. */
static void restart_under_cap(int argc, char **argv, char **environment) {
    (void)argc;
    if (!sky_memory_is_capped() || (*environment && strcmp(*environment, one_thread) == 0)) return;
    size_t count = 0;
    while (environment[count]) count++;
    char program[SKY_MAX_PATH] = "", **longer = calloc(count + 2, sizeof *longer);
    if (longer && readlink("/proc/self/exe", program, sizeof program - 1) > 0) {
        longer[0] = one_thread; /* the first of a name is the one that counts */
        memcpy(longer + 1, environment, count * sizeof *longer);
        execve(program, argv, longer);
    }
    free(longer);
}

/* This runs before any library's own start-up code. */
typedef void start_up(int argc, char **argv, char **environment);
__attribute__((section(".preinit_array"), used)) static start_up *const early = restart_under_cap;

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

/* The library passes over a cap that it does not know. */
static bool check_isa_cap(sky_error *error) {
    const char *cap = getenv("SKYSIM_ISA");
    for (sky_isa isa = SKY_ISA_PLAIN; cap && isa <= SKY_ISA_AVX512; isa++)
        if (strcasecmp(cap, sky_isa_name(isa)) == 0) return true;
    return !cap || !*cap ||
           sky_refuse(error, "SKYSIM_ISA is '%s'; use plain, %s or avx512", cap,
                      sky_isa_name(SKY_ISA_AVX2));
}

static bool run(cli_values words, sky_error *error) {
    if (!check_isa_cap(error)) return false;
    const char *first = words.items[0];
    if (strcmp(first, "--version") == 0) {
        printf("skysim %s (code path: %s)\n", sky_version(), sky_isa_name(sky_isa_available()));
        return true;
    }
    bool help = is_help(first) || strcmp(first, "help") == 0;
    if (help && words.count == 1) {
        cli_print_overview(stdout);
        return true;
    }
    const cli_command *command = find_command(help ? words.items[1] : first, error);
    if (!command) return false;
    for (size_t i = 1; i < words.count; i++) help |= is_help(words.items[i]);
    if (help) cli_print_help(command, stdout);
    sky_blas_hold(); /* for good, so that every command rounds as a campaign's workers do */
    return help || cli_run(command, words, NULL, error);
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
