#include "viz/live/engine/fit.h"

#include "core/error.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct viz_fit {
    pthread_t thread;
    atomic_bool done;
    /* These are the thread's until it is joined. */
    sky_scenario *given, *fitted;
    uint64_t seed;
    sky_error error;
};

static void *work(void *argument) {
    viz_fit *fit = argument;
    fit->fitted = sky_scenario_fit_kernel(fit->given, fit->seed, &fit->error);
    fit->done = true;
    return NULL;
}

viz_fit *viz_fit_start(sky_scenario *scenario, uint64_t seed, sky_error *error) {
    viz_fit *fit = malloc(sizeof *fit);
    if (fit) *fit = (viz_fit){.given = scenario, .seed = seed};
    if (fit && pthread_create(&fit->thread, NULL, work, fit) == 0) return fit;
    sky_error_set(error, SKY_FAILED, "", "cannot start a thread to fit the kernel");
    sky_scenario_destroy(scenario);
    free(fit);
    return NULL;
}

bool viz_fit_is_done(const viz_fit *fit) { return fit->done; }

sky_scenario *viz_fit_finish(viz_fit *fit, sky_error *error) {
    pthread_join(fit->thread, NULL);
    sky_scenario *fitted = fit->fitted;
    if (!fitted && error) *error = fit->error;
    sky_scenario_destroy(fit->given);
    free(fit);
    return fitted;
}
