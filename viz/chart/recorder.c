#include "viz/chart/recorder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Rows are kept in pairs. A pair stands for `span` added rows: it holds their first and last x, and
 * each column's two extremes in the order in which they came. */
struct viz_recorder {
    size_t width;
    size_t pairs;    /* complete ones */
    uint64_t span;   /* a power of two, from 2 */
    uint64_t filled; /* rows in the pair after those */
    double values[]; /* [VIZ_RECORDER_ROWS][width] */
};

viz_recorder *viz_recorder_create(size_t width) {
    viz_recorder *recorder = malloc(sizeof *recorder + VIZ_RECORDER_ROWS * width * sizeof(double));
    if (recorder) *recorder = (viz_recorder){.width = width, .span = 2};
    return recorder;
}

void viz_recorder_destroy(viz_recorder *recorder) { free(recorder); }

static void absorb(double *pair, const double *row, size_t width) {
    double *first = pair, *second = pair + width;
    second[0] = row[0];
    for (size_t c = 1; c < width; c++) {
        const double value = row[c], a = first[c], b = second[c];
        if (!isfinite(value)) continue;
        const double low = isfinite(a) && !(b < a) ? a : b, high = isfinite(a) && !(b > a) ? a : b;
        if (!isfinite(a) || !isfinite(b)) first[c] = isfinite(a) ? a : isfinite(b) ? b : value;
        else if (value > high) first[c] = low;
        else if (value < low) first[c] = high;
        else continue;
        second[c] = value;
    }
}

static void halve(viz_recorder *recorder) {
    const size_t width = recorder->width;
    recorder->pairs /= 2;
    recorder->span *= 2;
    for (size_t i = 0; i < recorder->pairs; i++) {
        double *pair = recorder->values + 2 * i * width;
        const double *rows = recorder->values + 4 * i * width;
        memmove(pair, rows, 2 * width * sizeof *pair);
        absorb(pair, rows + 2 * width, width);
        absorb(pair, rows + 3 * width, width);
    }
}

void viz_recorder_add(viz_recorder *recorder, const double *row) {
    const size_t width = recorder->width;
    if (2 * recorder->pairs == VIZ_RECORDER_ROWS) halve(recorder);
    double *pair = recorder->values + 2 * recorder->pairs * width;
    if (recorder->filled < 2) memcpy(pair + recorder->filled * width, row, width * sizeof *row);
    else absorb(pair, row, width);
    if (++recorder->filled < recorder->span) return;
    recorder->filled = 0;
    recorder->pairs++;
}

viz_rows viz_recorder_rows(const viz_recorder *recorder) {
    const size_t open = recorder->filled < 2 ? (size_t)recorder->filled : 2;
    return (viz_rows){2 * recorder->pairs + open, recorder->width, recorder->values};
}
