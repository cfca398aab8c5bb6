#include "experiments/stream/stream.h"

#include "core/learner.h"
#include "experiments/vary.h"
#include "io/clock.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SETTINGS = 32, MAX_DESCRIPTION = 4096 };

/* ---- Scores ---- */

static double log_loss(double error, double variance) {
    return (log(variance) + error * error / variance) / 2;
}

/* `learner` is NULL for a predictor without a variance. */
static void score_row(sky_pass *pass, const sky_learner *learner) {
    const sky_dataset *data = pass->data;
    for (size_t k = 0; k < data->targets.count; k++) {
        sky_stream_score *sums = &pass->sums[k];
        const double error = pass->y[k] - pass->mean[k];
        const double variance =
            learner ? pass->variance[k] + sky_learner_noise_variance(learner, k) : NAN;
        sums->rms += error * error;
        sums->smse += error * error / data->variance[k];
        sums->msll +=
            log_loss(error, variance) - log_loss(pass->y[k] - data->mean[k], data->variance[k]);
        sums->coverage += learner ? (double)(error * error <= 4 * variance) : NAN;
    }
}

sky_stream_score sky_pass_score(const sky_pass *pass, size_t first, size_t end) {
    const double count = (double)(pass->rows * (end - first));
    sky_stream_score mean = {0};
    for (const sky_stream_score *sums = pass->sums + first; sums < pass->sums + end; sums++) {
        mean.smse += sums->smse / count, mean.msll += sums->msll / count;
        mean.coverage += sums->coverage / count, mean.rms += sums->rms / count;
    }
    mean.rms = sqrt(mean.rms);
    return mean;
}

/* The first row has none before it, and is not scored. */
sky_pass sky_pass_of_last_row(const sky_dataset *data) {
    sky_pass pass = {.data = data};
    for (double x[SKY_MAX_INPUTS]; pass.rows + 1 < data->table->rows; pass.rows++) {
        sky_dataset_row(data, pass.rows, x, pass.mean);
        sky_dataset_row(data, pass.rows + 1, x, pass.y);
        score_row(&pass, NULL);
    }
    return pass;
}

/* ---- Rows ---- */

void sky_stream_step(sky_stream *stream) {
    sky_pass *pass = &stream->learning;
    double x[SKY_MAX_INPUTS];
    sky_dataset_row(pass->data, pass->rows++, x, pass->y);
    const int64_t start = sky_clock_ns();
    sky_learner_predict(stream->learner, x, pass->mean, pass->variance);
    stream->predict_ns += sky_clock_ns() - start;
    /* Scored before the update, in which a learner may change its noise. */
    score_row(pass, stream->learner);
    const int64_t scored = sky_clock_ns();
    sky_learner_update(stream->learner, x, pass->y);
    stream->update_ns += sky_clock_ns() - scored;

    if (pass->rows * SKY_CURVE_POINTS < (stream->points + 1) * pass->data->table->rows) return;
    const sky_stream_score score = sky_pass_score(pass, 0, pass->data->targets.count);
    stream->row[stream->points] = (double)pass->rows;
    stream->smse[stream->points] = score.smse;
    stream->msll[stream->points++] = score.msll;
}

void sky_stream_validate(sky_stream *stream) {
    sky_pass *pass = &stream->validation;
    double x[SKY_MAX_INPUTS];
    sky_dataset_row(pass->data, pass->rows++, x, pass->y);
    sky_learner_predict(stream->learner, x, pass->mean, pass->variance);
    score_row(pass, stream->learner);
}

/* ---- The learner ---- */

/* Cut the text at the commas outside brackets; returns the count of parts, or 0 if too many. */
static size_t split_settings(char *text, const char **parts) {
    size_t count = 1;
    parts[0] = text;
    for (int depth = 0; *text; text++) {
        depth += (strchr("([{", *text) != NULL) - (strchr(")]}", *text) != NULL);
        if (*text != ',' || depth != 0) continue;
        if (count == MAX_SETTINGS) return 0;
        *text = '\0';
        parts[count++] = text + 1 + strspn(text + 1, " ");
    }
    return count;
}

static sky_scenario *vary(const sky_scenario *base, const char *description, sky_error *error) {
    if (!description) return sky_scenario_copy(base, error);
    char text[MAX_DESCRIPTION];
    const char *settings[MAX_SETTINGS];
    const bool fits = snprintf(text, sizeof text, "type=%s", description) < MAX_DESCRIPTION;
    const size_t count = fits ? split_settings(text, settings) : 0;
    if (count) return sky_scenario_vary(base, NULL, settings, count, error);
    sky_error_set(error, SKY_BAD_INPUT, "", "too long: the limits are %d settings and %d bytes",
                  MAX_SETTINGS, MAX_DESCRIPTION);
    return NULL;
}

static bool check_room(const sky_learner *learner, const sky_dataset *data, sky_error *error) {
    const sky_learner_options *options = sky_learner_get_options(learner);
    if (options->type != SKY_EXACT) return true;
    const size_t held = sky_learner_get_usage(learner).points / options->kernel_count;
    return held + data->table->rows <= options->max_points ||
           sky_refuse(error,
                      "the exact GP takes at most %zu rows, and this would be %zu: its time grows "
                      "with the cube of the rows. Use --rows or another learner, or raise "
                      "learner.max_points",
                      options->max_points, held + data->table->rows);
}

bool sky_stream_init(sky_stream *stream, const sky_scenario *scenario, const char *description,
                     const sky_dataset *data, bool centre, uint64_t seed, sky_error *error) {
    stream->learning.data = data;
    stream->scenario = vary(scenario, description, error);
    if (!stream->scenario) return false;
    const sky_predictor type = stream->scenario->learner.type;
    if (type >= SKY_PREDICTOR_NONE)
        return sky_refuse(error, "'%s' learns nothing from a table; choose a learner such as %s",
                          sky_predictor_names[type], sky_predictor_names[SKY_DENSE]);
    char *inputs = data->table->has_header ? sky_dataset_names(data, &data->inputs, ",") : NULL;
    char *targets = inputs ? sky_dataset_names(data, &data->targets, ",") : NULL;
    const sky_learner_options shape = {
        .type = (sky_learner_type)type,
        .inputs = data->inputs.count,
        .outputs = data->targets.count,
        .prior_mean = centre ? data->mean : NULL,
        .input_names = inputs,
        /* A lone target cannot change places, and its model stays one that version 1.0 opens. */
        .output_names = data->targets.count > 1 ? targets : NULL,
        .seed = seed,
        .expected_samples = data->table->rows,
    };
    stream->learner = sky_scenario_create_learner(stream->scenario, &shape, error);
    free(inputs);
    free(targets);
    if (!stream->learner) return false;
    const bool as_described = description && !scenario->learner.model.text;
    stream->name = as_described
                       ? description
                       : sky_predictor_names[sky_learner_get_options(stream->learner)->type];
    return check_room(stream->learner, data, error);
}

void sky_stream_clear(sky_stream *stream) {
    sky_learner_destroy(stream->learner);
    sky_scenario_destroy(stream->scenario);
    memset(stream, 0, sizeof *stream);
}
