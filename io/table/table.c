#include "io/table/table.h"

#include "core/error.h"
#include "io/table/formats.h"
#include "io/table/matlab_file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool sky_table_set_columns(sky_table *table, size_t columns, sky_error *error) {
    if (columns == 0 || columns > SKY_MAX_TABLE_COLUMNS)
        return sky_refuse(error,
                          "%s: it has %zu columns, and the limit is %d. Put each sample in a row",
                          table->path, columns, SKY_MAX_TABLE_COLUMNS);
    table->column = calloc(columns, sizeof *table->column);
    if (!table->column) return sky_out_of_memory(error);
    table->columns = columns;
    for (size_t k = 0; k < columns; k++)
        snprintf(table->column[k].name, sizeof table->column[k].name, "column %zu", k + 1);
    return true;
}

bool sky_table_reserve(sky_table *table, size_t rows, sky_error *error) {
    if (rows > SKY_MAX_CELLS / table->columns)
        return sky_refuse(error, "%s: the table is too large: the limit is %d cells", table->path,
                          SKY_MAX_CELLS);
    double *values = realloc(table->values, rows * table->columns * sizeof *values);
    if (values) table->values = values;
    uint32_t *lines = realloc(table->lines, rows * sizeof *lines);
    if (lines) table->lines = lines;
    return (values && lines) ||
           sky_fail(error, "%s: the table does not fit in memory", table->path);
}

static bool read_any(sky_table *table, const sky_table_options *options, sky_error *error) {
    if (sky_matlab_is_file(table->path)) return sky_table_read_matlab(table, options, error);
    if (!sky_table_read_text(table, options, error)) return false;
    return !options->variables ||
           sky_refuse(error, "%s: --variable picks arrays of a MATLAB file, and this is text",
                      table->path);
}

sky_table *sky_table_read(const char *path, const sky_table_options *options, sky_error *error) {
    const sky_table_options defaults = {0};
    sky_table *table = calloc(1, sizeof *table);
    if (table) table->path = strdup(path);
    if (table && table->path ? read_any(table, options ? options : &defaults, error)
                             : sky_out_of_memory(error))
        return table;
    sky_table_destroy(table);
    return NULL;
}

void sky_table_destroy(sky_table *table) {
    if (!table) return;
    free(table->path);
    free(table->column);
    free(table->values);
    free(table->lines);
    free(table);
}

static bool refuse_text(const sky_table *table, const sky_column *column, sky_error *error) {
    const char *text = column->text_found;
    const bool marks = !text[strspn(text, "+-0123456789.,' \xC2\xA0")] &&
                       strpbrk(text, ".,' \xA0") && !strpbrk(text + 1, "+-");
    return sky_refuse(error, "%s:%zu: %s: '%s' %s", table->path, column->text_line, column->name,
                      text,
                      marks ? "is not clearly one number. Use one decimal mark throughout, best a "
                              "point, and no thousands separators"
                            : "is not a number. Write a plain number such as -1.5e3, or ? if the "
                              "value is missing");
}

/* The place among `columns` of the first with no value in this row; their count if none. */
static size_t first_missing(const sky_table *table, const sky_columns *columns, size_t row) {
    size_t k = 0;
    while (k < columns->count && !isnan(sky_table_at(table, row, columns->items[k]))) k++;
    return k;
}

bool sky_table_require(sky_table *table, const sky_columns *columns, sky_skipped_rows *skipped,
                       sky_error *error) {
    for (size_t k = 0; k < columns->count; k++)
        if (table->column[columns->items[k]].texts)
            return refuse_text(table, &table->column[columns->items[k]], error);
    *skipped = (sky_skipped_rows){0};
    size_t kept = 0;
    for (size_t row = 0; row < table->rows; row++) {
        const size_t missing = first_missing(table, columns, row);
        if (missing == columns->count) {
            memmove(table->values + kept * table->columns, table->values + row * table->columns,
                    table->columns * sizeof *table->values);
            table->lines[kept++] = table->lines[row];
        } else if (skipped->count++ == 0) {
            skipped->first_line = table->lines[row];
            skipped->first_column = columns->items[missing];
        }
    }
    table->rows = kept;
    return kept > 0 ||
           sky_refuse(error, "%s:%zu: %s has no value here, and no row has all the columns in use",
                      table->path, skipped->first_line, table->column[skipped->first_column].name);
}
