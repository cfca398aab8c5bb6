#include "cli/console.h"

#include "io/clock.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* ---- The host ---- */

static _Thread_local cli_host *current;

cli_host *cli_get_host(void) { return current; }
void cli_set_host(cli_host *host) { current = host; }
FILE *cli_json_stream(void) { return current ? current->json : stdout; }

static void say(cli_channel channel, const char *format, va_list arguments) {
    char *text = NULL;
    if (vasprintf(&text, format, arguments) < 0) return;
    if (current) {
        current->say(current, channel, text);
    } else {
        fflush(stdout); /* keeps the order when both streams go to one file */
        fprintf(stderr, "%s%s%s", channel == CLI_WARNING ? "warning: " : "", text,
                channel == CLI_PROGRESS ? "" : "\n");
    }
    free(text);
}

void cli_note(const cli_args *args, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!cli_has(args, &cli_quiet_flag)) say(CLI_NOTE, format, arguments);
    va_end(arguments);
}

void cli_warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(CLI_WARNING, format, arguments);
    va_end(arguments);
}

void cli_warn_notes(const sky_notes *notes) {
    if (!notes) return;
    for (size_t i = 0; i < notes->count && i < SKY_KEPT_NOTES; i++) cli_warn("%s", notes->texts[i]);
    if (notes->count > SKY_KEPT_NOTES)
        cli_warn("and %zu more like these", notes->count - SKY_KEPT_NOTES);
}

/* ---- Progress ---- */

enum { BAR_WIDTH = 28 };

SKY_PRINTF(1, 2) static void draw(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(CLI_PROGRESS, format, arguments);
    va_end(arguments);
}

cli_progress cli_progress_start(const cli_args *args, const char *label, uint64_t total) {
    const int64_t now = sky_clock_ns();
    return (cli_progress){.label = label,
                          .total = total,
                          .started_ns = now,
                          .shown_ns = now,
                          .silent = cli_has(args, &cli_quiet_flag),
                          .terminal = isatty(STDERR_FILENO)};
}

void cli_progress_show(cli_progress *progress, uint64_t done) {
    if (progress->silent || done == 0 || done > progress->total) return;
    const int64_t now = sky_clock_ns(), pause = progress->terminal ? 100000000 : 3000000000;
    if (now - progress->shown_ns < pause) return;
    progress->shown_ns = now;
    const double share = (double)done / (double)progress->total;
    const double left = 1e-9 * (double)(now - progress->started_ns) * (1 - share) / share;
    char bar[BAR_WIDTH * sizeof "█"] = "", *end = bar;
    for (int i = 0; progress->terminal && i < BAR_WIDTH; i++)
        end = stpcpy(end, i < share * BAR_WIDTH ? "█" : "░");
    draw("%s%s %s %" PRIu64 "/%" PRIu64 ", %.0f s left%s", progress->terminal ? "\r" : "",
         progress->label, bar, done, progress->total, ceil(left),
         progress->terminal ? "\033[K" : "\n");
}

void cli_progress_end(cli_progress *progress) {
    if (progress->terminal && progress->shown_ns != progress->started_ns) draw("\r\033[K");
    progress->silent = true;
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

void cli_catch_interrupt(void) {
    if (current) return;
    const struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* A closed terminal ends the work in the same way, unless nohup has said to go on. */
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, NULL);
}

bool cli_interrupted(void) {
    return current ? current->interrupted(current) : atomic_load(&interrupted_ns) != 0;
}

/* ---- Tables ---- */

void cli_table_add(cli_table *table, const char *format, ...) {
    char **cells = realloc(table->cells, (table->count + 1) * sizeof *cells);
    if (!cells) return;
    table->cells = cells;
    va_list arguments;
    va_start(arguments, format);
    char *cell = NULL;
    if (vasprintf(&cell, format, arguments) >= 0) cells[table->count++] = cell;
    va_end(arguments);
    /* A user's text must not move the cursor. */
    for (; cell && *cell; cell++)
        if ((unsigned char)*cell < ' ') *cell = ' ';
}

void cli_table_number(cli_table *table, double value) {
    if (!isfinite(value)) cli_table_add(table, "-");
    else if (fabs(value) < 1e9 && (value == floor(value) || fabs(value) >= 99.95))
        cli_table_add(table, "%.0f", value);
    else if (fabs(value) < 0.01 || fabs(value) >= 1e9) cli_table_add(table, "%.2e", value);
    else cli_table_add(table, "%#.3g", value);
}

/* In characters, not bytes. */
static int text_width(const char *text) {
    int width = 0;
    for (; *text; text++) width += (*text & 0xC0) != 0x80;
    return width;
}

void cli_table_print(cli_table *table) {
    int *widths = calloc(table->columns, sizeof *widths);
    for (size_t i = 0; widths && i < table->count; i++) {
        const int width = text_width(table->cells[i]);
        if (width > widths[i % table->columns]) widths[i % table->columns] = width;
    }
    for (size_t i = 0; i < table->count; i++) {
        const size_t column = i % table->columns;
        const int padding = widths ? widths[column] - text_width(table->cells[i]) : 0;
        const bool last = column + 1 == table->columns;
        if (column > table->worded) printf("  %*s%s", padding, "", table->cells[i]);
        else printf("%s%s%*s", column ? "  " : "", table->cells[i], last ? 0 : padding, "");
        if (last) putchar('\n');
    }
    free(widths);
    cli_table_clear(table);
}

void cli_table_clear(cli_table *table) {
    for (size_t i = 0; i < table->count; i++) free(table->cells[i]);
    free(table->cells);
    *table = (cli_table){.columns = table->columns};
}
