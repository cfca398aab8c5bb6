#include "io/table/matlab_file.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <zlib.h>

enum { HEADER_BYTES = 128, VERSION_AT = 124, COMPRESSED = 15, BLOCK = 1 << 14 };

typedef struct matlab_file {
    FILE *stream;
    uint64_t size;
    unsigned char header[HEADER_BYTES];
    bool big_endian;
} matlab_file;

/* A pipe is left alone: what is read from it here would be lost. */
static bool open_file(matlab_file *file, const char *path) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false;
    *file = (matlab_file){.stream = fopen(path, "rb"), .size = (uint64_t)status.st_size};
    if (!file->stream) return false;
    const size_t size = fread(file->header, 1, HEADER_BYTES, file->stream);
    memset(file->header + size, ' ', HEADER_BYTES - size);
    return true;
}

bool sky_matlab_is_file(const char *path) {
    matlab_file file;
    if (!open_file(&file, path)) return false;
    fclose(file.stream);
    const char *extension = strrchr(path, '.');
    const bool named = extension && strcasecmp(extension, ".mat") == 0;
    return memchr(file.header, 0, HEADER_BYTES) && (named || !memcmp(file.header, "MATLAB", 6));
}

static uint64_t word_at(const matlab_file *file, uint64_t at) {
    unsigned char bytes[4];
    if (fseeko(file->stream, (off_t)at, SEEK_SET) || !fread(bytes, 4, 1, file->stream)) return 0;
    uint64_t word = 0;
    for (int i = 0; i < 4; i++) word = word << 8 | bytes[file->big_endian ? i : 3 - i];
    return word;
}

/* Five words (type, rows, columns, complex, length of the name), the name, then the numbers. */
static uint64_t version_4_size(const matlab_file *file, uint64_t at) {
    static const double widths[10] = {8, 4, 4, 2, 2, 1};
    const double size = widths[word_at(file, at) / 10 % 10] * (word_at(file, at + 12) ? 2 : 1) *
                        (double)word_at(file, at + 4) * (double)word_at(file, at + 8);
    return 20 + word_at(file, at + 16) + (size > (double)file->size ? file->size : (uint64_t)size);
}

/* zlib checks its checksum at the end of the stream, which matio stops short of. */
static bool inflates(FILE *stream) {
    z_stream zip = {0};
    unsigned char in[BLOCK], out[BLOCK];
    int status = inflateInit(&zip);
    while (status == Z_OK) {
        if (zip.avail_in == 0) {
            zip.next_in = in;
            zip.avail_in = (uInt)fread(in, 1, BLOCK, stream);
        }
        zip.next_out = out;
        zip.avail_out = BLOCK;
        status = inflate(&zip, Z_NO_FLUSH);
    }
    inflateEnd(&zip);
    return status == Z_STREAM_END;
}

/* Two words (type, size), then the array. A failed checksum counts as running past the end. */
static uint64_t version_5_size(const matlab_file *file, uint64_t at) {
    const uint64_t type = word_at(file, at), size = word_at(file, at + 4);
    return type == COMPRESSED && !inflates(file->stream) ? file->size : 8 + size;
}

bool sky_matlab_is_damaged(const char *path) {
    matlab_file file;
    if (!open_file(&file, path)) return false;
    const bool old = memchr(file.header, 0, 4) != NULL;
    file.big_endian = old ? file.header[2] || file.header[3] : file.header[HEADER_BYTES - 2] == 'M';
    /* Version 7.3 is HDF5, which checks its own length. */
    const bool checked = old || file.header[VERSION_AT + !file.big_endian] == 1;
    uint64_t at = old ? 0 : HEADER_BYTES;
    while (checked && at < file.size)
        at += old ? version_4_size(&file, at) : version_5_size(&file, at);
    fclose(file.stream);
    return at > file.size;
}
