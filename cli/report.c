#include "cli/report.h"

#include "io/shell.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    const char *name, *description;
} figures[] = {
    {"errors", "Box plots of each case's errors"},
    {"over_time", "The errors over time"},
    {"draws", "The tracking error against each drawn value"},
    {"sweep", "The tracking error over the sweep"},
    {"search", "The candidates that the search tried"},
};

bool cli_report_open(cli_report *report, const cli_args *args, const cli_output *output,
                     sky_error *error) {
    *report = (cli_report){.args = args, .output = output, .print = !output->json};
    report->page = open_memstream(&report->text, &report->length);
    if (!report->page) return sky_out_of_memory(error);
    char title[400];
    snprintf(title, sizeof title, "skysim %s: %s", cli_args_command(args)->name,
             basename(cli_operand(args)));
    const char *given = output->target.title;
    viz_html_begin(report->page, given && *given ? given : title);
    return true;
}

void cli_report_add(cli_report *report, viz_block kind, const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) return;
    viz_html_block(report->page, kind, text);
    for (char *letter = text; *letter; letter++) /* a user's text must not move the cursor */
        if ((unsigned char)*letter < ' ') *letter = ' ';
    if (kind == VIZ_WARNING) cli_warn("%s", text);
    else if (report->print && (kind == VIZ_SECTION || kind == VIZ_SUBSECTION)) putchar('\n');
    else if (report->print) printf(kind == VIZ_COMMAND ? "    %s\n" : "%s\n", text);
    free(text);
}

void cli_report_file_command(cli_report *report, const char *command, const char *name) {
    char *folder = NULL;
    size_t length;
    FILE *stream = open_memstream(&folder, &length);
    if (!stream) return;
    sky_shell_path(stream, report->output->folder);
    if (fclose(stream) == 0)
        cli_report_add(report, VIZ_COMMAND, "skysim %s %s/%s", command, folder, name);
    free(folder);
}

void cli_report_table(cli_report *report, cli_table *table) {
    viz_html_table(report->page, table->cells, table->count, table->columns, 1 + table->worded);
    if (report->print) cli_table_print(table);
    else cli_table_clear(table);
}

static bool has_figure(const cli_output *output, const char *name, sky_path *path) {
    *path = cli_output_path(output, name);
    strncat(path->text, ".png", sizeof path->text - strlen(path->text) - 1);
    return output->figures && access(path->text, F_OK) == 0;
}

static void add_repetition(cli_report *report) {
    char *command = NULL;
    size_t length;
    FILE *stream = open_memstream(&command, &length);
    if (!stream) return;
    const cli_values words = cli_argv(report->args);
    for (size_t i = 0; i < words.count; i++) {
        fputc(' ', stream);
        sky_shell_word(stream, words.items[i]);
    }
    fclose(stream);
    cli_report_add(report, VIZ_SECTION, "How to repeat it");
    cli_report_add(report, VIZ_COMMAND, "skysim%s", command ? command : "");
    free(command);
    cli_report_add(
        report, VIZ_PARAGRAPH,
        "This was skysim %s on the %s code path, with seed %" PRIu64
        ". The folder %s has the data, the scenario as it ran and the files that it names.",
        sky_version(), sky_isa_name(sky_isa_available()),
        cli_count(report->args, &cli_seed_flag, 1), report->output->folder);
    viz_html_listing(report->page, cli_output_path(report->output, "scenario.yaml").text,
                     "scenario.yaml");
}

bool cli_report_close(cli_report *report, sky_error *error) {
    const cli_output *output = report->output;
    report->print = false;
    sky_path png;
    for (size_t i = 0, shown = 0; i < SKY_COUNT(figures); i++) {
        if (!has_figure(output, figures[i].name, &png)) continue;
        if (!shown++) cli_report_add(report, VIZ_SECTION, "Figures");
        viz_html_figure(report->page, cli_output_path(output, figures[i].name).text,
                        figures[i].description);
    }
    add_repetition(report);
    viz_html_end(report->page);
    const bool whole = !ferror(report->page);
    sky_file file;
    const bool open = ((fclose(report->page) == 0 && whole) || sky_out_of_memory(error)) &&
                      sky_file_open(&file, cli_output_path(output, "report.html").text, error);
    if (open) fwrite(report->text, 1, report->length, file.stream);
    free(report->text);
    return open && sky_file_commit(&file, error);
}

void cli_note_results(const cli_args *args, const cli_output *output) {
    cli_note(args, "results: %s", output->files.writing.text);
    sky_path png;
    for (size_t i = 0; i < SKY_COUNT(figures); i++)
        if (has_figure(output, figures[i].name, &png)) cli_note(args, "figure:  %s", png.text);
    cli_note(args, "report:  %s", cli_output_path(output, "report.html").text);
}
