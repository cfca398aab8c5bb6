#include "core/fit/standard.h"

#include "core/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An input that varies by less than this share of its size varies by rounding alone. */
static const double rounding = 1e-14;

/* In widths of the range that holds all but a hundredth of an input's values at each end. */
static const double farthest_glitch = 100;
enum { FEWEST_TO_JUDGE = 20 };

static bool repeats_earlier(const sky_samples *s, size_t row) {
    const double *x = s->x + row * s->inputs, *y = s->y + row * s->outputs;
    for (size_t other = 0; other < row; other++)
        if (!memcmp(x, s->x + other * s->inputs, s->inputs * sizeof *x) &&
            !memcmp(y, s->y + other * s->outputs, s->outputs * sizeof *y))
            return true;
    return false;
}

/* Fisher and Yates's shuffle, done while copying. Returns the rows copied. */
static size_t copy_shuffled(const sky_samples *s, double *x, double *y) {
    sky_random random = sky_random_for(0, 0, "fit order");
    const size_t x_size = s->inputs * sizeof *x, y_size = s->outputs * sizeof *y;
    size_t count = 0;
    for (size_t row = 0; row < s->rows; row++) {
        if (repeats_earlier(s, row)) continue;
        const size_t place = sky_random_bits(&random) % (count + 1);
        memmove(x + count * s->inputs, x + place * s->inputs, x_size);
        memmove(y + count * s->outputs, y + place * s->outputs, y_size);
        memcpy(x + place * s->inputs, s->x + row * s->inputs, x_size);
        memcpy(y + place * s->outputs, s->y + row * s->outputs, y_size);
        count++;
    }
    return count;
}

typedef struct column {
    double *values;
    size_t count;
    size_t stride;
} column;

/* Each of these divides the column by a measure of its size, unless that is 0, and returns it. */
static double divide(column c, double size) {
    for (size_t i = 0; size > 0 && i < c.count; i++) c.values[i * c.stride] /= size;
    return size;
}

static double divide_by_largest(column c) {
    double largest = 0;
    for (size_t i = 0; i < c.count; i++) largest = fmax(largest, fabs(c.values[i * c.stride]));
    return divide(c, largest);
}

static double divide_by_rms(column c) {
    const double largest = divide_by_largest(c); /* so that no square overflows */
    double squares = 0;
    for (size_t i = 0; i < c.count; i++) squares += c.values[i * c.stride] * c.values[i * c.stride];
    return largest * divide(c, sqrt(squares / (double)c.count));
}

static void centre(column c) {
    const double first = c.values[0];
    double sum = 0;
    for (size_t i = 0; i < c.count; i++) sum += c.values[i * c.stride] -= first;
    for (size_t i = 0; i < c.count; i++) c.values[i * c.stride] -= sum / (double)c.count;
}

static int compare(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

/* One glitch of a sensor would set the column's deviation, and so make every length that the other
 * rows need too short to be found. It is brought closer, though still far from all of those. */
static void rein_in_glitches(column c) {
    if (c.count < FEWEST_TO_JUDGE) return;
    double sorted[SKY_MAX_FIT_ROWS];
    for (size_t i = 0; i < c.count; i++) sorted[i] = c.values[i * c.stride];
    qsort(sorted, c.count, sizeof *sorted, compare);
    const size_t tail = 1 + c.count / 100;
    const double low = sorted[tail], high = sorted[c.count - 1 - tail];
    const double reach = farthest_glitch * (high - low);
    for (size_t i = 0; reach > 0 && i < c.count; i++)
        c.values[i * c.stride] = fmin(fmax(c.values[i * c.stride], low - reach), high + reach);
}

static void standardise_input(sky_standard *standard, size_t input) {
    const column c = {standard->storage + input, standard->samples.rows, standard->samples.inputs};
    rein_in_glitches(c);
    const double size = divide_by_largest(c);
    centre(c);
    const double deviation = divide_by_rms(c);
    const bool constant = deviation <= rounding;
    for (size_t i = 0; constant && i < c.count; i++) c.values[i * c.stride] = 0;
    standard->constant[input] = constant;
    standard->input_unit[input] = constant ? fmax(size, 1) : size * deviation;
    standard->varying += !constant;
}

bool sky_standard_init(sky_standard *standard, const sky_samples *samples) {
    double *x = calloc(samples->rows * (samples->inputs + samples->outputs), sizeof *x);
    if (!x) return false;
    double *y = x + samples->rows * samples->inputs;
    const size_t rows = copy_shuffled(samples, x, y);
    *standard =
        (sky_standard){.samples = {rows, samples->inputs, samples->outputs, x, y}, .storage = x};
    for (size_t j = 0; j < samples->inputs; j++) standardise_input(standard, j);
    standard->output_unit = divide_by_rms((column){y, rows * samples->outputs, 1});
    return true;
}

void sky_standard_free(sky_standard *standard) { free(standard->storage); }
