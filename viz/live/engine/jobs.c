#include "viz/live/engine/jobs.h"

#include "viz/live/engine/changes.h"

#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { NICENESS = 5 }; /* the window and the real-time trial come first */

static void *run(void *argument) {
    viz_job *job = argument;
    /* On Linux this holds for one thread, and for those that it starts. */
    const id_t self = (id_t)gettid();
    setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + NICENESS);
    job->work(job);
    job->done = true;
    return NULL;
}

void viz_job_start(viz_job *job, sky_scenario *scenario, uint64_t seed, uint64_t trial) {
    sky_scenario_destroy(job->scenario);
    job->scenario = scenario, job->seed = seed, job->trial = trial;
    job->outdated = job->done = false;
    job->busy = true;
    if (scenario) job->error = (sky_error){0};
    job->has_thread = scenario && pthread_create(&job->thread, NULL, run, job) == 0;
    if (scenario && !job->has_thread) (void)sky_fail(&job->error, "cannot start a thread");
}

bool viz_job_collect(viz_job *job, bool wait) {
    if (!job->busy || (job->has_thread && !job->done && !wait)) return false;
    if (job->has_thread) pthread_join(job->thread, NULL);
    job->busy = false;
    return true;
}

void viz_job_close(viz_job *job) {
    job->outdated = true;
    viz_job_collect(job, true);
    sky_scenario_destroy(job->scenario);
}

void viz_fit_kernel(viz_job *self) {
    sky_scenario *given = self->scenario;
    self->scenario = sky_scenario_fit_kernel(given, self->seed, &self->error);
    sky_scenario_destroy(given);
}

void viz_find_margins(viz_job *self) {
    sky_loop_report *report = &((viz_analyst *)self)->report;
    sky_sim *sim = viz_probe_create(self->scenario, self->seed, self->trial, &self->error);
    bool ready = sim != NULL;
    for (size_t i = 0; ready && i < self->scenario->events.count; i++)
        ready = sky_sim_apply(sim, &self->scenario->events.items[i], &self->error);
    memset(report, 0, sizeof *report);
    if (ready) sky_sim_margins(sim, report);
    sky_sim_destroy(sim);
}

typedef struct reporter {
    sky_watcher watcher;
    viz_ensemble *ensemble;
    sky_campaign *campaign;
} reporter;

static bool summarise(sky_watcher *watcher, uint64_t done, uint64_t total) {
    (void)done, (void)total;
    static const sky_requirement no_error = {"tracking_rms", -INFINITY, 0};
    const reporter *self = (const reporter *)watcher;
    const sky_campaign *campaign = self->campaign;
    const sky_scenario *scenario = campaign->plan.variants[0].scenario;
    viz_summary summary = {.trials = campaign->plan.trials,
                           .finished = sky_campaign_finished(campaign, 0),
                           .failed = sky_campaign_failed(campaign, 0),
                           .median_rms =
                               sky_campaign_describe(campaign, 0, SKY_TRACKING_RMS).median,
                           .worst = sky_campaign_judge(campaign, 0, &no_error)};
    sky_campaign_quantiles(campaign, 0, SKY_TRACKING_CURVE, &summary.band);
    for (size_t i = 0; i < scenario->requirements.count && i < VIZ_MAX_REQUIREMENTS; i++)
        summary.requirements[summary.requirement_count++] =
            sky_campaign_judge(campaign, 0, &scenario->requirements.items[i]);
    pthread_mutex_lock(&self->ensemble->lock);
    self->ensemble->summary = summary;
    pthread_mutex_unlock(&self->ensemble->lock);
    return true;
}

void viz_run_ensemble(viz_job *self) {
    const size_t trials = self->scenario->trials;
    sky_plan plan = {.seed = self->seed,
                     .trials = trials < VIZ_MAX_TRIALS ? trials : VIZ_MAX_TRIALS};
    reporter progress = {.watcher.progress = summarise, .ensemble = (viz_ensemble *)self};
    sky_workers workers = {.threads = sky_cores() > 1 ? sky_cores() - 1 : 1,
                           .cancel = &self->outdated,
                           .watcher = &progress.watcher};
    if (sky_plan_add(&plan, "live", self->scenario, &self->error))
        progress.campaign = sky_campaign_create(&plan, &self->error);
    self->scenario = NULL; /* the plan has taken it */
    if (progress.campaign && sky_campaign_complete(progress.campaign, &workers, NULL, &self->error))
        summarise(&progress.watcher, 0, 0);
    sky_campaign_destroy(progress.campaign);
    sky_plan_free(&plan);
}
