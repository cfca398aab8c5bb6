#include "experiments/stream/dataset.h"

#include "core/error.h"
#include "core/options.h"
#include "experiments/campaign/statistics.h"

#include <fnmatch.h>
#include <math.h>
#include <skysim/fit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool holds(const sky_columns *columns, size_t column) {
    for (size_t k = 0; k < columns->count; k++)
        if (columns->items[k] == column) return true;
    return false;
}

/* Words, dates and times, as opposed to numbers that could not be read, such as "12 V". */
static bool is_label(const char *text) {
    static const char *const patterns[] = {
        "[[:alpha:]]*",                             /* run 7, Mar 3 */
        "*[0-9][-/:][0-9]*",                        /* 2024-03-01, 1/3/24, 12:30 */
        "*[0-9].[0-9].[0-9]*",                      /* 1.3.2024 */
        "*[0-9].[0-9][0-9].[0-9]*",                 /* 01.03.2024 */
        "*[0-9]*[A-Z][A-Za-z][A-Za-z]*[0-9][0-9]*", /* 1 Mar 2024 */
    };
    for (size_t i = 0; i < SKY_COUNT(patterns); i++)
        if (fnmatch(patterns[i], text, 0) == 0) return true;
    return !strpbrk(text, "0123456789");
}

static bool holds_labels(const sky_column *column) {
    return column->texts && column->numbers <= column->texts / 2 && is_label(column->text_found);
}

/* Data-frame libraries save their index as a first column that has no name. */
static bool is_index(const sky_table *table, size_t column) {
    const char *name = table->column[column].name;
    if (!table->has_header || table->columns < 3 || column > 0 ||
        (strcmp(name, "column 1") != 0 && strcmp(name, "Unnamed: 0") != 0))
        return false;
    for (size_t row = 0; row < table->rows; row++)
        if (sky_table_at(table, row, 0) != floor(sky_table_at(table, row, 0))) return false;
    return true;
}

static bool is_no_input(const sky_table *table, size_t index) {
    const sky_column *column = &table->column[index];
    return column->numbers + column->texts == 0 || holds_labels(column) || is_index(table, index);
}

/* A column that no flag asked for may be one that the user does not want. */
static bool check_default(const sky_table *table, size_t index, const char *flag,
                          sky_error *error) {
    const sky_column *column = &table->column[index];
    return column->numbers || !column->texts ||
           sky_refuse(error,
                      "%s:%zu: %s: '%s' is not a number. Write the column without units or "
                      "thousands separators, or choose others with %s",
                      table->path, column->text_line, column->name, column->text_found, flag);
}

static bool choose_targets(sky_dataset *data, const char *names, sky_error *error) {
    const sky_table *table = data->table;
    if (names) return sky_table_find(table, names, &data->targets, error);
    size_t last = table->columns - 1;
    while (last > 0 && holds_labels(&table->column[last]) && !table->column[last].numbers) last--;
    sky_columns_add(&data->targets, last);
    return check_default(table, last, "--target", error);
}

static bool choose_inputs(sky_dataset *data, const char *names, sky_error *error) {
    const sky_table *table = data->table;
    if (names) return sky_table_find(table, names, &data->inputs, error);
    for (size_t k = 0; k < table->columns; k++) {
        if (holds(&data->targets, k)) continue;
        const bool left_out = is_no_input(table, k);
        if (!left_out && !check_default(table, k, "--inputs", error)) return false;
        sky_columns_add(left_out ? &data->labels : &data->inputs, k);
    }
    return true;
}

/* A learner would leave such a row out. */
static bool check_sizes(const sky_table *table, const sky_columns *columns, sky_error *error) {
    for (size_t row = 0; row < table->rows; row++)
        for (size_t k = 0; k < columns->count; k++) {
            const double value = sky_table_at(table, row, columns->items[k]);
            if (fabs(value) <= SKY_LARGEST) continue;
            return sky_refuse(
                error, "%s:%u: %s: %g is beyond the limit of %g. Write ? if the value is missing",
                table->path, table->lines[row], table->column[columns->items[k]].name, value,
                SKY_LARGEST);
        }
    return true;
}

