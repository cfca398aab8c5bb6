#include "experiments/identify/motion.h"

#include "io/csv.h"
#include "sim/reference/recording.h"

static const double CHECKING_CUTOFF = 5; /* Hz */
static const double SLIP_TIME = 0.05;    /* Dahl's state turns over this long a creep */

double sky_log_motion_rate(const sky_log_motion *motion) {
    const sky_log *log = &motion->log;
    double gap = 0;
    for (size_t j = 0; j < log->joints; j++)
        gap = fmax(
            gap, sky_usual_gap(log->time, log->of[SKY_POSITIONS][j].values, log->rows, log->span));
    return 1 / gap;
}

/* Whether the logged velocities, smoothed alike, are the slope of the smoothed positions. */
static bool velocities_agree(const sky_spline *q, const sky_spline *dq) {
    double squares = 0, misses = 0;
    for (size_t k = 0; k < q->knots; k++) {
        const double miss = sky_spline_at(dq, q->time[k]).q - q->dq[k];
        squares += q->dq[k] * q->dq[k];
        misses += miss * miss;
    }
    return misses <= 0.04 * squares + 1e-4 * (double)q->knots;
}

bool sky_log_motion_init(sky_log_motion *motion, sky_arena *arena, sky_notes *notes,
                         sky_error *error) {
    const sky_log *log = &motion->log;
    motion->end = log->rows;
    motion->samples = sky_reserve(arena, log->rows, log->joints * sizeof *motion->samples);
    bool ok = motion->samples || sky_out_of_memory(error), disagreed = false;
    const size_t earlier = notes->count;
    for (size_t j = 0; ok && j < log->joints; j++) {
        const sky_log_series *logged = &log->of[SKY_VELOCITIES][j];
        sky_spline q = {0}, dq = {0};
        ok = sky_smooth_positions(log, j, CHECKING_CUTOFF, &q,
                                  notes->count == earlier ? notes : NULL, error);
        motion->has_velocity[j] = ok && logged->values &&
                                  sky_spline_smooth(&dq, log->time, logged->values, log->rows,
                                                    log->span, CHECKING_CUTOFF, NULL) &&
                                  velocities_agree(&q, &dq);
        if (ok && logged->values && !motion->has_velocity[j] && !disagreed) {
            sky_note(notes,
                     "%s: %s is not the rate of change of %s; check their order, sign and units, "
                     "and that of the time. "
                     "Such velocities were left out",
                     log->table->path, logged->heading, log->of[SKY_POSITIONS][j].heading);
            disagreed = true;
        }
        sky_spline_free(&q);
        sky_spline_free(&dq);
    }
    return ok;
}

static void fill_joint(sky_log_motion *motion, const sky_torque_model *model, size_t joint,
                       const sky_spline *q, const sky_spline *dq) {
    const sky_log *log = &motion->log;
    const double length = SLIP_TIME * sky_creep(model, joint);
    sky_joint_sample last = {.q = q->q[0]};
    double t = 0;
    for (size_t row = 0; row < log->rows; row++) {
        if (!isnan(log->time[row])) t = fmin(fmax(log->time[row] - model->delay, 0), log->span);
        const sky_spline_point at = sky_spline_at(q, t);
        const sky_spline_point rate =
            dq ? sky_spline_at(dq, t) : (sky_spline_point){at.dq, at.ddq, 0};
        /* A joint that the log catches in motion is sliding already. */
        const double move = at.q - last.q, way = copysign(1, move);
        const double slip = row ? way + (last.slip - way) * exp(-fabs(move) / length)
                                : tanh(rate.q / sky_creep(model, joint));
        last = (sky_joint_sample){at.q, rate.q, rate.dq, slip,
                                  log->of[SKY_EFFORTS][joint].values[row]};
        motion->samples[row * log->joints + joint] = last;
    }
}

bool sky_log_motion_smooth(sky_log_motion *motion, const sky_torque_model *model,
                           sky_error *error) {
    const sky_log *log = &motion->log;
    bool ok = true;
    for (size_t j = 0; ok && j < log->joints; j++) {
        sky_spline q = {0}, dq = {0};
        ok = sky_smooth_positions(log, j, model->cutoff, &q, NULL, error);
        const bool logged = ok && motion->has_velocity[j] &&
                            sky_spline_smooth(&dq, log->time, log->of[SKY_VELOCITIES][j].values,
                                              log->rows, log->span, model->cutoff, NULL);
        if (ok) fill_joint(motion, model, j, &q, logged ? &dq : NULL);
        sky_spline_free(&q);
        sky_spline_free(&dq);
    }
    return ok;
}

/* What smoothing removes includes fast motion and the jitter of the stamps, and third differences
 * include uneven sampling. Both include the noise, so take the smaller. */
double sky_log_motion_noise(const sky_log_motion *motion, sky_quantity quantity, size_t joint) {
    const sky_log *log = &motion->log;
    const double *values = log->of[quantity][joint].values, rate = sky_log_motion_rate(motion);
    const double cutoff = fmin(rate / 8, 20), share = 1 - 2.44 * cutoff / rate; /* of white noise */
    sky_spline smooth = {0};
    const bool smoothed =
        sky_spline_smooth(&smooth, log->time, values, log->rows, log->span, cutoff, NULL);
    double removed = 0, differences = 0, count = 0, last[3] = {0};
    for (size_t row = motion->first; smoothed && row < motion->end; row++) {
        if (isnan(values[row])) continue;
        const double off = values[row] - sky_spline_at(&smooth, log->time[row]).q;
        const double third = values[row] - 3 * last[0] + 3 * last[1] - last[2];
        removed += off * off / share;
        if (count++ >= 3) differences += third * third / 20;
        last[2] = last[1], last[1] = last[0], last[0] = values[row];
    }
    sky_spline_free(&smooth);
    return count > 3 ? sqrt(fmin(removed / count, differences / (count - 3))) : 0;
}

void sky_write_motion_header(size_t joints, FILE *stream) {
    fputc('t', stream);
    for (size_t j = 0; j < joints; j++) fprintf(stream, ",q%zu", j + 1);
    for (size_t j = 0; j < joints; j++) fprintf(stream, ",dq%zu", j + 1);
    fputc('\n', stream);
}

void sky_write_motion_row(double t, const sky_joint_sample *samples, size_t joints, FILE *stream) {
    double values[1 + 2 * SKY_MAX_JOINTS] = {t};
    for (size_t j = 0; j < joints; j++)
        values[1 + j] = samples[j].q, values[1 + joints + j] = samples[j].dq;
    for (size_t i = 0; i <= 2 * joints; i++) values[i] = round(values[i] * 1e9) / 1e9;
    sky_csv csv = {.stream = stream};
    sky_csv_numbers(&csv, values, 1 + 2 * joints);
    sky_csv_end_row(&csv);
}
