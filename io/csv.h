/* Writing CSV. Start as {.stream = …}. */
#ifndef SKY_IO_CSV_H
#define SKY_IO_CSV_H

#include <stdbool.h>
#include <stdio.h>

typedef struct sky_csv {
    FILE *stream;
    bool in_row;
} sky_csv;

/* Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
void sky_csv_text(sky_csv *csv, const char *text);

/* Each reads back exactly; one that is not finite leaves its cell empty. */
void sky_csv_numbers(sky_csv *csv, const double *values, size_t count);

void sky_csv_end_row(sky_csv *csv);

#endif
