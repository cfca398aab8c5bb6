/* Running a campaign in one call, on this machine and without a journal. */
#include "experiments/campaign/campaign.h"

#include <string.h>

typedef struct local_desk {
    sky_desk desk;
    sky_campaign *campaign;
    sky_watcher *watcher;
} local_desk;

static bool take(sky_desk *self, sky_job *job) {
    return sky_campaign_next(((local_desk *)self)->campaign, job);
}

static bool deliver(sky_desk *self, const sky_trial_record *record) {
    sky_campaign_store(((local_desk *)self)->campaign, record);
    return true;
}

static bool attend(sky_desk *self) {
    const local_desk *local = (local_desk *)self;
    return !local->watcher || local->watcher->progress(local->watcher, local->campaign->finished,
                                                       sky_plan_runs(&local->campaign->plan));
}

bool sky_campaign_complete(sky_campaign *campaign, size_t jobs, sky_watcher *watcher,
                           sky_error *error) {
    local_desk local = {{.take = take, .deliver = deliver, .attend = attend}, campaign, watcher};
    if (!sky_crew_run(&campaign->plan, jobs, &local.desk, error)) return false;
    attend(&local.desk);
    return true;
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
    const bool ok = campaign && sky_plan_fit_kernels(&campaign->plan, error) &&
                    sky_campaign_complete(campaign, own.jobs, own.watcher, error);
    if (ok) return campaign;
    sky_campaign_destroy(campaign);
    return NULL;
}
