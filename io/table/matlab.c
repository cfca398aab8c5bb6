/* Tables in MATLAB files, through matio. */
#include "core/error.h"
#include "io/table/cells.h"
#include "io/table/formats.h"

#include <math.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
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

/* A pipe is left alone: what is read from it here would be lost. */
static bool open_file(matlab_file *file, const char *path) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false;
    *file = (matlab_file){.stream = fopen(path, "rb"), .size = (uint64_t)status.st_size};
    if (!file->stream) return false;
    const size_t size = fread(file->header, 1, HEADER_BYTES, file->stream);
    memset(file->header + size, ' ', HEADER_BYTES - size);
    return true;
}

bool sky_matlab_is_file(const char *path) {
    matlab_file file;
    if (!open_file(&file, path)) return false;
    fclose(file.stream);
    const char *extension = strrchr(path, '.');
    const bool named = extension && strcasecmp(extension, ".mat") == 0;
    return memchr(file.header, 0, HEADER_BYTES) && (named || !memcmp(file.header, "MATLAB", 6));
}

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
    matlab_file file;
    if (!open_file(&file, path)) return false;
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

enum { MAX_ARRAYS = 256 };

typedef struct arrays {
    size_t count;
    matvar_t *items[MAX_ARRAYS];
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
static size_t rows_of(const matvar_t *array) { return array->dims[array->dims[0] == 1]; }

static size_t columns_of(const matvar_t *array) { return array->dims[0] == 1 ? 1 : array->dims[1]; }

static bool is_table(const matvar_t *array) {
    return array->name && array->rank == 2 && array->dims && !array->isComplex &&
           array->class_type >= MAT_C_DOUBLE && array->class_type <= MAT_C_UINT64 &&
           array->dims[0] && array->dims[1] && rows_of(array) > 1;
}

static void find_arrays(mat_t *file, arrays *found) {
    for (matvar_t *array; found->count < MAX_ARRAYS && (array = Mat_VarReadNextInfo(file));) {
        if (is_table(array)) found->items[found->count++] = array;
        else Mat_VarFree(array);
    }
}

static void name_of(const matvar_t *array, char *name, size_t size) {
    const sky_cell cell = {.text = array->name, .length = strlen(array->name)};
    sky_cell_copy(&cell, name, size);
}

/* Follow the message with what there is to choose from. */
static bool list_arrays(const arrays *found, sky_error *error) {
    for (size_t i = 0; error && i < found->count; i++) {
        char name[64];
        name_of(found->items[i], name, sizeof name);
        sky_error_set(error, SKY_BAD_INPUT, "", "%s%s %s (%zu×%zu)", error->message,
                      i ? "," : ". The file has", name, found->items[i]->dims[0],
                      found->items[i]->dims[1]);
    }
    return false;
}

/* The only array; or a matrix of inputs, then a vector of targets of the same length. */
static bool choose_obvious(const arrays *found, arrays *chosen) {
    *chosen = *found;
    if (found->count != 2) return found->count == 1;
    const bool vector_first = columns_of(found->items[0]) == 1;
    chosen->items[0] = found->items[vector_first];
    chosen->items[1] = found->items[!vector_first];
    return columns_of(chosen->items[0]) > 1 && columns_of(chosen->items[1]) == 1 &&
           rows_of(chosen->items[0]) == rows_of(chosen->items[1]);
}

static matvar_t *array_named(const arrays *found, const char *name, size_t length) {
    for (size_t i = 0; i < found->count; i++)
        if (strlen(found->items[i]->name) == length && !memcmp(found->items[i]->name, name, length))
            return found->items[i];
    return NULL;
}

static bool choose(const arrays *found, const char *names, const char *path, arrays *chosen,
                   sky_error *error) {
    if (!names)
        return choose_obvious(found, chosen) ||
               sky_refuse(error, "%s: name the arrays to set side by side, as in --variable X,Y",
                          path);
    sky_cells cells = {names, ','};
    for (sky_cell name; chosen->count < MAX_ARRAYS && sky_cells_next(&cells, &name);) {
        matvar_t *array = array_named(found, name.text, name.length);
        if (!array)
            return sky_refuse(error, "%s: there is no real matrix or vector named '%.*s'", path,
                              (int)name.length, name.text);
        chosen->items[chosen->count++] = array;
        if (rows_of(array) != rows_of(chosen->items[0]))
            return sky_refuse(error, "%s: arrays set side by side must have equally many rows",
                              path);
    }
    return chosen->count > 0;
}

static double element(const matvar_t *array, size_t index) {
    switch (array->class_type) {
    case MAT_C_DOUBLE: return ((const double *)array->data)[index];
    case MAT_C_SINGLE: return ((const float *)array->data)[index];
    case MAT_C_INT8: return ((const int8_t *)array->data)[index];
    case MAT_C_UINT8: return ((const uint8_t *)array->data)[index];
    case MAT_C_INT16: return ((const int16_t *)array->data)[index];
    case MAT_C_UINT16: return ((const uint16_t *)array->data)[index];
    case MAT_C_INT32: return ((const int32_t *)array->data)[index];
    case MAT_C_UINT32: return ((const uint32_t *)array->data)[index];
    case MAT_C_INT64: return (double)((const int64_t *)array->data)[index];
    default: return (double)((const uint64_t *)array->data)[index];
    }
}

static void copy_column(sky_table *table, size_t to, const matvar_t *array, size_t from) {
    sky_column *column = &table->column[to];
    char name[64];
    name_of(array, name, sizeof name);
    if (columns_of(array) == 1) snprintf(column->name, sizeof column->name, "%s", name);
    else snprintf(column->name, sizeof column->name, "%s_%zu", name, from + 1);
    for (size_t row = 0; row < table->rows; row++) {
        const double value = element(array, from * rows_of(array) + row);
        table->values[row * table->columns + to] = isfinite(value) ? value : NAN;
        column->numbers += isfinite(value) != 0;
    }
}

static bool copy_array(sky_table *table, size_t first, mat_t *file, const matvar_t *described,
                       sky_error *error) {
    matio_complained = false;
    matvar_t *array = Mat_VarRead(file, described->name);
    const bool whole = array && !matio_complained && is_table(array) && array->data &&
                       rows_of(array) == rows_of(described) &&
                       columns_of(array) == columns_of(described) &&
                       array->nbytes == rows_of(array) * columns_of(array) *
                                            Mat_SizeOfClass((int)array->class_type);
    for (size_t k = 0; whole && k < columns_of(array); k++) copy_column(table, first + k, array, k);
    Mat_VarFree(array);
    return whole || refuse_damaged(table->path, error);
}

static bool fill(sky_table *table, mat_t *file, const arrays *chosen, size_t wanted,
                 sky_error *error) {
    const size_t rows = rows_of(chosen->items[0]);
    size_t columns = 0;
    for (size_t i = 0; i < chosen->count; i++) columns += columns_of(chosen->items[i]);
    if (!sky_table_set_columns(table, columns, error) || !sky_table_reserve(table, rows, error))
        return false;
    table->rows = wanted && wanted < rows ? wanted : rows;
    for (size_t i = 0, first = 0; i < chosen->count; first += columns_of(chosen->items[i++]))
        if (!copy_array(table, first, file, chosen->items[i], error)) return false;
    for (size_t row = 0; row < table->rows; row++) table->lines[row] = (uint32_t)(row + 1);
    return true;
}

static bool read_arrays(sky_table *table, mat_t *file, const arrays *found,
                        const sky_table_options *options, sky_error *error) {
    if (matio_complained && (!found->count || !options->variables))
        return refuse_damaged(table->path, error);
    if (found->count == 0)
        return sky_refuse(error,
                          "%s: the file holds no real matrix or vector. Save the numbers as plain "
                          "arrays, outside any struct, cell or table",
                          table->path);
    arrays chosen = {0};
    if (!choose(found, options->variables, table->path, &chosen, error))
        return list_arrays(found, error);
    return fill(table, file, &chosen, options->rows, error);
}

bool sky_table_read_matlab(sky_table *table, const sky_table_options *options, sky_error *error) {
    Mat_LogInitFunc("skysim", note_complaint);
    mat_t *file = is_damaged(table->path) ? NULL : Mat_Open(table->path, MAT_ACC_RDONLY);
    if (!file) return refuse_damaged(table->path, error);
    matio_complained = false;
    arrays found = {0};
    find_arrays(file, &found);
    const bool ok = read_arrays(table, file, &found, options, error);
    for (size_t i = 0; i < found.count; i++) Mat_VarFree(found.items[i]);
    Mat_Close(file);
    return ok;
}
