/* A folder of results, held by one command at a time. Where it has earlier results, the new ones
 * are written to .unfinished/ inside it, and take their place only when they are whole. */
#ifndef SKY_IO_FOLDER_H
#define SKY_IO_FOLDER_H

#include "core/file.h"

typedef struct sky_path {
    char text[SKY_MAX_PATH + 320];
} sky_path;

sky_path sky_path_join(const char *folder, const char *name);
bool sky_same_file(const char *path, const char *other);
bool sky_same_contents(const char *path, const char *other);

/* Create a folder and its parents, unless they exist. */
bool sky_make_folder(const char *path, sky_error *error);

/* Write a file's bytes to a stream. */
bool sky_copy_file(const char *path, FILE *stream, sky_error *error);

enum { SKY_MAX_RESULT_NAMES = 48 };

/* Start with `path` and `results`, and the rest zero. No other file in it is ever removed. */
typedef struct sky_folder {
    char path[SKY_MAX_PATH];
    const char *results[SKY_MAX_RESULT_NAMES]; /* "NAME.*" is a figure in any format; NULL ends */
    sky_path writing;                          /* where new files go: `path`, or the stage in it */
    bool open, staged;
    bool resumable; /* closing keeps what has not been published */
    int lock;
} sky_folder;

typedef enum sky_folder_use {
    SKY_FOLDER_NEW,     /* refuse earlier results */
    SKY_FOLDER_REPLACE, /* replace them on publishing */
    SKY_FOLDER_RESUME,  /* go on where a journal.csv lies: in the stage, or else in the folder */
} sky_folder_use;

/* Create and lock it, and clear away what a killed command left. Close it even if this fails. */
bool sky_folder_open(sky_folder *folder, sky_folder_use use, sky_error *error);

bool sky_folder_is_result(const sky_folder *folder, const char *name);

/* Put the new results in the place of the earlier ones. Later files go straight to the folder. */
bool sky_folder_publish(sky_folder *folder, sky_error *error);

void sky_folder_close(sky_folder *folder);

#endif
