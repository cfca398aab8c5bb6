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

/* One batch in progress. As a queue it stands before the caller's, for threads and ranks alike. */
typedef struct pool {
    sky_job_queue front;
    sky_job_queue *queue;
    sky_workers *workers;
    const sky_batch *batch;
    atomic_bool stopped;
    pthread_mutex_t lock; /* over the queues, the workers' counts and the fields below */
    pthread_cond_t left;  /* a thread has ended */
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

static bool take(sky_job_queue *front, sky_job *job) {
    pool *self = (pool *)front;
    if (is_stopped(self) || !self->queue->take(self->queue, job)) return false;
    front->length--;
    return true;
}

static bool deliver(sky_job_queue *front, const sky_trial_record *record, sky_error *error) {
    pool *self = (pool *)front;
    if (self->failed) return true;
    self->workers->done++;
    if (!self->queue->deliver(self->queue, record, error)) fail(self, error);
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
    sky_sim *kept[SKY_KEPT_SIMS] = {0};
    /* Each reserves its learner's storage, and under a cap a reserve counts in full. */
    const size_t slots = sky_memory_is_capped() ? 1 : SKY_KEPT_SIMS;
    sky_trial_record record;
    sky_error reason = {0};
    pthread_mutex_lock(&self->lock);
    for (sky_job job; take(&self->front, &job);) {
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
        if (ended) deliver(&self->front, &record, &reason);
        else if (!*sim) fail(self, &reason);
    }
    self->working--;
    pthread_cond_signal(&self->left);
    pthread_mutex_unlock(&self->lock);
    for (size_t i = 0; i < SKY_KEPT_SIMS; i++) sky_sim_destroy(kept[i]);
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
    if (threads > SKY_MAX_JOBS) threads = SKY_MAX_JOBS;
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
        if (!sky_leader_serve(leader, &self->front, &reason)) fail(self, &reason);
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
static bool run_pool(sky_workers *workers, const sky_batch *batch, sky_job_queue *queue,
                     sky_leader *leader, sky_error *error) {
    pool self = {.front = {take, deliver, queue->length},
                 .queue = queue,
                 .workers = workers,
                 .batch = batch,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .left = PTHREAD_COND_INITIALIZER,
                 .error = error};
    pthread_t threads[SKY_MAX_JOBS];
    const int blas_threads = sky_blas_hold();
    const size_t wanted = count_threads(workers, queue->length);
    size_t started = 0;
    int cause = 0;
    pthread_mutex_lock(&self.lock);
    while (started < wanted && !(cause = pthread_create(&threads[started], NULL, work, &self)))
        self.working = ++started;
    supervise(&self, leader);
    pthread_mutex_unlock(&self.lock);
    for (size_t i = 0; i < started; i++) pthread_join(threads[i], NULL);
    sky_blas_release(blas_threads);
    return started ? !self.failed : sky_fail(error, "cannot start a thread: %s", strerror(cause));
}

bool sky_workers_run(sky_workers *workers, const sky_batch *batch, sky_job_queue *queue,
                     sky_error *error) {
    if (queue->length == 0) return true;
    if (workers->total < workers->done + queue->length)
        workers->total = workers->done + queue->length;
    sky_leader leader = {.mpi = workers->mpi};
    return (!workers->mpi || sky_leader_share(&leader, batch, error)) &&
           run_pool(workers, batch, queue, &leader, error);
}

void sky_workers_follow(const sky_workers *workers) {
    sky_workers own = *workers;
    for (sky_follower follower; sky_follower_begin(&follower, workers->mpi);) {
        if (!follower.failed)
            follower.failed |= !run_pool(&own, &follower.batch, &follower.queue, &(sky_leader){0},
                                         &follower.error);
        sky_follower_end(&follower);
    }
}

void sky_workers_dismiss(const sky_workers *workers) {
    if (workers->mpi) sky_leader_dismiss(workers->mpi);
}

/* ---- A list as a queue ---- */

typedef struct job_list {
    sky_job_queue queue;
    const sky_job *jobs;
    sky_trial_record *records;
    size_t taken, delivered;
} job_list;

static bool take_listed(sky_job_queue *queue, sky_job *job) {
    job_list *list = (job_list *)queue;
    if (list->taken == queue->length) return false;
    *job = list->jobs[list->taken];
    job->tag = list->taken++;
    return true;
}

static bool deliver_listed(sky_job_queue *queue, const sky_trial_record *record, sky_error *error) {
    (void)error;
    job_list *list = (job_list *)queue;
    list->records[record->job.tag] = *record;
    list->delivered++;
    return true;
}

bool sky_workers_run_list(sky_workers *workers, const sky_batch *batch, const sky_job *jobs,
                          size_t count, sky_trial_record *records, sky_error *error) {
    job_list list = {{take_listed, deliver_listed, count}, .jobs = jobs, .records = records};
    return sky_workers_run(workers, batch, &list.queue, error) &&
           (list.delivered == count || sky_fail(error, "interrupted"));
}
