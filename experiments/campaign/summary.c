#include "experiments/campaign/summary.h"

#include "experiments/campaign/analysis.h"
#include "io/number.h"

static void write_statistics(sky_json *json, const char *key, sky_statistics statistics) {
    sky_json_object(json, key);
    sky_json_number(json, "median", statistics.median);
    sky_json_number(json, "mean", statistics.mean);
    sky_json_number(json, "q1", statistics.q1);
    sky_json_number(json, "q3", statistics.q3);
    sky_json_number(json, "min", statistics.min);
    sky_json_number(json, "max", statistics.max);
    sky_json_count(json, "count", statistics.count);
    sky_json_end(json);
}

static void write_difference(sky_json *json, sky_estimate difference) {
    sky_json_object(json, "difference_from_best");
    sky_json_number(json, "mean", difference.value);
    sky_json_number(json, "low", difference.low);
    sky_json_number(json, "high", difference.high);
    sky_json_count(json, "pairs", difference.count);
    sky_json_end(json);
}

static void write_requirement(sky_json *json, const sky_requirement *requirement,
                              sky_compliance verdict) {
    sky_json_object(json, requirement->metric);
    sky_json_number(json, "min", requirement->min);
    sky_json_number(json, "max", requirement->max);
    sky_json_count(json, "met", verdict.met);
    sky_json_number(json, "share", verdict.share.value);
    sky_json_number(json, "low", verdict.share.low);
    sky_json_number(json, "high", verdict.share.high);
    if (verdict.share.count) sky_json_count(json, "worst_trial", verdict.worst_trial);
    else sky_json_text(json, "worst_trial", NULL);
    sky_json_number(json, "worst_value", verdict.worst_value);
    sky_json_end(json);
}

static void write_requirements(sky_json *json, const sky_campaign *campaign, size_t variant) {
    const sky_scenario *scenario = campaign->plan.variants[variant].scenario;
    sky_json_object(json, "requirements");
    for (size_t i = 0; i < scenario->requirements.count; i++) {
        const sky_requirement *requirement = &scenario->requirements.items[i];
        write_requirement(json, requirement, sky_campaign_judge(campaign, variant, requirement));
    }
    sky_json_end(json);
}

static void write_troubles(sky_json *json, const sky_tally *tally) {
    if (tally->failed) {
        sky_json_object(json, "first_failure");
        sky_json_count(json, "trial", tally->first_failed);
        sky_json_text(json, "message", tally->failure);
        sky_json_end(json);
    }
    sky_json_object(json, "warnings");
    for (size_t k = 0; k < SKY_WARNING_COUNT; k++)
        if (tally->warned[k])
            sky_json_count(json, sky_warning_name((sky_warning)k), tally->warned[k]);
    sky_json_end(json);
}

static void write_point(sky_json *json, const sky_sweep *sweep, const sky_variant *variant) {
    sky_json_text(json, "base_case", variant->case_name);
    sky_json_object(json, "sweep");
    for (size_t axis = 0; axis < sweep->count; axis++) {
        const char *key = sweep->axes[axis].key;
        const char *text = sky_sweep_value(sweep, variant->point, axis);
        double number;
        if (sky_number_parse(text, &number)) sky_json_number(json, key, number);
        else sky_json_text(json, key, text);
    }
    sky_json_end(json);
}

static void write_case(sky_json *json, const sky_campaign *campaign, size_t index, size_t best) {
    const sky_variant *variant = &campaign->plan.variants[index];
    const sky_tally *tally = &campaign->tallies[index];
    sky_json_object(json, variant->name);
    sky_json_count(json, "finished", tally->finished);
    sky_json_count(json, "failed", tally->failed);
    if (campaign->plan.sweep.count) write_point(json, &campaign->plan.sweep, variant);
    for (size_t metric = 0; metric < SKY_METRIC_COUNT; metric++)
        write_statistics(json, sky_metric_names[metric],
                         sky_campaign_describe(campaign, index, metric));
    write_difference(json, sky_campaign_difference(campaign, index, best, "tracking_rms"));
    write_requirements(json, campaign, index);
    if (variant->stability.checked)
        sky_json_bool(json, "sampled_stable", variant->stability.stable);
    write_troubles(json, tally);
    sky_json_end(json);
}

void sky_campaign_write_json(const sky_campaign *campaign, sky_json *json) {
    const sky_plan *plan = &campaign->plan;
    const size_t best = sky_campaign_best(campaign);
    sky_json_count(json, "trials", plan->trials);
    sky_json_count(json, "seed", plan->seed);
    sky_json_bool(json, "complete", campaign->finished == sky_plan_runs(plan));
    sky_json_text(json, "best", sky_campaign_case_name(campaign, best));
    sky_json_object(json, "cases");
    for (size_t i = 0; i < plan->count; i++) write_case(json, campaign, i, best);
    sky_json_end(json);
}
