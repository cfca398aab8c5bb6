#include "io/table/table.h"

#include "core/error.h"
#include "io/table/cells.h"
#include "io/table/formats.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

/* ---- From names, numbers and ranges to columns ---- */

enum { LISTED_COLUMNS = 30 };

typedef struct range {
    size_t first, last; /* from 1 */
} range;

typedef struct matches {
    size_t count;
    size_t column; /* the last of them, from 1 */
} matches;

static matches match(const sky_table *table, const char *name,
                     int (*compare)(const char *, const char *)) {
    matches found = {0};
    for (size_t k = 0; k < table->columns; k++)
        if (compare(table->column[k].name, name) == 0) found = (matches){found.count + 1, k + 1};
    return found;
}

/* Letter case decides only between names that differ in nothing else. */
static matches columns_named(const sky_table *table, const char *name) {
    const matches exact = match(table, name, strcmp);
    return exact.count ? exact : match(table, name, strcasecmp);
}

static bool parse_range(const char *text, range *span) {
    if (*text < '0' || *text > '9') return false;
    char *end;
    span->first = span->last = strtoul(text, &end, 10);
    if (end[0] == '-' && end[1] >= '0' && end[1] <= '9') span->last = strtoul(end + 1, &end, 10);
    return *end == '\0';
}

static bool refuse_unknown(const sky_table *table, const char *name, sky_error *error) {
    if (!table->has_header)
        return sky_refuse(error,
                          "%s: there is no column '%s'. The table has no header: use the numbers 1 "
                          "to %zu",
                          table->path, name, table->columns);
    char list[640] = "";
    size_t length = 0, k = 0;
    for (; k < table->columns && k < LISTED_COLUMNS && length < 480; k++)
        length += (size_t)snprintf(list + length, sizeof list - length, "%s%s", k ? ", " : "",
                                   table->column[k].name);
    return sky_refuse(error,
                      "%s: there is no column '%s'. Use a number from 1 to %zu, or one of %s%s",
                      table->path, name, table->columns, list, k < table->columns ? ", …" : "");
}

static bool resolve(const sky_table *table, const char *item, range *span, sky_error *error) {
    const matches named = columns_named(table, item);
    const bool numbered = parse_range(item, span) && span->first >= 1 &&
                          span->first <= span->last && span->last <= table->columns;
    if (named.count == 0) return numbered || refuse_unknown(table, item, error);
    if (named.count > 1)
        return sky_refuse(error, "%s: %zu columns are named '%s'; use a column's number",
                          table->path, named.count, item);
    if (numbered && span->first == span->last && span->first != named.column)
        return sky_refuse(error,
                          "%s: '%s' is both a column's number and the name of column %zu. Write "
                          "%zu-%zu or %zu-%zu",
                          table->path, item, named.column, span->first, span->first, named.column,
                          named.column);
    *span = (range){named.column, named.column};
    return true;
}

static bool append(const sky_table *table, const char *item, sky_columns *columns,
                   sky_error *error) {
    range span = {0};
    if (!resolve(table, item, &span, error)) return false;
    if (columns->count + span.last - span.first >= SKY_MAX_TABLE_COLUMNS)
        return sky_refuse(error, "%s: too many columns are chosen: the limit is %d", table->path,
                          SKY_MAX_TABLE_COLUMNS);
    for (size_t k = span.first; k <= span.last; k++)
        columns->items[columns->count++] = (uint16_t)(k - 1);
    return true;
}

bool sky_table_find(const sky_table *table, const char *text, sky_columns *columns,
                    sky_error *error) {
    /* A name may itself hold a comma. */
    if (columns_named(table, text).count) return append(table, text, columns, error);
    sky_cells cells = {text, ','};
    for (sky_cell cell; sky_cells_next(&cells, &cell);) {
        char item[sizeof table->column->name];
        sky_cell_copy(&cell, item, sizeof item);
        if (!append(table, item, columns, error)) return false;
    }
    return true;
}
