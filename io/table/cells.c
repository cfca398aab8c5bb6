#include "io/table/cells.h"

#include "core/error.h"
#include "io/number.h"
#include "io/table/table.h"
#include "io/utf8.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define NO_BREAK_SPACE "\xC2\xA0"
#define MINUS_SIGN "\xE2\x88\x92"

static bool is_space(char c) { return c == ' ' || c == '\t'; }

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static void trim(const char **start, const char **end) {
    for (;;) {
        const bool room = *end - *start >= 2;
        if (*start < *end && is_space(**start)) *start += 1;
        else if (*start < *end && is_space((*end)[-1])) *end -= 1;
        else if (room && memcmp(*start, NO_BREAK_SPACE, 2) == 0) *start += 2;
        else if (room && memcmp(*end - 2, NO_BREAK_SPACE, 2) == 0) *end -= 2;
        else return;
    }
}

bool sky_cell_is_one_of(const sky_cell *cell, const char *const *words) {
    for (; *words; words++)
        if (strlen(*words) == cell->length && strncasecmp(*words, cell->text, cell->length) == 0)
            return true;
    return false;
}

static bool means_missing(const sky_cell *cell) {
    static const char *const marks[] = {
        "?",         "-",       "--",      "NA",        "N/A",   "<NA>",  "null",
        "None",      "NaN",     "-NaN",    "inf",       "+inf",  "-inf",  "Infinity",
        "-Infinity", "#N/A",    "#DIV/0!", "#VALUE!",   "#NUM!", "#REF!", "1.#INF",
        "-1.#INF",   "1.#QNAN", "-1.#IND", "-nan(ind)", NULL};
    return sky_cell_is_one_of(cell, marks);
}

/* Copy the cell into text [length + 1] with a plain minus and a decimal point, noting its mark. */
static void respell(sky_cell *cell, char *text) {
    const bool typeset = strncmp(cell->text, MINUS_SIGN, 3) == 0;
    const size_t skipped = typeset ? 2 : 0, length = cell->length - skipped;
    memcpy(text, cell->text + skipped, length);
    text[length] = '\0';
    if (typeset) text[0] = '-';
    char *digits = text + (*text == '-' || *text == '+'), *mark = digits;
    while (is_digit(*mark)) mark++;
    if (*mark != '.' && (*mark != ',' || !is_digit(mark[1]))) return;
    cell->mark = *mark == '.' ? SKY_POINT : SKY_COMMA;
    cell->groupable = mark > digits && mark - digits <= 3 && *digits != '0' &&
                      text + length - mark == 4 && is_digit(mark[1]) && is_digit(mark[2]);
    *mark = '.';
    char *fortran = strchr(mark, 'D'); /* as in 1.5D+02 */
    if (fortran && (fortran[1] == '+' || fortran[1] == '-')) *fortran = 'E';
}

static sky_cell classify(const char *start, const char *end) {
    trim(&start, &end);
    sky_cell cell = {.text = start, .length = (size_t)(end - start), .value = NAN};
    if (cell.length == 0) return cell;
    char text[400]; /* room for the largest double written in full */
    if (cell.length < sizeof text) {
        respell(&cell, text);
        cell.kind = SKY_CELL_NUMBER;
        if (sky_number_parse(text, &cell.value)) return cell;
    }
    const sky_cell_kind kind = means_missing(&cell) ? SKY_CELL_MISSING : SKY_CELL_TEXT;
    return (sky_cell){.text = start, .length = cell.length, .kind = kind, .value = NAN};
}

/* The quote that closes the one at `open`, or NULL. A doubled quote stands for itself. */
static const char *closing_quote(const char *open) {
    const char *at = strchr(open + 1, '"');
    while (at && at[1] == '"') at = strchr(at + 2, '"');
    return at;
}

/* A unit in brackets belongs to the name before it, as in "time (ms)". */
static const char *end_of_word(const char *start, const char *from) {
    const char *end = from + strcspn(from, " \t");
    if (end[0] != ' ' || (end[1] != '(' && end[1] != '[') || !isalpha((unsigned char)*start))
        return end;
    const char *close = end + strcspn(end, ")]");
    return *close ? close + strcspn(close, " \t") : end;
}

