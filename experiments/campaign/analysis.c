#include "experiments/campaign/analysis.h"

#include "experiments/campaign/compare.h"
#include "experiments/campaign/statistics.h"

#include <math.h>
#include <stdlib.h>

size_t sky_campaign_gather(const sky_campaign *campaign, size_t variant, size_t value,
                           double *scores) {
    size_t count = 0;
    for (size_t trial = 0; trial < campaign->plan.trials; trial++) {
        const double score = sky_campaign_score(campaign, variant, trial, value);
        if (!isnan(score)) scores[count++] = score;
    }
    return count;
}

sky_statistics sky_campaign_describe(const sky_campaign *campaign, size_t variant, size_t value) {
    double *scores = campaign->scratch;
    return sky_describe(scores, sky_campaign_gather(campaign, variant, value, scores));
}

size_t sky_campaign_never(const sky_campaign *campaign, size_t variant, sky_metric metric) {
    size_t count = 0;
    for (size_t trial = 0; trial < campaign->plan.trials; trial++)
        count += sky_campaign_score(campaign, variant, trial, metric) == INFINITY;
    return count;
}

sky_statistics sky_campaign_statistics(const sky_campaign *campaign, size_t index,
                                       const char *name) {
    return sky_campaign_describe(campaign, index, sky_plan_find(&campaign->plan, name));
}

sky_estimate sky_campaign_difference(const sky_campaign *campaign, size_t index, size_t other,
                                     const char *name) {
    const size_t value = sky_plan_find(&campaign->plan, name);
    sky_moments moments = {0};
    for (size_t trial = 0; trial < campaign->plan.trials; trial++) {
        const double difference = sky_campaign_score(campaign, index, trial, value) -
                                  sky_campaign_score(campaign, other, trial, value);
        if (isfinite(difference)) sky_moments_add(&moments, difference);
    }
    return sky_estimate_mean(&moments);
}

typedef struct standing {
    double failing, error; /* infinite if no trial ended well */
    size_t variant;
} standing;

static int compare_standings(const void *left, const void *right) {
    const standing *a = left, *b = right;
    if (a->failing != b->failing) return a->failing < b->failing ? -1 : 1;
    if (a->error != b->error) return a->error < b->error ? -1 : 1;
    return a->variant < b->variant ? -1 : 1;
}

void sky_campaign_rank(const sky_campaign *campaign, size_t *order) {
    standing all[SKY_MAX_VARIANTS];
    for (size_t i = 0; i < campaign->plan.count; i++) {
        const sky_tally *tally = &campaign->tallies[i];
        const double error = sky_campaign_describe(campaign, i, SKY_TRACKING_RMS).mean;
        all[i] = isnan(error)
                     ? (standing){INFINITY, INFINITY, i}
                     : (standing){(double)tally->failed / (double)tally->finished, error, i};
    }
    qsort(all, campaign->plan.count, sizeof *all, compare_standings);
    for (size_t i = 0; i < campaign->plan.count; i++) order[i] = all[i].variant;
}

size_t sky_campaign_best(const sky_campaign *campaign) {
    size_t order[SKY_MAX_VARIANTS] = {0};
    sky_campaign_rank(campaign, order);
    const bool scored =
        sky_campaign_gather(campaign, order[0], SKY_TRACKING_RMS, campaign->scratch);
    return scored && !sky_plan_why_unlike(&campaign->plan) ? order[0] : campaign->plan.count;
}

/* How far a score lies outside the requirement: at most zero if it meets it. */
static double excess(const sky_requirement *requirement, double score) {
    return isfinite(score) ? fmax(score - requirement->max, requirement->min - score) : INFINITY;
}

sky_compliance sky_campaign_judge(const sky_campaign *campaign, size_t variant,
                                  const sky_requirement *requirement) {
    const sky_metric metric = sky_metric_find(requirement->metric);
    sky_compliance verdict = {.worst_value = NAN};
    double worst = -INFINITY;
    for (size_t trial = 0; trial < campaign->plan.trials; trial++) {
        if (sky_campaign_status(campaign, variant, trial) == SKY_TRIAL_RUNNING) continue;
        const double score = sky_campaign_score(campaign, variant, trial, metric);
        const double outside = excess(requirement, score);
        verdict.met += outside <= 0;
        if (outside <= worst) continue;
        worst = outside;
        verdict.worst_trial = trial;
        verdict.worst_value = score;
    }
    verdict.share = sky_estimate_share(verdict.met, campaign->tallies[variant].finished);
    return verdict;
}

