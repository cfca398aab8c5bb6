/* Choosing the character that separates the cells of a text table. */
#ifndef SKY_IO_TABLE_SEPARATOR_H
#define SKY_IO_TABLE_SEPARATOR_H

#include "io/table/dialect.h"

typedef struct sky_split {
    char separator;
    size_t width; /* the commonest count of cells in a row */
} sky_split;

/* The separator that leaves least of rows [count] unreadable as numbers. */
sky_split sky_separator_choose(const sky_record *rows, size_t count);

#endif
