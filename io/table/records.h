/* The records of a text table: its lines without the blank ones and the comments, joined where a
 * quoted cell holds a line break. */
#ifndef SKY_IO_TABLE_RECORDS_H
#define SKY_IO_TABLE_RECORDS_H

#include "io/lines.h"

typedef struct sky_record {
    char *text; /* NULL past the last */
    size_t line;
    bool ended;           /* false for a last line that has no line ending */
    char *comment;        /* the last comment since the record before, without its mark; or NULL */
    size_t comments;      /* how many there were */
    size_t comments_line; /* where they start */
} sky_record;

/* Start `record` as {0}; each call frees what it held. Clear it at the end, after a failure too. */
bool sky_record_read(sky_lines *lines, const char *path, sky_record *record, sky_error *error);
void sky_record_clear(sky_record *record);

#endif
