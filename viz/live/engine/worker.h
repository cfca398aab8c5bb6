/* A thread that works on the latest of the window's requests, and hands its results back. */
#ifndef VIZ_WORKER_H
#define VIZ_WORKER_H

#include <skysim/sim.h>
#include <stdatomic.h>

typedef struct viz_worker viz_worker;

typedef struct viz_request {
    sky_scenario
        *scenario; /* it passes to the worker, and then to the task; NULL asks for nothing */
    uint64_t seed, trial;
} viz_request;

typedef struct viz_task {
    void (*run)(viz_worker *worker, viz_request request);
    size_t result_size;
    bool keeps_late; /* a result is handed back even if a newer request is waiting */
} viz_task;

viz_worker *viz_worker_create(const viz_task *task, sky_error *error);
void viz_worker_destroy(viz_worker *worker);

/* In place of any earlier request. It does not wait. */
void viz_worker_ask(viz_worker *worker, viz_request request);

/* Copy the latest result, if there is a new one. */
bool viz_worker_collect(viz_worker *worker, void *result);

/* Whether a result is still to be collected, now or later. */
bool viz_worker_is_busy(viz_worker *worker);

/* For the task: it may publish any number of results, and should stop once it is outdated. */
void viz_worker_publish(viz_worker *worker, const void *result);
const atomic_bool *viz_worker_outdated(const viz_worker *worker);

#endif
