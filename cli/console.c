/* Notes, warnings, progress and Ctrl-C, at a terminal or through a host. */
#include "cli/context.h"
#include "io/clock.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void say(const cli_context *cli, cli_channel channel, const char *text) {
    if (cli->host) {
        cli->host->say(cli->host, channel, text);
        return;
    }
    fflush(stdout); /* keeps the order when both streams go to one file */
    fprintf(stderr, "%s%s%s", channel == CLI_WARNING ? "warning: " : "", text,
            channel == CLI_PROGRESS ? "" : "\n");
}

static void say_formatted(const cli_context *cli, cli_channel channel, const char *format,
                          va_list arguments) {
    char *text;
    if (vasprintf(&text, format, arguments) < 0) return;
    say(cli, channel, text);
    free(text);
}

void cli_note(const cli_context *cli, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!cli_has(cli, &cli_quiet_flag)) say_formatted(cli, CLI_NOTE, format, arguments);
    va_end(arguments);
}

void cli_warn(const cli_context *cli, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say_formatted(cli, CLI_WARNING, format, arguments);
    va_end(arguments);
}

void cli_warn_notes(const cli_context *cli, const sky_notes *notes) {
    if (!notes) return;
    for (size_t i = 0; i < notes->count && i < SKY_KEPT_NOTES; i++)
        say(cli, CLI_WARNING, notes->texts[i]);
    if (notes->count > SKY_KEPT_NOTES)
        cli_warn(cli, "and %zu more like these", notes->count - SKY_KEPT_NOTES);
}

/* ---- Progress ---- */

enum { BAR_WIDTH = 28 };

void cli_progress_begin(cli_context *cli, const char *label) {
    const int64_t now = sky_clock_ns();
    if (!cli_has(cli, &cli_quiet_flag))
        cli->progress = (cli_progress){label, now, now, isatty(STDERR_FILENO)};
    cli->workers.done = cli->workers.total = 0;
    cli_catch_interrupt(cli);
}

void cli_progress_show(cli_context *cli, uint64_t done, uint64_t total) {
    cli_progress *progress = &cli->progress;
    if (!progress->label || done == 0 || done > total) return;
    const int64_t now = sky_clock_ns(), pause = progress->terminal ? 100000000 : 3000000000;
    if (now - progress->shown_ns < pause) return;
    progress->shown_ns = now;
    const double share = (double)done / (double)total;
    const double left = 1e-9 * (double)(now - progress->started_ns) * (1 - share) / share;
    cli_phrase line = cli_format("%s%s ", progress->terminal ? "\r" : "", progress->label);
    for (int i = 0; progress->terminal && i < BAR_WIDTH; i++)
        cli_join(&line, "", "%s", i < share * BAR_WIDTH ? "█" : "░");
    cli_join(&line, " ", "%" PRIu64 "/%" PRIu64 ", %.0f s left%s", done, total, ceil(left),
             progress->terminal ? "\033[K" : "\n");
    say(cli, CLI_PROGRESS, line.text);
}

void cli_progress_end(cli_context *cli) {
    if (cli->progress.terminal && cli->progress.shown_ns != cli->progress.started_ns)
        say(cli, CLI_PROGRESS, "\r\033[K");
    cli->progress = (cli_progress){0};
}

/* ---- Ctrl-C ---- */

static _Atomic int64_t interrupted_ns;

static void on_interrupt(int number) {
    /* Launchers and `timeout` send one interrupt twice, to the process and to its group. */
    const int64_t now = sky_clock_ns(), same_interrupt_ns = 500000000;
    int64_t first = 0;
    if (atomic_compare_exchange_strong(&interrupted_ns, &first, now)) return;
    if (now - first < same_interrupt_ns) return;
    signal(number, SIG_DFL);
    raise(number);
}

void cli_catch_interrupt(const cli_context *cli) {
    if (cli->host) return;
    const struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* A closed terminal ends the work in the same way, unless nohup has said to go on. */
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, NULL);
}

bool cli_interrupted(const cli_context *cli) {
    return cli->host ? cli->host->interrupted(cli->host) : atomic_load(&interrupted_ns) != 0;
}
