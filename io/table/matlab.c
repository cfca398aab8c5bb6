/* Tables in MATLAB files, through matio. */
#include "io/table/formats.h"

#include <math.h>
#include <matio.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

/* ---- matio returns wrong numbers from a file that is cut short or fails a checksum ---- */

enum { HEADER_BYTES = 128, VERSION_AT = 124, COMPRESSED = 15, BLOCK = 1 << 14 };

typedef struct matlab_file {
    FILE *stream;
    uint64_t size;
    unsigned char header[HEADER_BYTES];
    bool big_endian;
} matlab_file;

static uint64_t word_at(const matlab_file *file, uint64_t at) {
    unsigned char bytes[4];
    if (fseeko(file->stream, (off_t)at, SEEK_SET) || !fread(bytes, 4, 1, file->stream)) return 0;
    uint64_t word = 0;
    for (int i = 0; i < 4; i++) word = word << 8 | bytes[file->big_endian ? i : 3 - i];
    return word;
}

/* Five words (type, rows, columns, complex, length of the name), the name, then the numbers. */
static uint64_t version_4_size(const matlab_file *file, uint64_t at) {
    static const double widths[10] = {8, 4, 4, 2, 2, 1};
    const double size = widths[word_at(file, at) / 10 % 10] * (word_at(file, at + 12) ? 2 : 1) *
                        (double)word_at(file, at + 4) * (double)word_at(file, at + 8);
    return 20 + word_at(file, at + 16) + (size > (double)file->size ? file->size : (uint64_t)size);
}

/* zlib checks its checksum at the end of the stream, which matio stops short of. */
static bool inflates(FILE *stream) {
    z_stream zip = {0};
    unsigned char in[BLOCK], out[BLOCK];
    int status = inflateInit(&zip);
    while (status == Z_OK) {
        if (zip.avail_in == 0) {
            zip.next_in = in;
            zip.avail_in = (uInt)fread(in, 1, BLOCK, stream);
        }
        zip.next_out = out;
        zip.avail_out = BLOCK;
        status = inflate(&zip, Z_NO_FLUSH);
    }
    inflateEnd(&zip);
    return status == Z_STREAM_END;
}

/* Two words (type, size), then the array. A failed checksum counts as running past the end. */
static uint64_t version_5_size(const matlab_file *file, uint64_t at) {
    const uint64_t type = word_at(file, at), size = word_at(file, at + 4);
    return type == COMPRESSED && !inflates(file->stream) ? file->size : 8 + size;
}

static bool is_damaged(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) return true;
    matlab_file file = {.stream = fopen(path, "rb"), .size = (uint64_t)status.st_size};
    if (!file.stream) return true;
    const size_t size = fread(file.header, 1, HEADER_BYTES, file.stream);
    memset(file.header + size, ' ', HEADER_BYTES - size);
    const bool old = memchr(file.header, 0, 4) != NULL;
    file.big_endian = old ? file.header[2] || file.header[3] : file.header[HEADER_BYTES - 2] == 'M';
    /* Version 7.3 is HDF5, which checks its own length. */
    const bool checked = old || file.header[VERSION_AT + !file.big_endian] == 1;
    uint64_t at = old ? 0 : HEADER_BYTES;
    while (checked && at < file.size)
        at += old ? version_4_size(&file, at) : version_5_size(&file, at);
    fclose(file.stream);
    return at > file.size;
}

/* ---- Arrays ---- */

enum { MAX_ARRAYS = 256, MAX_DEPTH = 8 };

/* A variable, or a field of one. */
typedef struct array {
    char name[100];        /* such as "log.q" */
    const matvar_t *top;   /* the variable */
    const matvar_t *value; /* its description, and its numbers once they are read */
} array;

typedef struct arrays {
    size_t count;
    array items[MAX_ARRAYS];
} arrays;

/* matio reports some damage only through its log, whose handler has no context to write to. */
static _Thread_local bool matio_complained;

static void note_complaint(int level, char *message) {
    (void)message;
    if (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL | MATIO_LOG_LEVEL_WARNING))
        matio_complained = true;
}

static bool refuse_damaged(const char *path, sky_error *error) {
    return sky_refuse(error, "%s: this MATLAB file is damaged or cut short; copy or save it again",
                      path);
}

/* A row vector counts as a column. */
static size_t rows_of(const array *of) { return of->value->dims[of->value->dims[0] == 1]; }

static size_t columns_of(const array *of) {
    return of->value->dims[0] == 1 ? 1 : of->value->dims[1];
}

