#include "viz/live/engine/history.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEVELS = 9,
    SHIFT = 3,            /* an entry covers 2³ entries of the level below */
    LEAST_ENTRIES = 4096, /* enough to fill a plot, however coarse the level */
};

/* A ring of entries. One of level 0 is a record; one above holds each column's least and most. */
typedef struct level {
    uint64_t capacity;
    double *entries;
} level;

struct viz_history {
    size_t width;
    double step;
    uint64_t ticks;
    level levels[LEVELS];
};

static size_t entry_size(const viz_history *history, size_t depth) {
    return depth ? 2 * history->width : history->width;
}

static double *entry(const viz_history *history, size_t depth, uint64_t index) {
    const level *ring = &history->levels[depth];
    return ring->entries + index % ring->capacity * entry_size(history, depth);
}

/* The first tick that a level still covers. */
static uint64_t oldest(const viz_history *history, size_t depth) {
    const uint64_t entries = history->ticks ? ((history->ticks - 1) >> SHIFT * depth) + 1 : 0;
    const uint64_t capacity = history->levels[depth].capacity;
    return entries > capacity ? (entries - capacity) << SHIFT * depth : 0;
}

viz_history *viz_history_create(size_t width, double step, size_t bytes) {
    viz_history *history = malloc(sizeof *history);
    if (!history) return NULL;
    *history = (viz_history){.width = width, .step = step};
    const uint64_t records = bytes / (width * sizeof(double));
    for (size_t depth = 0; depth < LEVELS; depth++) {
        level *ring = &history->levels[depth];
        ring->capacity = depth ? (records >> SHIFT * depth) + 2 : records;
        if (ring->capacity < LEAST_ENTRIES) ring->capacity = LEAST_ENTRIES;
        /* Only reserved: a page takes memory once it is written. */
        ring->entries = malloc(ring->capacity * entry_size(history, depth) * sizeof(double));
        if (!ring->entries) return viz_history_destroy(history), NULL;
    }
    return history;
}

void viz_history_destroy(viz_history *history) {
    if (!history) return;
    for (size_t depth = 0; depth < LEVELS; depth++) free(history->levels[depth].entries);
    free(history);
}

viz_history *viz_history_copy(const viz_history *history, size_t width) {
    viz_history *copy = viz_history_create(width, history->step,
                                           history->levels[0].capacity * width * sizeof(double));
    if (!copy || history->ticks == 0) return copy;
    copy->ticks = history->ticks;
    for (size_t depth = 0; depth < LEVELS; depth++) {
        const uint64_t entries = ((history->ticks - 1) >> SHIFT * depth) + 1;
        for (uint64_t i = oldest(history, depth) >> SHIFT * depth; i < entries; i++)
            memcpy(entry(copy, depth, i), entry(history, depth, i),
                   entry_size(copy, depth) * sizeof(double));
    }
    return copy;
}

void viz_history_add(viz_history *history, const double *record) {
    const uint64_t tick = history->ticks++;
    memcpy(entry(history, 0, tick), record, history->width * sizeof *record);
    for (size_t depth = 1; depth < LEVELS; depth++) {
        double *pair = entry(history, depth, tick >> SHIFT * depth);
        const bool fresh = tick % (UINT64_C(1) << SHIFT * depth) == 0;
        for (size_t c = 0; c < history->width; c++, pair += 2) {
            if (fresh) pair[0] = INFINITY, pair[1] = -INFINITY;
            if (!isfinite(record[c])) continue;
            pair[0] = record[c] < pair[0] ? record[c] : pair[0];
            pair[1] = record[c] > pair[1] ? record[c] : pair[1];
        }
    }
}

uint64_t viz_history_ticks(const viz_history *history) { return history->ticks; }
double viz_history_step(const viz_history *history) { return history->step; }

double viz_history_end(const viz_history *history) {
    return history->ticks ? (double)(history->ticks - 1) * history->step : 0;
}

uint64_t viz_history_tick_at(const viz_history *history, double t) {
    return (uint64_t)fmin(fmax(round(t / history->step), 0), 1e18);
}

uint64_t viz_history_oldest(const viz_history *history) { return oldest(history, 0); }

const double *viz_history_record(const viz_history *history, uint64_t tick) {
    return tick >= oldest(history, 0) && tick < history->ticks ? entry(history, 0, tick) : NULL;
}

static void append(viz_curve *curve, double x, double y) {
    if (curve->count == VIZ_CURVE_POINTS) return;
    curve->x[curve->count] = x;
    curve->y[curve->count++] = y;
}

/* Append two points for the ticks first … last, from a level that has them. */
static void append_bucket(const viz_history *history, size_t column, uint64_t first, uint64_t last,
                          size_t depth, viz_extremes extremes, viz_curve *curve) {
    double low = INFINITY, high = -INFINITY;
    for (uint64_t i = first >> SHIFT * depth; i <= last >> SHIFT * depth; i++) {
        const double *values = entry(history, depth, i) + (depth ? 2 * column : column);
        if (!isfinite(values[0])) continue;
        if (values[0] < low) low = values[0];
        if (values[depth > 0] > high) high = values[depth > 0];
    }
    if (extremes == VIZ_LOWEST) high = low;
    if (extremes == VIZ_HIGHEST) low = high;
    /* The extreme nearer to the last point comes first, so that a slope stays a clean line. */
    const bool falling = curve->count && curve->y[curve->count - 1] > low / 2 + high / 2;
    append(curve, (double)first * history->step, falling ? high : low);
    if (last > first) append(curve, (double)last * history->step, falling ? low : high);
}

void viz_history_curve(const viz_history *history, size_t column, viz_span span,
                       viz_extremes extremes, viz_curve *curve) {
    curve->count = 0;
    if (history->ticks == 0) return;
    const uint64_t first = viz_history_tick_at(history, span.from - history->step);
    const uint64_t wanted = viz_history_tick_at(history, span.to + history->step);
    const uint64_t last = wanted < history->ticks ? wanted : history->ticks - 1;

    /* Buckets start at multiples of their size, so that they hold still while the plot scrolls. */
    const double buckets = fmax(fmin(1.5 * span.pixels, VIZ_CURVE_POINTS / 2.0 - 8), 1);
    size_t shift = 0;
    while (ldexp(buckets, (int)shift) < (span.to - span.from) / history->step &&
           shift + 1 < (size_t)SHIFT * LEVELS)
        shift++;
    for (uint64_t tick = first; tick <= last;) {
        /* Old ticks may be left only in a level that is coarser than wanted. */
        size_t depth = shift / SHIFT;
        while (depth < LEVELS && tick < oldest(history, depth)) depth++;
        const uint64_t size = UINT64_C(1) << (shift > SHIFT * depth ? shift : SHIFT * depth);
        const uint64_t start = tick - tick % size;
        tick = start + size < history->ticks ? start + size : history->ticks;
        if (depth < LEVELS) append_bucket(history, column, start, tick - 1, depth, extremes, curve);
    }
}
