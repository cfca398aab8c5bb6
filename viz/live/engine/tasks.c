#include "viz/live/engine/tasks.h"
#include "sim/analysis/stability.h"

#include <math.h>
#include <stdlib.h>

typedef struct ensemble {
    sky_watcher watcher;
    viz_worker *worker;
    sky_campaign *campaign;
} ensemble;

static void summarise(const sky_campaign *campaign, viz_summary *summary) {
    static const sky_requirement no_error = {"tracking_rms", -INFINITY, 0};
    const sky_scenario *scenario = campaign->plan.variants[0].scenario;
    summary->trials = campaign->plan.trials;
    summary->finished = sky_campaign_finished(campaign, 0);
    summary->failed = sky_campaign_failed(campaign, 0);
    sky_campaign_quantiles(campaign, 0, SKY_TRACKING_CURVE, &summary->band);
    summary->median_rms = sky_campaign_describe(campaign, 0, SKY_TRACKING_RMS).median;
    summary->worst = sky_campaign_judge(campaign, 0, &no_error);
    for (size_t i = 0; i < scenario->requirements.count && i < VIZ_MAX_REQUIREMENTS; i++)
        summary->requirements[summary->requirement_count++] =
            sky_campaign_judge(campaign, 0, &scenario->requirements.items[i]);
}

static bool report_progress(sky_watcher *watcher, uint64_t done, uint64_t total) {
    (void)done, (void)total;
    const ensemble *self = (const ensemble *)watcher;
    viz_summary summary = {.running = true};
    summarise(self->campaign, &summary);
    viz_worker_publish(self->worker, &summary);
    return true;
}

static void run_ensemble(viz_worker *worker, viz_request request) {
    const size_t trials = request.scenario->trials;
    sky_plan plan = {.seed = request.seed,
                     .trials = trials < VIZ_MAX_TRIALS ? trials : VIZ_MAX_TRIALS};
    ensemble self = {.watcher.progress = report_progress, .worker = worker};
    sky_workers workers = {.threads = sky_cores() > 1 ? sky_cores() - 1 : 1,
                           .cancel = viz_worker_outdated(worker),
                           .watcher = &self.watcher};
    viz_summary summary = {0};
    if (sky_plan_add(&plan, "live", request.scenario, &summary.failure))
        self.campaign = sky_campaign_create(&plan, &summary.failure);
    if (self.campaign && sky_campaign_complete(self.campaign, &workers, NULL, &summary.failure))
        summarise(self.campaign, &summary);
    viz_worker_publish(worker, &summary);
    sky_campaign_destroy(self.campaign);
    sky_plan_free(&plan);
}

const viz_task viz_ensemble_task = {run_ensemble, sizeof(viz_summary), .keeps_late = false};

static void find_margins(viz_worker *worker, viz_request request) {
    const sky_scenario *scenario = request.scenario;
    sky_error error;
    sky_loop_report *report = calloc(1, sizeof *report);
    sky_sim *sim = sky_sim_create_with(scenario, &(sky_sim_options){.no_learner = true}, &error);
    bool ready = sim && sky_sim_begin(sim, request.seed, request.trial, &error);
    for (size_t i = 0; ready && i < scenario->events.count; i++)
        ready = sky_sim_apply(sim, &scenario->events.items[i], &error);
    if (report) {
        sky_stability *stability = &report->stability;
        if (ready) sky_sim_margins(sim, report);
        else snprintf(stability->advice, sizeof stability->advice, "%.399s", error.message);
        viz_worker_publish(worker, report);
    }
    free(report);
    sky_sim_destroy(sim);
    sky_scenario_destroy(request.scenario);
}

/* During a drag a newer request is always waiting, and the plot should follow all the same. */
const viz_task viz_margins_task = {find_margins, sizeof(sky_loop_report), .keeps_late = true};
