/* A reference through the rows of a table. */
#include "controllers/matrix.h"
#include "sim/reference/columns.h"
#include "sim/reference/heading.h"
#include "sim/reference/kinds.h"
#include "sim/reference/path.h"
#include "sim/reference/spline.h"

#include <stdlib.h>

static const double CLOCK_READING = 1000; /* s: a first stamp this late is not time into a run */
static const double NOT_SECONDS = 1e11;   /* a clock that reads this much counts smaller units */
static const double LONG_WAIT = 1;        /* s: for the first row */

/* Logged velocities never quite match logged positions. Between rows closer than this, in seconds,
 * making up the difference would swamp the acceleration. */
static const double SHORTEST_MOVE = 0.1;

typedef struct file_reference {
    sky_reference reference;
    sky_path path;
    char description[1000];
} file_reference;

/* The table, and in `columns` its time, positions and perhaps velocities. */
typedef struct source {
    sky_table *table;
    sky_columns columns;
    double scales[1 + 2 * SKY_MAX_JOINTS]; /* [columns.count] into seconds, radians and metres */
} source;

static double cell(const source *from, size_t row, size_t column) {
    return from->scales[column] * sky_table_at(from->table, row, from->columns.items[column]);
}

static const char *heading(const source *from, size_t column) {
    return from->table->column[from->columns.items[column]].name;
}

static sky_origin origin_of(const source *from, size_t row, size_t column) {
    return (sky_origin){
        .file = from->table->path, .line = from->table->lines[row], .key = heading(from, column)};
}

static bool require_numbers(source *from, sky_error *error) {
    sky_skipped_rows skipped = {0};
    sky_table *table = from->table;
    if (!sky_table_require(table, &from->columns, &skipped, error)) return false;
    if (skipped.count)
        return sky_refuse(error, "%s:%zu: %s: has no value; fill it in or remove the row",
                          table->path, skipped.first_line,
                          table->column[skipped.first_column].name);
    return table->rows > 1 ||
           sky_refuse(error, "%s: has one row; a path needs at least two", table->path);
}

static bool read_times(const source *from, sky_path *path, sky_error *error) {
    const double first = cell(from, 0, 0), start = first >= CLOCK_READING ? first : 0;
    for (size_t row = 0; row < path->knots; row++) {
        const sky_origin origin = origin_of(from, row, 0);
        const double stamp = cell(from, row, 0);
        if (fabs(stamp) > NOT_SECONDS)
            return sky_refuse_at(error, &origin,
                                 "%g is too large; give times in seconds, or end the heading with "
                                 "their unit, as in \"time [ns]\"",
                                 stamp);
        path->time[row] = stamp - start;
        if (row == 0 || path->time[row] > path->time[row - 1]) continue;
        const double before = cell(from, row - 1, 0);
        if (stamp == before)
            return sky_refuse_at(error, &origin,
                                 "the time %.15g is repeated; times must rise from row to row, so "
                                 "remove one row or write more digits",
                                 stamp);
        return sky_refuse_at(error, &origin,
                             "time goes backwards, from %.15g to %.15g; sort the rows, or name the "
                             "right column in reference.time",
                             before, stamp);
    }
    return true;
}

/* A continuous joint takes the turn nearest to where the last row, and its velocity, would put it.
 */
static void read_joint(const source *from, size_t joint, bool continuous, sky_path *path) {
    double *q = path->q + joint * path->knots, *dq = path->dq + joint * path->knots;
    const size_t velocity = 1 + path->joints + joint;
    for (size_t row = 0; row < path->knots; row++) {
        q[row] = cell(from, row, 1 + joint);
        if (velocity < from->columns.count) dq[row] = cell(from, row, velocity);
        if (!continuous || row == 0) continue;
        const double travel = (path->time[row] - path->time[row - 1]) * (dq[row - 1] + dq[row]) / 2;
        q[row] += 2 * M_PI * round((q[row - 1] + travel - q[row]) / (2 * M_PI));
    }
}

static void differentiate(sky_path *path, size_t joint, bool has_velocity, double *scratch) {
    const size_t knots = path->knots;
    double *dq = path->dq + joint * knots, *ddq = path->ddq + joint * knots;
    sky_spline spline = {knots, path->time, path->q + joint * knots, path->repeat, scratch};
    if (has_velocity) {
        if (path->repeat) dq[0] = dq[knots - 1] = (dq[0] + dq[knots - 1]) / 2;
        spline.value = dq;
        sky_spline_slopes(&spline, ddq);
    } else {
        sky_spline_slopes(&spline, dq);
        for (size_t k = 0; k < knots; k++) ddq[k] = sky_spline_curvature(&spline, dq, k);
    }
}

/* Catch velocities of another joint or in another unit. Sums over half a second average noise out.
 */
