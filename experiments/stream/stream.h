/* Predicting, then learning, each row of a data set, and keeping the score. */
#ifndef SKY_EXPERIMENTS_STREAM_STREAM_H
#define SKY_EXPERIMENTS_STREAM_STREAM_H

#include "experiments/stream/dataset.h"

#include <skysim/learner.h>

enum { SKY_CURVE_POINTS = 1000 };

/* SMSE and MSLL are not finite for a target that never varies. */
typedef struct sky_scores {
    double smse;     /* mean squared error over the target's variance */
    double msll;     /* mean log loss, less that of the target's own mean and variance */
    double coverage; /* the share of rows within two standard deviations, noise included */
} sky_scores;

/* The scores as they stood at even steps through the rows. */
typedef struct sky_curve {
    size_t count;
    double row[SKY_CURVE_POINTS], smse[SKY_CURVE_POINTS], msll[SKY_CURVE_POINTS];
} sky_curve;

/* Start as {.data = …}. */
typedef struct sky_stream {
    const sky_dataset *data;
    size_t rows; /* done so far */
    int64_t predict_ns, update_ns;
    sky_scores sums[SKY_MAX_OUTPUTS];
    sky_curve curve;
    double y[SKY_MAX_OUTPUTS], mean[SKY_MAX_OUTPUTS], variance[SKY_MAX_OUTPUTS]; /* latest row */
} sky_stream;

/* Do the next row. There must be one. */
void sky_stream_step(sky_stream *stream, sky_learner *learner);

sky_scores sky_stream_target_scores(const sky_stream *stream, size_t target);
sky_scores sky_stream_scores(const sky_stream *stream); /* the mean over the targets */

#endif
