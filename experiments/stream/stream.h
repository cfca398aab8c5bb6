/* Learners compared on a data set: each predicts, then learns, every row, and keeps its score. */
#ifndef SKY_EXPERIMENTS_STREAM_STREAM_H
#define SKY_EXPERIMENTS_STREAM_STREAM_H

#include "experiments/stream/dataset.h"
#include "sim/scenario/scenario.h"

enum { SKY_CURVE_POINTS = 1000, SKY_MAX_STREAMS = 64 };

/* SMSE and MSLL are not finite for a target that never varies. */
typedef struct sky_stream_score {
    double smse;     /* mean squared error over the target's variance */
    double msll;     /* mean log loss, less that of the target's own mean and variance */
    double coverage; /* the share of rows within two standard deviations, noise included */
    double rms;      /* of the error */
} sky_stream_score;

/* One predictor's way through one data set. Start as {.data = …}. */
typedef struct sky_pass {
    const sky_dataset *data;
    size_t rows; /* done so far */
    sky_stream_score sums[SKY_MAX_OUTPUTS];
    double y[SKY_MAX_OUTPUTS], mean[SKY_MAX_OUTPUTS], variance[SKY_MAX_OUTPUTS]; /* latest row */
} sky_pass;

/* Of the targets from `first` to before `end`, together. */
sky_stream_score sky_pass_score(const sky_pass *pass, size_t first, size_t end);

/* The whole pass that predicts each row by the one before. It has no MSLL or coverage. */
sky_pass sky_pass_of_last_row(const sky_dataset *data);

typedef struct sky_stream {
    const char *name;
    sky_scenario *scenario;
    sky_learner *learner;
    sky_pass learning, validation;
    int64_t predict_ns, update_ns;
    sky_learner_usage usage; /* at the end */

    /* The scores as they stood at even steps through the rows. */
    size_t points;
    double row[SKY_CURVE_POINTS], smse[SKY_CURVE_POINTS], msll[SKY_CURVE_POINTS];
} sky_stream;

/* With the scenario's learner, or one described as "TYPE,KEY=VALUE,…". It refuses a learner that
 * cannot take all the rows. Start `stream` as {0}, and clear it whatever the result. */
bool sky_stream_init(sky_stream *stream, const sky_scenario *scenario, const char *description,
                     const sky_dataset *data, bool centre, uint64_t seed, sky_error *error);
void sky_stream_clear(sky_stream *stream);

/* Do the next row. There must be one. */
void sky_stream_step(sky_stream *stream);

/* Predict the next row of stream->validation.data, and learn nothing. */
void sky_stream_validate(sky_stream *stream);

#endif
