#include "io/table/records.h"

#include "core/error.h"
#include "io/table/cell.h"
#include "io/table/table.h"

#include <stdlib.h>
#include <string.h>

void sky_record_clear(sky_record *record) {
    free(record->text);
    free(record->comment);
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
        free(record->comment);
        record->comment = strdup(comment);
        if (!record->comment) return sky_out_of_memory(error);
    }
    return false;
}
