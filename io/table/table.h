/* The one reader of tables: CSV, TSV, whitespace text and MATLAB files (docs/formats.md).
 *
 *     sky_table *table = sky_table_read(path, NULL, error);
 *     sky_columns used = {0};
 *     sky_table_find(table, "time", &used, error);
 *     sky_table_find(table, "2-7", &used, error);
 *     sky_table_require(table, &used, &skipped, error);
 *     sky_table_at(table, row, used.items[k]);              now always finite
 */
#ifndef SKY_IO_TABLE_TABLE_H
#define SKY_IO_TABLE_TABLE_H

#include <skysim/base.h>

enum {
    SKY_MAX_TABLE_COLUMNS = 4096,
    SKY_MAX_CELLS = 500 * 1000 * 1000,
    SKY_MAX_TABLE_LINE = 1 << 20, /* bytes */
};

typedef struct sky_column {
    char name[128];      /* from the header, else such as "column 3" */
    char unit[32];       /* from a line of units under the header, else empty */
    size_t numbers;      /* cells that held one; 0 in a column of dates or words */
    size_t texts;        /* cells that held neither a number nor a mark for "missing" */
    size_t text_line;    /* where the first of those is */
    char text_found[48]; /* and how it starts */
} sky_column;

typedef struct sky_table {
    char *path;
    size_t rows, columns;
    sky_column *column; /* [columns] */
    double *values;     /* [rows][columns]; NaN where a cell held no number */
    uint32_t *lines;    /* [rows] where each row is in the file; in a MATLAB file, its number */
    bool has_header;
    size_t title_lines;  /* lines of text above the rows that were left out, comments aside */
    size_t remark_lines; /* comments, repeated headers, totals and words among the rows */
    size_t first_remark_line;
} sky_table;

typedef struct sky_table_options {
    const char *variables; /* MATLAB: the arrays to set side by side, "X,Y"; NULL: the obvious */
    size_t rows;           /* read only the first so many; 0: all */
    bool every_array;      /* MATLAB: by default, all that are as long as the longest */
} sky_table_options;

/* `options` may be NULL. The table has at least one row. */
sky_table *sky_table_read(const char *path, const sky_table_options *options, sky_error *error);
void sky_table_destroy(sky_table *table);

static inline double sky_table_at(const sky_table *table, size_t row, size_t column) {
    return table->values[row * table->columns + column];
}

/* Some of a table's columns, counted from 0. Start as {0}. */
typedef struct sky_columns {
    size_t count;
    uint16_t items[SKY_MAX_TABLE_COLUMNS];
} sky_columns;

static inline void sky_columns_add(sky_columns *columns, size_t column) {
    columns->items[columns->count++] = (uint16_t)column;
}

/* Append the columns that the text means: names in any letter case, numbers from 1 and ranges,
 * separated by commas, as in "time,2-7". In a name, * stands for any text. A message lists the
 * columns that there are. */
bool sky_table_find(const sky_table *table, const char *text, sky_columns *columns,
                    sky_error *error);

/* Refuse a column that holds text where a number should be. */
bool sky_table_check(const sky_table *table, size_t index, sky_error *error);

typedef struct sky_skipped_rows {
    size_t count;
    size_t first_line;
    size_t first_column; /* the one with no value on that line */
} sky_skipped_rows;

/* Make these columns all numbers: remove the rows where one is missing (empty, ?, NA, NaN, inf),
 * for the caller to report. It refuses any other text in them, and a table left with no row. */
bool sky_table_require(sky_table *table, const sky_columns *columns, sky_skipped_rows *skipped,
                       sky_error *error);

#endif
