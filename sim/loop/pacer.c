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

int64_t sky_pacer_deadline(const sky_pacer *pacer) {
    return pacer->start_ns + llround((double)pacer->slot * pacer->step_ns);
}

bool sky_pacer_begin(sky_pacer *pacer) {
    pacer->woken_ns = sky_clock_ns();
    const int64_t late_ns = pacer->woken_ns - sky_pacer_deadline(pacer);
    if (late_ns >= 0) sky_histogram_add(&pacer->lateness_us, 1e-3 * (double)late_ns);
    return late_ns >= 0;
}

bool sky_pacer_wait(sky_pacer *pacer) {
    sky_clock_sleep_until(sky_pacer_deadline(pacer));
    return sky_pacer_begin(pacer);
}

bool sky_pacer_done(sky_pacer *pacer, int64_t now_ns) {
    sky_histogram_add(&pacer->compute_us, 1e-3 * (double)(now_ns - pacer->woken_ns));
    pacer->slot++;
    if (now_ns <= sky_pacer_deadline(pacer) + pacer->grace_ns) return false;
    pacer->overruns++;
    pacer->slot = (uint64_t)ceil((double)(now_ns - pacer->start_ns) / pacer->step_ns);
    return true;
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
