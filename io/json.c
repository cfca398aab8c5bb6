#include "io/json.h"

#include "io/number.h"
#include "io/utf8.h"

#include <inttypes.h>

/* A byte that is not UTF-8 becomes the replacement character, so the JSON is always valid. */
static void write_string(FILE *stream, const char *text) {
    fputc('"', stream);
    while (*text) {
        const size_t length = sky_utf8_length(text);
        const unsigned char first = (unsigned char)*text;
        if (length == 0) fputs("\\ufffd", stream);
        else if (first == '"' || first == '\\') fprintf(stream, "\\%c", first);
        else if (first == '\n') fputs("\\n", stream);
        else if (first < ' ' || first == 0x7F) fprintf(stream, "\\u%04x", first);
        else fwrite(text, 1, length, stream);
        text += length ? length : 1;
    }
    fputc('"', stream);
}

static void write_number(FILE *stream, double value) {
    const sky_number_text number = sky_number_format(value);
    fputs(number.length ? number.text : "null", stream);
}

static void new_line(const sky_json *json) {
    fprintf(json->stream, "\n%*s", (int)(2 * json->depth), "");
}

static void start_item(sky_json *json, const char *key) {
    if (json->has_item) fputc(',', json->stream);
    if (json->depth) new_line(json);
    json->has_item = true;
    if (!key) return;
    write_string(json->stream, key);
    fputs(": ", json->stream);
}

static void open_level(sky_json *json, const char *key, bool array) {
    start_item(json, key);
    fputc(array ? '[' : '{', json->stream);
    const uint64_t bit = UINT64_C(1) << json->depth++;
    json->arrays = array ? json->arrays | bit : json->arrays & ~bit;
    json->has_item = false;
}

void sky_json_object(sky_json *json, const char *key) { open_level(json, key, false); }

void sky_json_array(sky_json *json, const char *key) { open_level(json, key, true); }

void sky_json_end(sky_json *json) {
    json->depth--;
    if (json->has_item) new_line(json);
    fputc(json->arrays >> json->depth & 1 ? ']' : '}', json->stream);
    json->has_item = json->depth > 0;
    if (json->depth == 0) fputc('\n', json->stream);
}

void sky_json_text(sky_json *json, const char *key, const char *text) {
    start_item(json, key);
    if (text) write_string(json->stream, text);
    else fputs("null", json->stream);
}

void sky_json_number(sky_json *json, const char *key, double value) {
    start_item(json, key);
    write_number(json->stream, value);
}

void sky_json_count(sky_json *json, const char *key, uint64_t value) {
    start_item(json, key);
    fprintf(json->stream, "%" PRIu64, value);
}

void sky_json_bool(sky_json *json, const char *key, bool value) {
    start_item(json, key);
    fputs(value ? "true" : "false", json->stream);
}

void sky_json_numbers(sky_json *json, const char *key, const double *values, size_t count) {
    start_item(json, key);
    fputc('[', json->stream);
    for (size_t i = 0; i < count; i++) {
        if (i) fputs(", ", json->stream);
        write_number(json->stream, values[i]);
    }
    fputc(']', json->stream);
}
