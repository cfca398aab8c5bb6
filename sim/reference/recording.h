/* A log made into paths. All the cases and threads that follow one file share one recording. */
#ifndef SKY_SIM_RECORDING_H
#define SKY_SIM_RECORDING_H

#include "sim/log/log.h"
#include "sim/reference/spline.h"

typedef struct sky_recording {
    size_t joints;
    sky_spline paths[SKY_MAX_JOINTS]; /* their time counts from `start` */
    double start, span;               /* in the file's stamps */
    char description[1000];
    sky_notes notes;
} sky_recording;

/* Start `recording` as {0}, and free its paths whatever the result. */
bool sky_recording_read(sky_recording *recording, const sky_reference_settings *settings,
                        const sky_mechanism *mechanism, sky_error *error);

/* Smooth the log's positions of one joint, and note the row that is farthest off, if it is far. */
bool sky_smooth_positions(const sky_log *log, size_t joint, double cutoff, sky_spline *path,
                          sky_notes *notes, sky_error *error);

#endif