static bool velocities_agree(const sky_path *path, size_t joint) {
    const double window = 0.5, slack = 0.02 * (path->time[path->knots - 1] - path->time[0]);
    const double *q = path->q + joint * path->knots;
    double travelled = 0, missed = 0, leftover = 0;
    for (size_t k = 1, opened = 0; k < path->knots; k++) {
        if (path->time[k] - path->time[k - 1] < SHORTEST_MOVE)
            leftover += sky_path_leftover(path, joint, k - 1);
        if (path->time[k] - path->time[opened] < window && k + 1 < path->knots) continue;
        travelled += fabs(q[k] - q[opened]);
        missed += fabs(leftover);
        leftover = 0;
        opened = k;
    }
    return missed <= travelled / 2 + slack;
}

static bool check_joint(const source *from, const sky_path *path, size_t joint, sky_error *error) {
    const size_t velocity = 1 + path->joints + joint;
    if (!isfinite(sky_norm(path->knots, path->ddq + joint * path->knots)))
        return sky_refuse(error, "%s: %s: changes too fast to have a finite acceleration",
                          from->table->path, heading(from, 1 + joint));
    if (velocity >= from->columns.count || velocities_agree(path, joint)) return true;
    return sky_refuse(
        error,
        "%s: %s is not the rate of change of %s; check their order and units, or name "
        "the positions alone in reference.columns",
        from->table->path, heading(from, velocity), heading(from, 1 + joint));
}

static bool fit_joints(const source *from, sky_path *path, sky_error *error) {
    const bool has_velocity = from->columns.count > 1 + path->joints;
    double *scratch = malloc(path->knots * sizeof *scratch);
    if (!scratch) return sky_out_of_memory(error);
    bool ok = true;
    for (size_t j = 0; ok && j < path->joints; j++) {
        differentiate(path, j, has_velocity, scratch);
        ok = check_joint(from, path, j, error);
    }
    free(scratch);
    path->shortest_move = SHORTEST_MOVE;
    return ok;
}

static bool read_path(source *from, const sky_reference_settings *settings,
                      const sky_mechanism *mechanism, sky_path *path, sky_error *error) {
    if (!sky_reference_columns(settings, mechanism, from->table, &from->columns, error) ||
        !require_numbers(from, error) ||
        !sky_path_reserve(path, mechanism->plant.joints, from->table->rows, error))
        return false;
    for (size_t i = 0; i < from->columns.count; i++)
        from->scales[i] = sky_heading_scale(heading(from, i));
    if (!read_times(from, path, error)) return false;
    for (size_t j = 0; j < path->joints; j++)
        read_joint(from, j, mechanism->joints[j].continuous, path);
    if (settings->repeat && !sky_path_close(path, mechanism->joints, "row", error)) {
        sky_error_prefix(error, "%s:%u: ", from->table->path, from->table->lines[path->knots - 1]);
        return false;
    }
    return fit_joints(from, path, error);
}

static void describe(const source *from, file_reference *self) {
    const sky_path *path = &self->path;
    FILE *stream = fmemopen(self->description, sizeof self->description - 1, "w");
    if (!stream) return;
    fprintf(stream, "%zu rows, from %g to %g s%s", path->knots, path->time[0],
            path->time[path->knots - 1], path->repeat ? ", repeated" : "");
    for (size_t i = 0; i < from->columns.count; i++) {
        const char *role = i == 0                  ? "; t: "
                           : i == 1                ? "; q: "
                           : i == 1 + path->joints ? "; dq: "
                                                   : ", ";
        fprintf(stream, "%s%s", role, heading(from, i));
    }
    fclose(stream);
    self->reference.description = self->description;
}

static bool lacks(const sky_reference *reference, double t) {
    const sky_path *path = &((const file_reference *)reference)->path;
    return t < path->time[0] - LONG_WAIT || sky_path_has_ended(path, t);
}

static void at(sky_reference *reference, double t, double *values) {
    sky_path_at(&((file_reference *)reference)->path, t, values);
}

static bool begin(sky_reference *reference, const sky_draw *draw, sky_error *error) {
    (void)reference, (void)draw, (void)error;
    return true;
}

static void destroy(sky_reference *reference) {
    sky_path_free(&((file_reference *)reference)->path);
    free(reference);
}

sky_reference *sky_file_reference_create(const sky_reference_settings *settings,
                                         const sky_mechanism *mechanism, sky_error *error) {
    file_reference *self = malloc(sizeof *self);
    if (!self) return (void)sky_out_of_memory(error), NULL;
    *self = (file_reference){
        .reference = {.at = at, .begin = begin, .destroy = destroy, .lacks = lacks}};
    source from = {.table = sky_table_read(settings->file.text, NULL, error)};
    if (!from.table) sky_error_locate(error, &settings->file.origin);
    const bool ok = from.table && read_path(&from, settings, mechanism, &self->path, error);
    if (ok) describe(&from, self);
    if (from.table) sky_table_destroy(from.table);
    if (ok) return &self->reference;
    destroy(&self->reference);
    return NULL;
}
