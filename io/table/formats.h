/* The readers behind sky_table_read. Each fills a table that so far has only its path. */
#ifndef SKY_IO_TABLE_FORMATS_H
#define SKY_IO_TABLE_FORMATS_H

#include "io/table/table.h"

bool sky_table_read_text(sky_table *table, const sky_table_options *options, sky_error *error);
bool sky_table_read_matlab(sky_table *table, const sky_table_options *options, sky_error *error);

/* Give the table its columns, named by their numbers. */
bool sky_table_set_columns(sky_table *table, size_t columns, sky_error *error);

/* Make room for this many rows, or refuse if they pass the limit. */
bool sky_table_reserve(sky_table *table, size_t rows, sky_error *error);

#endif