bool sky_cells_next(sky_cells *cells, sky_cell *cell) {
    if (!cells->rest) return false;
    const bool by_spaces = cells->separator == SKY_BY_SPACES;
    const char *start = cells->rest;
    while (is_space(*start) && (by_spaces || *start != cells->separator)) start++;
    if (by_spaces && !*start) return false;

    const char *quote = *start == '"' ? closing_quote(start) : NULL;
    const char *end = quote ? quote : start;
    end = by_spaces ? end_of_word(start, end) : strchrnul(end, cells->separator);
    cells->rest = *end ? end + 1 : NULL;
    trim(&start, &end);
    *cell = quote && quote + 1 == end ? classify(start + 1, quote) : classify(start, end);
    return true;
}

/* Unicode's line and paragraph separators count too. */
static bool is_control(const unsigned char *bytes) {
    if (bytes[0] == 0xE2) return bytes[1] == 0x80 && (bytes[2] == 0xA8 || bytes[2] == 0xA9);
    return bytes[0] < ' ' || bytes[0] == 0x7F || (bytes[0] == 0xC2 && bytes[1] < 0xA0);
}

void sky_cell_copy(const sky_cell *cell, char *text, size_t size) {
    size_t length = 0;
    for (size_t at = 0; at < cell->length;) {
        const char *character = cell->text + at;
        const size_t bytes = sky_utf8_length(character);
        if (bytes == 0 || length + bytes >= size) break;
        const bool shown = !is_control((const unsigned char *)character);
        memcpy(text + length, shown ? character : " ", shown ? bytes : 1);
        length += shown ? bytes : 1;
        at += character[0] == '"' && character[1] == '"' ? 2 : bytes;
    }
    text[length] = '\0';
}

/* ---- Records ---- */

void sky_record_clear(sky_record *record) {
    free(record->text);
    free(record->comment);
    free(record->earlier_comment);
    memset(record, 0, sizeof *record);
}

/* A spreadsheet saves an empty row as its separators. */
static bool is_blank(const char *text) { return !text[strspn(text, " \t,;|\"\x1A")]; }

/* A spreadsheet's error values, such as #N/A, start as comments do. */
static bool starts_with_error_value(const char *text) {
    sky_cells cells = {text, text[strcspn(text, " \t,;|")]};
    sky_cell first;
    return sky_cells_next(&cells, &first) && first.kind == SKY_CELL_MISSING;
}

/* A line drawn under a header or between rows. */
static bool is_rule(const char *text) {
    return !text[strspn(text, " \t|+:=-")] && (strstr(text, "---") || strstr(text, "==="));
}

/* What follows the mark, or NULL if the line is no comment. */
static const char *comment_in(const char *text) {
    if (is_rule(text)) return "";
    text += strspn(text, " \t");
    const size_t marks = strspn(text, "#%");
    return marks && !starts_with_error_value(text) ? text + marks : NULL;
}

/* Whether a quoted cell is open after this line. A quote opens one only at a cell's start. */
static bool ends_in_quotes(const char *text, bool quoted) {
    if (!strchr(text, '"')) return quoted;
    for (bool at_start = !quoted; *text; text++) {
        if (quoted && text[0] == '"' && text[1] == '"') text++;
        else if (*text == '"') quoted = !quoted && at_start;
        if (*text != ' ') at_start = !quoted && strchr(",;\t|", *text);
    }
    return quoted;
}

static bool take_record(sky_lines *lines, sky_line line, const char *path, sky_record *record,
                        sky_error *error) {
    record->line = line.number;
    size_t length = 0;
    for (bool quoted = false; line.text && length < SKY_MAX_TABLE_LINE;) {
        char *longer = realloc(record->text, length + line.length + 1);
        if (!longer) return sky_out_of_memory(error);
        record->text = longer;
        record->ended = line.ended;
        memcpy(longer + length, line.text, line.length + 1);
        length += line.length;
        quoted = ends_in_quotes(line.text, quoted);
        if (!quoted) return true;
        longer[length++] = '\n';
        if (!sky_lines_next(lines, &line, error)) return false;
    }
    return sky_refuse(error, "%s:%zu: a quote opens here and never closes; close or remove it",
                      path, record->line);
}

bool sky_record_read(sky_lines *lines, const char *path, sky_record *record, sky_error *error) {
    sky_record_clear(record);
    for (sky_line line; sky_lines_next(lines, &line, error);) {
        if (!line.text) return true;
        if (is_blank(line.text)) continue;
        const char *comment = comment_in(line.text);
        if (!comment) return take_record(lines, line, path, record, error);
        if (record->comments++ == 0) record->comments_line = line.number;
        if (is_blank(comment)) continue;
        free(record->earlier_comment);
        record->earlier_comment = record->comment;
        record->comment = strdup(comment);
        if (!record->comment) return sky_out_of_memory(error);
    }
    return false;
}
