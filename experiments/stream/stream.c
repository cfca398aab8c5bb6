#include "experiments/stream/stream.h"

#include "core/learner.h"
#include "io/clock.h"

#include <math.h>

static double log_loss(double error, double variance) {
    return (log(variance) + error * error / variance) / 2;
}

static void score_row(sky_stream *stream, const sky_learner *learner) {
    const sky_dataset *data = stream->data;
    for (size_t k = 0; k < data->targets.count; k++) {
        const double error = stream->y[k] - stream->mean[k];
        const double variance = stream->variance[k] + sky_learner_noise_variance(learner, k);
        stream->sums[k].smse += error * error / data->variance[k];
        stream->sums[k].msll +=
            log_loss(error, variance) - log_loss(stream->y[k] - data->mean[k], data->variance[k]);
        stream->sums[k].coverage += error * error <= 4 * variance;
    }
}

static void extend_curve(sky_stream *stream) {
    sky_curve *curve = &stream->curve;
    if (stream->rows * SKY_CURVE_POINTS < (curve->count + 1) * stream->data->table->rows) return;
    const sky_scores scores = sky_stream_scores(stream);
    curve->row[curve->count] = (double)stream->rows;
    curve->smse[curve->count] = scores.smse;
    curve->msll[curve->count++] = scores.msll;
}

void sky_stream_step(sky_stream *stream, sky_learner *learner) {
    double x[SKY_MAX_INPUTS];
    sky_dataset_row(stream->data, stream->rows++, x, stream->y);
    const int64_t start = sky_clock_ns();
    sky_learner_predict(learner, x, stream->mean, stream->variance);
    stream->predict_ns += sky_clock_ns() - start;
    /* Scored before the update, in which a learner may change its noise. */
    score_row(stream, learner);
    const int64_t scored = sky_clock_ns();
    sky_learner_update(learner, x, stream->y);
    stream->update_ns += sky_clock_ns() - scored;
    extend_curve(stream);
}

sky_scores sky_stream_target_scores(const sky_stream *stream, size_t target) {
    const sky_scores *sums = &stream->sums[target];
    const double rows = (double)stream->rows;
    return (sky_scores){sums->smse / rows, sums->msll / rows, sums->coverage / rows};
}

sky_scores sky_stream_scores(const sky_stream *stream) {
    const size_t targets = stream->data->targets.count;
    sky_scores mean = {0};
    for (size_t k = 0; k < targets; k++) {
        const sky_scores scores = sky_stream_target_scores(stream, k);
        mean.smse += scores.smse / (double)targets;
        mean.msll += scores.msll / (double)targets;
        mean.coverage += scores.coverage / (double)targets;
    }
    return mean;
}
