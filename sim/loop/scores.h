/* Running sums over a trial's ticks, in a fixed space. Start as {0}. */
#ifndef SKY_SIM_SCORES_H
#define SKY_SIM_SCORES_H

#include "sim/loop/histogram.h"
#include "sim/loop/transient.h"
#include "sim/process/layout.h"

typedef struct sky_magnitude {
    double squares, largest;
} sky_magnitude;

/* How often a bound held, among the ticks that had one. */
typedef struct sky_coverage {
    uint64_t tried, held;
} sky_coverage;

typedef struct sky_scores {
    /* Over every tick. */
    uint64_t ticks, saturated, out_of_range, overruns;
    double effort_peak;
    sky_transient transient;
    double reference[SKY_MAX_STATES];  /* of the tick before */
    double joint_step[SKY_MAX_JOINTS]; /* e just after its reference jumped; 0 if it has not */
    bool from_peak; /* the largest e stands for the first, which in mid-run is next to nothing */
    sky_histogram tick_us;

    /* Over the scored ticks. */
    uint64_t scored;
    sky_magnitude tracking, prediction, effort, tool;
    double position_squares[SKY_MAX_STATES];
    double ultimate;
    sky_coverage eta, tube, sigma, band;
    sky_histogram eta_looseness, tube_looseness;
} sky_scores;

/* What the scores need of a tick, beyond its public record. */
typedef struct sky_tick_notes {
    const double *z;   /* [outputs] */
    double tool_error; /* NaN without a tool's path */
    double settling_band;
    bool stepped; /* z has jumped, in a way that the tick's reference does not show */
    bool scored, overrun, out_of_range;
    bool has_variance; /* a learner made the prediction */
    sky_coverage band; /* over the outputs of the tick's observation */
} sky_tick_notes;

void sky_scores_add(sky_scores *scores, const sky_layout *layout, const sky_tick *tick,
                    const sky_tick_notes *notes);

/* Fill metrics [SKY_METRIC_COUNT], but for the learner's usage. A trial that has `failed` keeps
 * only its counts and times. */
void sky_scores_read(const sky_scores *scores, bool failed, double *metrics);

double sky_scores_joint_rms(const sky_scores *scores, size_t joint);

#endif
