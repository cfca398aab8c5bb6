#include "experiments/campaign/crew.h"

#include "core/fit/threads.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

size_t sky_cores(void) {
    cpu_set_t allowed;
    const long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : sysconf(_SC_NPROCESSORS_ONLN);
    return cores > 1 ? (size_t)cores : 1;
}

typedef struct crew {
    const sky_plan *plan;
    sky_desk *desk;
    atomic_bool stopped;
    pthread_mutex_t lock; /* over the desk and the fields below */
    pthread_cond_t left;  /* a worker has ended */
    size_t working;
    bool failed;
    sky_error *error;
} crew;

typedef struct kept_sim {
    size_t variant;
    sky_sim *sim;
} kept_sim;

static bool is_stopped(const crew *team) {
    return atomic_load_explicit(&team->stopped, memory_order_relaxed);
}

static void fail_crew(crew *team, const sky_error *reason) {
    pthread_mutex_lock(&team->lock);
    if (!team->failed && team->error) *team->error = *reason;
    team->failed = true;
    team->stopped = true;
    pthread_mutex_unlock(&team->lock);
}

static sky_sim *sim_for(crew *team, kept_sim *kept, size_t variant) {
    kept_sim *slot = &kept[variant % SKY_KEPT_SIMS];
    if (slot->sim && slot->variant == variant) return slot->sim;
    sky_sim_destroy(slot->sim);
    sky_error reason;
    *slot = (kept_sim){variant, sky_sim_create(team->plan->variants[variant].scenario, &reason)};
    if (!slot->sim) fail_crew(team, &reason);
    return slot->sim;
}

static double finite_or_nan(double value) { return isfinite(value) ? value : NAN; }

static void record_draws(const sky_plan *plan, sky_drawn drawn, sky_trial_record *record) {
    for (size_t i = 0; i < drawn.count; i++)
        record->values[sky_plan_find_drawn(plan, drawn.names[i])] = finite_or_nan(drawn.values[i]);
}

static void record_result(const sky_sim *sim, sky_trial_record *record) {
    const sky_result result = sky_sim_result(sim);
    record->status = result.status;
    record->warnings = result.warnings;
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++)
        record->values[i] = finite_or_nan(result.metrics[i]);
    snprintf(record->failure, sizeof record->failure, "%s", sky_sim_failure(sim));
    if (result.status != SKY_TRIAL_OK) record->curves.bins = 0;
}

/* False if the crew was stopped before the trial ended. */
static bool run_trial(const crew *team, sky_sim *sim, sky_job job, sky_trial_record *record) {
    const sky_plan *plan = team->plan;
    *record = (sky_trial_record){.job = job};
    for (size_t i = 0; i < sky_plan_width(plan); i++) record->values[i] = NAN;
    /* An impossible draw, such as a negative mass, fails this trial only: it has no ticks. */
    sky_sim_begin(sim, plan->seed, job.trial, NULL);
    record_draws(plan, sky_sim_drawn(sim), record);
    sky_curve_builder builder = {.scenario = plan->variants[job.variant].scenario,
                                 .curves = &record->curves};
    const bool with_curves = job.trial < sky_curve_trials(plan);
    for (const sky_tick *tick; (tick = sky_sim_tick(sim));) {
        if (is_stopped(team)) return false;
        if (with_curves) sky_curve_add(&builder, tick);
    }
    record_result(sim, record);
    return true;
}

/* Hand in the record, if there is one, and get the next job. */
static bool visit_desk(crew *team, const sky_trial_record *record, sky_job *job) {
    pthread_mutex_lock(&team->lock);
    if (record && !team->desk->deliver(team->desk, record)) team->stopped = true;
    const bool more = !is_stopped(team) && team->desk->take(team->desk, job);
    pthread_mutex_unlock(&team->lock);
    return more;
}

static void *work(void *argument) {
    crew *team = argument;
    kept_sim kept[SKY_KEPT_SIMS] = {{0}};
    sky_trial_record record;
    sky_job job;
    for (const sky_trial_record *finished = NULL; visit_desk(team, finished, &job);
         finished = &record) {
        sky_sim *sim = sim_for(team, kept, job.variant);
        if (!sim || !run_trial(team, sim, job, &record)) break;
    }
    for (size_t i = 0; i < SKY_KEPT_SIMS; i++) sky_sim_destroy(kept[i].sim);
    pthread_mutex_lock(&team->lock);
    team->working--;
    pthread_cond_signal(&team->left);
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

static struct timespec time_after(long milliseconds) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    const long nanoseconds = time.tv_nsec + milliseconds * 1000000;
    return (struct timespec){time.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
}

/* The caller holds the lock. */
static void attend_until_done(crew *team) {
    sky_desk *desk = team->desk;
    while (team->working) {
        if (desk->attend && !desk->attend(desk)) team->stopped = true;
        const struct timespec deadline = time_after(desk->interval_ms ? desk->interval_ms : 100);
        pthread_cond_clockwait(&team->left, &team->lock, CLOCK_MONOTONIC, &deadline);
    }
}

static size_t crew_size(const sky_plan *plan, size_t jobs) {
    if (jobs == 0) jobs = sky_cores();
    if (jobs > SKY_MAX_JOBS) jobs = SKY_MAX_JOBS;
    if (jobs > sky_plan_runs(plan)) jobs = (size_t)sky_plan_runs(plan);
    /* Under a cap on memory, each worker needs room for its stack, heap and simulations. */
    const size_t fitting = sky_blas_reserve(jobs, (size_t)256 << 20);
    return jobs && !fitting ? 1 : fitting;
}

bool sky_crew_run(const sky_plan *plan, size_t jobs, sky_desk *desk, sky_error *error) {
    crew team = {.plan = plan,
                 .desk = desk,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .left = PTHREAD_COND_INITIALIZER,
                 .error = error};
    pthread_t threads[SKY_MAX_JOBS];
    const int blas_threads = sky_blas_hold();
    const size_t wanted = crew_size(plan, jobs);
    size_t started = 0;
    int cause = 0;
    pthread_mutex_lock(&team.lock);
    while (started < wanted && !(cause = pthread_create(&threads[started], NULL, work, &team)))
        team.working = ++started;
    attend_until_done(&team);
    pthread_mutex_unlock(&team.lock);
    for (size_t i = 0; i < started; i++) pthread_join(threads[i], NULL);
    sky_blas_release(blas_threads);
    /* Fewer workers than wanted give the same results. */
    if (cause && !started) return sky_fail(error, "cannot start a thread: %s", strerror(cause));
    return !team.failed;
}
