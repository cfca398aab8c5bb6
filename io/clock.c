#include "io/clock.h"

#include <time.h>

static const int64_t ns_per_second = 1000000000;

int64_t sky_clock_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * ns_per_second + now.tv_nsec;
}

void sky_clock_sleep_until(int64_t deadline_ns) {
    const struct timespec deadline = {deadline_ns / ns_per_second, deadline_ns % ns_per_second};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL);
}
