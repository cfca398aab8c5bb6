/* From names, numbers and ranges to columns. */
#include "core/error.h"
#include "io/table/cell.h"
#include "io/table/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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
