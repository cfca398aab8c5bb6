/* Cutting a text table into records and cells, and telling what a cell holds. */
#ifndef SKY_IO_TABLE_CELLS_H
#define SKY_IO_TABLE_CELLS_H

#include "io/text.h"

enum { SKY_BY_SPACES = ' ' }; /* as a separator: any run of spaces and tabs */

typedef enum sky_cell_kind {
    SKY_CELL_EMPTY,
    SKY_CELL_MISSING, /* a mark such as ? or NaN */
    SKY_CELL_NUMBER,
    SKY_CELL_TEXT,
} sky_cell_kind;

typedef enum sky_decimal_mark { SKY_NO_MARK, SKY_POINT, SKY_COMMA } sky_decimal_mark;

typedef struct sky_cell {
    const char *text; /* within the line, without quotes or padding */
    size_t length;
    sky_cell_kind kind;
    double value; /* NaN unless it is a number */
    sky_decimal_mark mark;
    bool groupable; /* as in 1,234: the mark might instead separate thousands */
} sky_cell;

/* Start as {.rest = line, .separator = …}. */
typedef struct sky_cells {
    const char *rest; /* NULL after the last cell */
    char separator;
} sky_cells;

/* False when the line has no more cells. */
bool sky_cells_next(sky_cells *cells, sky_cell *cell);

/* In any letter case. `words` ends with NULL. */
bool sky_cell_is_one_of(const sky_cell *cell, const char *const *words);

/* The cell as one printable line of whole characters, in text [size]. */
void sky_cell_copy(const sky_cell *cell, char *text, size_t size);

/* A line that is neither blank nor a comment; several if a quoted cell holds a line break. */
typedef struct sky_record {
    char *text; /* NULL past the last */
    size_t line;
    bool ended;            /* false for a last line that has no line ending */
    char *comment;         /* the last comment since the record before, without its mark; or NULL */
    char *earlier_comment; /* the one before that */
    size_t comments;       /* how many there were */
    size_t comments_line;  /* where they start */
} sky_record;

/* Start `record` as {0}; each call frees what it held. Clear it at the end, after a failure too. */
bool sky_record_read(sky_lines *lines, const char *path, sky_record *record, sky_error *error);
void sky_record_clear(sky_record *record);

#endif
