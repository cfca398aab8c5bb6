/* Tables in CSV, TSV and whitespace text. */
#include "io/table/formats.h"

#include <math.h>
#include <string.h>

/* How one column uses one decimal mark. */
typedef struct mark_use {
    size_t line; /* of the first; 0 if it never does */
    char example[sizeof((sky_column){0}).text_found];
    bool certain; /* some number could not be read with it as a thousands separator */
} mark_use;

typedef struct column_marks {
    mark_use point, comma;
} column_marks;

typedef struct reader {
    sky_table *table;
    size_t wanted, reserved; /* rows */
    sky_lines *lines;
    sky_record first[SKY_DIALECT_RECORDS];
    size_t first_count;
    sky_dialect dialect;
    column_marks *marks; /* [columns] */
} reader;

static void note_text(sky_column *column, const sky_cell *cell, size_t line) {
    if (column->texts++) return;
    column->text_line = line;
    sky_cell_copy(cell, column->text_found, sizeof column->text_found);
}

static void note_mark(column_marks *marks, const sky_cell *cell, size_t line) {
    mark_use *use = cell->mark == SKY_POINT ? &marks->point : &marks->comma;
    use->certain |= !cell->groupable;
    if (use->line) return;
    use->line = line;
    sky_cell_copy(cell, use->example, sizeof use->example);
}

static void leave_out(sky_table *table, size_t count, size_t line) {
    if (table->remark_lines == 0) table->first_remark_line = line;
    table->remark_lines += count;
}

static bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

static bool is_total(sky_cells cells) {
    static const char *const labels[] = {"total", "totals", "subtotal", "grand total", "sum", NULL};
    sky_cell first;
    return sky_cells_next(&cells, &first) && sky_cell_is_one_of(&first, labels);
}

/* A repeated header, a row of totals, or words such as a logger's warning or "End of data". */
static bool is_remark(const reader *self, const char *text) {
    if (self->dialect.header && strcmp(text, self->dialect.header) == 0) return true;
    if (self->dialect.units && strcmp(text, self->dialect.units) == 0) return true;
    if (!is_letter(text[text[0] == '"']) && strpbrk(text, "0123456789")) return false;
    sky_cells cells = {text, self->dialect.separator};
    if (is_total(cells)) return true;
    size_t filled = 0;
    for (sky_cell cell; sky_cells_next(&cells, &cell); filled += cell.kind != SKY_CELL_EMPTY)
        if (cell.kind == SKY_CELL_NUMBER || cell.kind == SKY_CELL_MISSING) return false;
    return filled != self->table->columns && (filled == 1 || cells.separator == SKY_BY_SPACES);
}

static bool refuse_width(const reader *self, const sky_record *record, size_t width,
                         sky_error *error) {
    const size_t columns = self->table->columns;
    const char *advice = width < columns ? "Write ? where a value is missing"
                         : self->dialect.separator == ','
                             ? "Write numbers with a decimal point, and quote text that has a comma"
                             : "Quote text that holds the separator";
    return sky_refuse(error, "%s:%zu: this row has %zu cell%s, but the table has %zu columns. %s",
                      self->table->path, record->line, width, width == 1 ? "" : "s", columns,
                      advice);
}

static bool fill_row(reader *self, const sky_record *record, double *values, sky_error *error) {
    sky_table *table = self->table;
    sky_cells cells = {record->text, self->dialect.separator};
    size_t width = 0, filled = 0;
    for (sky_cell cell; sky_cells_next(&cells, &cell); width++) {
        if (cell.kind != SKY_CELL_EMPTY) filled = width + 1;
        if (width >= table->columns) continue;
        values[width] = cell.value;
        table->column[width].numbers += cell.kind == SKY_CELL_NUMBER;
        if (cell.kind == SKY_CELL_TEXT) note_text(&table->column[width], &cell, record->line);
        if (cell.mark != SKY_NO_MARK) note_mark(&self->marks[width], &cell, record->line);
    }
    if (filled > table->columns || (width < table->columns && record->ended))
        return refuse_width(self, record, width, error);
    /* A log that was cut off in its last line: the cell at the cut may have lost digits. */
    if (width < table->columns)
        for (size_t k = width ? width - 1 : 0; k < table->columns; k++) values[k] = NAN;
    return true;
}

