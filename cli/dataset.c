#include "cli/dataset.h"

#include <stdlib.h>

enum { LISTED_INPUTS = 12 };

const cli_flag cli_target_flag = {
    "target", CLI_TEXT, "COLS",
    .help = "the columns to predict, by name or by number from 1 (default: the last)"};
const cli_flag cli_inputs_flag = {
    "inputs", CLI_TEXT, "COLS",
    .help = "the columns to predict from, such as q1,dq1 or 1-21,24 (default: all the others)"};
const cli_flag cli_variable_flag = {
    "variable", CLI_TEXT, "NAMES",
    .help = "the arrays of a MATLAB file to set side by side, such as X,Y"};
const cli_flag cli_rows_flag = {"rows", CLI_COUNT, "N", .range = {1, 0},
                                .help = "use only the first N rows"};
const cli_flag cli_no_centre_flag = {
    "no-centre", .help = "take the prior mean to be zero, not the target's mean"};

/* These are warnings, so that not even --quiet leaves data out silently. */
void cli_dataset_warn(const cli_context *cli, const sky_dataset *data) {
    const sky_table *table = data->table;
    const sky_skipped_rows *skipped = &data->skipped;
    if (table->title_lines)
        cli_warn(cli, "%s: skipped %zu line%s above the rows as a title or units", table->path,
                 table->title_lines, cli_plural(table->title_lines));
    if (table->remark_lines)
        cli_warn(
            cli,
            "%s:%zu: skipped %zu line%s of comments, words or totals among the rows, starting here",
            table->path, table->first_remark_line, table->remark_lines,
            cli_plural(table->remark_lines));
    if (skipped->count)
        cli_warn(cli, "%s:%zu: %s has no value; skipped %zu such row%s of %zu", table->path,
                 skipped->first_line, table->column[skipped->first_column].name, skipped->count,
                 cli_plural(skipped->count), skipped->count + table->rows);
}

static void report_columns(const cli_context *cli, const sky_dataset *data) {
    const char *path = data->table->path;
    for (size_t k = 0; k < data->labels.count; k++) {
        const sky_column *column = &data->table->column[data->labels.items[k]];
        if (column->texts)
            cli_warn(cli, "%s: skipped %s, a column of text such as '%s'", path, column->name,
                     column->text_found);
        else
            cli_warn(cli, "%s: skipped %s, %s", path, column->name,
                     column->numbers ? "which numbers the rows" : "an empty column");
    }
    for (size_t k = 0; k < data->constant.count; k++)
        cli_warn(cli, "%s: skipped %s, a constant column", path,
                 sky_dataset_name(data, &data->constant, k));
    for (size_t k = 0; k < data->targets.count; k++)
        if (data->variance[k] == 0)
            cli_warn(cli, "%s: the target %s never varies, so it has no SMSE or MSLL", path,
                     sky_dataset_name(data, &data->targets, k));
}

static void report_use(const cli_context *cli, const sky_dataset *data) {
    char *targets = sky_dataset_names(data, &data->targets, ", ");
    char *inputs = sky_dataset_names(data, &data->inputs, ", ");
    const size_t rows = data->table->rows, count = data->inputs.count;
    if (targets && count > LISTED_INPUTS)
        cli_note(cli, "%zu rows; predicting %s from %zu inputs, %s to %s", rows, targets, count,
                 sky_dataset_name(data, &data->inputs, 0),
                 sky_dataset_name(data, &data->inputs, count - 1));
    else if (targets && inputs)
        cli_note(cli, "%zu row%s; predicting %s from %s", rows, cli_plural(rows), targets, inputs);
    free(targets);
    free(inputs);
}

bool cli_dataset_read(const cli_context *cli, size_t known_inputs, sky_dataset *data) {
    const sky_dataset_options options = {
        .table = {cli_text(cli, &cli_variable_flag), cli_count(cli, &cli_rows_flag, 0)},
        .targets = cli_text(cli, &cli_target_flag),
        .inputs = cli_text(cli, &cli_inputs_flag),
        .known_inputs = known_inputs,
    };
    if (!sky_dataset_read(data, cli->operand, &options, cli->error)) return false;
    cli_dataset_warn(cli, data);
    report_columns(cli, data);
    if (!options.table.rows && !data->table->has_header &&
        data->inputs.count > 10 * data->table->rows)
        cli_warn(cli, "%s: there are far more columns than rows; each sample should be a row",
                 cli->operand);
    report_use(cli, data);
    return true;
}

sky_kernel *cli_dataset_fit(const cli_context *cli, const sky_dataset *data, sky_row_choice rows) {
    sky_kernel *kernels = calloc(data->targets.count, sizeof *kernels);
    bool ok = kernels || sky_out_of_memory(cli->error);
    const size_t count = sky_dataset_fit_rows(data);
    const char *which = count == data->table->rows ? "all"
                        : rows == SKY_FIRST_ROWS   ? "the first"
                                                   : "a spread of";
    for (size_t k = 0; ok && k < data->targets.count; k++) {
        cli_note(cli, "fitting a kernel for %s on %s %zu row%s",
                 sky_dataset_name(data, &data->targets, k), which, count, cli_plural(count));
        ok = sky_dataset_fit(data, k, rows, !cli_has(cli, &cli_no_centre_flag), kernels + k,
                             cli->error);
    }
    if (ok) return kernels;
    free(kernels);
    return NULL;
}
