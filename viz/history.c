#include "viz/history.h"

#include "controllers/matrix.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    LEVELS = 8,
    SHIFT = 3,             /* an entry covers 2³ entries of the level below */
    LEAST_ENTRIES = 16384, /* enough for a figure to be drawn from one level throughout */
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

viz_history *viz_history_create(size_t width, double step, size_t bytes, uint64_t ticks) {
    viz_history *history = malloc(sizeof *history);
    if (!history) return NULL;
    *history = (viz_history){.width = width, .step = step};
    const uint64_t records = bytes / (width * sizeof(double));
    for (size_t depth = 0; depth < LEVELS; depth++) {
        level *ring = &history->levels[depth];
        ring->capacity = depth ? (records >> SHIFT * depth) + 2 : records;
        if (ring->capacity < LEAST_ENTRIES) ring->capacity = LEAST_ENTRIES;
        if (ring->capacity > ticks >> SHIFT * depth) ring->capacity = (ticks >> SHIFT * depth) + 1;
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
    const size_t bytes = history->levels[0].capacity * width * sizeof(double);
    viz_history *copy = viz_history_create(width, history->step, bytes, history->ticks);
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
    double *pairs[LEVELS];
    for (size_t depth = 1; depth < LEVELS; depth++) {
        pairs[depth] = entry(history, depth, tick >> SHIFT * depth);
        const bool fresh = tick % (UINT64_C(1) << SHIFT * depth) == 0;
        for (size_t c = 0; fresh && c < history->width; c++)
            pairs[depth][2 * c] = INFINITY, pairs[depth][2 * c + 1] = -INFINITY;
    }
    /* What is no extreme of one level is none of those above. */
    for (size_t c = 0; c < history->width; c++) {
        if (!isfinite(record[c])) continue;
        for (size_t depth = 1; depth < LEVELS && record[c] < pairs[depth][2 * c]; depth++)
            pairs[depth][2 * c] = record[c];
        for (size_t depth = 1; depth < LEVELS && record[c] > pairs[depth][2 * c + 1]; depth++)
            pairs[depth][2 * c + 1] = record[c];
    }
}

uint64_t viz_history_ticks(const viz_history *history) { return history->ticks; }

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

/* ---- Curves ---- */

/* A run of ticks that a level of this depth holds. */
typedef struct bucket {
    uint64_t first, last;
    size_t depth;
} bucket;

static viz_range extremes(const viz_history *history, size_t column, bucket ticks) {
    const size_t depth = ticks.depth;
    viz_range range = {INFINITY, -INFINITY};
    for (uint64_t i = ticks.first >> SHIFT * depth; i <= ticks.last >> SHIFT * depth; i++) {
        const double *values = entry(history, depth, i) + (depth ? 2 * column : column);
        if (!isfinite(values[0])) continue;
        if (values[0] < range.min) range.min = values[0];
        if (values[depth > 0] > range.max) range.max = values[depth > 0];
    }
    return range;
}

/* Each bucket gives a point for its first tick and one for its last. */
static viz_series *add_thinned(viz_figure *figure, const viz_history *history, size_t lower,
                               size_t upper, viz_span span, viz_series curve) {
    const double buckets = fmax(1.5 * span.pixels, 1);
    const size_t room = 2 * (size_t)buckets + 16;
    double *x = viz_numbers(figure, 3 * room);
    if (!x) return viz_add(figure, curve);
    double *y = x + room, *y2 = y + room;
    const bool band = curve.kind == VIZ_BAND;
    curve.x = x, curve.y = y, curve.y2 = band ? y2 : NULL;

    /* Buckets start at multiples of their size, so that they hold still while the plot scrolls. */
    size_t shift = 0;
    while (ldexp(buckets, (int)shift) < (span.to - span.from) / history->step &&
           shift + 1 < (size_t)SHIFT * LEVELS)
        shift++;
    const uint64_t last = viz_history_tick_at(history, span.to + history->step);
    uint64_t tick = viz_history_tick_at(history, span.from - history->step);
    while (tick <= last && tick < history->ticks && curve.count + 2 <= room) {
        /* Old ticks may be left only in a level that is coarser than wanted. */
        size_t depth = shift / SHIFT;
        while (depth < LEVELS && tick < oldest(history, depth)) depth++;
        const uint64_t size = UINT64_C(1) << (shift > SHIFT * depth ? shift : SHIFT * depth);
        const uint64_t start = tick - tick % size;
        tick = start + size < history->ticks ? start + size : history->ticks;
        if (depth == LEVELS) continue;
        const bucket ticks = {start, tick - 1, depth};
        viz_range range = extremes(history, lower, ticks);
        if (band) range.max = extremes(history, upper, ticks).max;
        /* The extreme nearer to the last point comes first, so that a slope stays a clean line. */
        const bool falling = curve.count && y[curve.count - 1] > range.min / 2 + range.max / 2;
        for (size_t end = 0; end <= (ticks.last > ticks.first); end++, curve.count++) {
            x[curve.count] = (double)(end ? ticks.last : ticks.first) * history->step;
            y[curve.count] = band || falling == end ? range.min : range.max;
            y2[curve.count] = range.max;
        }
    }
    return viz_add(figure, curve);
}

viz_series *viz_add_line(viz_figure *figure, const viz_history *history, size_t column,
                         viz_span span, viz_series style) {
    return add_thinned(figure, history, column, column, span, style);
}

viz_series *viz_add_band(viz_figure *figure, const viz_history *history, size_t lower, size_t upper,
                         viz_span span, viz_series style) {
    style.kind = VIZ_BAND;
    return add_thinned(figure, history, lower, upper, span, style);
}

/* ---- A tick's record ---- */

void viz_record_tick(const sky_sim *sim, const sky_tick *tick, double *squares, double *record) {
    const sky_layout *layout = sky_sim_layout(sim);
    const sky_mechanism *mechanism = sky_sim_mechanism(sim);
    record[VIZ_ERROR] = tick->error;
    record[VIZ_SQUARES] = *squares;
    record[VIZ_COMPUTE_US] = tick->compute_us;
    record[VIZ_MISS_NORM] = tick->prediction_error;
    record[VIZ_ETA_NORM] = sky_norm(layout->unknowns, tick->eta);
    memcpy(record + VIZ_TRACE, tick->row, layout->width * sizeof *record);
    for (size_t i = 0; i < layout->unknowns; i++) {
        double *own = record + viz_derived_column(layout, i, VIZ_BAND_LOW);
        own[VIZ_BAND_LOW] = tick->mu[i] - tick->band[i];
        own[VIZ_BAND_HIGH] = tick->mu[i] + tick->band[i];
        own[VIZ_MISS] = tick->d[i] - tick->mu[i];
        own[VIZ_MISS_SIZE] = fabs(own[VIZ_MISS]);
        const double e = mechanism ? tick->state[i] - tick->reference[i] : NAN;
        own[VIZ_JOINT_ERROR] =
            mechanism && mechanism->joints[i].continuous ? remainder(e, 2 * M_PI) : e;
    }
    *squares += tick->error * tick->error;
}

double viz_history_exact_from(const viz_history *history, double from) {
    return from > 0 ? fmax(from, (double)oldest(history, 0) * history->step) : 0;
}

double viz_rms_error(const viz_history *history, double from, double to) {
    const uint64_t first = viz_history_tick_at(history, from + 0.499999 * history->step);
    const uint64_t last = viz_history_tick_at(history, to);
    const double *start = viz_history_record(history, first);
    const double *end = viz_history_record(history, last);
    if (!end || (!start && first > 0) || last < first) return NAN;
    const double sum = end[VIZ_SQUARES] - (start ? start[VIZ_SQUARES] : 0);
    return sqrt((sum + end[VIZ_ERROR] * end[VIZ_ERROR]) / (double)(last - first + 1));
}