static bool require_numbers(sky_dataset *data, sky_error *error) {
    sky_columns used = {0};
    for (size_t k = 0; k < data->inputs.count + data->targets.count; k++) {
        const size_t column = k < data->inputs.count ? data->inputs.items[k]
                                                     : data->targets.items[k - data->inputs.count];
        if (holds(&used, column))
            return sky_refuse(error, "%s: %s is chosen twice; a column is one input or one target",
                              data->table->path, data->table->column[column].name);
        sky_columns_add(&used, column);
    }
    return sky_table_require(data->table, &used, &data->skipped, error) &&
           check_sizes(data->table, &used, error);
}

static bool is_constant(const sky_table *table, size_t column) {
    for (size_t row = 1; row < table->rows; row++)
        if (sky_table_at(table, row, column) != sky_table_at(table, 0, column)) return false;
    return true;
}

static void drop_constant_inputs(sky_dataset *data) {
    sky_columns varying = {0};
    for (size_t k = 0; k < data->inputs.count; k++) {
        const size_t column = data->inputs.items[k];
        sky_columns_add(is_constant(data->table, column) ? &data->constant : &varying, column);
    }
    if (varying.count) data->inputs = varying;
    else data->constant.count = 0;
}

static bool check_counts(const sky_dataset *data, sky_error *error) {
    const char *path = data->table->path;
    if (data->inputs.count == 0)
        return sky_refuse(error, "%s: no column of numbers is left to serve as an input", path);
    if (data->inputs.count > SKY_MAX_INPUTS)
        return sky_refuse(error, "%s: %zu inputs are too many; choose at most %d with --inputs",
                          path, data->inputs.count, SKY_MAX_INPUTS);
    return data->targets.count <= SKY_MAX_OUTPUTS ||
           sky_refuse(error, "%s: %zu targets are too many: the limit is %d", path,
                      data->targets.count, SKY_MAX_OUTPUTS);
}

static void describe_targets(sky_dataset *data) {
    for (size_t k = 0; k < data->targets.count; k++) {
        sky_moments moments = {0};
        for (size_t row = 0; row < data->table->rows; row++)
            sky_moments_add(&moments, sky_table_at(data->table, row, data->targets.items[k]));
        data->mean[k] = moments.mean;
        data->variance[k] = moments.squares / (double)moments.count;
    }
}

bool sky_dataset_read(sky_dataset *data, const char *path, const sky_dataset_options *options,
                      sky_error *error) {
    data->table = sky_table_read(path, &options->table, error);
    if (!data->table || !choose_targets(data, options->targets, error) ||
        !choose_inputs(data, options->inputs, error) || !require_numbers(data, error))
        return false;
    if (!options->inputs && data->inputs.count != options->known_inputs) drop_constant_inputs(data);
    if (!check_counts(data, error)) return false;
    describe_targets(data);
    return true;
}

static bool find_like(const sky_table *table, const sky_dataset *like, const sky_columns *theirs,
                      sky_columns *columns, sky_error *error) {
    const bool named = table->has_header && like->table->has_header;
    if (!named && table->columns != like->table->columns)
        return sky_refuse(error, "%s has %zu columns and %s has %zu; give both a header",
                          table->path, table->columns, like->table->path, like->table->columns);
    for (size_t k = 0; k < theirs->count; k++) {
        const char *name = sky_dataset_name(like, theirs, k);
        const size_t place = theirs->items[k];
        if (!named || (place < table->columns && strcmp(table->column[place].name, name) == 0))
            sky_columns_add(columns, place);
        else if (!sky_table_find(table, name, columns, error)) return false;
    }
    return columns->count == theirs->count ||
           sky_refuse(error, "%s: its columns are not those of %s", table->path, like->table->path);
}

bool sky_dataset_read_like(sky_dataset *data, const char *path, const sky_dataset *like,
                           const char *variables, sky_error *error) {
    data->table = sky_table_read(path, &(sky_table_options){.variables = variables}, error);
    if (!data->table || !find_like(data->table, like, &like->inputs, &data->inputs, error) ||
        !find_like(data->table, like, &like->targets, &data->targets, error) ||
        !require_numbers(data, error))
        return false;
    describe_targets(data);
    return true;
}

