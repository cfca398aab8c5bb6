#include "io/table/table.h"

#include "io/table/formats.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

bool sky_table_set_columns(sky_table *table, size_t columns, sky_error *error) {
    if (columns == 0 || columns > SKY_MAX_TABLE_COLUMNS)
        return sky_refuse(error,
                          "%s: it has %zu columns, and the limit is %d. Put each sample in a row",
                          table->path, columns, SKY_MAX_TABLE_COLUMNS);
    table->column = calloc(columns, sizeof *table->column);
    if (!table->column) return sky_out_of_memory(error);
    table->columns = columns;
    for (size_t k = 0; k < columns; k++)
        snprintf(table->column[k].name, sizeof table->column[k].name, "column %zu", k + 1);
    return true;
}

bool sky_table_reserve(sky_table *table, size_t rows, sky_error *error) {
    if (rows > SKY_MAX_CELLS / table->columns)
        return sky_refuse(error, "%s: the table is too large: the limit is %d cells", table->path,
                          SKY_MAX_CELLS);
    double *values = realloc(table->values, rows * table->columns * sizeof *values);
    if (values) table->values = values;
    uint32_t *lines = realloc(table->lines, rows * sizeof *lines);
    if (lines) table->lines = lines;
    return (values && lines) ||
           sky_fail(error, "%s: the table does not fit in memory", table->path);
}

#define BAG_CURE "Convert it: skysim-convert FILE log.csv (from pip install 'skysim[convert]')"
#define NUMPY_CURE "Save the array with numpy.savetxt(\"log.csv\", array, delimiter=\",\")"

/* What people try in place of a table. */
static const struct {
    const char *extension, *start, *what, *cure;
} other_formats[] = {
    {".npy", "\x93NUMPY", "a NumPy .npy file", NUMPY_CURE},
    {".npz", NULL, "a NumPy .npz archive", NUMPY_CURE},
    {".xlsx", NULL, "an Excel workbook", "Save the sheet as CSV"},
    {".xls", "\xD0\xCF\x11\xE0", "an Excel workbook", "Save the sheet as CSV"},
    {".ods", NULL, "a spreadsheet", "Save the sheet as CSV"},
    {".zip", "PK\3\4", "a zip archive", "Unpack it with unzip"},
    {".gz", "\x1F\x8B", "compressed with gzip", "Unpack it with gunzip"},
    {".bz2", "BZh9", "compressed with bzip2", "Unpack it with bunzip2"},
    {".xz", "\3757zXZ", "compressed with xz", "Unpack it with unxz"},
    {".zst", "\x28\xB5\x2F\xFD", "compressed with zstd", "Unpack it with unzstd"},
    {".db3", "SQLite format 3", "an SQLite file, such as a ROS 2 bag (.db3)", BAG_CURE},
    {".mcap", "\x89MCAP", "an MCAP file, such as a ROS 2 bag", BAG_CURE},
    {".bag", "#ROSBAG", "a ROS 1 bag", BAG_CURE},
    {".h5", "\x89HDF", "an HDF5 file", "Export the columns as CSV"},
    {".parquet", "PAR1\x15", "a Parquet file", "Export it as CSV, as with pandas' to_csv"},
    {".pkl", "\x80\x04\x95", "a Python pickle", "Export it as CSV, as with pandas' to_csv"},
};

/* How a file begins. A pipe is left alone: what is read from it here would be lost. */
typedef struct opening {
    char bytes[129];
    bool binary, folder;
} opening;

static opening peek(const char *path) {
    opening made = {0};
    struct stat status;
    if (stat(path, &status) != 0) return made;
    made.folder = S_ISDIR(status.st_mode);
    FILE *file = S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file) return made;
    const size_t size = fread(made.bytes, 1, sizeof made.bytes - 1, file);
    made.binary = memchr(made.bytes, 0, size) != NULL;
    fclose(file);
    return made;
}

/* By its first bytes, or by its name unless it is text. */
static bool is_format(const char *path, const opening *file, const char *extension,
                      const char *start) {
    const char *dot = strrchr(path, '.');
    return (start && strncmp(file->bytes, start, strlen(start)) == 0) ||
           (file->binary && dot && strcasecmp(dot, extension) == 0);
}

