#include "experiments/stream/kernels.h"

#include "core/error.h"

#include <math.h>
#include <skysim/fit.h>
#include <stdlib.h>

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
