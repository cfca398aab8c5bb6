/* Results in words and tables, written once for both the terminal and report.html. */
#include "cli/context.h"
#include "io/shell.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* ---- Text ---- */

cli_phrase cli_format(const char *format, ...) {
    cli_phrase made;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.text, sizeof made.text, format, arguments);
    va_end(arguments);
    return made;
}

void cli_join(cli_phrase *list, const char *separator, const char *format, ...) {
    if (list->text[0]) strncat(list->text, separator, sizeof list->text - strlen(list->text) - 1);
    const size_t used = strlen(list->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(list->text + used, sizeof list->text - used, format, arguments);
    va_end(arguments);
}

cli_phrase cli_shell_path(const char *path) {
    cli_phrase made = {""};
    FILE *stream = fmemopen(made.text, sizeof made.text - 1, "w");
    if (!stream) return made;
    sky_shell_path(stream, path);
    fclose(stream);
    return made;
}

/* A user's text must not move the cursor. */
static char *without_controls(char *text) {
    for (char *letter = text; *letter; letter++)
        if ((unsigned char)*letter < ' ') *letter = ' ';
    return text;
}

void cli_report(cli_context *cli, viz_block kind, const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) return;
    if (cli->page.stream) viz_html_block(cli->page.stream, kind, text);
    if (kind == VIZ_WARNING) cli_warn(cli, "%s", without_controls(text));
    else if (cli->print && (kind == VIZ_SECTION || kind == VIZ_SUBSECTION)) putchar('\n');
    else if (cli->print) printf(kind == VIZ_COMMAND ? "    %s\n" : "%s\n", without_controls(text));
    free(text);
}

/* ---- Tables ---- */

cli_table cli_table_start(const char *const *headings) {
    cli_table table = {0};
    while (headings[table.columns]) cli_cell(&table, "%s", headings[table.columns++]);
    return table;
}

void cli_cell(cli_table *table, const char *format, ...) {
    char **cells = realloc(table->cells, (table->count + 1) * sizeof *cells), *cell;
    if (!cells) return;
    table->cells = cells;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&cell, format, arguments) >= 0) cells[table->count++] = without_controls(cell);
    va_end(arguments);
}

void cli_number_cell(cli_table *table, double value) {
    if (!isfinite(value)) cli_cell(table, "-");
    else if (fabs(value) < 1e9 && (value == floor(value) || fabs(value) >= 99.95))
        cli_cell(table, "%.0f", value);
    else if (fabs(value) < 0.01 || fabs(value) >= 1e9) cli_cell(table, "%.2e", value);
    else cli_cell(table, "%#.3g", value);
}

void cli_row(cli_table *table, const char *name, const double *values, size_t count) {
    cli_cell(table, "%s", name);
    for (size_t i = 0; i < count; i++) cli_number_cell(table, values[i]);
}

/* In characters, not bytes. */
static int text_width(const char *text) {
    int width = 0;
    for (; *text; text++) width += (*text & 0xC0) != 0x80;
    return width;
}

static void print_table(const cli_table *table) {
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
}

void cli_report_table(cli_context *cli, cli_table *table) {
    if (cli->page.stream)
        viz_html_table(cli->page.stream, table->cells, table->count, table->columns,
                       1 + table->worded);
    if (cli->print) print_table(table);
    cli_table_clear(table);
}

void cli_table_clear(cli_table *table) {
    for (size_t i = 0; i < table->count; i++) free(table->cells[i]);
    free(table->cells);
    *table = (cli_table){.columns = table->columns};
}

/* ---- report.html ---- */

static const struct {
    const char *name, *description;
} figures[] = {
    {"errors", "Box plots of each case's errors"},
    {"over_time", "The errors over time"},
    {"draws", "The tracking error against each drawn value"},
    {"sweep", "The tracking error over the sweep"},
    {"search", "The candidates that the search tried"},
};

static bool has_figure(const cli_context *cli, const char *name) {
    return cli->figures && access(cli_path(cli, cli_format("%s.png", name).text).text, F_OK) == 0;
}

bool cli_page_open(cli_context *cli) {
    cli->page.stream = open_memstream(&cli->page.text, &cli->page.length);
    if (!cli->page.stream) return sky_out_of_memory(cli->error);
    const cli_phrase usual =
        cli_format("skysim %s: %s", cli->command->name, basename(cli->operand));
    const char *given = cli->target.title;
    viz_html_begin(cli->page.stream, given && *given ? given : usual.text);
    return true;
}

static void add_repetition(cli_context *cli) {
    char *command = NULL;
    size_t length;
    FILE *stream = open_memstream(&command, &length);
    if (!stream) return;
    for (size_t i = 0; i < cli->words.count; i++) {
        fputc(' ', stream);
        sky_shell_word(stream, cli->words.items[i]);
    }
    fclose(stream);
    cli_report(cli, VIZ_SECTION, "How to repeat it");
    cli_report(cli, VIZ_COMMAND, "skysim%s", command ? command : "");
    free(command);
    cli_report(cli, VIZ_PARAGRAPH,
               "This was skysim %s on the %s code path, with seed %" PRIu64
               ". The folder %s has the data, the scenario as it ran and the files that it names.",
               sky_version(), sky_isa_name(sky_isa_available()), cli->seed, cli->folder.path);
    viz_html_listing(cli->page.stream, cli_path(cli, "scenario.yaml").text, "scenario.yaml");
}

bool cli_page_close(cli_context *cli, bool written) {
    const sky_error earlier = *cli->error;
    FILE *page = cli->page.stream;
    cli->print = false;
    for (size_t i = 0, shown = 0; i < SKY_COUNT(figures); i++) {
        if (!has_figure(cli, figures[i].name)) continue;
        if (!shown++) cli_report(cli, VIZ_SECTION, "Figures");
        viz_html_figure(page, cli_path(cli, figures[i].name).text, figures[i].description);
    }
    add_repetition(cli);
    viz_html_end(page);
    const bool whole = !ferror(page);
    bool saved = ((fclose(page) == 0 && whole) || sky_out_of_memory(cli->error)) &&
                 cli_create(cli, "report.html");
    if (saved) fwrite(cli->page.text, 1, cli->page.length, cli->file.stream);
    saved = saved && cli_commit(cli);
    free(cli->page.text);
    cli->page = (cli_page){0};
    if (!written) *cli->error = earlier;
    return written && saved;
}

void cli_note_results(const cli_context *cli) {
    cli_note(cli, "results: %s", cli->folder.writing.text);
    for (size_t i = 0; i < SKY_COUNT(figures); i++)
        if (has_figure(cli, figures[i].name))
            cli_note(cli, "figure:  %s.png", cli_path(cli, figures[i].name).text);
    cli_note(cli, "report:  %s", cli_path(cli, "report.html").text);
}
