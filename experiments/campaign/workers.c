#include "experiments/campaign/workers.h"

#include "core/fit/threads.h"
#include "experiments/campaign/ranks.h"
#include "sim/loop/sim.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    MOST_THREADS = 1024,
    KEPT_SIMS = 12, /* a thread keeps the simulations of this many neighbouring variants */
};

/* One batch in progress. */
typedef struct pool {
    sky_job_queue own;    /* the batch's trials, for this rank's threads and for other ranks */
    sky_job_queue *queue; /* that one or, on another rank, the leader's */
    sky_workers *workers;
    const sky_batch *batch;
    sky_collector *collector;
    atomic_bool stopped;
    pthread_mutex_t lock; /* over the queue, the workers' counts and the fields below */
    pthread_cond_t left;  /* a thread has ended */
    uint64_t position;    /* of the next job */
    size_t working;
    bool failed;
    sky_error *error; /* the first failure */
} pool;

static bool is_stopped(const pool *self) {
    const atomic_bool *cancel = self->workers->cancel;
    return atomic_load_explicit(&self->stopped, memory_order_relaxed) ||
           (cancel && atomic_load_explicit(cancel, memory_order_relaxed));
}

static void fail(pool *self, const sky_error *reason) {
    if (!self->failed && self->error) *self->error = *reason;
    self->failed = true;
    self->stopped = true;
}

/* Variants go in groups whose simulations a thread can keep, and each group trial by trial. */
static sky_job job_at(const sky_batch *batch, uint64_t position) {
    const uint64_t per_group = (uint64_t)KEPT_SIMS * batch->trials;
    const uint64_t first = position / per_group * KEPT_SIMS, within = position % per_group;
    const uint64_t size = batch->count - first < KEPT_SIMS ? batch->count - first : KEPT_SIMS;
    const uint64_t place = within / size;
    return (sky_job){first + within % size, batch->numbers ? batch->numbers[place] : place, place};
}

static bool take(sky_job_queue *queue, sky_job *job) {
    pool *self = (pool *)queue;
    if (is_stopped(self) || !queue->length) return false;
    do *job = job_at(self->batch, self->position++);
    while (self->collector->has && self->collector->has(self->collector, *job));
    queue->length--;
    return true;
}

static bool deliver(sky_job_queue *queue, const sky_trial_record *record, sky_error *error) {
    pool *self = (pool *)queue;
    if (self->failed) return true;
    self->workers->done += !self->batch->brief;
    if (self->collector->deliver(self->collector, record, error)) self->collector->collected++;
    else fail(self, error);
    return !self->failed;
}

/* ---- A worker thread ---- */

static double finite_or_nan(double value) { return isfinite(value) ? value : NAN; }

sky_trial_record sky_trial_not_run(sky_job job, const char *reason) {
    sky_trial_record record = {.job = job, .status = SKY_TRIAL_DIVERGED};
    for (size_t i = 0; i < SKY_MAX_VALUES; i++) record.values[i] = NAN;
    snprintf(record.failure, sizeof record.failure, "%.*s", (int)sizeof record.failure - 1, reason);
    return record;
}

static void record_draws(const sky_batch *batch, sky_drawn drawn, double *values) {
    for (size_t i = 0; i < batch->drawn_count; i++) {
        size_t k = 0;
        while (k < drawn.count && strcmp(drawn.names[k], batch->drawn_names[i]) != 0) k++;
        values[i] = k < drawn.count ? finite_or_nan(drawn.values[k]) : NAN;
    }
}

/* False if the pool was stopped before the trial ended. */
static bool run_trial(const pool *self, sky_sim *sim, sky_job job, sky_trial_record *record) {
    const sky_batch *batch = self->batch;
    *record = (sky_trial_record){.job = job};
    /* An impossible draw, such as a negative mass, fails this trial only: it has no ticks. */
    sky_sim_begin(sim, batch->seed, job.trial, NULL);
    record_draws(batch, sky_sim_drawn(sim), record->values + SKY_METRIC_COUNT);
    sky_curve_builder curves = {.scenario = batch->scenarios[job.variant],
                                .curves = &record->curves};
    for (const sky_tick *tick; (tick = sky_sim_tick(sim));) {
        if (is_stopped(self)) return false;
        if (job.trial < batch->curve_trials) sky_curve_add(&curves, tick);
    }
    const sky_result result = sky_sim_result(sim);
    record->status = result.status;
    record->warnings = result.warnings;
    for (sky_metric i = 0; i < SKY_METRIC_COUNT; i++)
        record->values[i] =
            sky_can_be_never(i) ? result.metrics[i] : finite_or_nan(result.metrics[i]);
    snprintf(record->failure, sizeof record->failure, "%s", sky_sim_failure(sim));
    if (result.status != SKY_TRIAL_OK) record->curves.bins = 0;
    return true;
}

