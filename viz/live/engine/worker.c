#include "viz/live/engine/worker.h"

#include "core/error.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { NICENESS = 5 }; /* the window and the real-time trial come first */

struct viz_worker {
    const viz_task *task;
    pthread_t thread;
    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t asked;
    atomic_bool outdated;
    viz_request next;
    bool working, news, closing;
    unsigned char result[];
};

static void *work(void *argument) {
    viz_worker *worker = argument;
    /* On Linux this holds for one thread, and for those that it starts. */
    const id_t self = (id_t)gettid();
    setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + NICENESS);
    pthread_mutex_lock(&worker->lock);
    while (!worker->closing) {
        const viz_request request = worker->next;
        worker->working = request.scenario != NULL;
        if (!worker->working) {
            pthread_cond_wait(&worker->asked, &worker->lock);
            continue;
        }
        worker->next.scenario = NULL;
        worker->outdated = false;
        pthread_mutex_unlock(&worker->lock);
        worker->task->run(worker, request);
        pthread_mutex_lock(&worker->lock);
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

viz_worker *viz_worker_create(const viz_task *task, sky_error *error) {
    viz_worker *worker = malloc(sizeof *worker + task->result_size);
    if (!worker) return (void)sky_out_of_memory(error), NULL;
    *worker = (viz_worker){
        .task = task, .lock = PTHREAD_MUTEX_INITIALIZER, .asked = PTHREAD_COND_INITIALIZER};
    if (pthread_create(&worker->thread, NULL, work, worker) == 0) return worker;
    free(worker);
    return (void)sky_fail(error, "cannot start a thread"), NULL;
}

static void ask(viz_worker *worker, viz_request request, bool closing) {
    pthread_mutex_lock(&worker->lock);
    sky_scenario_destroy(worker->next.scenario);
    worker->next = request;
    worker->closing = closing;
    worker->outdated = true;
    worker->news = worker->news && worker->task->keeps_late;
    pthread_cond_signal(&worker->asked);
    pthread_mutex_unlock(&worker->lock);
}

void viz_worker_ask(viz_worker *worker, viz_request request) { ask(worker, request, false); }

void viz_worker_destroy(viz_worker *worker) {
    if (!worker) return;
    ask(worker, (viz_request){0}, true);
    pthread_join(worker->thread, NULL);
    free(worker);
}

bool viz_worker_collect(viz_worker *worker, void *result) {
    pthread_mutex_lock(&worker->lock);
    const bool news = worker->news;
    if (news) memcpy(result, worker->result, worker->task->result_size);
    worker->news = false;
    pthread_mutex_unlock(&worker->lock);
    return news;
}

bool viz_worker_is_busy(viz_worker *worker) {
    pthread_mutex_lock(&worker->lock);
    const bool busy = worker->next.scenario || worker->working || worker->news;
    pthread_mutex_unlock(&worker->lock);
    return busy;
}

void viz_worker_publish(viz_worker *worker, const void *result) {
    pthread_mutex_lock(&worker->lock);
    if (!worker->outdated || worker->task->keeps_late) {
        memcpy(worker->result, result, worker->task->result_size);
        worker->news = true;
    }
    pthread_mutex_unlock(&worker->lock);
}

const atomic_bool *viz_worker_outdated(const viz_worker *worker) { return &worker->outdated; }
