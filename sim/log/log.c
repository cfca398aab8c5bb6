#include "sim/log/log.h"

#include "sim/log/columns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double NOT_SECONDS = 1e11; /* a clock that reads this much counts smaller units */
static const double LATE_ROW = 0.1;     /* s by which a row may be out of order, if smoothed */

typedef struct reader {
    sky_log *log;
    const sky_log_request *request;
    sky_heading *headings; /* [table->columns] */
    sky_log_columns columns;
} reader;

static bool read_unit(const reader *self, size_t column, sky_dimension dimension, bool scaled,
                      sky_unit *unit, sky_error *error) {
    const sky_table *table = self->log->table;
    /* A heading takes on the unit under it, unless its own contradicts that. */
    const char *own = self->headings[column].unit, *under = table->column[column].unit;
    *unit = sky_unit_find(under, strlen(under));
    if (unit->dimension && strcmp(own, under) != 0)
        return sky_refuse(error,
                          "%s: %s: the heading's unit '%s' conflicts with '%s' in the line of "
                          "units. Correct one of them",
                          table->path, table->column[column].name, own, under);
    if (sky_heading_unit(&self->headings[column], dimension, unit, error) || scaled) return true;
    sky_error_prefix(error, "%s: %s: ", table->path, table->column[column].name);
    return false;
}

/* ---- Stamps ---- */

/* For stamps with no unit: a Unix time in ms, µs or ns; or ns if they rise by over a day a row. */
static double guess_time_scale(sky_log *log, double first, double step) {
    static const struct {
        double scale;
        const char *name;
    } units[] = {{1e-3, "milliseconds"}, {1e-6, "microseconds"}, {1e-9, "nanoseconds"}};
    for (size_t i = 0; i < SKY_COUNT(units); i++) {
        const double scale = units[i].scale;
        const bool unix_time = first * scale >= 1e9 && first * scale < 5e9;
        if (step * scale >= 100 || !(unix_time || (scale == 1e-9 && step >= 1e5))) continue;
        sky_note(&log->notes, "%s: %s has no unit; by its size, it was read as %s",
                 log->table->path, log->time_heading, units[i].name);
        return scale;
    }
    return 1;
}

static bool read_time_scale(const reader *self, double first, double *scale, sky_error *error) {
    const sky_table *table = self->log->table;
    const size_t column = self->columns.time;
    const sky_numbers *given = &self->request->time.scales;
    sky_unit unit;
    if (!sky_numbers_vector(given, 1, 1, scale, error) ||
        !read_unit(self, column, SKY_TIME_UNIT, given->count > 0, &unit, error))
        return false;
    size_t last = table->rows - 1;
    while (last && isnan(sky_table_at(table, last, column))) last--;
    const double step = (sky_table_at(table, last, column) - first) / fmax((double)last, 1);
    *scale *=
        unit.dimension || given->count ? unit.scale : guess_time_scale(self->log, first, step);
    return true;
}

/* Counted from the first, so that a clock's large readings cost no digits. */
static bool read_stamps(const reader *self, sky_error *error) {
    sky_log *log = self->log;
    const sky_table *table = log->table;
    const size_t column = self->columns.time, fraction = self->columns.fraction;
    log->time_heading = table->column[column].name;
    double first = NAN, scale = 1;
    for (size_t row = 0; row < log->rows && isnan(first); row++)
        first = sky_table_at(table, row, column);
    sky_unit part = {0};
    if (!sky_table_check(table, column, error) || !read_time_scale(self, first, &scale, error) ||
        (fraction != SKY_NO_COLUMN &&
         !(sky_table_check(table, fraction, error) &&
           read_unit(self, fraction, SKY_TIME_UNIT, false, &part, error))))
        return false;
    log->start = first * scale;
    for (size_t row = 0; row < log->rows; row++) {
        const double stamp = sky_table_at(table, row, column);
        if (fabs(stamp * scale) > NOT_SECONDS)
            return sky_refuse(error,
                              "%s:%u: %s: %g is too large; give times in seconds, or end the "
                              "heading with their unit, as in \"time [ns]\"",
                              table->path, table->lines[row], log->time_heading, stamp);
        log->time[row] = (stamp - first) * scale;
        if (part.scale) log->time[row] += sky_table_at(table, row, fraction) * part.scale;
    }
    return true;
}

