#include "sim/reference/recording.h"

#include <math.h>

/* Logged velocities never quite match logged positions. Between rows closer than this, in seconds,
 * making up the difference would swamp the acceleration. */
static const double SHORTEST_MOVE = 0.1;

/* For a joint that moves through a range of 1 or less; they grow with it. */
static const double ROUGH = 30;  /* rad/s², one way and at the next row the other */
static const double JUMP = 0.05; /* rad */

static double size_of(const sky_spline *path) {
    double low = INFINITY, high = -INFINITY;
    for (size_t k = 0; k < path->knots; k++)
        low = fmin(low, path->q[k]), high = fmax(high, path->q[k]);
    return fmax(high - low, 1);
}

/* The line of the file that holds a knot. */
static unsigned line_of(const sky_log *log, size_t joint, size_t knot) {
    size_t row = 0;
    while (isnan(log->of[SKY_POSITIONS][joint].values[row]) || knot--) row++;
    return log->table->lines[row];
}

/* Velocities count only if every position has one. */
static bool take_rows(const sky_log *log, size_t joint, sky_spline *path, bool *has_velocity,
                      sky_error *error) {
    const double *q = log->of[SKY_POSITIONS][joint].values;
    const double *dq = log->of[SKY_VELOCITIES][joint].values;
    if (!sky_spline_reserve(path, log->rows, error)) return false;
    path->knots = 0;
    path->shortest_move = SHORTEST_MOVE;
    for (size_t row = 0; row < log->rows; row++) {
        if (isnan(q[row])) continue;
        if (dq && isnan(dq[row])) dq = NULL;
        path->time[path->knots] = log->time[row];
        path->dq[path->knots] = dq ? dq[row] : 0;
        path->q[path->knots++] = q[row];
    }
    *has_velocity = dq != NULL;
    return path->knots > 1 || sky_refuse(error, "%s: %s: has one value; a path needs at least two",
                                         log->table->path, log->of[SKY_POSITIONS][joint].heading);
}

/* Catch velocities of another joint or in another unit. Half-second sums average noise out. */
static bool velocities_agree(const sky_spline *path) {
    const double window = 0.5, slack = 0.02 * (path->time[path->knots - 1] - path->time[0]);
    double travelled = 0, missed = 0, leftover = 0;
    for (size_t k = 1, opened = 0; k < path->knots; k++) {
        if (path->time[k] - path->time[k - 1] < SHORTEST_MOVE)
            leftover += sky_spline_leftover(path, k - 1);
        if (path->time[k] - path->time[opened] < window && k + 1 < path->knots) continue;
        travelled += fabs(path->q[k] - path->q[opened]);
        missed += fabs(leftover);
        leftover = 0;
        opened = k;
    }
    return missed <= travelled / 2 + slack;
}

/* No real motion has a large acceleration that changes sign from one row to the next, or jumps
 * that its velocities know nothing of. */
static void note_roughness(const sky_log *log, size_t joint, const sky_spline *path,
                           sky_notes *notes) {
    const double size = size_of(path), *ddq = path->ddq, *time = path->time;
    size_t count = 0, first = 0;
    double peak = 0;
    for (size_t k = 0; k + 1 < path->knots; k++) {
        const bool flips =
            ddq[k] * ddq[k + 1] < 0 && fmin(fabs(ddq[k]), fabs(ddq[k + 1])) > ROUGH * size;
        if (time[k + 1] - time[k] >= SHORTEST_MOVE ||
            (!flips && fabs(sky_spline_leftover(path, k)) < JUMP * size))
            continue;
        /* The spline rings around a fault, so point at the worst. */
        const double harm = fabs(ddq[k] - ddq[k + 1]);
        if (count++ == 0 || harm > 1.5 * peak) first = k, peak = harm;
    }
    if (!count) return;
    const size_t from = first ? first - 1 : 0, to = first + 2 < path->knots ? first + 2 : first + 1;
    double least = INFINITY;
    for (size_t k = from; k < to; k++) least = fmin(least, time[k + 1] - time[k]);
    char cause[100] = "as when the rows of two publishers are interleaved, or from noise";
    if (least < log->span / (double)path->knots / 10)
        snprintf(cause, sizeof cause, "where stamps are bunched only %.2g s apart", least);
    sky_note(notes,
             "%s: lines %u to %u: %s jumps back and forth, %s. %zu rows are like that, and ask "
             "for huge torques. Keep one publisher's rows, or smooth the recording with "
             "reference.smooth, a frequency such as 5 (Hz)",
             log->table->path, line_of(log, joint, from), line_of(log, joint, to),
             log->of[SKY_POSITIONS][joint].heading, cause, count);
}

