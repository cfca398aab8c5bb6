/* From a robot's log and its URDF to a model of that robot, scored on motion that it has not seen
 * (docs/robots.md). */
#ifndef SKY_IDENTIFY_H
#define SKY_IDENTIFY_H

#include "experiments/identify/estimate.h"

#include <stdio.h>

typedef struct sky_identify_options {
    const char *log, *urdf;
    const char *validation; /* a second log; NULL: hold out the end of the first */
    sky_strings joints;     /* those that the columns stand for; none: all that the log has */
    sky_log_choice time, of[SKY_QUANTITIES];
    double from, to;       /* the seconds to use, from the log's start; `to` may be infinite */
    double cutoff;         /* Hz; 0: choose */
    const double *gravity; /* [3], or NULL for along −z */
} sky_identify_options;

/* An estimate and its 95% interval. */
typedef struct sky_interval {
    double value, low, high;
} sky_interval;

typedef struct sky_joint_result {
    const char *name;
    double before, after; /* RMS error on the held-out rows, of the URDF and of the model */
    double doubt;         /* the standard deviation of the torque that it predicts on any motion */
    double fastest;       /* in the rows that were fitted */
    /* Viscous and Coulomb friction are the line that best fits the curve, once the joint slides. */
    sky_interval armature, viscous, coulomb, offset;
} sky_joint_result;

/* Start as {0}, and do not move it. */
typedef struct sky_identification {
    sky_arena arena;
    sky_urdf *urdf;
    sky_assembly *assembly;
    sky_torque_model nominal, model;
    sky_log_motion fitted, second;
    sky_log_motion held_out; /* a view of rows of one of those */
    sky_posterior estimate;
    sky_regression typical; /* states from all over the joints' ranges, one to a block */
    double *before, *after; /* [held-out rows][joints] the torques that the two models predict */
    double rms_before, rms_after;
    sky_joint_result joints[SKY_MAX_JOINTS];
    sky_notes notes;    /* on reading the files */
    sky_notes warnings; /* of poor motion, or a log that does not match the URDF */
} sky_identification;

/* Clear it afterwards, whatever the result. */
bool sky_identify(sky_identification *result, const sky_identify_options *options,
                  sky_error *error);
void sky_identification_clear(sky_identification *result);

/* One of the model's weights, such as a body's mass. */
sky_interval sky_identified_weight(const sky_identification *result, size_t index);

/* Whether the log has at least halved the doubt about that weight of a body. */
bool sky_identified_well(const sky_identification *result, size_t index);

/* Where and how fast a joint may go, with fair guesses where its file is silent. */
typedef struct sky_reach {
    double start;     /* the log's first position, within the limits */
    double low, high; /* clear of the limits, and near the start */
    double speed;
} sky_reach;

sky_reach sky_joint_reach(const sky_identification *result, size_t joint);

/* The last step of sky_identify: fill `typical`, each joint's `doubt`, and `warnings`. */
bool sky_identification_diagnose(sky_identification *result, sky_error *error);

/* ---- What it writes. Each file is CSV unless it says otherwise. ---- */

/* The user's URDF, with new <inertial> and <dynamics> elements. */
bool sky_write_identified_urdf(sky_identification *result, FILE *stream, sky_error *error);

/* The scenario, which needs identified.urdf, original.urdf and motion.csv beside it. */
bool sky_write_twin(sky_identification *result, FILE *stream, sky_error *error);
bool sky_write_original_urdf(sky_identification *result, FILE *stream, sky_error *error);
bool sky_write_logged_motion(sky_identification *result, FILE *stream, sky_error *error);

/* The time and the predicted torques of each held-out row. */
bool sky_write_validation(sky_identification *result, FILE *stream, sky_error *error);

/* A motion within the joints' limits that tells much of what the log left in doubt. */
bool sky_write_excitation(sky_identification *result, FILE *stream, sky_error *error);

#endif
