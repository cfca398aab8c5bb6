/* The scores of one trial. */
#ifndef SKY_SIM_METRICS_H
#define SKY_SIM_METRICS_H

#include <skysim/sim.h>

typedef enum sky_metric {
    SKY_TRACKING_MAX,
    SKY_TRACKING_RMS,
    SKY_PREDICTION_MAX,
    SKY_PREDICTION_RMS,
    SKY_EFFORT_RMS,
    SKY_EFFORT_MAX,
    SKY_POSITION_RMS,
    SKY_SETTLING_TIME,
    SKY_OVERSHOOT,
    SKY_SATURATION,
    SKY_OUT_OF_RANGE,
    SKY_EXPERTS,
    SKY_POINTS,
    SKY_LEARNER_BYTES,
    SKY_PREDICTION_COVERAGE,
    SKY_TUBE_COVERAGE,
    SKY_SIGMA_COVERAGE,
    SKY_PREDICTION_LOOSENESS,
    SKY_TUBE_LOOSENESS,
    SKY_ULTIMATE_BOUND,
    SKY_TICK_US_MEDIAN,
    SKY_TICK_US_P99,
    SKY_TICK_US_MAX,
    SKY_OVERRUNS,
    SKY_RISE_TIME, /* these two are infinite for never, and NaN without a step */
    SKY_STEP_SETTLING_TIME,
    SKY_TOOL_RMS, /* these two are NaN without reference.frame */
    SKY_TOOL_MAX,
    SKY_BAND_COVERAGE,
    SKY_METRIC_COUNT,
} sky_metric;

extern const char *const sky_metric_names[SKY_METRIC_COUNT + 1]; /* ends with NULL */

typedef struct sky_metric_description {
    const char *unit; /* empty if it has none, or the plant's own */
    const char *help;
    bool whole_run; /* `score_from` does not apply */
} sky_metric_description;

extern const sky_metric_description sky_metrics[SKY_METRIC_COUNT];

/* SKY_METRIC_COUNT if there is no such metric. */
sky_metric sky_metric_find(const char *name);

/* What happened in a trial that its user should know. */
typedef enum sky_warning {
    SKY_WARN_LEFT_DOMAIN,
    SKY_WARN_SATURATED,
    SKY_WARN_GAMMA,
    SKY_WARN_LYAPUNOV,
    SKY_WARN_JOINT_RANGE,
    SKY_WARN_LEARNER_FULL,
    SKY_WARN_REFERENCE_HELD,
    SKY_WARN_BOUND_MISSED,
    SKY_WARN_RUNAWAY,
    SKY_WARNING_COUNT,
} sky_warning;

const char *sky_warning_name(sky_warning warning); /* for JSON, such as "left_domain" */
const char *sky_warning_text(sky_warning warning); /* what it means and what to do */

/* Plain data. NaN marks a metric that is undefined; a failed trial has no tracking scores. */
typedef struct sky_result {
    sky_trial_status status;
    unsigned warnings; /* bit k is sky_warning k */
    double metrics[SKY_METRIC_COUNT];
} sky_result;

/* min ≤ metric ≤ max; the side not given is infinite. */
typedef struct sky_requirement {
    const char *metric; /* a valid name */
    double min, max;
} sky_requirement;

/* A failed trial, or an undefined metric, does not meet it. */
bool sky_requirement_met(const sky_requirement *requirement, const sky_result *result);

const char *sky_trial_status_name(sky_trial_status status);

#endif