static bool pass_through(const sky_log *log, size_t joint, bool repeat, bool continuous,
                         sky_spline *path, sky_error *error) {
    const char *file = log->table->path, *heading = log->of[SKY_POSITIONS][joint].heading;
    bool has_velocity = false;
    if (!take_rows(log, joint, path, &has_velocity, error)) return false;
    if (repeat && !sky_spline_close(path, joint, continuous, "row", error))
        return sky_error_prefix(error, "%s:%u: ", file, line_of(log, joint, path->knots - 1)),
               false;
    if (!sky_spline_differentiate(path, has_velocity, error)) return false;
    for (size_t k = 0; k < path->knots; k++)
        if (!isfinite(path->ddq[k] * path->ddq[k]))
            return sky_refuse(error, "%s: %s: changes too fast to have a finite acceleration", file,
                              heading);
    return !has_velocity || velocities_agree(path) ||
           sky_refuse(
               error,
               "%s: %s is not the rate of change of %s; check their order and units, or name "
               "the positions alone in reference.columns",
               file, log->of[SKY_VELOCITIES][joint].heading, heading);
}

bool sky_smooth_positions(const sky_log *log, size_t joint, double cutoff, sky_spline *path,
                          sky_notes *notes, sky_error *error) {
    const sky_log_series *q = &log->of[SKY_POSITIONS][joint];
    if (!sky_spline_smooth(path, log->time, q->values, log->rows, log->span, cutoff, error))
        return sky_error_prefix(error, "%s: %s: ", log->table->path, q->heading), false;
    size_t worst = 0;
    double farthest = 0;
    for (size_t row = 0; notes && row < log->rows; row++) {
        if (isnan(q->values[row])) continue;
        const double off = fabs(q->values[row] - sky_spline_at(path, log->time[row]).q);
        if (off > farthest) farthest = off, worst = row;
    }
    if (farthest > JUMP * size_of(path))
        sky_note(notes,
                 "%s:%u: %s is %.2g off its smoothed path. Are two publishers' rows "
                 "interleaved, or is %g Hz too slow for the motion?",
                 log->table->path, log->table->lines[worst], q->heading, farthest, cutoff);
    return true;
}

bool sky_recording_read(sky_recording *recording, const sky_reference_settings *settings,
                        const sky_mechanism *mechanism, sky_error *error) {
    const bool smooth = settings->smooth > 0;
    const sky_log_request request = {
        .file = settings->file,
        .joints = mechanism->plant.joints,
        .joint = mechanism->joints,
        .time = {"reference.time", settings->time, {0}},
        .of[SKY_POSITIONS] = {"reference.columns", settings->columns, {0}},
        .of[SKY_VELOCITIES] = {smooth ? NULL : "reference.velocities", settings->velocities, {0}},
        .for_smoothing = smooth,
    };
    sky_log log = {0};
    bool ok = sky_log_read(&log, &request, error);
    *recording = (sky_recording){
        .joints = log.joints, .start = log.start, .span = log.span, .notes = log.notes};
    sky_notes first_fault = {0}; /* the other joints would say the same */
    for (size_t j = 0; ok && j < log.joints; j++) {
        sky_spline *path = &recording->paths[j];
        sky_notes *notes = first_fault.count ? NULL : &first_fault;
        ok = smooth ? sky_smooth_positions(&log, j, settings->smooth, path, notes, error)
                    : pass_through(&log, j, settings->repeat, request.joint[j].continuous, path,
                                   error);
        if (ok && notes && !smooth) note_roughness(&log, j, path, notes);
    }
    if (first_fault.count) sky_note(&recording->notes, "%s", first_fault.texts[0]);
    if (ok) sky_log_describe(&log, recording->description, sizeof recording->description);
    sky_log_clear(&log);
    return ok;
}
