/* trials.csv and summary.json. */
#include "core/file.h"
#include "experiments/campaign/analysis.h"
#include "experiments/campaign/compare.h"
#include "io/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Scripts may count columns, so metrics newer than these stand at the very end of a row. */
enum { FIRST_METRICS = SKY_OVERRUNS + 1 };

sky_warning_list sky_warning_names(unsigned warnings) {
    sky_warning_list list = {""};
    for (unsigned k = 0; k < SKY_WARNING_COUNT; k++) {
        const size_t used = strlen(list.text);
        if (warnings >> k & 1)
            snprintf(list.text + used, sizeof list.text - used, "%s%s", used ? " " : "",
                     sky_warning_name((sky_warning)k));
    }
    return list;
}

void sky_csv_drawn_name(sky_csv *csv, const char *name) {
    static const char *const own[] = {"case", "trial", "status", "base_case", "warnings"};
    bool taken = sky_metric_find(name) < SKY_METRIC_COUNT;
    for (size_t i = 0; i < SKY_COUNT(own); i++) taken |= strcmp(name, own[i]) == 0;
    char longer[64];
    snprintf(longer, sizeof longer, "parameters.%s", name);
    sky_csv_text(csv, taken ? longer : name);
}

static void write_header(sky_csv *csv, const sky_plan *plan) {
    sky_csv_text(csv, "case");
    sky_csv_text(csv, "trial");
    sky_csv_text(csv, "status");
    for (size_t i = 0; i < plan->drawn_count; i++) sky_csv_drawn_name(csv, plan->drawn_names[i]);
    for (size_t i = 0; i < FIRST_METRICS; i++) sky_csv_text(csv, sky_metric_names[i]);
    sky_csv_text(csv, "warnings");
    if (plan->sweep.count) sky_csv_text(csv, "base_case");
    for (size_t i = 0; i < plan->sweep.count; i++) sky_csv_text(csv, plan->sweep.axes[i].key);
    for (size_t i = FIRST_METRICS; i < SKY_METRIC_COUNT; i++)
        sky_csv_text(csv, sky_metric_names[i]);
    sky_csv_end_row(csv);
}

static void write_point_cells(sky_csv *csv, const sky_sweep *sweep, const sky_variant *variant) {
    sky_csv_text(csv, variant->case_name);
    for (size_t axis = 0; axis < sweep->count; axis++) {
        const char *text = sky_sweep_value(sweep, variant->point, axis);
        double number;
        if (sky_number_parse(text, &number)) sky_csv_numbers(csv, &number, 1);
        else sky_csv_text(csv, text);
    }
}

static void write_row(sky_csv *csv, const sky_campaign *campaign, size_t variant, size_t trial) {
    const sky_plan *plan = &campaign->plan;
    const sky_outcome outcome = campaign->tallies[variant].outcomes[trial];
    const double *values = sky_campaign_row(campaign, variant, trial);
    char number[24];
    snprintf(number, sizeof number, "%zu", trial);
    sky_csv_text(csv, plan->variants[variant].name);
    sky_csv_text(csv, number);
    sky_csv_text(csv, sky_trial_status_name((sky_trial_status)outcome.status));
    sky_csv_numbers(csv, values + SKY_METRIC_COUNT, plan->drawn_count);
    sky_csv_numbers(csv, values, FIRST_METRICS);
    sky_csv_text(csv, sky_warning_names(outcome.warnings).text);
    if (plan->sweep.count) write_point_cells(csv, &plan->sweep, &plan->variants[variant]);
    sky_csv_numbers(csv, values + FIRST_METRICS, SKY_METRIC_COUNT - FIRST_METRICS);
    sky_csv_end_row(csv);
}

bool sky_campaign_write_csv(const sky_campaign *campaign, const char *path, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    sky_csv csv = {.stream = file.stream};
    write_header(&csv, &campaign->plan);
    for (size_t variant = 0; variant < campaign->plan.count; variant++)
        for (size_t trial = 0; trial < campaign->plan.trials; trial++)
            if (sky_campaign_status(campaign, variant, trial) != SKY_TRIAL_RUNNING)
                write_row(&csv, campaign, variant, trial);
    return sky_file_commit(&file, error);
}

/* ---- summary.json ---- */

