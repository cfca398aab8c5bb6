#include "viz/live/engine/runner.h"

#include "io/clock.h"
#include "sim/loop/pacer.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { BACKLOG_BYTES = 16 << 20 };

/* Ticks this late catch up, so that the plots keep their pace on a busy machine. */
static const int64_t GRACE_NS = 250000000;

struct viz_runner {
    const sky_scenario *scenario;
    size_t width, capacity; /* of a record, and of the backlog in records */
    pthread_t thread;
    bool started;
    atomic_int visitors; /* those who want the lock: the thread steps aside for them */
    double *collected;   /* [capacity][width] the other backlog, which the window is reading */

    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t changed;
    sky_sim *sim;
    const sky_tick *latest;
    double *backlog; /* [capacity][width] */
    size_t waiting;
    uint64_t ticks, overruns;
    size_t next_event; /* of the scenario's own */
    double squares, changed_at;
    double speed;
    sky_pacer pacer;
    bool paced; /* false: the pacer must start anew */
    int64_t ticked_ns;
    bool closing;
};

static void enter(viz_runner *runner) {
    runner->visitors++;
    pthread_mutex_lock(&runner->lock);
}

static void leave(viz_runner *runner) {
    runner->visitors--;
    pthread_cond_signal(&runner->changed);
    pthread_mutex_unlock(&runner->lock);
}

static double next_time(const viz_runner *runner) {
    return (double)runner->ticks * runner->scenario->step;
}

static void score_afresh(viz_runner *runner) {
    sky_sim_restart_scores(runner->sim);
    runner->changed_at = next_time(runner);
}

static bool can_tick(const viz_runner *runner) {
    return runner->waiting < runner->capacity && sky_sim_status(runner->sim) == SKY_TRIAL_RUNNING;
}

static bool tick(viz_runner *runner) {
    const sky_scenario *scenario = runner->scenario;
    const double due = next_time(runner) + 1e-6 * scenario->step;
    for (; runner->next_event < scenario->events.count; runner->next_event++) {
        if (scenario->events.items[runner->next_event].at > due) break;
        score_afresh(runner);
    }
    runner->latest = sky_sim_tick(runner->sim);
    if (!runner->latest) return false;
    viz_record_tick(runner->sim, runner->latest, &runner->squares,
                    runner->backlog + runner->waiting++ * runner->width);
    runner->ticks++;
    runner->ticked_ns = sky_clock_ns();
    return true;
}

/* Run the next tick if it is due, or else wait for that. */
static void pace(viz_runner *runner) {
    sky_pacer *pacer = &runner->pacer;
    if (!runner->paced) {
        sky_pacer_start(pacer, fmin(fmax(runner->scenario->step / runner->speed, 1e-9), 1e9));
        pacer->grace_ns = GRACE_NS;
        runner->paced = true;
    }
    if (!sky_pacer_begin(pacer)) {
        const int64_t due_ns = sky_pacer_deadline(pacer);
        const struct timespec until = {due_ns / 1000000000, due_ns % 1000000000};
        pthread_cond_timedwait(&runner->changed, &runner->lock, &until);
    } else if (tick(runner)) {
        const bool gave_up = sky_pacer_done(pacer, runner->ticked_ns);
        /* Faster than real time there is no real deadline to miss. */
        runner->overruns +=
            runner->speed <= 1 && (gave_up || runner->ticked_ns > sky_pacer_deadline(pacer));
    }
}

static void *work(void *argument) {
    viz_runner *runner = argument;
    pthread_mutex_lock(&runner->lock);
    while (!runner->closing) {
        if (runner->speed > 0 && !runner->visitors && can_tick(runner)) pace(runner);
        else pthread_cond_wait(&runner->changed, &runner->lock);
    }
    pthread_mutex_unlock(&runner->lock);
    return NULL;
}

static bool start(viz_runner *runner, uint64_t seed, uint64_t trial, sky_error *error) {
    const sky_sim_options options = {.endless = true};
    runner->sim = sky_sim_create_with(runner->scenario, &options, error);
    if (!runner->sim || !sky_sim_begin(runner->sim, seed, trial, error)) return false;
    score_afresh(runner);
    runner->width = viz_record_width(sky_sim_layout(runner->sim));
    runner->capacity = BACKLOG_BYTES / (runner->width * sizeof(double));
    runner->backlog = malloc(BACKLOG_BYTES);
    runner->collected = malloc(BACKLOG_BYTES);
    if (!runner->backlog || !runner->collected) return sky_out_of_memory(error);
    runner->started = pthread_create(&runner->thread, NULL, work, runner) == 0;
    return runner->started || sky_fail(error, "cannot start the simulation's thread");
}

viz_runner *viz_runner_create(const sky_scenario *scenario, uint64_t seed, uint64_t trial,
                              sky_error *error) {
    viz_runner *runner = calloc(1, sizeof *runner);
    if (!runner) return (void)sky_out_of_memory(error), NULL;
    runner->scenario = scenario;
    pthread_mutex_init(&runner->lock, NULL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&runner->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    if (start(runner, seed, trial, error)) return runner;
    viz_runner_destroy(runner);
    return NULL;
}

void viz_runner_destroy(viz_runner *runner) {
    if (!runner) return;
    enter(runner);
    runner->closing = true;
    leave(runner);
    if (runner->started) pthread_join(runner->thread, NULL);
    pthread_cond_destroy(&runner->changed);
    pthread_mutex_destroy(&runner->lock);
    sky_sim_destroy(runner->sim);
    free(runner->backlog);
    free(runner->collected);
    free(runner);
}

void viz_runner_set_speed(viz_runner *runner, double speed) {
    enter(runner);
    runner->speed = speed;
    runner->paced = false;
    leave(runner);
}

uint64_t viz_runner_advance(viz_runner *runner, uint64_t ticks) {
    enter(runner);
    uint64_t done = 0;
    while (done < ticks && can_tick(runner) && tick(runner)) done++;
    runner->paced = false;
    leave(runner);
    return done;
}

bool viz_runner_apply(viz_runner *runner, const sky_event *event, double *at, sky_error *error) {
    enter(runner);
    *at = next_time(runner);
    const bool applied = sky_sim_apply(runner->sim, event, error);
    if (applied) score_afresh(runner);
    leave(runner);
    return applied;
}

void viz_runner_collect(viz_runner *runner, viz_history *history, viz_status *status) {
    enter(runner);
    double *records = runner->backlog;
    const size_t count = runner->waiting;
    runner->backlog = runner->collected;
    runner->collected = records;
    runner->waiting = 0;
    status->result = sky_sim_result(runner->sim);
    status->changed_at = runner->changed_at;
    status->overruns = runner->overruns;
    status->ticked_ns = runner->ticked_ns;
    status->why_no_bounds = sky_sim_why_no_bounds(runner->sim);
    status->tuning = *sky_sim_tuning(runner->sim);
    sky_error_set(&status->failure, SKY_FAILED, "", "%s", sky_sim_failure(runner->sim));
    leave(runner);
    for (size_t i = 0; i < count; i++) viz_history_add(history, records + i * runner->width);
}

bool viz_runner_learned(viz_runner *runner, viz_map *map, sky_findings *findings) {
    enter(runner);
    viz_map_take(map, sky_sim_learner(runner->sim), runner->latest ? runner->latest->input : NULL);
    const bool found = sky_controller_findings(sky_sim_controller(runner->sim), findings);
    leave(runner);
    return found;
}