static void *work(void *argument) {
    pool *self = argument;
    sky_sim *kept[KEPT_SIMS] = {0};
    /* Each reserves its learner's storage, and under a cap a reserve counts in full. */
    const size_t slots = sky_memory_is_capped() ? 1 : KEPT_SIMS;
    sky_trial_record record;
    sky_error reason = {0};
    pthread_mutex_lock(&self->lock);
    for (sky_job job; !is_stopped(self) && self->queue->take(self->queue, &job);) {
        pthread_mutex_unlock(&self->lock);
        const sky_scenario *scenario = self->batch->scenarios[job.variant];
        sky_sim **sim = &kept[job.variant % slots];
        if (!*sim || sky_sim_scenario(*sim) != scenario) {
            sky_sim_destroy(*sim);
            *sim = sky_sim_create(scenario, &reason);
        }
        const bool excused = !*sim && self->batch->lenient && reason.status == SKY_BAD_INPUT;
        if (excused) record = sky_trial_not_run(job, reason.message);
        const bool ended = *sim ? run_trial(self, *sim, job, &record) : excused;
        pthread_mutex_lock(&self->lock);
        if (ended) self->queue->deliver(self->queue, &record, &reason);
        else if (!*sim) fail(self, &reason);
    }
    self->working--;
    pthread_cond_signal(&self->left);
    pthread_mutex_unlock(&self->lock);
    for (size_t i = 0; i < KEPT_SIMS; i++) sky_sim_destroy(kept[i]);
    return NULL;
}

/* ---- The calling thread ---- */

size_t sky_cores(void) {
    cpu_set_t allowed;
    const long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : sysconf(_SC_NPROCESSORS_ONLN);
    return cores > 1 ? (size_t)cores : 1;
}

static size_t count_threads(const sky_workers *workers, uint64_t jobs) {
    size_t threads = workers->threads ? workers->threads : sky_cores();
    if (!workers->threads && workers->mpi) {
        const long share = sysconf(_SC_NPROCESSORS_ONLN) / workers->mpi->neighbours;
        if (share < (long)threads) threads = share > 1 ? (size_t)share : 1;
    }
    if (threads > MOST_THREADS) threads = MOST_THREADS;
    if (threads > jobs) threads = (size_t)jobs;
    /* Under a cap on memory, each thread needs room for its stack, heap and simulations. */
    const size_t fitting = sky_blas_reserve(threads, (size_t)256 << 20);
    return fitting ? fitting : 1;
}

/* Answer the other ranks and call the watcher until all work has ended. It holds the lock. */
static void supervise(pool *self, sky_leader *leader) {
    sky_workers *workers = self->workers;
    for (;;) {
        sky_error reason;
        if (!sky_leader_serve(leader, self->queue, &reason)) fail(self, &reason);
        sky_watcher *watcher = workers->watcher;
        if (watcher && !watcher->progress(watcher, workers->done, workers->total))
            self->stopped = true;
        if (!self->working && !leader->busy) return;
        struct timespec time;
        clock_gettime(CLOCK_MONOTONIC, &time);
        const long ns = time.tv_nsec + (leader->busy ? 2 : 100) * 1000000L;
        time = (struct timespec){time.tv_sec + ns / 1000000000, ns % 1000000000};
        pthread_cond_clockwait(&self->left, &self->lock, CLOCK_MONOTONIC, &time);
    }
}

/* Fewer threads than wanted give the same results, so only none at all is a failure. */
static bool run_pool(pool *self, sky_leader *leader) {
    pthread_t threads[MOST_THREADS];
    const int blas_threads = sky_blas_hold();
    const size_t wanted = count_threads(self->workers, self->queue->length);
    size_t started = 0;
    int cause = 0;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->left, NULL);
    pthread_mutex_lock(&self->lock);
    while (started < wanted && !(cause = pthread_create(&threads[started], NULL, work, self)))
        self->working = ++started;
    supervise(self, leader);
    pthread_mutex_unlock(&self->lock);
    for (size_t i = 0; i < started; i++) pthread_join(threads[i], NULL);
    pthread_cond_destroy(&self->left);
    pthread_mutex_destroy(&self->lock);
    sky_blas_release(blas_threads);
    return started ? !self->failed
                   : sky_fail(self->error, "cannot start a thread: %s", strerror(cause));
}

bool sky_workers_run(sky_workers *workers, const sky_batch *batch, sky_collector *collector,
                     sky_error *error) {
    const uint64_t lacking = (uint64_t)batch->count * batch->trials - collector->collected;
    if (lacking == 0) return true;
    if (!batch->brief && workers->total < workers->done + lacking)
        workers->total = workers->done + lacking;
    pool self = {{take, deliver, lacking}, &self.own, workers, batch, collector, .error = error};
    sky_leader leader = {.mpi = workers->mpi};
    return (!workers->mpi || sky_leader_share(&leader, batch, error)) && run_pool(&self, &leader);
}

bool sky_workers_run_all(sky_workers *workers, const sky_batch *batch, sky_collector *collector,
                         sky_error *error) {
    return sky_workers_run(workers, batch, collector, error) &&
           (collector->collected == batch->count * batch->trials || sky_fail(error, "interrupted"));
}

void sky_workers_follow(sky_workers *workers) {
    for (sky_follower follower; sky_follower_begin(&follower, workers->mpi);) {
        pool self = {.queue = &follower.queue,
                     .workers = workers,
                     .batch = &follower.batch,
                     .error = &follower.error};
        if (!follower.failed) follower.failed |= !run_pool(&self, &(sky_leader){0});
        sky_follower_end(&follower);
    }
}
