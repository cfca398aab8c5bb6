/* The metrics and warnings of a trial, gathered tick by tick. */
#include "controllers/matrix.h"
#include "sim/loop/state.h"

#include <string.h>

static void add_to_mean(sky_scores *scores, sky_metric metric, double value) {
    scores->sums[metric] += value;
    scores->counts[metric]++;
}

/* A NaN stays. */
static void add_to_largest(sky_scores *scores, sky_metric metric, double value) {
    if (value > scores->sums[metric] || isnan(value)) scores->sums[metric] = value;
    scores->counts[metric] = 1;
}

static void add_to_both(sky_scores *scores, sky_metric rms, sky_metric largest, double value) {
    add_to_mean(scores, rms, value * value);
    add_to_largest(scores, largest, value);
}

static void score_bounds(sky_scores *scores, size_t unknowns, const sky_tick *tick) {
    bool held = true;
    for (size_t i = 0; i < unknowns; i++) {
        const double miss = fabs(tick->d[i] - tick->mu[i]);
        add_to_mean(scores, SKY_SIGMA_COVERAGE, miss <= 2 * tick->sigma[i]);
        held &= miss <= tick->eta[i];
    }
    if (isnan(tick->eta[0])) return;
    add_to_mean(scores, SKY_PREDICTION_COVERAGE, held);
    sky_histogram_add(&scores->eta_looseness,
                      sky_norm(unknowns, tick->eta) / tick->prediction_error);
    if (isnan(tick->tube)) return;
    /* The tube starts on the error itself, so allow for rounding. */
    add_to_mean(scores, SKY_TUBE_COVERAGE, tick->error <= tick->tube * (1 + 1e-12));
    sky_histogram_add(&scores->tube_looseness, tick->tube / tick->error);
    add_to_largest(scores, SKY_ULTIMATE_BOUND, isfinite(tick->ultimate) ? tick->ultimate : NAN);
}

static bool is_out_of_range(const sky_sim *sim) {
    for (size_t i = 0; i < sim->layout->joints; i++) {
        const sky_joint *joint = &sim->process->mechanism->joints[i];
        if (sim->state[i] < joint->lower || sim->state[i] > joint->upper) return true;
    }
    return false;
}

void sky_score_tick(sky_sim *sim) {
    sky_scores *scores = &sim->scores;
    const sky_tick *tick = &sim->tick;
    const sky_component *estimator = sim->controller->estimator;
    const double effort = sky_norm(sim->layout->controls, tick->u);
    const bool out_of_range = is_out_of_range(sim);
    if (tick->saturated) sky_sim_warn(sim, SKY_WARN_SATURATED);
    if (out_of_range) sky_sim_warn(sim, SKY_WARN_JOINT_RANGE);
    if (sky_estimator_learner(estimator) && ((const sky_gp *)estimator)->full)
        sky_sim_warn(sim, SKY_WARN_LEARNER_FULL);
    add_to_mean(scores, SKY_SATURATION, tick->saturated);
    add_to_mean(scores, SKY_OUT_OF_RANGE, out_of_range);
    add_to_largest(scores, SKY_EFFORT_MAX, effort);
    add_to_largest(scores, SKY_TICK_US_MAX, tick->compute_us);
    add_to_largest(scores, SKY_OVERRUNS,
                   scores->sums[SKY_OVERRUNS] + (1e-6 * tick->compute_us > sim->scenario->step));
    sky_histogram_add(&scores->tick_us, tick->compute_us);
    sky_transient_add(&scores->transient, tick->t, sim->z, sim->jumps);
    if (!sky_sim_reached(sim, scores->from)) return;

    add_to_both(scores, SKY_TRACKING_RMS, SKY_TRACKING_MAX, tick->error);
    add_to_both(scores, SKY_PREDICTION_RMS, SKY_PREDICTION_MAX, tick->prediction_error);
    add_to_mean(scores, SKY_EFFORT_RMS, effort * effort);
    scores->counts[SKY_POSITION_RMS]++;
    for (size_t i = 0; i < scores->transient.count; i++)
        scores->position_squares[i] += sim->z[i] * sim->z[i];
    sky_reference *reference = sim->process->reference;
    if (reference && reference->tool_error)
        add_to_both(scores, SKY_TOOL_RMS, SKY_TOOL_MAX,
                    reference->tool_error(reference, tick->t, sim->state));
    const bool exact = sim->scenario->observation.source == SKY_OBSERVE_EXACT;
    if (sky_sim_estimates(sim) && (exact ? sim->tuning.learning : sim->controller->sampled)) {
        scores->sums[SKY_BAND_COVERAGE] += (double)sim->controller->held;
        scores->counts[SKY_BAND_COVERAGE] += sim->layout->unknowns;
    }
    if (estimator && sky_estimator_type_of(estimator)->has_variance)
        score_bounds(scores, sim->layout->unknowns, tick);
}

