/* One description of a learner's state that serves both saving and loading: each call writes the
 * value pointed to, or fills it.
 *
 * A file may be hostile. After the first fault every call does nothing, except that a count being
 * loaded becomes its `least`, so loops stay short and indices in range. */
#ifndef SKY_CORE_ARCHIVE_H
#define SKY_CORE_ARCHIVE_H

#include <skysim/base.h>
#include <stdio.h>

typedef struct sky_archive {
    FILE *stream;
    bool loading;
    uint32_t checksum;        /* the CRC-32 of the bytes so far */
    uint64_t length;          /* the bytes so far */
    uint64_t size;            /* of the file being loaded */
    const char *fault;        /* the first thing found wrong, or NULL */
    uint32_t remainders[256]; /* the table of the CRC */
} sky_archive;

void sky_archive_start(sky_archive *archive, FILE *stream, bool loading);

static inline bool sky_archive_ok(const sky_archive *archive) { return !archive->fault; }

/* Record `fault`, such as "an expert is listed twice", unless `holds`. Returns sky_archive_ok. */
bool sky_archive_require(sky_archive *archive, bool holds, const char *fault);

void sky_archive_bytes(sky_archive *archive, void *bytes, size_t count);
void sky_archive_bits(sky_archive *archive, uint64_t *value);
void sky_archive_flag(sky_archive *archive, bool *value);

/* A count or an index, which must lie in least … most. */
void sky_archive_count(sky_archive *archive, size_t *value, size_t least, size_t most);

/* Numbers, bit for bit. They must be finite. */
void sky_archive_numbers(sky_archive *archive, double *values, size_t count);

/* The first `count` numbers of each row of matrix [rows][stride]. */
void sky_archive_rows(sky_archive *archive, double *matrix, size_t stride, size_t rows,
                      size_t count);

#endif
