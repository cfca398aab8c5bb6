#include "sim/pilot/estimate.h"

#include <skysim/fit.h>
#include <stdlib.h>
#include <string.h>

/* Parameters drawn anew make each trial's function a little different, so the trial's number is
 * one more input of the fit. */
static void copy_row(const sky_record *record, size_t row, double *x, double *y) {
    memcpy(x, record->x + row * record->inputs, record->inputs * sizeof *x);
    x[record->inputs] = (double)record->trial[row];
    memcpy(y, record->y + row * record->outputs, record->outputs * sizeof *y);
}

bool sky_estimate_kernel(const sky_record *record, size_t rows, sky_kernel *kernel,
                         sky_error *error) {
    sky_samples samples = {.rows = rows < record->rows ? rows : record->rows,
                           .inputs = record->inputs + 1,
                           .outputs = record->outputs};
    double *x = calloc(samples.rows, (samples.inputs + samples.outputs) * sizeof *x);
    if (!x) return sky_out_of_memory(error);
    double *y = x + samples.rows * samples.inputs;
    for (size_t i = 0; i < samples.rows; i++)
        copy_row(record, i * record->rows / samples.rows, x + i * samples.inputs,
                 y + i * samples.outputs);
    samples.x = x;
    samples.y = y;
    const bool fitted = sky_fit_kernel(&samples, kernel, error);
    free(x);
    return fitted;
}
