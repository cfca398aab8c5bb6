/* Running a campaign: its trials as a job queue, and the library's call that does it all. */
#include "experiments/campaign/journal.h"

#include <string.h>

typedef struct campaign_queue {
    sky_job_queue queue;
    sky_campaign *campaign;
    sky_journal *journal;
    uint64_t position;
} campaign_queue;

/* Variants go in groups whose simulations a worker can keep, and each group trial by trial. */
static sky_job job_at(const sky_plan *plan, uint64_t position) {
    const uint64_t per_group = (uint64_t)SKY_KEPT_SIMS * plan->trials;
    const uint64_t first = position / per_group * SKY_KEPT_SIMS, within = position % per_group;
    const uint64_t size = plan->count - first < SKY_KEPT_SIMS ? plan->count - first : SKY_KEPT_SIMS;
    return (sky_job){.variant = first + within % size, .trial = within / size};
}

static bool take(sky_job_queue *queue, sky_job *job) {
    campaign_queue *self = (campaign_queue *)queue;
    while (self->position < sky_plan_runs(&self->campaign->plan)) {
        *job = job_at(&self->campaign->plan, self->position++);
        if (sky_campaign_status(self->campaign, job->variant, job->trial) == SKY_TRIAL_RUNNING)
            return true;
    }
    return false;
}

static bool deliver(sky_job_queue *queue, const sky_trial_record *record, sky_error *error) {
    const campaign_queue *self = (campaign_queue *)queue;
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
                             .drawn_count = plan->drawn_count,
                             .drawn_names = (const char *const *)plan->drawn_names,
                             .curve_trials = sky_curve_trials(plan)};
    /* These stay out of the journal: a resumed campaign tries their pilot runs again. */
    for (size_t i = 0; i < plan->count; i++)
        for (size_t trial = 0; plan->variants[i].hopeless && trial < plan->trials; trial++) {
            const sky_trial_record record = sky_trial_not_run(
                (sky_job){.variant = i, .trial = trial}, plan->variants[i].hopeless);
            sky_campaign_store(campaign, &record);
        }
    campaign_queue self = {
        {take, deliver, sky_plan_runs(plan) - campaign->finished}, campaign, journal, 0};
    return sky_workers_run(workers, &batch, &self.queue, error);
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
    if (!sky_plan_add_cases(&plan, scenario, own.cases, own.case_count, error)) {
        sky_plan_free(&plan);
        return NULL;
    }
    sky_campaign *campaign = sky_campaign_create(&plan, error);
    sky_workers workers = {.threads = own.jobs, .watcher = own.watcher};
    const bool ok = campaign && sky_plan_fit_kernels(&campaign->plan, error) &&
                    sky_campaign_complete(campaign, &workers, NULL, error);
    if (ok) return campaign;
    sky_campaign_destroy(campaign);
    return NULL;
}
