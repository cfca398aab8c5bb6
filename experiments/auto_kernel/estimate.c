/* The function may not stay the same throughout a record: parameters are drawn anew for each trial,
 * a load is picked up, a wind shifts. A fit would take all that for noise. So the record is cut
 * into periods, at its largest jumps, and the number of the period is one more input of the fit,
 * which finds out for itself how much the periods differ. */
#include "experiments/auto_kernel/estimate.h"

#include <math.h>
#include <skysim/fit.h>
#include <stdlib.h>
#include <string.h>

enum { CUTS = 8 };

/* Over σf. Noise-free samples fit best with none, and then the least mismatch throws a learner. */
static const double LEAST_NOISE = 3e-4;

typedef struct cuts {
    size_t count;
    size_t rows[CUTS]; /* the first of each later period, in no order */
} cuts;

static double jump_into(const sky_record *record, size_t row) {
    const double *y = record->y + row * record->outputs, *before = y - record->outputs;
    double squares = 0;
    for (size_t o = 0; o < record->outputs; o++) squares += pow(y[o] - before[o], 2);
    return squares;
}

static size_t rows_between(size_t a, size_t b) { return a > b ? a - b : b - a; }

static size_t rows_to_a_cut(const cuts *made, size_t row) {
    size_t least = row;
    for (size_t i = 0; i < made->count; i++)
        if (rows_between(row, made->rows[i]) < least) least = rows_between(row, made->rows[i]);
    return least;
}

/* The largest jump that leaves no period very short; 0 if there is none. */
static size_t next_cut(const sky_record *record, const cuts *made) {
    const size_t shortest = record->rows / (3 * (size_t)CUTS) + 1;
    size_t best = 0;
    for (size_t row = 1; row < record->rows; row++)
        if (rows_to_a_cut(made, row) >= shortest &&
            (!best || jump_into(record, row) > jump_into(record, best)))
            best = row;
    return best;
}

static cuts find_cuts(const sky_record *record) {
    cuts made = {0};
    for (size_t trial = 1; trial < record->trials; trial++)
        made.rows[made.count++] = record->starts[trial];
    while (made.count < CUTS) {
        const size_t row = next_cut(record, &made);
        if (!row) break;
        made.rows[made.count++] = row;
    }
    return made;
}

static void copy_row(const sky_record *record, const cuts *made, size_t row, double *x, double *y) {
    memcpy(x, record->x + row * record->inputs, record->inputs * sizeof *x);
    for (size_t i = 0; i < made->count; i++) x[record->inputs] += made->rows[i] <= row;
    memcpy(y, record->y + row * record->outputs, record->outputs * sizeof *y);
}

/* A fit may explain a large offset by long lengths and a small σf. The prior, and with it the
 * bounds, should cover the largest output. Scaling σn along leaves the learned mean as it is. */
static void cover_outputs(const sky_record *record, sky_kernel *kernel) {
    for (size_t o = 0; o < record->outputs; o++) {
        double norm = 0;
        for (size_t row = 0; row < record->rows; row++)
            norm = hypot(norm, record->y[row * record->outputs + o]);
        const double factor = fmax(norm / sqrt((double)record->rows) / kernel->signal, 1);
        kernel->signal *= factor;
        kernel->noise *= factor;
    }
    kernel->noise = fmax(kernel->noise, LEAST_NOISE * kernel->signal);
}

bool sky_estimate_kernel(const sky_record *record, size_t rows, sky_kernel *kernel,
                         sky_error *error) {
    sky_samples samples = {.rows = rows < record->rows ? rows : record->rows,
                           .inputs = record->inputs + 1,
                           .outputs = record->outputs};
    double *x = calloc(samples.rows, (samples.inputs + samples.outputs) * sizeof *x);
    if (!x) return sky_out_of_memory(error);
    double *y = x + samples.rows * samples.inputs;
    const cuts made = find_cuts(record);
    for (size_t i = 0; i < samples.rows; i++)
        copy_row(record, &made, i * record->rows / samples.rows, x + i * samples.inputs,
                 y + i * samples.outputs);
    samples.x = x;
    samples.y = y;
    const bool fitted = sky_fit_kernel(&samples, kernel, error);
    free(x);
    if (fitted) cover_outputs(record, kernel);
    return fitted;
}