/* Why these are no columns of numbers, and the cure; NULL if they are. */
static const char *obstacle(const matvar_t *value) {
    if (value->class_type == MAT_C_SPARSE) return "sparse: save full() of it";
    if (value->class_type == MAT_C_STRUCT) return "a struct array: save each field as a matrix";
    if (value->class_type == MAT_C_CELL) return "a cell array: save cell2mat() of it";
    if (value->class_type < MAT_C_DOUBLE || value->class_type > MAT_C_UINT64)
        return "an object, such as a table: export it with writetable()";
    if (value->isComplex) return "complex: save real() and imag() of it";
    return value->rank > 2 ? "not a matrix: save squeeze() or reshape() of it" : NULL;
}

/* Add the value, or the fields of a struct. Scalars and text are passed over. */
static void collect(arrays *found, const matvar_t *top, matvar_t *value, const char *outer,
                    size_t depth) {
    if (!value || !value->name || !value->dims || value->rank < 2 || found->count == MAX_ARRAYS)
        return;
    array made = {.top = top, .value = value};
    char name[2 * sizeof made.name];
    snprintf(name, sizeof name, "%s%s%.64s", outer, depth ? "." : "", value->name);
    sky_cell_copy(&(sky_cell){.text = name, .length = strlen(name)}, made.name, sizeof made.name);
    const bool single = value->rank == 2 && value->dims[0] == 1 && value->dims[1] == 1;
    if (value->class_type == MAT_C_STRUCT && single) {
        for (unsigned i = 0;
             value->data && depth < MAX_DEPTH && i < Mat_VarGetNumberOfFields(value); i++)
            collect(found, top, Mat_VarGetStructFieldByIndex(value, i, 0), made.name, depth + 1);
    } else if (value->dims[0] && value->dims[1] && value->class_type != MAT_C_CHAR &&
               (!single || obstacle(value))) {
        found->items[found->count++] = made;
    }
}

/* Follow the message with what there is to choose from. */
static bool list_arrays(const arrays *found, sky_error *error) {
    for (size_t i = 0; error && i < found->count; i++) {
        const matvar_t *value = found->items[i].value;
        const char *why = obstacle(value);
        sky_error_set(error, SKY_BAD_INPUT, "", "%s%s %s (%zu×%zu%s%s)", error->message,
                      i ? "," : ". The file has", found->items[i].name, value->dims[0],
                      value->dims[1], why ? ", " : "", why ? why : "");
    }
    return false;
}

/* The only array; a matrix of inputs, then a vector of targets; or the fields of one struct. A
 * sparse or complex array of their length may be what the user means. */
static bool choose_obvious(const arrays *found, bool every_array, arrays *chosen) {
    size_t rows = 0;
    for (const array *a = found->items; a < found->items + found->count; a++)
        if (!obstacle(a->value) && rows_of(a) > rows) rows = rows_of(a);
    for (const array *a = found->items; a < found->items + found->count; a++) {
        const bool numeric = a->value->class_type == MAT_C_SPARSE || a->value->isComplex;
        if (numeric && rows_of(a) == rows) return false;
        if (obstacle(a->value)) continue;
        if (rows_of(a) == rows) chosen->items[chosen->count++] = *a;
        else if (!every_array) return false;
    }
    array *pair = chosen->items;
    if (chosen->count == 2 && !every_array &&
        (columns_of(pair) == 1) != (columns_of(pair + 1) == 1)) {
        const array first = pair[0];
        if (columns_of(&first) == 1) pair[0] = pair[1], pair[1] = first;
        return true;
    }
    return chosen->count && (every_array || pair->top == pair[chosen->count - 1].top);
}

/* By its whole name, that of its struct, or that of the field alone. */
static bool is_named(const array *item, const sky_cell *name, bool field_alone) {
    const char *own = field_alone ? strrchr(item->name, '.') : NULL;
    own = own ? own + 1 : item->name;
    return strncmp(own, name->text, name->length) == 0 && strchr(".", own[name->length]);
}

static bool choose_named(const arrays *found, const char *names, const char *path, arrays *chosen,
                         sky_error *error) {
    sky_cells cells = {names, ','};
    for (sky_cell name; sky_cells_next(&cells, &name);) {
        const size_t before = chosen->count;
        for (int pass = 0; pass < 2 && chosen->count == before; pass++)
            for (size_t i = 0; i < found->count && chosen->count < MAX_ARRAYS; i++)
                if (!obstacle(found->items[i].value) && is_named(&found->items[i], &name, pass))
                    chosen->items[chosen->count++] = found->items[i];
        if (chosen->count == before)
            return sky_refuse(error, "%s: there is no real matrix or vector named '%.*s'", path,
                              (int)name.length, name.text);
    }
    for (size_t i = 1; i < chosen->count; i++)
        if (rows_of(&chosen->items[i]) != rows_of(chosen->items))
            return sky_refuse(error, "%s: arrays set side by side must have equally many rows",
                              path);
    return chosen->count > 0;
}

