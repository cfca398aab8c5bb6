#include "core/sealed.h"

#include "core/error.h"
#include "core/file.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

enum { MAGIC_SIZE = 8, TRAILER_SIZE = 16 };

bool sky_sealed_save(sky_sealed *sealed, const char *path, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    sky_archive archive;
    char start[MAGIC_SIZE];
    sky_archive_start(&archive, file.stream, false);
    sky_archive_bytes(&archive, memcpy(start, sealed->magic, MAGIC_SIZE), MAGIC_SIZE);
    sky_archive_bits(&archive, &sealed->format);
    bool saved = sealed->contents(sealed, &archive, error);
    uint64_t length = archive.length, checksum = archive.checksum;
    sky_archive_bits(&archive, &length);
    sky_archive_bits(&archive, &checksum);
    if (!sky_archive_ok(&archive))
        saved =
            sky_fail(error, "%s: the %s cannot be saved: %s", path, sealed->noun, archive.fault);
    saved = saved && sky_file_commit(&file, error);
    sky_file_discard(&file);
    return saved;
}

static bool read_header(sky_sealed *sealed, FILE *stream, sky_archive *archive, sky_error *error) {
    char start[MAGIC_SIZE] = {0};
    rewind(stream);
    sky_archive_start(archive, stream, true);
    sky_archive_bytes(archive, start, MAGIC_SIZE);
    if (memcmp(start, sealed->magic, MAGIC_SIZE) != 0)
        return sky_refuse(error, "this is not a skysim %s file; --save-%s writes one", sealed->noun,
                          sealed->noun);
    sealed->format = sealed->newest;
    sky_archive_bits(archive, &sealed->format);
    return (sealed->format >= 1 && sealed->format <= sealed->newest) ||
           sky_refuse(error,
                      "the %s has format %" PRIu64 ", and skysim %s reads up to %" PRIu64
                      "; it needs a newer skysim, or is damaged",
                      sealed->noun, sealed->format, SKY_VERSION, sealed->newest);
}

static bool verify(sky_sealed *sealed, FILE *stream, uint64_t size, sky_error *error) {
    sky_archive archive;
    if (!read_header(sealed, stream, &archive, error)) return false;
    char block[4096];
    while (sky_archive_ok(&archive) && archive.length + TRAILER_SIZE < size) {
        const uint64_t left = size - TRAILER_SIZE - archive.length;
        sky_archive_bytes(&archive, block, left < sizeof block ? (size_t)left : sizeof block);
    }
    const uint64_t found = archive.checksum;
    uint64_t length = 0, checksum = 0;
    sky_archive_bits(&archive, &length);
    sky_archive_bits(&archive, &checksum);
    if (!sky_archive_ok(&archive) || length != size - TRAILER_SIZE)
        return sky_refuse(error, "the %s is truncated, or has bytes added; copy or save it again",
                          sealed->noun);
    return checksum == found ||
           sky_refuse(error, "the %s was altered: its checksum is wrong; copy or save it again",
                      sealed->noun);
}

static bool read_contents(sky_sealed *sealed, FILE *stream, uint64_t size, sky_error *error) {
    sky_archive archive;
    if (!read_header(sealed, stream, &archive, error)) return false;
    archive.size = size;
    const bool loaded = sealed->contents(sealed, &archive, error);
    sky_archive_require(&archive, !loaded || archive.length == size - TRAILER_SIZE,
                        "its parts do not add up to its length");
    return sky_archive_ok(&archive)
               ? loaded
               : sky_refuse(error, "the %s is not valid: %s", sealed->noun, archive.fault);
}

bool sky_sealed_load(sky_sealed *sealed, const char *path, sky_error *error) {
    struct stat status;
    const bool found = stat(path, &status) == 0;
    if (found && !S_ISREG(status.st_mode))
        return sky_refuse(error, "%s: cannot read: it is not a regular file", path);
    FILE *stream = found ? fopen(path, "rb") : NULL;
    if (!stream) return sky_refuse(error, "%s: cannot read: %s", path, strerror(errno));
    const uint64_t size = (uint64_t)status.st_size;
    const bool loaded =
        verify(sealed, stream, size, error) && read_contents(sealed, stream, size, error);
    fclose(stream);
    if (!loaded) sky_error_prefix(error, "%s: ", path);
    return loaded;
}
