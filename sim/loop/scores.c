#include "sim/loop/scores.h"

#include "controllers/matrix.h"

#include <string.h>

static void raise_to(double *largest, double value) {
    if (value > *largest) *largest = value;
}

static void add_magnitude(sky_magnitude *magnitude, double value) {
    magnitude->squares += value * value;
    raise_to(&magnitude->largest, value);
}

static void add_to_coverage(sky_coverage *coverage, bool held) {
    coverage->tried++;
    coverage->held += held;
}

/* Whether the reference has moved further since the last tick than its rates account for. */
static bool reference_jumped(sky_scores *scores, size_t joints, const sky_tick *tick,
                             const double *e) {
    const double *now = tick->reference, *before = scores->reference;
    const double step = tick->t - scores->transient.time;
    const bool settled = !isnan(scores->transient.step.excursion.settled_at);
    bool jumped = false;
    for (size_t i = 0; scores->ticks > 1 && i < joints; i++) {
        const double reach = step * (fabs(now[joints + i]) + fabs(before[joints + i]));
        const double moved = fabs(now[i] - before[i]);
        /* An angle that wraps by a whole turn leaves e as it was. */
        if (!(moved > 2 * reach + 1e-9 * (1 + fabs(now[i])) &&
              fabs(e[i] - scores->transient.e[i]) > 0.05 * moved))
            continue;
        /* Earlier steps that have settled are over. */
        if (settled && !jumped) memset(scores->joint_step, 0, sizeof scores->joint_step);
        scores->joint_step[i] = e[i];
        jumped = true;
    }
    memcpy(scores->reference, now, 2 * joints * sizeof *now);
    return jumped;
}

/* Along the step as a whole, a slow joint would hide another's overshoot. */
static void follow_stepping_joints(sky_scores *scores, size_t joints, const double *e) {
    for (size_t i = 0; i < joints; i++)
        if (scores->joint_step[i] != 0)
            raise_to(&scores->transient.step.furthest, 1 - e[i] / scores->joint_step[i]);
}

static void score_bounds(sky_scores *scores, size_t unknowns, const sky_tick *tick) {
    bool held = true;
    for (size_t i = 0; i < unknowns; i++) {
        const double miss = fabs(tick->d[i] - tick->mu[i]);
        add_to_coverage(&scores->sigma, miss <= 2 * tick->sigma[i]);
        held &= miss <= tick->eta[i];
    }
    if (isnan(tick->eta[0])) return;
    add_to_coverage(&scores->eta, held);
    sky_histogram_add(&scores->eta_looseness,
                      sky_norm(unknowns, tick->eta) / tick->prediction_error);
    if (isnan(tick->tube)) return;
    /* The tube starts on the error itself, so allow for rounding. */
    add_to_coverage(&scores->tube, tick->error <= tick->tube * (1 + 1e-12));
    sky_histogram_add(&scores->tube_looseness, tick->tube / tick->error);
    raise_to(&scores->ultimate, isnan(tick->ultimate) ? INFINITY : tick->ultimate);
}

void sky_scores_add(sky_scores *scores, const sky_layout *layout, const sky_tick *tick,
                    const sky_tick_notes *notes) {
    const size_t positions = layout->joints ? layout->joints : layout->outputs;
    const double effort = sky_norm(layout->controls, tick->u);
    scores->ticks++;
    scores->saturated += tick->saturated;
    scores->out_of_range += notes->out_of_range;
    scores->overruns += notes->overrun;
    raise_to(&scores->effort_peak, effort);
    const sky_error_sample sample = {
        .t = tick->t,
        .count = positions,
        .e = notes->z,
        .band = notes->settling_band,
        .stepped = reference_jumped(scores, layout->joints, tick, notes->z) || notes->stepped,
        .from_peak = scores->from_peak};
    sky_transient_add(&scores->transient, &sample);
    follow_stepping_joints(scores, layout->joints, notes->z);
    sky_histogram_add(&scores->tick_us, tick->compute_us);
    if (!notes->scored) return;

    scores->scored++;
    scores->band.tried += notes->band.tried;
    scores->band.held += notes->band.held;
    add_magnitude(&scores->tracking, tick->error);
    add_magnitude(&scores->prediction, tick->prediction_error);
    add_magnitude(&scores->effort, effort);
    add_magnitude(&scores->tool, notes->tool_error);
    for (size_t i = 0; i < positions; i++) scores->position_squares[i] += notes->z[i] * notes->z[i];
    if (notes->has_variance) score_bounds(scores, layout->unknowns, tick);
}

static double share(uint64_t part, uint64_t whole) {
    return whole ? (double)part / (double)whole : NAN;
}

static double rms(const sky_scores *scores, double squares) {
    return scores->scored ? sqrt(squares / (double)scores->scored) : NAN;
}

double sky_scores_joint_rms(const sky_scores *scores, size_t joint) {
    return rms(scores, scores->position_squares[joint]);
}

static void read_scored(const sky_scores *scores, double *metrics) {
    double position = 0;
    for (size_t i = 0; i < SKY_MAX_STATES; i++) position += scores->position_squares[i];
    metrics[SKY_TRACKING_MAX] = scores->tracking.largest;
    metrics[SKY_TRACKING_RMS] = rms(scores, scores->tracking.squares);
    metrics[SKY_PREDICTION_MAX] = scores->prediction.largest;
    metrics[SKY_PREDICTION_RMS] = rms(scores, scores->prediction.squares);
    metrics[SKY_EFFORT_RMS] = rms(scores, scores->effort.squares);
    metrics[SKY_POSITION_RMS] = rms(scores, position);
    metrics[SKY_TOOL_RMS] = rms(scores, scores->tool.squares);
    if (!isnan(scores->tool.squares)) metrics[SKY_TOOL_MAX] = scores->tool.largest;
    metrics[SKY_PREDICTION_COVERAGE] = share(scores->eta.held, scores->eta.tried);
    metrics[SKY_TUBE_COVERAGE] = share(scores->tube.held, scores->tube.tried);
    metrics[SKY_BAND_COVERAGE] = share(scores->band.held, scores->band.tried);
    metrics[SKY_SIGMA_COVERAGE] = share(scores->sigma.held, scores->sigma.tried);
    metrics[SKY_PREDICTION_LOOSENESS] = sky_histogram_quantile(&scores->eta_looseness, 0.5);
    metrics[SKY_TUBE_LOOSENESS] = sky_histogram_quantile(&scores->tube_looseness, 0.5);
    if (scores->tube.tried && isfinite(scores->ultimate))
        metrics[SKY_ULTIMATE_BOUND] = scores->ultimate;
}

void sky_scores_read(const sky_scores *scores, bool failed, double *metrics) {
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++) metrics[i] = NAN;
    if (scores->ticks == 0) return;
    metrics[SKY_SATURATION] = share(scores->saturated, scores->ticks);
    metrics[SKY_OUT_OF_RANGE] = share(scores->out_of_range, scores->ticks);
    metrics[SKY_TICK_US_MEDIAN] = sky_histogram_quantile(&scores->tick_us, 0.5);
    metrics[SKY_TICK_US_P99] = sky_histogram_quantile(&scores->tick_us, 0.99);
    metrics[SKY_TICK_US_MAX] = scores->tick_us.largest;
    metrics[SKY_OVERRUNS] = (double)scores->overruns;
    if (failed) return;
    metrics[SKY_EFFORT_MAX] = scores->effort_peak;
    sky_transient_read(&scores->transient, metrics);
    if (scores->scored) read_scored(scores, metrics);
}
