/* What a reader found doubtful in input that it took all the same, for the program to show. */
#ifndef SKY_IO_NOTES_H
#define SKY_IO_NOTES_H

#include "core/error.h"

#include <stdio.h>

enum { SKY_KEPT_NOTES = 8 };

/* Start as {0}. */
typedef struct sky_notes {
    size_t count; /* those past SKY_KEPT_NOTES are only counted */
    char texts[SKY_KEPT_NOTES][600];
} sky_notes;

SKY_PRINTF(2, 3) static inline void sky_note(sky_notes *notes, const char *format, ...) {
    if (notes->count++ >= SKY_KEPT_NOTES) return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notes->texts[notes->count - 1], sizeof notes->texts[0], format, arguments);
    va_end(arguments);
}

#endif