static bool read_any(sky_table *table, const sky_table_options *options, sky_error *error) {
    const opening file = peek(table->path);
    if (file.folder)
        return sky_refuse(error, "%s: this is a folder, not a table. Is it a ROS 2 bag? " BAG_CURE,
                          table->path);
    for (size_t i = 0; i < SKY_COUNT(other_formats); i++)
        if (is_format(table->path, &file, other_formats[i].extension, other_formats[i].start))
            return sky_refuse(error, "%s: this is %s, which skysim does not read. %s", table->path,
                              other_formats[i].what, other_formats[i].cure);
    if (file.binary && is_format(table->path, &file, ".mat", "MATLAB"))
        return sky_table_read_matlab(table, options, error);
    if (!sky_table_read_text(table, options, error)) return false;
    return !options->variables ||
           sky_refuse(error, "%s: --variable picks arrays of a MATLAB file, and this is text",
                      table->path);
}

sky_table *sky_table_read(const char *path, const sky_table_options *options, sky_error *error) {
    const sky_table_options defaults = {0};
    sky_table *table = calloc(1, sizeof *table);
    if (table) table->path = strdup(path);
    if (table && table->path ? read_any(table, options ? options : &defaults, error)
                             : sky_out_of_memory(error))
        return table;
    sky_table_destroy(table);
    return NULL;
}

void sky_table_destroy(sky_table *table) {
    if (!table) return;
    free(table->path);
    free(table->column);
    free(table->values);
    free(table->lines);
    free(table);
}

bool sky_table_check(const sky_table *table, size_t index, sky_error *error) {
    const sky_column *column = &table->column[index];
    if (!column->texts) return true;
    const char *text = column->text_found;
    const bool marks = !text[strspn(text, "+-0123456789.,' \xC2\xA0")] &&
                       strpbrk(text, ".,' \xA0") && !strpbrk(text + 1, "+-");
    return sky_refuse(error, "%s:%zu: %s: '%s' %s", table->path, column->text_line, column->name,
                      text,
                      marks ? "is not clearly one number. Use one decimal mark throughout, best a "
                              "point, and no thousands separators"
                            : "is not a number. Write a plain number such as -1.5e3, or ? if the "
                              "value is missing");
}

/* The place among `columns` of the first with no value in this row; their count if none. */
static size_t first_missing(const sky_table *table, const sky_columns *columns, size_t row) {
    size_t k = 0;
    while (k < columns->count && !isnan(sky_table_at(table, row, columns->items[k]))) k++;
    return k;
}

bool sky_table_require(sky_table *table, const sky_columns *columns, sky_skipped_rows *skipped,
                       sky_error *error) {
    for (size_t k = 0; k < columns->count; k++)
        if (!sky_table_check(table, columns->items[k], error)) return false;
    *skipped = (sky_skipped_rows){0};
    size_t kept = 0;
    for (size_t row = 0; row < table->rows; row++) {
        const size_t missing = first_missing(table, columns, row);
        if (missing == columns->count) {
            memmove(table->values + kept * table->columns, table->values + row * table->columns,
                    table->columns * sizeof *table->values);
            table->lines[kept++] = table->lines[row];
        } else if (skipped->count++ == 0) {
            skipped->first_line = table->lines[row];
            skipped->first_column = columns->items[missing];
        }
    }
    table->rows = kept;
    return kept > 0 ||
           sky_refuse(error, "%s:%zu: %s has no value here, and no row has all the columns in use",
                      table->path, skipped->first_line, table->column[skipped->first_column].name);
}

/* ---- From names, numbers and ranges to columns ---- */

enum { LISTED_COLUMNS = 30 };

typedef struct range {
    size_t first, last; /* from 1 */
} range;

typedef struct matches {
    size_t count;
    size_t column; /* the last of them, from 1 */
} matches;

static matches match(const sky_table *table, const char *name,
                     int (*compare)(const char *, const char *)) {
    matches found = {0};
    for (size_t k = 0; k < table->columns; k++)
        if (compare(table->column[k].name, name) == 0) found = (matches){found.count + 1, k + 1};
    return found;
}