static double element(const matvar_t *value, size_t index) {
    switch (value->class_type) {
    case MAT_C_DOUBLE: return ((const double *)value->data)[index];
    case MAT_C_SINGLE: return ((const float *)value->data)[index];
    case MAT_C_INT8: return ((const int8_t *)value->data)[index];
    case MAT_C_UINT8: return ((const uint8_t *)value->data)[index];
    case MAT_C_INT16: return ((const int16_t *)value->data)[index];
    case MAT_C_UINT16: return ((const uint16_t *)value->data)[index];
    case MAT_C_INT32: return ((const int32_t *)value->data)[index];
    case MAT_C_UINT32: return ((const uint32_t *)value->data)[index];
    case MAT_C_INT64: return (double)((const int64_t *)value->data)[index];
    default: return (double)((const uint64_t *)value->data)[index];
    }
}

static void copy_column(sky_table *table, size_t to, const array *source, size_t from) {
    sky_column *column = &table->column[to];
    if (columns_of(source) == 1) snprintf(column->name, sizeof column->name, "%s", source->name);
    else snprintf(column->name, sizeof column->name, "%s_%zu", source->name, from + 1);
    for (size_t row = 0; row < table->rows; row++) {
        const double value = element(source->value, from * rows_of(source) + row);
        table->values[row * table->columns + to] = isfinite(value) ? value : NAN;
        column->numbers += isfinite(value) != 0;
    }
}

/* From `variable`, which was read whole, into the columns from `first` on. */
static bool copy_array(sky_table *table, size_t first, matvar_t *variable, const array *described) {
    arrays read = {0};
    collect(&read, variable, variable, "", 0);
    const array *source = read.items, *end = read.items + read.count;
    while (source < end && strcmp(source->name, described->name) != 0) source++;
    if (source == end || obstacle(source->value) || !source->value->data ||
        rows_of(source) != rows_of(described) || columns_of(source) != columns_of(described) ||
        source->value->nbytes !=
            rows_of(source) * columns_of(source) * Mat_SizeOfClass((int)source->value->class_type))
        return false;
    for (size_t k = 0; k < columns_of(source); k++) copy_column(table, first + k, source, k);
    return true;
}

static bool fill(sky_table *table, mat_t *file, const arrays *chosen, size_t wanted,
                 sky_error *error) {
    const size_t rows = rows_of(chosen->items);
    size_t columns = 0;
    for (size_t i = 0; i < chosen->count; i++) columns += columns_of(&chosen->items[i]);
    if (!sky_table_set_columns(table, columns, error) || !sky_table_reserve(table, rows, error))
        return false;
    table->rows = wanted && wanted < rows ? wanted : rows;
    for (size_t row = 0; row < table->rows; row++) table->lines[row] = (uint32_t)(row + 1);
    matvar_t *variable = NULL;
    matio_complained = false;
    bool whole = true;
    for (size_t i = 0, first = 0; whole && i < chosen->count; i++) {
        const array *item = &chosen->items[i];
        if (i == 0 || item->top != item[-1].top) {
            Mat_VarFree(variable);
            variable = Mat_VarRead(file, item->top->name);
        }
        whole = !matio_complained && copy_array(table, first, variable, item);
        first += columns_of(item);
    }
    Mat_VarFree(variable);
    return whole || refuse_damaged(table->path, error);
}

static bool read_arrays(sky_table *table, mat_t *file, const arrays *found,
                        const sky_table_options *options, sky_error *error) {
    const char *path = table->path;
    if (matio_complained && (!found->count || !options->variables))
        return refuse_damaged(path, error);
    bool any = false;
    for (size_t i = 0; i < found->count; i++) any |= !obstacle(found->items[i].value);
    arrays chosen = {0};
    const bool ok =
        !any ? sky_refuse(error, "%s: the file holds no real matrix or vector", path)
        : options->variables
            ? choose_named(found, options->variables, path, &chosen, error)
            : choose_obvious(found, options->every_array, &chosen) ||
                  sky_refuse(error, "%s: name the arrays to set side by side, as in --variable X,Y",
                             path);
    return ok ? fill(table, file, &chosen, options->rows, error) : list_arrays(found, error);
}

bool sky_table_read_matlab(sky_table *table, const sky_table_options *options, sky_error *error) {
    Mat_LogInitFunc("skysim", note_complaint);
    mat_t *file = is_damaged(table->path) ? NULL : Mat_Open(table->path, MAT_ACC_RDONLY);
    if (!file) return refuse_damaged(table->path, error);
    matio_complained = false;
    matvar_t *variables[MAX_ARRAYS];
    arrays found = {0};
    size_t count = 0;
    while (found.count < MAX_ARRAYS && (variables[count] = Mat_VarReadNextInfo(file))) {
        const size_t before = found.count;
        collect(&found, variables[count], variables[count], "", 0);
        if (found.count > before) count++;
        else Mat_VarFree(variables[count]);
    }
    const bool ok = read_arrays(table, file, &found, options, error);
    while (count) Mat_VarFree(variables[--count]);
    Mat_Close(file);
    return ok;
}
