#include "experiments/campaign/campaign.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(SKY_WARNING_COUNT <= 16, "sky_outcome holds 16 warnings");

static bool allocate_results(sky_campaign *campaign) {
    const sky_plan *plan = &campaign->plan;
    campaign->scratch = calloc(plan->trials, sizeof *campaign->scratch);
    campaign->tallies = calloc(plan->count, sizeof *campaign->tallies);
    if (!campaign->scratch || !campaign->tallies) return false;
    for (size_t i = 0; i < plan->count; i++) {
        sky_tally *tally = &campaign->tallies[i];
        tally->outcomes = calloc(plan->trials, sizeof *tally->outcomes);
        tally->values = calloc(plan->trials, sky_plan_width(plan) * sizeof *tally->values);
        if (sky_curve_trials(plan))
            tally->curves = calloc(sky_curve_trials(plan), sizeof *tally->curves);
        if (!tally->outcomes || !tally->values || (sky_curve_trials(plan) && !tally->curves))
            return false;
    }
    return true;
}

static bool reserve(sky_campaign *campaign, sky_error *error) {
    const sky_plan *plan = &campaign->plan;
    if (plan->trials > SKY_MAX_RUNS / plan->count)
        return sky_refuse_setting(error, "trials",
                                  "%zu trials of %zu cases are too many; the limit is %d in all",
                                  plan->trials, plan->count, SKY_MAX_RUNS);
    return allocate_results(campaign) ||
           sky_fail(error, "out of memory: the results of %" PRIu64 " trials need %.0f MB",
                    sky_plan_runs(plan),
                    8e-6 * (double)(sky_plan_runs(plan) * sky_plan_width(plan)));
}

sky_campaign *sky_campaign_create(sky_plan *plan, sky_error *error) {
    sky_campaign *campaign = calloc(1, sizeof *campaign);
    if (!campaign) {
        sky_plan_free(plan);
        sky_out_of_memory(error);
        return NULL;
    }
    campaign->plan = *plan;
    *plan = (sky_plan){0};
    if (reserve(campaign, error)) return campaign;
    sky_campaign_destroy(campaign);
    return NULL;
}

void sky_campaign_destroy(sky_campaign *campaign) {
    if (!campaign) return;
    for (size_t i = 0; campaign->tallies && i < campaign->plan.count; i++) {
        free(campaign->tallies[i].outcomes);
        free(campaign->tallies[i].values);
        free(campaign->tallies[i].curves);
    }
    free(campaign->tallies);
    free(campaign->scratch);
    sky_plan_free(&campaign->plan);
    free(campaign);
}

static void count_failure(sky_tally *tally, const sky_trial_record *record) {
    if (tally->failed++ && tally->first_failed < record->job.trial) return;
    tally->first_failed = record->job.trial;
    memcpy(tally->failure, record->failure, sizeof tally->failure);
}

void sky_campaign_store(sky_campaign *campaign, const sky_trial_record *record) {
    sky_tally *tally = &campaign->tallies[record->job.variant];
    const size_t trial = record->job.trial, width = sky_plan_width(&campaign->plan);
    if (tally->outcomes[trial].status != SKY_TRIAL_RUNNING) return;
    tally->outcomes[trial] = (sky_outcome){(uint8_t)record->status, (uint16_t)record->warnings};
    memcpy(&tally->values[trial * width], record->values, width * sizeof *record->values);
    if (trial < sky_curve_trials(&campaign->plan)) tally->curves[trial] = record->curves;
    for (size_t k = 0; k < SKY_WARNING_COUNT; k++) tally->warned[k] += record->warnings >> k & 1;
    tally->finished++;
    campaign->finished++;
    if (record->status == SKY_TRIAL_OK) return;
    campaign->failed++;
    count_failure(tally, record);
}

const double *sky_campaign_row(const sky_campaign *campaign, size_t variant, size_t trial) {
    return &campaign->tallies[variant].values[trial * sky_plan_width(&campaign->plan)];
}

double sky_campaign_score(const sky_campaign *campaign, size_t variant, size_t trial,
                          size_t value) {
    if (sky_campaign_status(campaign, variant, trial) != SKY_TRIAL_OK ||
        value >= sky_plan_width(&campaign->plan))
        return NAN;
    const double score = sky_campaign_row(campaign, variant, trial)[value];
    return value == SKY_SETTLING_TIME && isnan(score) ? INFINITY : score;
}

size_t sky_campaign_cases(const sky_campaign *campaign) { return campaign->plan.count; }

const char *sky_campaign_case_name(const sky_campaign *campaign, size_t index) {
    return index < campaign->plan.count ? campaign->plan.variants[index].name : NULL;
}

size_t sky_campaign_finished(const sky_campaign *campaign, size_t index) {
    return index < campaign->plan.count ? campaign->tallies[index].finished : 0;
}

size_t sky_campaign_failed(const sky_campaign *campaign, size_t index) {
    return index < campaign->plan.count ? campaign->tallies[index].failed : 0;
}

sky_trial_status sky_campaign_status(const sky_campaign *campaign, size_t index, size_t trial) {
    if (index >= campaign->plan.count || trial >= campaign->plan.trials) return SKY_TRIAL_RUNNING;
    return (sky_trial_status)campaign->tallies[index].outcomes[trial].status;
}

double sky_campaign_value(const sky_campaign *campaign, size_t index, size_t trial,
                          const char *name) {
    const size_t value = sky_plan_find(&campaign->plan, name);
    const bool known = sky_campaign_status(campaign, index, trial) != SKY_TRIAL_RUNNING &&
                       value < sky_plan_width(&campaign->plan);
    return known ? sky_campaign_row(campaign, index, trial)[value] : NAN;
}
