/* Working out from the first records of a text table how it is laid out. */
#include "io/table/formats.h"
#include "io/table/units.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* How the rows fare under one separator. */
typedef struct split {
    char separator;
    size_t width;                  /* the commonest count of cells in a row */
    size_t text_cells, text_bytes; /* what it leaves unread */
} split;

static size_t commonest(const size_t *values, size_t count) {
    size_t best = 0, best_votes = 0;
    for (size_t i = 0; i < count; i++) {
        size_t votes = 0;
        for (size_t k = 0; k < count; k++) votes += values[k] == values[i];
        if (votes <= best_votes) continue;
        best = values[i];
        best_votes = votes;
    }
    return best;
}

static split try_separator(const sky_record *rows, size_t count, char separator) {
    split made = {.separator = separator};
    size_t widths[SKY_DIALECT_RECORDS] = {0};
    for (size_t i = 0; i < count; i++) {
        sky_cells cells = {rows[i].text, separator};
        for (sky_cell cell; sky_cells_next(&cells, &cell); widths[i]++) {
            if (cell.kind != SKY_CELL_TEXT) continue;
            made.text_cells++;
            made.text_bytes += cell.length;
        }
    }
    made.width = commonest(widths, count);
    for (size_t i = 0; i < count; i++)
        if (widths[i] != made.width) made.text_bytes++;
    return made;
}

/* The separator that leaves least of the rows unreadable as numbers. */
static split choose_separator(const sky_record *rows, size_t count) {
    split best = {0};
    for (const char *separator = "\t;|,"; *separator; separator++) {
        const split next = try_separator(rows, count, *separator);
        if (next.width > 1 && (!best.width || next.text_bytes < best.text_bytes)) best = next;
    }
    /* Spaces also occur inside dates and remarks, so they must be better on both counts. */
    const split spaces = try_separator(rows, count, SKY_BY_SPACES);
    const bool better = spaces.width > 1 && spaces.text_bytes < best.text_bytes &&
                        spaces.text_cells <= best.text_cells;
    return !best.width || better ? spaces : best;
}

/* What the rows look like, judged by the later half of the records, which is past any title. */
typedef struct body {
    const sky_record *top;     /* the first of all */
    const sky_record *records; /* [count] */
    size_t count;
    split split;
    size_t filled; /* columns up to the last that is not always empty */
    bool fractions;
    int numeric[SKY_MAX_TABLE_COLUMNS]; /* numbers less texts */
} body;

/* One record against the body. */
typedef struct shape {
    size_t width, filled;  /* cells; cells up to the last that is not empty */
    size_t named;          /* cells after the first that are not empty */
    size_t numbers, texts; /* `texts` only where the body has numbers */
    bool counting;         /* its numbers go up by one, as numbered columns do */
    size_t words, units;   /* texts that start with a letter; cells that name a unit */
    bool fractions;
} shape;

static void survey(body *rows, const sky_record *record) {
    sky_cells cells = {record->text, rows->split.separator};
    sky_cell cell;
    for (size_t k = 0; k < rows->split.width && sky_cells_next(&cells, &cell); k++) {
        rows->numeric[k] += (cell.kind == SKY_CELL_NUMBER) - (cell.kind == SKY_CELL_TEXT);
        rows->fractions |= cell.mark != SKY_NO_MARK;
        if (cell.kind != SKY_CELL_EMPTY && k >= rows->filled) rows->filled = k + 1;
    }
}

static shape shape_of(const body *rows, const char *text) {
    shape made = {.counting = true};
    sky_cells cells = {text, rows->split.separator};
    double previous = NAN;
    for (sky_cell cell; sky_cells_next(&cells, &cell); made.width++) {
        if (cell.kind == SKY_CELL_EMPTY) continue;
        made.filled = made.width + 1;
        made.named += made.width > 0;
        const bool numeric = made.width >= rows->split.width || rows->numeric[made.width] >= 0;
        made.texts += numeric && cell.kind == SKY_CELL_TEXT;
        made.words += cell.kind == SKY_CELL_TEXT && isalpha((unsigned char)cell.text[0]);
        made.units += strchr("([", cell.text[0]) || sky_unit_find(cell.text, cell.length).dimension;
        if (cell.kind != SKY_CELL_NUMBER) continue;
        made.fractions |= cell.mark != SKY_NO_MARK;
        made.counting &= cell.mark == SKY_NO_MARK && (!made.numbers || cell.value == previous + 1);
        made.numbers++;
        previous = cell.value;
    }
    made.counting &= made.numbers > 1;
    return made;
}

