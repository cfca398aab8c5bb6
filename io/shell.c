#include "io/shell.h"

#include <string.h>

void sky_shell_word(FILE *stream, const char *word) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_+-./:,@=";
    const char *quote = !*word || *word == '=' || word[strspn(word, plain)] ? "'" : "";
    fputs(quote, stream);
    for (; *word; word++)
        if (*word == '\'') fputs("'\\''", stream);
        else fputc(*word, stream);
    fputs(quote, stream);
}

void sky_shell_path(FILE *stream, const char *path) {
    if (*path == '-') fputs("./", stream);
    sky_shell_word(stream, path);
}
