/* What every part of skysim shares: the version, size limits and errors.
 *
 * The headers work from C99 and C++11, and include no other library's. No function prints or exits,
 * and files are read and written alike in every locale. An option struct that starts from its
 * `_defaults` function records its size, so a program built today runs with any later 1.x library.
 * A program may pass a learner between two of skysim's libraries if both are of one version. */
#ifndef SKYSIM_BASE_H
#define SKYSIM_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define SKY_API __attribute__((visibility("default")))
#else
#define SKY_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define SKY_VERSION "1.0.0"

enum {
    SKY_MAX_JOINTS = 32,
    SKY_MAX_INPUTS = 256, /* of a learner */
    SKY_MAX_OUTPUTS = 64, /* of a learner */
};

/* The values are the program's exit statuses. */
typedef enum sky_status { SKY_OK = 0, SKY_FAILED = 1, SKY_BAD_INPUT = 2 } sky_status;

/* A function that takes a sky_error returns false or NULL when it fails, and only then fills it.
 * Pass NULL if you do not want the reason. */
typedef struct sky_error {
    sky_status status;
    char setting[60];   /* the option at fault, such as "capacity", or empty */
    char message[1024]; /* what is wrong and what would be right */
} sky_error;

/* The version of the library that is linked, which may be newer than SKY_VERSION. */
SKY_API const char *sky_version(void);

#ifdef __cplusplus
}
#endif
#endif