static bool misses_any(const sky_campaign *campaign, size_t variant, size_t trial) {
    const sky_scenario *scenario = campaign->plan.variants[variant].scenario;
    for (size_t i = 0; i < scenario->requirements.count; i++) {
        const sky_requirement *requirement = &scenario->requirements.items[i];
        const sky_metric metric = sky_metric_find(requirement->metric);
        if (excess(requirement, sky_campaign_score(campaign, variant, trial, metric)) > 0)
            return true;
    }
    return false;
}

size_t sky_campaign_misses(const sky_campaign *campaign, size_t variant) {
    size_t misses = 0;
    for (size_t trial = 0; trial < campaign->plan.trials; trial++)
        misses += sky_campaign_status(campaign, variant, trial) != SKY_TRIAL_RUNNING &&
                  misses_any(campaign, variant, trial);
    return misses;
}

size_t sky_campaign_influences(const sky_campaign *campaign, size_t variant, sky_effect effect,
                               sky_influence *influences) {
    const sky_plan *plan = &campaign->plan;
    double *y = campaign->scratch;
    size_t failing = 0;
    for (size_t trial = 0; trial < plan->trials; trial++) {
        const sky_trial_status status = sky_campaign_status(campaign, variant, trial);
        y[trial] = sky_campaign_score(campaign, variant, trial, SKY_TRACKING_RMS);
        if (effect == SKY_ON_ERROR || status == SKY_TRIAL_RUNNING) continue;
        y[trial] = effect == SKY_ON_FAILING ? status != SKY_TRIAL_OK
                                            : misses_any(campaign, variant, trial);
        failing += y[trial] > 0;
    }
    const size_t finished = campaign->tallies[variant].finished;
    if (!finished || (effect != SKY_ON_ERROR && (failing == 0 || failing == finished))) return 0;
    const sky_outcomes outcomes = {.count = plan->trials,
                                   .inputs = plan->drawn_count,
                                   .stride = sky_plan_width(plan),
                                   .x = sky_campaign_row(campaign, variant, 0) + SKY_METRIC_COUNT,
                                   .y = y};
    return sky_rank_influences(&outcomes, influences);
}

sky_worst sky_campaign_worst(const sky_campaign *campaign, size_t variant) {
    const sky_tally *tally = &campaign->tallies[variant];
    const size_t most_failures =
        tally->failed < tally->finished ? SKY_WORST_FAILURES : SKY_WORST_TRIALS;
    size_t trials[SKY_WORST_TRIALS + 1], failures = 0;
    double errors[SKY_WORST_TRIALS + 1];
    sky_worst worst = {0};
    for (size_t trial = 0; trial < campaign->plan.trials; trial++) {
        double error = sky_campaign_score(campaign, variant, trial, SKY_TRACKING_RMS);
        if (sky_campaign_status(campaign, variant, trial) > SKY_TRIAL_OK &&
            failures++ < most_failures)
            error = INFINITY;
        if (isnan(error)) continue;
        size_t place = worst.count;
        for (; place && errors[place - 1] < error; place--) {
            errors[place] = errors[place - 1];
            trials[place] = trials[place - 1];
        }
        errors[place] = error;
        trials[place] = trial;
        if (worst.count < SKY_WORST_TRIALS) worst.count++;
    }
    for (size_t i = 0; i < worst.count; i++) worst.trials[i] = trials[i];
    return worst;
}

void sky_campaign_quantiles(const sky_campaign *campaign, size_t variant, sky_curve curve,
                            sky_curve_quantiles *spread) {
    const sky_scenario *scenario = campaign->plan.variants[variant].scenario;
    const sky_curves *curves = campaign->tallies[variant].curves;
    double *values = campaign->scratch;
    spread->bins = sky_curve_bins(scenario);
    for (size_t bin = 0; bin < spread->bins; bin++) {
        size_t count = 0;
        for (size_t trial = 0; trial < sky_curve_trials(&campaign->plan); trial++)
            if (curves[trial].bins) values[count++] = sky_curve_value(&curves[trial], curve, bin);
        sky_sort(values, count);
        spread->trials = count;
        spread->time[bin] = sky_curve_time(scenario, bin);
        spread->low[bin] = sky_quantile(values, count, 0.1);
        spread->median[bin] = sky_quantile(values, count, 0.5);
        spread->high[bin] = sky_quantile(values, count, 0.9);
    }
}
