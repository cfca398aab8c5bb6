/* Writing a file whole or not at all: through a temporary file beside it, then a rename. */
#ifndef SKY_CORE_FILE_H
#define SKY_CORE_FILE_H

#include <skysim/base.h>
#include <stdio.h>

enum { SKY_MAX_PATH = 4096 };

typedef struct sky_file {
    FILE *stream; /* write here; sky_file_commit reports any failure */
    char path[SKY_MAX_PATH];
    char temporary[SKY_MAX_PATH];
} sky_file;

bool sky_file_open(sky_file *file, const char *path, sky_error *error);

/* Close and rename. On failure, such as a full disk, an earlier file of that name is untouched. */
bool sky_file_commit(sky_file *file, sky_error *error);

/* Close and leave nothing behind. Harmless after a commit or a failed open. */
void sky_file_discard(sky_file *file);

#endif