static void write_statistics(sky_json *json, const sky_campaign *campaign, size_t variant,
                             sky_metric metric) {
    const sky_statistics statistics = sky_campaign_describe(campaign, variant, metric);
    sky_json_object(json, sky_metric_names[metric]);
    sky_json_number(json, "median", statistics.median);
    sky_json_number(json, "mean", statistics.mean);
    sky_json_number(json, "q1", statistics.q1);
    sky_json_number(json, "q3", statistics.q3);
    sky_json_number(json, "min", statistics.min);
    sky_json_number(json, "max", statistics.max);
    sky_json_count(json, "count", statistics.count);
    if (sky_can_be_never(metric))
        sky_json_count(json, "never", sky_campaign_never(campaign, variant, metric));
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

static void write_requirement(sky_json *json, const sky_campaign *campaign, size_t variant,
                              const sky_requirement *requirement) {
    const sky_compliance verdict = sky_campaign_judge(campaign, variant, requirement);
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

static void write_influences(sky_json *json, const char *key, const sky_campaign *campaign,
                             size_t variant, sky_effect effect) {
    sky_influence influences[SKY_MAX_PLAN_DRAWN];
    const size_t count = sky_campaign_influences(campaign, variant, effect, influences);
    sky_json_array(json, key);
    for (const sky_influence *influence = influences; influence < influences + count; influence++) {
        sky_json_object(json, NULL);
        sky_json_text(json, "name", campaign->plan.drawn_names[influence->input]);
        sky_json_number(json, "index", influence->index);
        sky_json_number(json, "low", influence->low);
        sky_json_number(json, "high", influence->high);
        sky_json_end(json);
    }
    sky_json_end(json);
}

/* The commands name the folder in full, so that a script can run them from anywhere. */
static void write_worst(sky_json *json, const sky_campaign *campaign, size_t variant) {
    const sky_plan *plan = &campaign->plan;
    const sky_worst worst = sky_campaign_worst(campaign, variant);
    char *folder = plan->folder ? realpath(plan->folder, NULL) : NULL;
    sky_json_array(json, "worst");
    for (const size_t *trial = worst.trials; trial < worst.trials + worst.count; trial++) {
        const double *drawn = sky_campaign_row(campaign, variant, *trial) + SKY_METRIC_COUNT;
        char *command = folder ? sky_plan_replay(plan, folder, variant, *trial) : NULL;
        sky_json_object(json, NULL);
        sky_json_count(json, "trial", *trial);
        sky_json_text(json, "status",
                      sky_trial_status_name(sky_campaign_status(campaign, variant, *trial)));
        sky_json_number(json, "value",
                        sky_campaign_score(campaign, variant, *trial, SKY_TRACKING_RMS));
        sky_json_object(json, "drawn");
        for (size_t i = 0; i < plan->drawn_count; i++)
            if (!isnan(drawn[i])) sky_json_number(json, plan->drawn_names[i], drawn[i]);
        sky_json_end(json);
        sky_json_text(json, "command", command);
        sky_json_end(json);
        free(command);
    }
    sky_json_end(json);
    free(folder);
}

static void write_case(sky_json *json, const sky_campaign *campaign, size_t index, size_t best,
                       const sky_differences *differences) {
    const sky_variant *variant = &campaign->plan.variants[index];
    const sky_tally *tally = &campaign->tallies[index];
    sky_json_object(json, variant->name);
    sky_json_count(json, "finished", tally->finished);
    sky_json_count(json, "failed", tally->failed);
    if (campaign->plan.sweep.count) write_point(json, &campaign->plan.sweep, variant);
    for (sky_metric metric = 0; metric < SKY_METRIC_COUNT; metric++)
        write_statistics(json, campaign, index, metric);
    write_difference(json, sky_campaign_difference(campaign, index, best, "tracking_rms"));
    sky_json_object(json, "requirements");
    for (size_t i = 0; i < variant->scenario->requirements.count; i++)
        write_requirement(json, campaign, index, &variant->scenario->requirements.items[i]);
    sky_json_end(json);
    if (variant->stability.checked)
        sky_json_bool(json, "sampled_stable", variant->stability.stable);
    write_troubles(json, tally);
    sky_json_object(json, "settings");
    for (const sky_setting_text *key = differences->keys;
         key < differences->keys + differences->count; key++)
        sky_json_text(json, key->text, sky_variant_setting(variant, key->text).text);
    sky_json_end(json);
    write_influences(json, "sensitivity", campaign, index, SKY_ON_ERROR);
    write_influences(json, "failure_sensitivity", campaign, index, SKY_ON_FAILING);
    write_influences(json, "requirement_sensitivity", campaign, index, SKY_ON_MISSING);
    write_worst(json, campaign, index);
    sky_json_end(json);
}

void sky_campaign_write_json(const sky_campaign *campaign, sky_json *json) {
    const sky_plan *plan = &campaign->plan;
    const size_t best = sky_campaign_best(campaign);
    sky_differences differences;
    sky_plan_differences(plan, &differences);
    sky_json_count(json, "trials", plan->trials);
    sky_json_count(json, "seed", plan->seed);
    sky_json_bool(json, "complete", sky_campaign_whole(campaign));
    sky_json_text(json, "best", sky_campaign_case_name(campaign, best));
    sky_json_text(json, "not_ranked", sky_plan_why_unlike(plan));
    sky_json_object(json, "cases");
    for (size_t i = 0; i < plan->count; i++) write_case(json, campaign, i, best, &differences);
    sky_json_end(json);
}
