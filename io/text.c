#include "io/text.h"

#include "io/utf8.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

void sky_append(char *text, size_t size, const char *format, ...) {
    const size_t length = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + length, size - length, format, arguments);
    va_end(arguments);
}

enum { BLOCK = 1 << 16, LONGEST_CHARACTER = 4, END = -1, BYTE_ORDER_MARK = 0xFEFF };

typedef enum encoding { BYTES, UTF16_LITTLE, UTF16_BIG } encoding;

struct sky_lines {
    const char *path;
    FILE *stream;
    encoding encoding;
    char block[BLOCK + 1]; /* undecoded input; a NUL follows `filled` */
    size_t at, filled;
    bool after_return; /* so a line feed that follows is no new line */
    bool whole;        /* the whole file counts as one line */
    char *text;        /* [capacity] the line so far */
    size_t length, capacity, limit, number;
};

/* Keep a whole character ahead in the block, unless the file ends first. */
static void refill(sky_lines *lines) {
    const size_t left = lines->filled - lines->at;
    if (left >= LONGEST_CHARACTER) return;
    memmove(lines->block, lines->block + lines->at, left);
    lines->filled = left + fread(lines->block + left, 1, BLOCK - left, lines->stream);
    lines->block[lines->filled] = '\0';
    lines->at = 0;
}

/* By the byte-order mark, or by the zero halves of the first two characters. */
static encoding detect_encoding(const unsigned char *bytes, size_t size) {
    if (size >= 2 && bytes[0] == 0xFF && bytes[1] == 0xFE) return UTF16_LITTLE;
    if (size >= 2 && bytes[0] == 0xFE && bytes[1] == 0xFF) return UTF16_BIG;
    if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return UTF16_LITTLE;
    if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3]) return UTF16_BIG;
    return BYTES;
}

