#include "cli/campaign/conduct.h"

#include "cli/campaign/options.h"
#include "cli/console.h"
#include "io/clock.h"

enum { SERVING_INTERVAL_MS = 2 };

typedef struct conductor {
    sky_desk desk;
    sky_campaign *campaign;
    sky_journal *journal;
    cli_leader *leader;
    cli_progress progress;
    uint64_t finished_before;
    bool failed;
    sky_error *error; /* the first failure */
} conductor;

static bool goes_on(const conductor *self) { return !self->failed && !cli_interrupted(); }

static bool take(sky_desk *desk, sky_job *job) {
    conductor *self = (conductor *)desk;
    return goes_on(self) && sky_campaign_next(self->campaign, job);
}

static bool deliver(sky_desk *desk, const sky_trial_record *record) {
    conductor *self = (conductor *)desk;
    if (self->failed) return false;
    self->failed = !sky_journal_append(self->journal, &self->campaign->plan, record, self->error);
    if (!self->failed) sky_campaign_store(self->campaign, record);
    return !self->failed;
}

static bool attend(sky_desk *desk) {
    conductor *self = (conductor *)desk;
    sky_error reason;
    if (!cli_leader_serve(self->leader, desk, &reason) && !self->failed) {
        *self->error = reason;
        self->failed = true;
    }
    cli_progress_show(&self->progress, self->campaign->finished - self->finished_before);
    return goes_on(self);
}

bool cli_conduct(const cli_args *args, sky_campaign *campaign, sky_journal *journal,
                 cli_leader *leader, sky_error *error) {
    const uint64_t left = sky_plan_runs(&campaign->plan) - campaign->finished;
    if (left == 0) return true;
    if (!cli_leader_share(leader, campaign, error)) return false;
    conductor self = {.desk = {take, deliver, attend, leader->following ? SERVING_INTERVAL_MS : 0},
                      .campaign = campaign,
                      .journal = journal,
                      .leader = leader,
                      .progress = cli_progress_start(args, "trials", left),
                      .finished_before = campaign->finished,
                      .error = error};
    cli_catch_interrupt();
    if (!sky_crew_run(&campaign->plan, cli_jobs(args, leader->link), &self.desk, error))
        self.failed = true;
    for (attend(&self.desk); leader->following; attend(&self.desk))
        sky_clock_sleep_until(sky_clock_ns() + 1000000);
    cli_progress_end(&self.progress);
    return !self.failed;
}
