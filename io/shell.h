/* Commands for people to paste into a POSIX shell. */
#ifndef SKY_IO_SHELL_H
#define SKY_IO_SHELL_H

#include <stdio.h>

/* Write any text as one word, in quotes where it needs them. */
void sky_shell_word(FILE *stream, const char *word);

/* The same for a path, which no program must take for a flag. */
void sky_shell_path(FILE *stream, const char *path);

#endif
