/* The motion that a log recorded, smoothed and differentiated at each of its rows. */
#ifndef SKY_IDENTIFY_MOTION_H
#define SKY_IDENTIFY_MOTION_H

#include "experiments/identify/model.h"
#include "sim/log/log.h"

typedef struct sky_log_motion {
    sky_log log;
    size_t first, end;                 /* the rows in use */
    bool has_velocity[SKY_MAX_JOINTS]; /* logged, and the rate of the positions */
    sky_joint_sample *samples;         /* [log.rows][log.joints] */
} sky_log_motion;

/* After motion->log is read. It notes rows and velocities that do not fit the positions. */
bool sky_log_motion_init(sky_log_motion *motion, sky_arena *arena, sky_notes *notes,
                         sky_error *error);

/* Fill the samples, with the model's cutoff and delay. */
bool sky_log_motion_smooth(sky_log_motion *motion, const sky_torque_model *model, sky_error *error);

static inline const sky_joint_sample *sky_log_motion_row(const sky_log_motion *motion, size_t row) {
    return motion->samples + row * motion->log.joints;
}

/* Positions a second, of the joint that has fewest. */
double sky_log_motion_rate(const sky_log_motion *motion);

/* The standard deviation of the noise on a joint's positions or velocities. */
double sky_log_motion_noise(const sky_log_motion *motion, sky_quantity quantity, size_t joint);

/* A table of t, q1… and dq1…, as `reference.file` reads it. */
void sky_write_motion_header(size_t joints, FILE *stream);
void sky_write_motion_row(double t, const sky_joint_sample *samples, size_t joints, FILE *stream);

#endif
