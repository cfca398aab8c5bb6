/* The samples that a learner would be shown in a few trials of a scenario. */
#ifndef SKY_EXPERIMENTS_AUTO_KERNEL_RECORD_H
#define SKY_EXPERIMENTS_AUTO_KERNEL_RECORD_H

#include "sim/loop/sim.h"

#include <math.h>

enum { SKY_MOST_PILOT_TRIALS = 4 };

typedef struct sky_record {
    sky_listener listener;
    size_t inputs, outputs;
    size_t rows, room;
    double *x; /* [rows][inputs] */
    double *y; /* [rows][outputs] */
    size_t trials;
    size_t starts[SKY_MOST_PILOT_TRIALS]; /* [trials] each one's first row */
    double tracking;   /* the largest RMS error of a finished trial; infinite if there is none */
    char failure[600]; /* why the last trial that failed did so */
} sky_record;

/* Run the trials, with the scenario's learner or with none. Their random numbers are not those of
 * any trial of a campaign. A trial that fails is no error. Free the record in either case. */
bool sky_record_make(sky_record *record, const sky_scenario *scenario, bool learning, uint64_t seed,
                     sky_error *error);

/* Whether the samples are from trials that ran to their end. */
static inline bool sky_record_finished(const sky_record *record) {
    return record->tracking < INFINITY;
}

void sky_record_free(sky_record *record);

#endif