void sky_sim_restart_scores(sky_sim *sim) {
    sky_transient *transient = &sim->scores.transient;
    memset(&sim->scores, 0, sizeof sim->scores);
    transient->count = sim->layout->joints ? sim->layout->joints : sim->layout->outputs;
    transient->band = sim->scenario->settling_band;
    transient->mid_run = sim->next_index > 0;
}

double sky_sim_joint_rms(const sky_sim *sim, size_t joint) {
    const uint64_t count = sim->status > SKY_TRIAL_OK ? 0 : sim->scores.counts[SKY_POSITION_RMS];
    return count ? sqrt(sim->scores.position_squares[joint] / (double)count) : NAN;
}

/* A trial that has failed keeps only its counts and times. */
static bool outlasts_failure(sky_metric metric) {
    return metric == SKY_SATURATION || metric == SKY_OUT_OF_RANGE || metric == SKY_TICK_US_MAX ||
           metric == SKY_OVERRUNS;
}

sky_result sky_sim_result(const sky_sim *sim) {
    static const sky_metric roots[] = {SKY_TRACKING_RMS, SKY_PREDICTION_RMS, SKY_EFFORT_RMS,
                                       SKY_POSITION_RMS, SKY_TOOL_RMS};
    const sky_scores *scores = &sim->scores;
    const bool failed = sim->status > SKY_TRIAL_OK;
    sky_result result = {.status = sim->status, .warnings = sim->warnings};
    double *metrics = result.metrics;
    sky_copy(SKY_METRIC_COUNT, scores->sums, metrics);
    for (size_t i = 0; i < scores->transient.count; i++)
        metrics[SKY_POSITION_RMS] += scores->position_squares[i];
    for (sky_metric i = 0; i < SKY_METRIC_COUNT; i++) {
        const bool defined = scores->counts[i] && (!failed || outlasts_failure(i));
        metrics[i] = defined ? metrics[i] / (double)scores->counts[i] : NAN;
    }
    for (size_t k = 0; k < SKY_COUNT(roots); k++) metrics[roots[k]] = sqrt(metrics[roots[k]]);
    metrics[SKY_TICK_US_MEDIAN] = sky_histogram_quantile(&scores->tick_us, 0.5);
    metrics[SKY_TICK_US_P99] = sky_histogram_quantile(&scores->tick_us, 0.99);
    if (!failed && scores->transient.begun) {
        sky_transient_read(&scores->transient, metrics);
        metrics[SKY_PREDICTION_LOOSENESS] = sky_histogram_quantile(&scores->eta_looseness, 0.5);
        metrics[SKY_TUBE_LOOSENESS] = sky_histogram_quantile(&scores->tube_looseness, 0.5);
    }
    /* A broken assumption may show in nothing but its effect. */
    if (metrics[SKY_PREDICTION_COVERAGE] < 0.99 || metrics[SKY_TUBE_COVERAGE] < 0.99)
        result.warnings |= 1U << SKY_WARN_BOUND_MISSED;
    const sky_component *estimator = sim->controller->estimator;
    sky_learner_usage usage = {0};
    if (estimator && sky_estimator_type_of(estimator)->usage)
        usage = sky_estimator_type_of(estimator)->usage(estimator);
    metrics[SKY_EXPERTS] = (double)usage.experts;
    metrics[SKY_POINTS] = (double)usage.points;
    metrics[SKY_LEARNER_BYTES] = (double)usage.bytes;
    return result;
}

double sky_sim_metric(const sky_sim *sim, const char *name) {
    const sky_metric metric = sky_metric_find(name);
    return metric == SKY_METRIC_COUNT ? NAN : sky_sim_result(sim).metrics[metric];
}