static int32_t from_windows_1252(unsigned char byte) {
    static const uint16_t from_0x80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static int32_t next_from_bytes(sky_lines *lines) {
    const unsigned char *bytes = (const unsigned char *)lines->block + lines->at;
    const size_t length = sky_utf8_length(lines->block + lines->at);
    lines->at += length ? length : 1;
    if (length == 0) return from_windows_1252(bytes[0]);
    int32_t character = length == 1 ? bytes[0] : bytes[0] & (0x7F >> length);
    for (size_t i = 1; i < length; i++) character = character << 6 | (bytes[i] & 0x3F);
    return character;
}

/* The 16-bit unit at the reading position. Half of one is a replacement character. */
static int32_t peek_unit(const sky_lines *lines) {
    if (lines->at + 2 > lines->filled) return SKY_REPLACEMENT_CHARACTER;
    const unsigned char *bytes = (const unsigned char *)lines->block + lines->at;
    return lines->encoding == UTF16_BIG ? bytes[0] << 8 | bytes[1] : bytes[1] << 8 | bytes[0];
}

static int32_t next_from_utf16(sky_lines *lines) {
    const int32_t first = peek_unit(lines);
    lines->at = lines->at + 2 < lines->filled ? lines->at + 2 : lines->filled;
    if (first < 0xD800 || first > 0xDFFF) return first;
    const int32_t second = peek_unit(lines);
    if (first >= 0xDC00 || second < 0xDC00 || second > 0xDFFF) return SKY_REPLACEMENT_CHARACTER;
    lines->at += 2;
    return 0x10000 + ((first - 0xD800) << 10) + (second - 0xDC00);
}

static int32_t next_character(sky_lines *lines) {
    refill(lines);
    if (lines->at == lines->filled) return END;
    return lines->encoding == BYTES ? next_from_bytes(lines) : next_from_utf16(lines);
}

static bool refuse_size(const char *path, size_t limit, sky_error *error) {
    return sky_refuse(error, "%s: the file is too large: the limit is %zu bytes", path, limit);
}

static bool append(sky_lines *lines, const char *bytes, size_t count, sky_error *error) {
    const size_t length = lines->length + count;
    if (length > lines->limit && lines->whole) return refuse_size(lines->path, lines->limit, error);
    if (length > lines->limit)
        return sky_refuse(error, "%s:%zu: the line is too long: the limit is %zu bytes",
                          lines->path, lines->number, lines->limit);
    if (length >= lines->capacity) {
        char *larger = realloc(lines->text, 2 * length + 1);
        if (!larger) return sky_out_of_memory(error);
        lines->text = larger;
        lines->capacity = 2 * length + 1;
    }
    memcpy(lines->text + lines->length, bytes, count);
    lines->length = length;
    lines->text[length] = '\0';
    return true;
}

/* Printable ASCII needs no decoding, and is nearly all of any file. */
static bool append_plain_run(sky_lines *lines, sky_error *error) {
    const char *start = lines->block + lines->at;
    size_t count = 0;
    if (lines->encoding == BYTES)
        while ((signed char)start[count] >= ' ') count++;
    lines->at += count;
    if (count) lines->after_return = false;
    return append(lines, start, count, error);
}

static bool append_character(sky_lines *lines, int32_t character, sky_error *error) {
    if (character == 0)
        return sky_refuse(error,
                          "%s:%zu: this is not a text file: it holds a zero byte. Save it as plain "
                          "text in UTF-8",
                          lines->path, lines->number);
    const bool at_start = lines->length == 0 || lines->text[lines->length - 1] == '\n';
    if (character == BYTE_ORDER_MARK && at_start) return true;
    char bytes[LONGEST_CHARACTER];
    return append(lines, bytes, sky_utf8_encode((uint32_t)character, bytes), error);
}

bool sky_lines_next(sky_lines *lines, sky_line *line, sky_error *error) {
    lines->length = 0;
    lines->number++;
    int32_t character = END;
    for (;;) {
        if (!append_plain_run(lines, error)) return false;
        character = next_character(lines);
        const bool ends_crlf = character == '\n' && lines->after_return;
        lines->after_return = character == '\r';
        if (ends_crlf) continue;
        if (character == '\r') character = '\n';
        if (character == END || (character == '\n' && !lines->whole)) break;
        if (!append_character(lines, character, error)) return false;
        lines->number += character == '\n';
    }
    if (ferror(lines->stream))
        return sky_refuse(error, "%s: cannot read: %s", lines->path, strerror(errno));
    const bool ended = character != END;
    *line = (sky_line){ended || lines->length ? lines->text : NULL, lines->length, lines->number,
                       ended};
    return true;
}

sky_lines *sky_lines_open(const char *path, size_t limit, sky_error *error) {
    sky_lines *lines = calloc(1, sizeof *lines);
    if (lines) lines->stream = fopen(path, "rb");
    if (lines && lines->stream) refill(lines);
    if (!lines || !lines->stream || ferror(lines->stream)) {
        sky_error_set(error, SKY_BAD_INPUT, "", "%s: cannot read: %s", path, strerror(errno));
        sky_lines_close(lines);
        return NULL;
    }
    lines->path = path;
    lines->limit = limit;
    lines->encoding = detect_encoding((const unsigned char *)lines->block, lines->filled);
    return lines;
}

void sky_lines_close(sky_lines *lines) {
    if (!lines) return;
    if (lines->stream) fclose(lines->stream);
    free(lines->text);
    free(lines);
}

char *sky_text_read(const char *path, size_t limit, sky_error *error) {
    struct stat file;
    if (stat(path, &file) == 0 && S_ISREG(file.st_mode) && (uint64_t)file.st_size > limit)
        return refuse_size(path, limit, error), NULL;
    sky_lines *lines = sky_lines_open(path, limit, error);
    if (!lines) return NULL;
    lines->whole = true;
    char *text = sky_lines_next(lines, &(sky_line){0}, error) ? lines->text : NULL;
    if (text) lines->text = NULL;
    sky_lines_close(lines);
    return text;
}
