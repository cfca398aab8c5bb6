/* Reading a text file line by line, decoded as io/text.h describes. Pipes work too. */
#ifndef SKY_IO_LINES_H
#define SKY_IO_LINES_H

#include <skysim/base.h>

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
