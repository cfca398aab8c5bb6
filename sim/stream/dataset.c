#include "sim/stream/dataset.h"

#include "core/error.h"

#include <stdio.h>
#include <string.h>

static bool holds(const sky_columns *columns, size_t column) {
    for (size_t k = 0; k < columns->count; k++)
        if (columns->items[k] == column) return true;
    return false;
}

static void add(sky_columns *columns, size_t column) {
    columns->items[columns->count++] = (uint16_t)column;
}

static bool is_wordy(const sky_column *column) { return column->numbers <= column->texts / 2; }

/* As opposed to numbers that could not be read, such as "12 V": no digits, or a date or time. */
static bool holds_labels(const sky_column *column) {
    const char *text = column->text_found;
    if (!column->texts || column->numbers) return false;
    return !strpbrk(text, "0123456789") || (strpbrk(text + 1, "-/:") && !strpbrk(text, ".,"));
}

static bool choose_targets(sky_dataset *data, const char *names, sky_error *error) {
    const sky_table *table = data->table;
    if (names) return sky_table_find(table, names, &data->targets, error);
    size_t last = table->columns - 1;
    while (last > 0 && holds_labels(&table->column[last])) last--;
    add(&data->targets, last);
    const sky_column *column = &table->column[last];
    if (column->numbers || !column->texts) return true;
    return sky_refuse(error,
                      "%s:%zu: the last column, %s, holds text such as '%s'. Write plain numbers "
                      "in it, or name the column to predict with --target",
                      table->path, column->text_line, column->name, column->text_found);
}

static bool choose_inputs(sky_dataset *data, const char *names, sky_error *error) {
    if (names) return sky_table_find(data->table, names, &data->inputs, error);
    for (size_t k = 0; k < data->table->columns; k++)
        if (!holds(&data->targets, k))
            add(is_wordy(&data->table->column[k]) ? &data->wordy : &data->inputs, k);
    return true;
}

static bool require_numbers(sky_dataset *data, sky_error *error) {
    sky_columns used = {0};
    for (size_t k = 0; k < data->inputs.count + data->targets.count; k++) {
        const size_t column = k < data->inputs.count ? data->inputs.items[k]
                                                     : data->targets.items[k - data->inputs.count];
        if (holds(&used, column))
            return sky_refuse(error, "%s: %s is chosen twice; a column is one input or one target",
                              data->table->path, data->table->column[column].name);
        add(&used, column);
    }
    return sky_table_require(data->table, &used, &data->skipped, error);
}

static bool is_constant(const sky_table *table, size_t column) {
    for (size_t row = 1; row < table->rows; row++)
        if (sky_table_at(table, row, column) != sky_table_at(table, 0, column)) return false;
    return true;
}

static void drop_constant_inputs(sky_dataset *data) {
    sky_columns varying = {0};
    for (size_t k = 0; k < data->inputs.count; k++) {
        const size_t column = data->inputs.items[k];
        add(is_constant(data->table, column) ? &data->constant : &varying, column);
    }
    if (varying.count) data->inputs = varying;
    else data->constant.count = 0;
}

static bool check_counts(const sky_dataset *data, sky_error *error) {
    const char *path = data->table->path;
    if (data->inputs.count == 0)
        return sky_refuse(error, "%s: no column of numbers is left to serve as an input", path);
    if (data->inputs.count > SKY_MAX_INPUTS)
        return sky_refuse(error, "%s: %zu inputs are too many; choose at most %d with --inputs",
                          path, data->inputs.count, SKY_MAX_INPUTS);
    return data->targets.count <= SKY_MAX_OUTPUTS ||
           sky_refuse(error, "%s: %zu targets are too many: the limit is %d", path,
                      data->targets.count, SKY_MAX_OUTPUTS);
}

/* By Welford's method, which a large offset does not disturb. */
static bool describe_target(sky_dataset *data, size_t target, sky_error *error) {
    const sky_table *table = data->table;
    double mean = 0, squares = 0;
    for (size_t row = 0; row < table->rows; row++) {
        const double y = sky_table_at(table, row, data->targets.items[target]), step = y - mean;
        if (y > 1e100 || y < -1e100)
            return sky_refuse(error, "%s:%u: %s: %g is too large for a target: the limit is 1e100",
                              table->path, table->lines[row],
                              sky_dataset_name(data, &data->targets, target), y);
        mean += step / (double)(row + 1);
        squares += step * (y - mean);
    }
    data->mean[target] = mean;
    data->variance[target] = squares / (double)table->rows;
    return true;
}

bool sky_dataset_read(sky_dataset *data, const char *path, const sky_dataset_options *options,
                      sky_error *error) {
    data->table = sky_table_read(path, &options->table, error);
    if (!data->table || !choose_targets(data, options->targets, error) ||
        !choose_inputs(data, options->inputs, error) || !require_numbers(data, error))
        return false;
    if (!options->inputs && data->inputs.count != options->known_inputs) drop_constant_inputs(data);
    bool ok = check_counts(data, error);
    for (size_t k = 0; ok && k < data->targets.count; k++) ok = describe_target(data, k, error);
    return ok;
}

void sky_dataset_clear(sky_dataset *data) {
    sky_table_destroy(data->table);
    data->table = NULL;
}

void sky_dataset_row(const sky_dataset *data, size_t row, double *x, double *y) {
    for (size_t k = 0; k < data->inputs.count; k++)
        x[k] = sky_table_at(data->table, row, data->inputs.items[k]);
    for (size_t k = 0; k < data->targets.count; k++)
        y[k] = sky_table_at(data->table, row, data->targets.items[k]);
}

char *sky_dataset_names(const sky_dataset *data, const sky_columns *columns,
                        const char *separator) {
    char *names = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&names, &size);
    if (!stream) return NULL;
    for (size_t k = 0; k < columns->count; k++)
        fprintf(stream, "%s%s", k ? separator : "", sky_dataset_name(data, columns, k));
    fclose(stream);
    return names;
}