/* As strcmp, where `name` may leave out the struct of a MATLAB field. */
static int compare_field(const char *heading, const char *name) {
    const char *dot = strchr(heading, '.');
    return dot ? strcmp(dot + 1, name) : 1;
}

/* Letter case decides only between names that differ in nothing else. */
static matches columns_named(const sky_table *table, const char *name) {
    matches found = match(table, name, strcmp);
    if (!found.count) found = match(table, name, strcasecmp);
    return found.count || table->has_header ? found : match(table, name, compare_field);
}

/* Unlike fnmatch, it takes brackets as they stand: headings are full of them. */
static bool fits_pattern(const char *name, const char *pattern) {
    const char *star = NULL, *retry = NULL;
    while (*name) {
        if (*pattern == '*') star = ++pattern, retry = name;
        else if (*pattern && strncasecmp(pattern, name, 1) == 0) pattern++, name++;
        else if (star) pattern = star, name = ++retry;
        else return false;
    }
    return !pattern[strspn(pattern, "*")];
}

static bool parse_range(const char *text, range *span) {
    if (*text < '0' || *text > '9') return false;
    char *end;
    span->first = span->last = strtoul(text, &end, 10);
    if (end[0] == '-' && end[1] >= '0' && end[1] <= '9') span->last = strtoul(end + 1, &end, 10);
    return *end == '\0';
}

static bool refuse_unknown(const sky_table *table, const char *name, sky_error *error) {
    if (!table->has_header)
        return sky_refuse(error,
                          "%s: there is no column '%s'. The table has no header: use the numbers 1 "
                          "to %zu",
                          table->path, name, table->columns);
    char list[640] = "";
    size_t k = 0;
    for (; k < table->columns && k < LISTED_COLUMNS && strlen(list) < 480; k++)
        sky_append(list, sizeof list, "%s%s", k ? ", " : "", table->column[k].name);
    return sky_refuse(error,
                      "%s: there is no column '%s'. Use a number from 1 to %zu, or one of %s%s",
                      table->path, name, table->columns, list, k < table->columns ? ", …" : "");
}

static bool resolve(const sky_table *table, const char *item, range *span, sky_error *error) {
    const matches named = columns_named(table, item);
    const bool numbered = parse_range(item, span) && span->first >= 1 &&
                          span->first <= span->last && span->last <= table->columns;
    if (named.count == 0) return numbered || refuse_unknown(table, item, error);
    if (named.count > 1)
        return sky_refuse(error, "%s: %zu columns are named '%s'; use a column's number",
                          table->path, named.count, item);
    if (numbered && span->first == span->last && span->first != named.column)
        return sky_refuse(error,
                          "%s: '%s' is both a column's number and the name of column %zu. Write "
                          "%zu-%zu or %zu-%zu",
                          table->path, item, named.column, span->first, span->first, named.column,
                          named.column);
    *span = (range){named.column, named.column};
    return true;
}

static bool append(const sky_table *table, const char *item, sky_columns *columns,
                   sky_error *error) {
    const bool pattern = strchr(item, '*') && !columns_named(table, item).count;
    const size_t before = columns->count;
    range span = {1, table->columns};
    if (!pattern && !resolve(table, item, &span, error)) return false;
    for (size_t k = span.first - 1; k < span.last; k++) {
        if (pattern && !fits_pattern(table->column[k].name, item)) continue;
        if (columns->count == SKY_MAX_TABLE_COLUMNS)
            return sky_refuse(error, "%s: too many columns are chosen: the limit is %d",
                              table->path, SKY_MAX_TABLE_COLUMNS);
        sky_columns_add(columns, k);
    }
    return columns->count > before || refuse_unknown(table, item, error);
}

bool sky_table_find(const sky_table *table, const char *text, sky_columns *columns,
                    sky_error *error) {
    /* A name may itself hold a comma. */
    if (columns_named(table, text).count) return append(table, text, columns, error);
    sky_cells cells = {text, ','};
    for (sky_cell cell; sky_cells_next(&cells, &cell);) {
        char item[sizeof table->column->name];
        sky_cell_copy(&cell, item, sizeof item);
        if (!append(table, item, columns, error)) return false;
    }
    return true;
}
