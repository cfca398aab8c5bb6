#include "core/archive.h"

#include <math.h>
#include <string.h>

enum { WORD = 8, BATCH = 64 }; /* bytes in a stored value; values converted at once */

void sky_archive_start(sky_archive *archive, FILE *stream, bool loading) {
    *archive = (sky_archive){.stream = stream, .loading = loading};
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t remainder = byte;
        for (int bit = 0; bit < 8; bit++)
            remainder = (remainder >> 1) ^ (remainder & 1 ? 0xEDB88320U : 0);
        archive->remainders[byte] = remainder;
    }
}

bool sky_archive_require(sky_archive *archive, bool holds, const char *fault) {
    if (!holds && !archive->fault) archive->fault = fault;
    return sky_archive_ok(archive);
}

/* A failure to write shows when the file is committed, with its cause. */
void sky_archive_bytes(sky_archive *archive, void *bytes, size_t count) {
    if (!sky_archive_ok(archive)) return;
    if (!archive->loading) fwrite(bytes, 1, count, archive->stream);
    else if (!sky_archive_require(archive, fread(bytes, 1, count, archive->stream) == count,
                                  "it holds less than it declares"))
        return;
    const unsigned char *byte = bytes;
    uint32_t state = ~archive->checksum;
    for (size_t i = 0; i < count; i++)
        state = (state >> 8) ^ archive->remainders[(state ^ byte[i]) & 0xFF];
    archive->checksum = ~state;
    archive->length += count;
}

/* At most BATCH words, lowest byte first. */
static void words(sky_archive *archive, uint64_t *values, size_t count) {
    unsigned char bytes[BATCH * WORD];
    for (size_t i = 0; !archive->loading && i < count * WORD; i++)
        bytes[i] = (unsigned char)(values[i / WORD] >> (i % WORD * 8));
    sky_archive_bytes(archive, bytes, count * WORD);
    if (!archive->loading || !sky_archive_ok(archive)) return;
    memset(values, 0, count * WORD);
    for (size_t i = 0; i < count * WORD; i++)
        values[i / WORD] |= (uint64_t)bytes[i] << (i % WORD * 8);
}

void sky_archive_bits(sky_archive *archive, uint64_t *value) { words(archive, value, 1); }

void sky_archive_count(sky_archive *archive, size_t *value, size_t least, size_t most) {
    uint64_t word = archive->loading ? 0 : *value;
    sky_archive_bits(archive, &word);
    const bool ok = sky_archive_require(archive, word >= least && word <= most,
                                        "a count or an index is out of range");
    if (archive->loading) *value = ok ? (size_t)word : least;
}

void sky_archive_flag(sky_archive *archive, bool *value) {
    size_t word = !archive->loading && *value;
    sky_archive_count(archive, &word, 0, 1);
    *value = word;
}

void sky_archive_numbers(sky_archive *archive, double *values, size_t count) {
    for (size_t done = 0; done < count && sky_archive_ok(archive); done += BATCH) {
        const size_t batch = count - done < BATCH ? count - done : BATCH;
        union {
            double numbers[BATCH];
            uint64_t bits[BATCH];
        } part;
        memcpy(part.numbers, values + done, batch * WORD);
        words(archive, part.bits, batch);
        for (size_t i = 0; i < batch; i++)
            sky_archive_require(archive, isfinite(part.numbers[i]), "a number is not finite");
        if (archive->loading && sky_archive_ok(archive))
            memcpy(values + done, part.numbers, batch * WORD);
    }
}

void sky_archive_rows(sky_archive *archive, double *matrix, size_t stride, size_t rows,
                      size_t count) {
    for (size_t i = 0; i < rows && sky_archive_ok(archive); i++)
        sky_archive_numbers(archive, matrix + i * stride, count);
}