/* A separator at the end of a line adds no column. */
static bool fits(const body *rows, shape line) {
    return line.width >= rows->filled && line.filled <= rows->split.width;
}

static bool is_row(const body *rows, shape line) {
    return fits(rows, line) && line.numbers > 0 && line.texts == 0;
}

/* A row with a slip in it must be reported as such, and not pass for a header or a title. */
static bool may_be_row(const body *rows, shape line) {
    if (!fits(rows, line)) return line.numbers > line.texts;
    return line.texts == 0 || (line.numbers > 0 && !line.counting);
}

static bool is_header(const body *rows, const char *text) {
    const shape line = shape_of(rows, text);
    return fits(rows, line) && !may_be_row(rows, line) && 2 * line.named + 1 >= rows->filled;
}

/* Data-frame libraries write "0,1,2" above columns that have no names. */
static bool numbers_the_columns(const body *rows, const sky_record *record) {
    const shape line = shape_of(rows, record->text);
    sky_cells cells = {record->text, rows->split.separator};
    sky_cell first;
    return rows->fractions && line.counting && line.texts == 0 && line.numbers >= 3 &&
           sky_cells_next(&cells, &first) && (first.kind == SKY_CELL_EMPTY || first.value == 0);
}

/* `count` if there is none. */
static size_t find_first_row(const body *rows, const sky_record *records, size_t count) {
    const size_t top = count > 1 && numbers_the_columns(rows, records) ? 1 : 0;
    size_t first = top;
    while (first < count && !is_row(rows, shape_of(rows, records[first].text))) first++;
    if (first == count) return count;
    while (first > top && may_be_row(rows, shape_of(rows, records[first - 1].text))) first--;
    return first;
}

/* Such as "x,1,y". With no header above it, that is likelier names than a row with slips. */
static bool is_header_with_numbers(const body *rows, const char *text) {
    const shape line = shape_of(rows, text);
    return fits(rows, line) && line.texts && line.words >= line.texts && !line.fractions &&
           (line.texts > line.numbers || rows->fractions);
}

/* The nearest above the rows, or the one above that if the nearest is, say, a line of units. Any
 * sentence splits at spaces, so there the nearest must be units and nothing else. */
static const sky_record *find_header(const body *rows, size_t first_row) {
    size_t at = first_row;
    while (at > 0 && !is_header(rows, rows->top[at - 1].text)) at--;
    if (at == 0) return NULL;
    const sky_record *nearest = &rows->top[at - 1];
    const shape line = shape_of(rows, nearest->text);
    const bool two = at > 1 && nearest[-1].line + 1 == nearest->line &&
                     is_header(rows, nearest[-1].text) &&
                     (rows->split.separator != SKY_BY_SPACES || line.units == line.texts);
    return nearest - two;
}

/* The line under the header, if it names a unit. It may be a comment. */
static const char *find_units(const body *rows, const sky_record *header, size_t first_row) {
    const sky_record *row = &rows->top[first_row];
    const char *text = header + 1 < row ? row[-1].text : row->comment;
    if (!text) return NULL;
    const shape line = shape_of(rows, text);
    return fits(rows, line) && line.units ? text : NULL;
}

/* Names that do not match the rows in number mean that the rows were split wrongly. */
static bool check_title(const body *rows, const sky_record *above, const char *path,
                        sky_error *error) {
    const shape line = shape_of(rows, above->text);
    const bool commas = rows->split.separator == ',';
    if (rows->split.separator == SKY_BY_SPACES || fits(rows, line)) return true;
    if (line.filled == 1 && !(commas && rows->filled == 2 && !rows->fractions)) return true;
    return sky_refuse(error,
                      "%s:%zu: this header has %zu name%s, but the rows have %zu cells. Give each "
                      "column a name, or start the line with # if it is a title%s",
                      path, above->line, line.filled, line.filled == 1 ? "" : "s", rows->filled,
                      commas && !rows->fractions && line.filled < rows->filled
                          ? ". Numbers with decimal commas need semicolons between them"
                          : "");
}

static bool starts_with_row_numbers(const body *rows) {
    double expected = NAN;
    for (size_t i = 0; i < rows->count; i++) {
        sky_cells cells = {rows->records[i].text, rows->split.separator};
        sky_cell first;
        if (!sky_cells_next(&cells, &first) || (i > 0 && first.value != expected)) return false;
        expected = first.value + 1;
    }
    return rows->count > 1;
}

