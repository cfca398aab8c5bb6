/* trials.csv: a row for each finished trial, case by case. */
#include "io/csv.h"
#include "core/file.h"
#include "experiments/campaign/campaign.h"
#include "experiments/campaign/record.h"
#include "io/number.h"

#include <string.h>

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
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++) sky_csv_text(csv, sky_metric_names[i]);
    sky_csv_text(csv, "warnings");
    if (plan->sweep.count) sky_csv_text(csv, "base_case");
    for (size_t i = 0; i < plan->sweep.count; i++) sky_csv_text(csv, plan->sweep.axes[i].key);
    sky_csv_end_row(csv);
}

static void write_point(sky_csv *csv, const sky_sweep *sweep, const sky_variant *variant) {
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
    sky_csv_numbers(csv, values, SKY_METRIC_COUNT);
    sky_csv_text(csv, sky_warning_names(outcome.warnings).text);
    if (plan->sweep.count) write_point(csv, &plan->sweep, &plan->variants[variant]);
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
