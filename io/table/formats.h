/* The readers behind sky_table_read. Each fills a table that so far has only its path. */
#ifndef SKY_IO_TABLE_FORMATS_H
#define SKY_IO_TABLE_FORMATS_H

#include "io/table/cells.h"
#include "io/table/table.h"

bool sky_table_read_text(sky_table *table, const sky_table_options *options, sky_error *error);
bool sky_table_read_matlab(sky_table *table, const sky_table_options *options, sky_error *error);

/* Give the table its columns, named by their numbers. */
bool sky_table_set_columns(sky_table *table, size_t columns, sky_error *error);

/* Make room for this many rows, or refuse if they pass the limit. */
bool sky_table_reserve(sky_table *table, size_t rows, sky_error *error);

/* ---- How a text table is laid out, as its first records show ---- */

enum { SKY_DIALECT_RECORDS = 400 };

typedef struct sky_dialect {
    char separator;
    size_t columns;
    size_t first_row;   /* among the records */
    const char *header; /* within the records, or NULL */
    const char *units;  /* likewise */
    size_t first_named; /* 1 if the header has no cell above a column of row numbers */
    size_t title_lines; /* the other records above the first row */
} sky_dialect;

/* From records [count], at least one and at most SKY_DIALECT_RECORDS. */
bool sky_dialect_detect(const sky_record *records, size_t count, const char *path,
                        sky_dialect *dialect, sky_error *error);

#endif