/* R and pandas print a header that has no cell above the row numbers. Among whole numbers and
 * commas, the missing name may instead be a sign of decimal commas. */
static bool names_all_but_row_numbers(const body *rows, const char *text) {
    const shape line = shape_of(rows, text);
    return line.filled > 1 && line.filled + 1 == rows->filled && line.numbers == 0 &&
           (rows->fractions || rows->split.separator != ',') && starts_with_row_numbers(rows);
}

/* A row that reads as numbers cut in two at their decimal commas, such as -0,5 or 3,07; or NULL if
 * there is none, or if another row cannot be read so. */
static const sky_record *find_cut_numbers(const body *rows) {
    if (rows->split.separator != ',' || rows->fractions || rows->filled % 2) return NULL;
    const sky_record *found = NULL;
    for (const sky_record *row = rows->records; row < rows->records + rows->count; row++) {
        sky_cells cells = {row->text, ','};
        bool fraction = false;
        for (sky_cell cell; sky_cells_next(&cells, &cell); fraction = !fraction) {
            if (cell.kind != SKY_CELL_NUMBER) continue;
            const bool padded = cell.length > 1 && cell.text[0] == '0';
            if (fraction ? cell.text[0] == '-' : padded) return NULL;
            if (!found && (padded || strncmp(cell.text, "-0,", 3) == 0)) found = row;
        }
    }
    return found;
}

static bool check_commas(const body *rows, const char *path, sky_error *error) {
    const sky_record *cut = find_cut_numbers(rows);
    return !cut || sky_refuse(error,
                              "%s:%zu: some of these commas look like decimal commas. Put "
                              "semicolons between such numbers; if they are whole, add a header",
                              path, cut->line);
}

static bool refuse_no_rows(const sky_record *record, const char *path, sky_error *error) {
    char excerpt[48];
    const sky_cell line = {.text = record->text, .length = strlen(record->text)};
    sky_cell_copy(&line, excerpt, sizeof excerpt);
    return sky_refuse(
        error,
        "%s:%zu: found no rows of numbers, only lines such as '%s'. Separate the "
        "numbers with commas, semicolons, tabs or spaces, and write them without units",
        path, record->line, excerpt);
}

static sky_dialect describe(const body *rows, const sky_record *records, size_t first_row) {
    const sky_record *above = find_header(rows, first_row);
    const char *comment = records[first_row].comment;
    if (comment && !is_header(rows, comment)) comment = NULL;
    const bool shifted =
        !above && first_row > 0 && names_all_but_row_numbers(rows, records[first_row - 1].text);
    if (shifted) above = &records[first_row - 1];
    if (!above && !comment && is_header_with_numbers(rows, records[first_row].text))
        above = &records[first_row++];
    const char *header = above ? above->text : comment;
    const char *units = above ? find_units(rows, above, first_row) : NULL;
    const char *earlier = records[first_row].earlier_comment;
    if (!above && comment && earlier && is_header(rows, earlier) &&
        shape_of(rows, comment).units == shape_of(rows, comment).texts)
        header = earlier, units = comment;
    const size_t names = header ? shape_of(rows, header).filled : 0;
    return (sky_dialect){.separator = rows->split.separator,
                         .columns = names > rows->filled ? names : rows->filled,
                         .first_row = first_row,
                         .header = header,
                         .units = units,
                         .first_named = shifted,
                         .title_lines = above ? first_row - 1 : first_row};
}

bool sky_dialect_detect(const sky_record *records, size_t count, const char *path,
                        sky_dialect *dialect, sky_error *error) {
    body rows = {.top = records, .records = records + count / 2, .count = count - count / 2};
    rows.split = choose_separator(rows.records, rows.count);
    if (rows.split.width > SKY_MAX_TABLE_COLUMNS)
        return sky_refuse(error, "%s:%zu: %zu columns are too many: the limit is %d", path,
                          rows.records->line, rows.split.width, SKY_MAX_TABLE_COLUMNS);
    for (size_t i = 0; i < rows.count; i++) survey(&rows, &rows.records[i]);
    const size_t first = find_first_row(&rows, records, count);
    if (first == count || rows.filled == 0) return refuse_no_rows(rows.records, path, error);
    *dialect = describe(&rows, records, first);
    if (dialect->header) return true;
    return (first == 0 || check_title(&rows, &records[first - 1], path, error)) &&
           check_commas(&rows, path, error);
}
