#include "viz/live/engine/ensemble.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { NICENESS = 5 }; /* the window and the real-time trial come first */

struct viz_ensemble {
    sky_watcher watcher;
    uint64_t seed;
    pthread_t thread;
    sky_campaign *campaign; /* the thread's own */

    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t asked;
    atomic_bool cancel; /* the campaign under way is no longer wanted */
    sky_scenario *next;
    viz_summary summary;
    bool news, closing;
};

static void publish(viz_ensemble *ensemble, const viz_summary *summary) {
    pthread_mutex_lock(&ensemble->lock);
    if (!ensemble->cancel) ensemble->summary = *summary, ensemble->news = true;
    pthread_mutex_unlock(&ensemble->lock);
}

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
    (void)total;
    viz_ensemble *ensemble = (viz_ensemble *)watcher;
    if (done == 0) return true;
    viz_summary summary = {.running = true};
    summarise(ensemble->campaign, &summary);
    publish(ensemble, &summary);
    return true;
}

static size_t trials_of(const sky_scenario *scenario) {
    return scenario->trials < VIZ_MAX_TRIALS ? scenario->trials : VIZ_MAX_TRIALS;
}

static void run_campaign(viz_ensemble *ensemble, sky_scenario *scenario) {
    viz_summary summary = {0};
    sky_plan plan = {.seed = ensemble->seed, .trials = trials_of(scenario)};
    sky_workers workers = {.threads = sky_cores() > 1 ? sky_cores() - 1 : 1,
                           .cancel = &ensemble->cancel,
                           .watcher = &ensemble->watcher};
    const bool planned = sky_plan_add(&plan, "live", scenario, &summary.failure);
    ensemble->campaign = planned ? sky_campaign_create(&plan, &summary.failure) : NULL;
    if (ensemble->campaign &&
        sky_campaign_complete(ensemble->campaign, &workers, NULL, &summary.failure))
        summarise(ensemble->campaign, &summary);
    publish(ensemble, &summary);
    sky_campaign_destroy(ensemble->campaign);
    sky_plan_free(&plan);
}

static void *work(void *argument) {
    viz_ensemble *ensemble = argument;
    /* On Linux this holds for one thread, and for those that it starts. */
    const id_t self = (id_t)gettid();
    setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + NICENESS);
    pthread_mutex_lock(&ensemble->lock);
    while (!ensemble->closing) {
        sky_scenario *scenario = ensemble->next;
        if (!scenario) {
            pthread_cond_wait(&ensemble->asked, &ensemble->lock);
            continue;
        }
        ensemble->next = NULL;
        ensemble->cancel = false;
        pthread_mutex_unlock(&ensemble->lock);
        run_campaign(ensemble, scenario);
        pthread_mutex_lock(&ensemble->lock);
    }
    pthread_mutex_unlock(&ensemble->lock);
    return NULL;
}

viz_ensemble *viz_ensemble_create(uint64_t seed, sky_error *error) {
    viz_ensemble *ensemble = malloc(sizeof *ensemble);
    if (!ensemble) return (void)sky_out_of_memory(error), NULL;
    *ensemble = (viz_ensemble){.watcher.progress = report_progress,
                               .seed = seed,
                               .lock = PTHREAD_MUTEX_INITIALIZER,
                               .asked = PTHREAD_COND_INITIALIZER};
    if (pthread_create(&ensemble->thread, NULL, work, ensemble) == 0) return ensemble;
    free(ensemble);
    return (void)sky_fail(error, "cannot start a thread for the trials"), NULL;
}

static void ask(viz_ensemble *ensemble, sky_scenario *scenario, bool closing) {
    pthread_mutex_lock(&ensemble->lock);
    sky_scenario_destroy(ensemble->next);
    ensemble->next = scenario;
    ensemble->closing = closing;
    ensemble->cancel = ensemble->news = true;
    ensemble->summary =
        (viz_summary){.running = scenario != NULL, .trials = scenario ? trials_of(scenario) : 0};
    pthread_cond_signal(&ensemble->asked);
    pthread_mutex_unlock(&ensemble->lock);
}

void viz_ensemble_run(viz_ensemble *ensemble, sky_scenario *scenario) {
    ask(ensemble, scenario, false);
}

void viz_ensemble_destroy(viz_ensemble *ensemble) {
    if (!ensemble) return;
    ask(ensemble, NULL, true);
    pthread_join(ensemble->thread, NULL);
    free(ensemble);
}

bool viz_ensemble_collect(viz_ensemble *ensemble, viz_summary *summary) {
    pthread_mutex_lock(&ensemble->lock);
    const bool news = ensemble->news;
    if (news) *summary = ensemble->summary;
    ensemble->news = false;
    pthread_mutex_unlock(&ensemble->lock);
    return news;
}
