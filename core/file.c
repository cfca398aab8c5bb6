#include "core/file.h"

#include "core/error.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool sky_file_open(sky_file *file, const char *path, sky_error *error) {
    file->stream = NULL;
    const int length = snprintf(file->temporary, SKY_MAX_PATH, "%s.%ld.tmp", path, (long)getpid());
    if (length >= SKY_MAX_PATH) return sky_refuse(error, "%.200s…: the path is too long", path);
    /* The rename would put a plain file in the place of a device or a pipe. */
    struct stat existing;
    if (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode))
        return sky_refuse(error, "%s: cannot write: it exists and is not a regular file", path);
    snprintf(file->path, SKY_MAX_PATH, "%s", path);
    file->stream = fopen(file->temporary, "wb");
    return file->stream || sky_fail(error, "%s: cannot write: %s", path, strerror(errno));
}

bool sky_file_commit(sky_file *file, sky_error *error) {
    FILE *stream = file->stream;
    file->stream = NULL;
    const bool written = fflush(stream) == 0 && !ferror(stream) && fsync(fileno(stream)) == 0;
    const int write_cause = errno;
    if (fclose(stream) == 0 && written && rename(file->temporary, file->path) == 0) return true;
    const int cause = written ? errno : write_cause;
    remove(file->temporary);
    return sky_fail(error, "%s: cannot write: %s", file->path, strerror(cause));
}

void sky_file_discard(sky_file *file) {
    if (!file->stream) return;
    fclose(file->stream);
    file->stream = NULL;
    remove(file->temporary);
}