/* Stamps need to rise only among the rows of one joint. A row that is there twice counts once. */
static bool check_order(const reader *self, double *q, sky_error *error) {
    const sky_log *log = self->log;
    const char *path = log->table->path;
    const uint32_t *lines = log->table->lines;
    size_t before = 0;
    while (isnan(q[before])) before++;
    for (size_t row = before + 1; row < log->rows; row++) {
        if (isnan(q[row])) continue;
        const double gap = log->time[row] - log->time[before];
        if (gap > 0) before = row;
        else if (self->request->for_smoothing && gap > -LATE_ROW) continue;
        else if (gap == 0 && q[row] == q[before]) q[row] = NAN;
        else if (gap == 0)
            return sky_refuse(error,
                              "%s:%u: %s: the time %.15g is repeated from line %u, with another "
                              "position. Keep one publisher's rows, write more digits, or set "
                              "reference.smooth",
                              path, lines[row], log->time_heading, log->start + log->time[row],
                              lines[before]);
        else
            return sky_refuse(
                error,
                "%s:%u: %s: time goes backwards, from %.15g to %.15g since line %u. "
                "Keep one publisher's rows, sort them, or name the right column in %s",
                path, lines[row], log->time_heading, log->start + log->time[before],
                log->start + log->time[row], lines[before], self->request->time.key);
    }
    return true;
}

/* Count time from the earliest position, which need not be in the first row. */
static void set_span(sky_log *log) {
    double first = INFINITY, last = -INFINITY;
    size_t empty = 0, first_empty = 0;
    for (size_t row = 0; row < log->rows; row++) {
        bool any = false;
        for (size_t j = 0; j < log->joints; j++)
            any |= !isnan(log->of[SKY_POSITIONS][j].values[row]);
        if (any) first = fmin(first, log->time[row]), last = fmax(last, log->time[row]);
        else if (empty++ == 0) first_empty = row;
    }
    for (size_t row = 0; row < log->rows; row++) log->time[row] -= first;
    log->start += first;
    log->span = last - first;
    if (empty)
        sky_note(&log->notes, "%s:%u: skipped %zu row%s of %zu with no new position, from here on",
                 log->table->path, log->table->lines[first_empty], empty, empty == 1 ? "" : "s",
                 log->rows);
}

/* ---- Joints ---- */

static bool read_series(const reader *self, sky_quantity quantity, size_t j, sky_error *error) {
    static const sky_dimension dimensions[] = {SKY_POSITION_UNIT, SKY_VELOCITY_UNIT,
                                               SKY_EFFORT_UNIT};
    sky_log *log = self->log;
    const sky_table *table = log->table;
    sky_log_series *series = &log->of[quantity][j];
    const size_t column = self->columns.of[quantity][log->joint[j]];
    if (column == SKY_NO_COLUMN) return true;
    const sky_numbers *given = &self->request->of[quantity].scales;
    double scales[SKY_MAX_JOINTS];
    sky_unit unit;
    if (!sky_table_check(table, column, error) ||
        !sky_numbers_vector(given, log->joints, 1, scales, error) ||
        !read_unit(self, column, dimensions[quantity], given->count > 0, &unit, error))
        return false;
    const sky_column *source = &table->column[column];
    if (source->numbers < 2)
        return quantity == SKY_VELOCITIES ||
               sky_refuse(error, "%s: %s: has %s; a path needs at least two", table->path,
                          source->name, source->numbers ? "one value" : "no value");
    *series = (sky_log_series){malloc(log->rows * sizeof(double)), source->name,
                               unit.dimension == SKY_CURRENT_UNIT};
    if (!series->values) return sky_out_of_memory(error);
    for (size_t row = 0; row < log->rows; row++) {
        series->values[row] = scales[j] * unit.scale * sky_table_at(table, row, column);
        if (!isnan(series->values[row]) && isnan(log->time[row]))
            return sky_refuse(error, "%s:%u: %s: has no value; fill it in or remove the row",
                              table->path, table->lines[row], log->time_heading);
    }
    return true;
}

