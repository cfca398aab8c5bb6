/* Reading a text file as people really save it, and building short texts. */
#ifndef SKY_IO_TEXT_H
#define SKY_IO_TEXT_H

#include "core/error.h"

/* Add to text [size] as much as fits. */
void sky_append(char *text, size_t size, const char *format, ...) SKY_PRINTF(3, 4);

/* The whole file as UTF-8 that ends with a NUL, for the caller to free. It drops a byte-order mark,
 * decodes UTF-16, reads bytes that are not UTF-8 as Windows-1252, and turns CRLF and CR into LF. It
 * refuses a binary file, and one of more than `limit` bytes. */
char *sky_text_read(const char *path, size_t limit, sky_error *error);

/* The same, line by line. Pipes work too. */
typedef struct sky_lines sky_lines;

typedef struct sky_line {
    const char *text; /* without its line ending; valid until the next call; NULL past the last */
    size_t length;
    size_t number; /* from 1 */
    bool ended;    /* false for a last line that has no line ending */
} sky_line;

/* `path` must outlive the reader. A line of more than `limit` bytes is refused. */
sky_lines *sky_lines_open(const char *path, size_t limit, sky_error *error);
bool sky_lines_next(sky_lines *lines, sky_line *line, sky_error *error);
void sky_lines_close(sky_lines *lines);

#endif
