/* Paces ticks to the wall clock by absolute deadlines, and keeps account of how well that went.
 *
 * A tick that ends after the next one was due is an overrun. No tick is ever skipped, so the
 * results do not depend on the pacing. The deadlines that were missed are given up rather than
 * chased in a burst: the next tick waits for the first deadline that still lies ahead. */
#ifndef SKY_SIM_PACER_H
#define SKY_SIM_PACER_H

#include "sim/loop/histogram.h"

#include <skysim/base.h>

typedef struct sky_pacer {
    double step_ns;
    int64_t start_ns, woken_ns;
    int64_t grace_ns; /* a tick that ends no later than this is caught up on, and is no overrun */
    uint64_t slot;    /* the next tick is due at start + slot · step */
    uint64_t overruns;
    sky_histogram compute_us;  /* from waking to the end of the tick's work, plant included */
    sky_histogram lateness_us; /* from the deadline to waking */
} sky_pacer;

void sky_pacer_start(sky_pacer *pacer, double step);

int64_t sky_pacer_deadline(const sky_pacer *pacer);

/* Begin the next tick if it is due, for a caller that does its own sleeping. */
bool sky_pacer_begin(sky_pacer *pacer);

/* Sleep until the next tick is due. False if a signal came first. */
bool sky_pacer_wait(sky_pacer *pacer);

/* The tick's work ended at this time. True if that is an overrun. */
bool sky_pacer_done(sky_pacer *pacer, int64_t now_ns);

/* Ask the system for what a real-time loop wants. The error says how to be allowed. */
bool sky_request_priority(int priority, sky_error *error);
bool sky_request_locked_memory(sky_error *error);

#endif
