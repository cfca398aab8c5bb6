/* The frame of skysim's binary files: eight letters and a format, then the contents, then their
 * length and CRC-32. */
#ifndef SKY_CORE_SEALED_H
#define SKY_CORE_SEALED_H

#include "core/archive.h"

/* To give it data, make it the first member of your struct. */
typedef struct sky_sealed sky_sealed;
struct sky_sealed {
    const char *magic;
    const char *noun; /* for messages, such as "model" */
    uint64_t newest;  /* the latest format that is understood */
    uint64_t format;  /* the one to write, or that was read */
    /* Save or load the contents. A fault of the archive need not be reported here. */
    bool (*contents)(sky_sealed *self, sky_archive *archive, sky_error *error);
};

/* The file is written whole or not at all. */
bool sky_sealed_save(sky_sealed *sealed, const char *path, sky_error *error);

/* The checksum is verified before any of the contents are believed. */
bool sky_sealed_load(sky_sealed *sealed, const char *path, sky_error *error);

#endif