void sky_dataset_clear(sky_dataset *data) {
    sky_table_destroy(data->table);
    data->table = NULL;
}

void sky_dataset_row(const sky_dataset *data, size_t row, double *x, double *y) {
    for (size_t k = 0; k < data->inputs.count; k++)
        x[k] = sky_table_at(data->table, row, data->inputs.items[k]);
    for (size_t k = 0; k < data->targets.count; k++)
        y[k] = sky_table_at(data->table, row, data->targets.items[k]);
}

char *sky_dataset_names(const sky_dataset *data, const sky_columns *columns,
                        const char *separator) {
    char *names = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&names, &size);
    if (!stream) return NULL;
    for (size_t k = 0; k < columns->count; k++)
        fprintf(stream, "%s%s", k ? separator : "", sky_dataset_name(data, columns, k));
    fclose(stream);
    return names;
}

/* ---- Kernels ---- */

size_t sky_dataset_fit_rows(const sky_dataset *data) {
    return data->table->rows < SKY_KERNEL_ROWS ? data->table->rows : SKY_KERNEL_ROWS;
}

/* One row from each equal stretch of the table. The place within a stretch moves by the golden
 * ratio, because an even stride could meet a periodic log always at the same phase. */
static size_t spread_row(size_t index, size_t count, size_t rows) {
    const size_t first = index * rows / count, end = (index + 1) * rows / count;
    return first + (size_t)(fmod((double)index * 0.6180339887498949, 1) * (double)(end - first));
}

bool sky_dataset_fit(const sky_dataset *data, size_t target, sky_row_choice rows, bool centre,
                     sky_kernel *kernel, sky_error *error) {
    const size_t count = sky_dataset_fit_rows(data), inputs = data->inputs.count;
    double *x = malloc(count * inputs * sizeof *x);
    if (!x) return sky_out_of_memory(error);
    double y[SKY_KERNEL_ROWS], targets[SKY_MAX_OUTPUTS];
    for (size_t i = 0; i < count; i++) {
        const size_t row = rows == SKY_FIRST_ROWS ? i : spread_row(i, count, data->table->rows);
        sky_dataset_row(data, row, x + i * inputs, targets);
        y[i] = targets[target] - (centre ? data->mean[target] : 0);
    }
    const bool fitted = sky_fit_kernel(&(sky_samples){count, inputs, 1, x, y}, kernel, error);
    if (!fitted) sky_error_prefix(error, "%s: ", data->table->path);
    free(x);
    return fitted;
}

typedef struct interval {
    double low, high;
} interval;

/* Widened by a tenth, since even rows drawn alike pass the extremes of a sample now and then. */
static interval fitted_range(const sky_dataset *data, size_t input) {
    interval range = {INFINITY, -INFINITY};
    for (size_t row = 0; row < SKY_KERNEL_ROWS; row++) {
        const double x = sky_table_at(data->table, row, data->inputs.items[input]);
        range = (interval){fmin(range.low, x), fmax(range.high, x)};
    }
    const double margin = (range.high - range.low) / 10;
    return (interval){range.low - margin, range.high + margin};
}

sky_excursion sky_dataset_excursion(const sky_dataset *data) {
    sky_excursion found = {0};
    if (data->table->rows <= SKY_KERNEL_ROWS) return found;
    interval ranges[SKY_MAX_INPUTS];
    for (size_t k = 0; k < data->inputs.count; k++) ranges[k] = fitted_range(data, k);
    size_t outside[SKY_MAX_INPUTS] = {0}, rows = 0;
    for (size_t row = SKY_KERNEL_ROWS; row < data->table->rows; row++) {
        bool any = false;
        for (size_t k = 0; k < data->inputs.count; k++) {
            const double x = sky_table_at(data->table, row, data->inputs.items[k]);
            if (x >= ranges[k].low && x <= ranges[k].high) continue;
            any = true;
            if (++outside[k] > outside[found.input]) found.input = k;
        }
        rows += any;
    }
    found.share = (double)rows / (double)(data->table->rows - SKY_KERNEL_ROWS);
    return found;
}
