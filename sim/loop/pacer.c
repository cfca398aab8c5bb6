#include "sim/loop/pacer.h"

#include "core/error.h"
#include "io/clock.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

void sky_pacer_start(sky_pacer *pacer, double step) {
    prctl(PR_SET_TIMERSLACK, 1UL); /* or the kernel may wake us 50 µs late to save power */
    memset(pacer, 0, sizeof *pacer);
    pacer->step_ns = 1e9 * step;
    pacer->start_ns = sky_clock_ns();
}

static int64_t deadline(const sky_pacer *pacer) {
    return pacer->start_ns + llround((double)pacer->slot * pacer->step_ns);
}

bool sky_pacer_wait(sky_pacer *pacer) {
    sky_clock_sleep_until(deadline(pacer));
    pacer->woken_ns = sky_clock_ns();
    if (pacer->woken_ns < deadline(pacer)) return false;
    sky_histogram_add(&pacer->lateness_us, 1e-3 * (double)(pacer->woken_ns - deadline(pacer)));
    return true;
}

void sky_pacer_done(sky_pacer *pacer, int64_t now_ns) {
    sky_histogram_add(&pacer->compute_us, 1e-3 * (double)(now_ns - pacer->woken_ns));
    pacer->slot++;
    if (now_ns <= deadline(pacer)) return;
    pacer->overruns++;
    pacer->slot = (uint64_t)ceil((double)(now_ns - pacer->start_ns) / pacer->step_ns);
}

bool sky_request_priority(int priority, sky_error *error) {
    const struct sched_param parameters = {.sched_priority = priority};
    const int cause = pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters);
    return cause == 0 ||
           sky_fail(error, "no real-time priority (%s); it needs CAP_SYS_NICE or `ulimit -r %d`",
                    strerror(cause), priority);
}

bool sky_request_locked_memory(sky_error *error) {
    return mlockall(MCL_CURRENT) == 0 ||
           sky_fail(error,
                    "memory is not locked (%s); it needs CAP_IPC_LOCK or `ulimit -l unlimited`",
                    strerror(errno));
}
