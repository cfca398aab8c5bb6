#include "experiments/campaign/campaign.h"

#include "experiments/campaign/journal.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(SKY_WARNING_COUNT <= 16, "sky_outcome holds 16 warnings");

static bool allocate_results(sky_campaign *campaign) {
    const sky_plan *plan = &campaign->plan;
    sky_arena *arena = &campaign->plan.arena;
    campaign->scratch = sky_reserve_numbers(arena, 1, plan->trials);
    campaign->tallies = sky_reserve(arena, plan->count, sizeof *campaign->tallies);
    /* These may be more than an arena holds. */
    campaign->values = calloc(sky_plan_runs(plan), sky_plan_width(plan) * sizeof *campaign->values);
    for (size_t i = 0; campaign->tallies && i < plan->count; i++) {
        sky_tally *tally = &campaign->tallies[i];
        tally->outcomes = sky_reserve(arena, plan->trials, sizeof *tally->outcomes);
        tally->curves = sky_reserve(arena, sky_curve_trials(plan), sizeof *tally->curves);
    }
    return campaign->values && !arena->failed;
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
    free(campaign->values);
    sky_plan_free(&campaign->plan);
    free(campaign);
}

double *sky_campaign_row(const sky_campaign *campaign, size_t variant, size_t trial) {
    const sky_plan *plan = &campaign->plan;
    return &campaign->values[(variant * plan->trials + trial) * sky_plan_width(plan)];
}

void sky_campaign_store(sky_campaign *campaign, const sky_trial_record *record) {
    sky_tally *tally = &campaign->tallies[record->job.variant];
    const size_t trial = record->job.trial, width = sky_plan_width(&campaign->plan);
    if (tally->outcomes[trial].status != SKY_TRIAL_RUNNING) return;
    tally->outcomes[trial] = (sky_outcome){(uint8_t)record->status, (uint16_t)record->warnings};
    memcpy(sky_campaign_row(campaign, record->job.variant, trial), record->values,
           width * sizeof *record->values);
    if (trial < sky_curve_trials(&campaign->plan)) tally->curves[trial] = record->curves;
    for (size_t k = 0; k < SKY_WARNING_COUNT; k++) tally->warned[k] += record->warnings >> k & 1;
    tally->finished++;
    campaign->finished++;
    if (record->status == SKY_TRIAL_OK) return;
    campaign->failed++;
    if (tally->failed++ && tally->first_failed < trial) return;
    tally->first_failed = trial;
    memcpy(tally->failure, record->failure, sizeof tally->failure);
}

/* ---- Running ---- */

typedef struct keeper {
    sky_collector collector;
    sky_campaign *campaign;
    sky_journal *journal;
} keeper;

static bool has(const sky_collector *collector, sky_job job) {
    const keeper *self = (const keeper *)collector;
    return sky_campaign_status(self->campaign, job.variant, job.trial) != SKY_TRIAL_RUNNING;
}

static bool deliver(sky_collector *collector, const sky_trial_record *record, sky_error *error) {
    const keeper *self = (keeper *)collector;
    if (self->journal && !sky_journal_append(self->journal, &self->campaign->plan, record, error))
        return false;
    sky_campaign_store(self->campaign, record);
    return true;
}

bool sky_campaign_complete(sky_campaign *campaign, sky_workers *workers, sky_journal *journal,
                           sky_error *error) {
    const sky_plan *plan = &campaign->plan;
    const sky_scenario *scenarios[SKY_MAX_VARIANTS];
    for (size_t i = 0; i < plan->count; i++) scenarios[i] = plan->variants[i].scenario;
    const sky_batch batch = {.seed = plan->seed,
                             .count = plan->count,
                             .scenarios = scenarios,
                             .trials = plan->trials,
                             .drawn_count = plan->drawn_count,
                             .drawn_names = plan->drawn_names,
                             .curve_trials = sky_curve_trials(plan)};
    /* These stay out of the journal: a resumed campaign tries their pilot runs again. */
    for (size_t i = 0; i < plan->count; i++)
        for (size_t trial = 0; plan->variants[i].hopeless && trial < plan->trials; trial++) {
            const sky_trial_record record = sky_trial_not_run(
                (sky_job){.variant = i, .trial = trial}, plan->variants[i].hopeless);
            sky_campaign_store(campaign, &record);
        }
    keeper self = {{deliver, has, campaign->finished}, campaign, journal};
    return sky_workers_run(workers, &batch, &self.collector, error);
}

void sky_campaign_options_init(sky_campaign_options *options, size_t size) {
    const sky_campaign_options defaults = {.size = size, .seed = 1};
    memset(options, 0, size);
    memcpy(options, &defaults, size < sizeof defaults ? size : sizeof defaults);
}

/* Fields that the caller's version lacks keep their defaults. */
static bool read_options(const sky_campaign_options *given, sky_campaign_options *options,
                         sky_error *error) {
    *options = sky_campaign_defaults();
    if (!given) return true;
    if (given->size < offsetof(sky_campaign_options, watcher) + sizeof(sky_watcher *))
        return sky_refuse_setting(error, "size", "start the options from sky_campaign_defaults()");
    memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
    return true;
}

sky_campaign *sky_campaign_run(const sky_scenario *scenario, const sky_campaign_options *options,
                               sky_error *error) {
    sky_campaign_options own;
    if (!read_options(options, &own, error)) return NULL;
    sky_plan plan = {.seed = own.seed, .trials = own.trials ? own.trials : scenario->trials};
    const bool planned = sky_plan_add_cases(&plan, scenario, own.cases, own.case_count, error);
    sky_campaign *campaign = planned ? sky_campaign_create(&plan, error) : NULL;
    sky_plan_free(&plan);
    sky_workers workers = {.threads = own.jobs, .watcher = own.watcher};
    const bool ok = campaign && sky_plan_fit_kernels(&campaign->plan, error) &&
                    sky_campaign_complete(campaign, &workers, NULL, error);
    if (ok) return campaign;
    sky_campaign_destroy(campaign);
    return NULL;
}

/* ---- Looking up ---- */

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
