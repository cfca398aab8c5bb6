/* Working out from the first records of a text table how it is laid out. */
#ifndef SKY_IO_TABLE_DIALECT_H
#define SKY_IO_TABLE_DIALECT_H

#include "io/table/cells.h"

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
