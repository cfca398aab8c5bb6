#include "io/text.h"

#include "core/error.h"
#include "io/lines.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static bool refuse_size(const char *path, size_t limit, sky_error *error) {
    return sky_refuse(error, "%s: the file is too large: the limit is %zu bytes", path, limit);
}

static bool copy_lines(sky_lines *lines, FILE *copy, const char *path, size_t limit,
                       sky_error *error) {
    size_t size = 0;
    for (sky_line line; sky_lines_next(lines, &line, error);) {
        if (!line.text) return true;
        size += line.length + line.ended;
        if (size > limit) return refuse_size(path, limit, error);
        if (fputs(line.text, copy) == EOF || (line.ended && fputc('\n', copy) == EOF))
            return sky_out_of_memory(error);
    }
    return false;
}

char *sky_text_read(const char *path, size_t limit, sky_error *error) {
    struct stat file;
    if (stat(path, &file) == 0 && S_ISREG(file.st_mode) && (uint64_t)file.st_size > limit) {
        refuse_size(path, limit, error);
        return NULL;
    }
    sky_lines *lines = sky_lines_open(path, limit, error);
    if (!lines) return NULL;
    char *text = NULL;
    size_t size = 0;
    FILE *copy = open_memstream(&text, &size);
    bool done = copy ? copy_lines(lines, copy, path, limit, error) : sky_out_of_memory(error);
    if (copy && fclose(copy) != 0 && done) done = sky_out_of_memory(error);
    sky_lines_close(lines);
    if (done) return text;
    free(text);
    return NULL;
}