/* Take the turn nearest to where the last row, and its velocity, would put the joint. */
static void unwrap(const sky_log *log, double *q, const double *dq) {
    for (size_t row = 0, before = SIZE_MAX; row < log->rows; row++) {
        if (isnan(q[row])) continue;
        if (before != SIZE_MAX) {
            const double speed = dq ? (dq[before] + dq[row]) / 2 : NAN;
            const double travel = isnan(speed) ? 0 : speed * (log->time[row] - log->time[before]);
            q[row] += 2 * M_PI * round((q[before] + travel - q[row]) / (2 * M_PI));
        }
        before = row;
    }
}

static bool read_joint(const reader *self, size_t j, sky_error *error) {
    const sky_log *log = self->log;
    for (sky_quantity quantity = 0; quantity < SKY_QUANTITIES; quantity++)
        if (!read_series(self, quantity, j, error)) return false;
    const sky_log_series *q = &log->of[SKY_POSITIONS][j];
    const char *efforts = self->request->of[SKY_EFFORTS].key;
    if (efforts && !log->of[SKY_EFFORTS][j].values)
        return sky_refuse(error, "%s has no effort to go with %s; name one for each joint in %s",
                          log->table->path, q->heading, efforts);
    if (!check_order(self, q->values, error)) return false;
    if (self->request->joint[log->joint[j]].continuous)
        unwrap(log, q->values, log->of[SKY_VELOCITIES][j].values);
    return true;
}

static bool read_table(reader *self, sky_error *error) {
    sky_log *log = self->log;
    const sky_table *table = log->table;
    for (size_t k = 0; k < table->columns; k++)
        self->headings[k] = sky_heading_read(table, k, self->request);
    if (!sky_log_choose_columns(table, self->headings, self->request, &self->columns, error) ||
        !read_stamps(self, error))
        return false;
    for (size_t j = 0; j < self->request->joints; j++)
        if (self->columns.of[SKY_POSITIONS][j] != SKY_NO_COLUMN) log->joint[log->joints++] = j;
    for (size_t j = 0; j < log->joints; j++)
        if (!read_joint(self, j, error)) return false;
    set_span(log);
    return log->span > 0 ||
           sky_refuse(error, "%s: all rows have one time; a path needs at least two", table->path);
}

bool sky_log_read(sky_log *log, const sky_log_request *request, sky_error *error) {
    log->table =
        sky_table_read(request->file.text, &(sky_table_options){.every_array = true}, error);
    if (!log->table) return sky_locate(error, &request->file.origin);
    log->rows = log->table->rows;
    log->time = malloc(log->rows * sizeof *log->time);
    sky_heading *headings = calloc(log->table->columns, sizeof *headings);
    reader self = {.log = log, .request = request, .headings = headings};
    const bool ok = headings && log->time ? read_table(&self, error) : sky_out_of_memory(error);
    free(headings);
    return ok;
}

void sky_log_clear(sky_log *log) {
    for (sky_quantity quantity = 0; quantity < SKY_QUANTITIES; quantity++)
        for (size_t j = 0; j < log->joints; j++) free(log->of[quantity][j].values);
    free(log->time);
    sky_table_destroy(log->table);
    *log = (sky_log){0};
}

void sky_log_describe(const sky_log *log, char *text, size_t size) {
    static const char *const roles[] = {"; q: ", "; dq: ", "; u: "};
    snprintf(text, size, "%zu rows, from %.10g to %.10g s; t: %s", log->rows, log->start,
             log->start + log->span, log->time_heading);
    for (sky_quantity quantity = 0; quantity < SKY_QUANTITIES; quantity++)
        for (size_t j = 0, listed = 0; j < log->joints; j++)
            if (log->of[quantity][j].values)
                sky_append(text, size, "%s%s", listed++ ? ", " : roles[quantity],
                           log->of[quantity][j].heading);
}
