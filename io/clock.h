/* The monotonic clock, and pacing by absolute deadlines on it. */
#ifndef SKY_IO_CLOCK_H
#define SKY_IO_CLOCK_H

#include <stdint.h>

int64_t sky_clock_ns(void);

/* It may return early if a signal arrives. */
void sky_clock_sleep_until(int64_t deadline_ns);

#endif
