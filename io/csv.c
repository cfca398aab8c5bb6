#include "io/csv.h"

#include "io/number.h"

#include <string.h>

static void start_cell(sky_csv *csv) {
    if (csv->in_row) putc_unlocked(',', csv->stream);
    csv->in_row = true;
}

static bool looks_like_formula(const char *text) {
    double number;
    return *text && strchr("=+-@\t\r", *text) && !sky_number_parse(text, &number);
}

void sky_csv_text(sky_csv *csv, const char *text) {
    start_cell(csv);
    const size_t length = strlen(text);
    const bool padded = length && (text[0] == ' ' || text[length - 1] == ' ');
    const bool quoted = padded || strpbrk(text, ",;\"\t\r\n");
    if (quoted) putc_unlocked('"', csv->stream);
    if (looks_like_formula(text)) putc_unlocked('\'', csv->stream);
    for (; *text; text++) {
        if (*text == '"') putc_unlocked('"', csv->stream);
        putc_unlocked(*text, csv->stream);
    }
    if (quoted) putc_unlocked('"', csv->stream);
}

void sky_csv_numbers(sky_csv *csv, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        start_cell(csv);
        const sky_number_text number = sky_number_format(values[i]);
        fwrite_unlocked(number.text, 1, number.length, csv->stream);
    }
}

void sky_csv_end_row(sky_csv *csv) {
    putc_unlocked('\n', csv->stream);
    csv->in_row = false;
}