static bool add_record(reader *self, const sky_record *record, sky_error *error) {
    sky_table *table = self->table;
    if (table->rows) leave_out(table, record->comments, record->comments_line);
    if (is_remark(self, record->text)) {
        leave_out(table, 1, record->line);
        return true;
    }
    if (table->rows == self->reserved) {
        const size_t most = SKY_MAX_CELLS / table->columns, more = 2 * table->rows + 64;
        self->reserved = table->rows < most && more > most ? most : more;
        if (!sky_table_reserve(table, self->reserved, error)) return false;
    }
    table->lines[table->rows] = (uint32_t)record->line;
    return fill_row(self, record, table->values + table->rows++ * table->columns, error);
}

static bool read_first_records(reader *self, sky_error *error) {
    const char *path = self->table->path;
    for (; self->first_count < SKY_DIALECT_RECORDS; self->first_count++) {
        if (!sky_record_read(self->lines, path, &self->first[self->first_count], error))
            return false;
        if (!self->first[self->first_count].text) break;
    }
    if (self->first_count == 0) return sky_refuse(error, "%s: the file has no rows", path);
    return sky_dialect_detect(self->first, self->first_count, path, &self->dialect, error);
}

static bool set_up_columns(reader *self, sky_error *error) {
    sky_table *table = self->table;
    if (!sky_table_set_columns(table, self->dialect.columns, error)) return false;
    table->has_header = self->dialect.header != NULL;
    table->title_lines = self->dialect.title_lines;
    sky_cells cells = {self->dialect.header, self->dialect.separator};
    sky_cell cell;
    for (size_t k = self->dialect.first_named; k < table->columns && sky_cells_next(&cells, &cell);
         k++)
        if (cell.length) sky_cell_copy(&cell, table->column[k].name, sizeof table->column[k].name);
    cells = (sky_cells){self->dialect.units, self->dialect.separator};
    for (size_t k = 0; k < table->columns && sky_cells_next(&cells, &cell); k++)
        if (cell.kind == SKY_CELL_TEXT)
            sky_cell_copy(&cell, table->column[k].unit, sizeof table->column[k].unit);
    self->marks = calloc(self->dialect.columns, sizeof *self->marks);
    return self->marks || sky_out_of_memory(error);
}

static bool read_rows(reader *self, sky_error *error) {
    sky_table *table = self->table;
    bool ok = true;
    for (size_t i = self->dialect.first_row; i < self->first_count; i++)
        ok = ok && (table->rows == self->wanted || add_record(self, &self->first[i], error));
    sky_record record = {0};
    while (ok && table->rows < self->wanted) {
        ok = sky_record_read(self->lines, table->path, &record, error);
        if (!ok || !record.text) break;
        ok = add_record(self, &record, error);
    }
    sky_record_clear(&record);
    return ok && (table->rows || sky_refuse(error, "%s: the file has no rows", table->path));
}

/* The numbers of this column that could mean two things, or NULL. 1,234 is a decimal only where
 * other numbers prove it, and 1.234 is one unless they prove that the comma is the decimal mark. */
static const mark_use *doubtful_use(const column_marks *marks, bool points, bool commas) {
    const mark_use *point = &marks->point, *comma = &marks->comma;
    if (point->line && comma->line) return point->line > comma->line ? point : comma;
    if (comma->line && !comma->certain && (points || !commas)) return comma;
    return point->line && !point->certain && commas ? point : NULL;
}

/* Doubtful numbers count as text, so they are refused only if their column is used. */
static void mark_doubtful_columns(const reader *self) {
    bool points = false, commas = false;
    for (size_t k = 0; k < self->table->columns; k++) {
        points |= self->marks[k].point.certain;
        commas |= self->marks[k].comma.certain;
    }
    for (size_t k = 0; k < self->table->columns; k++) {
        const mark_use *use = doubtful_use(&self->marks[k], points, commas);
        if (!use) continue;
        const sky_cell cell = {.text = use->example, .length = strlen(use->example)};
        note_text(&self->table->column[k], &cell, use->line);
    }
}

bool sky_table_read_text(sky_table *table, const sky_table_options *options, sky_error *error) {
    reader self = {.table = table, .wanted = options->rows ? options->rows : SIZE_MAX};
    self.lines = sky_lines_open(table->path, SKY_MAX_TABLE_LINE, error);
    const bool ok = self.lines && read_first_records(&self, error) &&
                    set_up_columns(&self, error) && read_rows(&self, error);
    if (ok) mark_doubtful_columns(&self);
    for (size_t i = 0; i < SKY_DIALECT_RECORDS; i++) sky_record_clear(&self.first[i]);
    free(self.marks);
    sky_lines_close(self.lines);
    return ok;
}
