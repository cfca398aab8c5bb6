/* The scores of one trial. */
#ifndef SKY_SIM_METRICS_H
#define SKY_SIM_METRICS_H

#include <skysim/sim.h>

/* The enum's name, the name in results, the unit, the span and the meaning. The rise time and
 * the step's settling time are infinite for never. */
#define SKY_METRICS(X)                                                                             \
    X(TRACKING_MAX, "tracking_max", "", SCORED, "the largest ‖z‖, where z = [e; ė]")               \
    X(TRACKING_RMS, "tracking_rms", "", SCORED, "the RMS of ‖z‖")                                  \
    X(PREDICTION_MAX, "prediction_max", "", SCORED, "the largest ‖d − μ‖")                         \
    X(PREDICTION_RMS, "prediction_rms", "", SCORED, "the RMS of ‖d − μ‖")                          \
    X(EFFORT_RMS, "effort_rms", "", SCORED, "the RMS of ‖u‖")                                      \
    X(EFFORT_MAX, "effort_max", "", WHOLE, "the largest ‖u‖")                                      \
    X(POSITION_RMS, "position_rms", "", SCORED, "the RMS of ‖e‖")                                  \
    X(SETTLING_TIME, "settling_time", "s", WHOLE,                                                  \
      "from when ‖e‖ stays within `settling_band` of its peak")                                    \
    X(OVERSHOOT, "overshoot", "", WHOLE, "how far e swings past zero, as a share of the step")     \
    X(SATURATION, "saturation", "", WHOLE, "the share of ticks at a torque limit")                 \
    X(OUT_OF_RANGE, "out_of_range", "", WHOLE, "the share of ticks with a joint out of its range") \
    X(EXPERTS, "experts", "", WHOLE, "the learner's experts at the end")                           \
    X(POINTS, "points", "", WHOLE, "the points that it holds at the end")                          \
    X(LEARNER_BYTES, "learner_bytes", "bytes", WHOLE, "the memory that it uses at the end")        \
    X(PREDICTION_COVERAGE, "prediction_coverage", "", SCORED,                                      \
      "the share of ticks with d within μ ± η")                                                    \
    X(TUBE_COVERAGE, "tube_coverage", "", SCORED, "the share of ticks with ‖z‖ inside the tube")   \
    X(SIGMA_COVERAGE, "sigma_coverage", "", SCORED, "how often d lay within μ ± 2σ")               \
    X(PREDICTION_LOOSENESS, "prediction_looseness", "", SCORED, "the median of ‖η‖ ÷ ‖d − μ‖")     \
    X(TUBE_LOOSENESS, "tube_looseness", "", SCORED, "the median of the tube's radius ÷ ‖z‖")       \
    X(ULTIMATE_BOUND, "ultimate_bound", "", SCORED, "on ‖z‖, from the largest ‖η‖")                \
    X(TICK_US_MEDIAN, "tick_us_median", "µs", WHOLE,                                               \
      "a tick's median time in controller and learner, to 1%")                                     \
    X(TICK_US_P99, "tick_us_p99", "µs", WHOLE, "its 99th percentile")                              \
    X(TICK_US_MAX, "tick_us_max", "µs", WHOLE, "its largest value")                                \
    X(OVERRUNS, "overruns", "", WHOLE,                                                             \
      "ticks that took longer than `step`; in real time, missed deadlines")                        \
    X(RISE_TIME, "rise_time", "s", WHOLE, "from 10% to 90% of the step")                           \
    X(STEP_SETTLING_TIME, "step_settling_time", "s", WHOLE,                                        \
      "from the step until ‖e‖ stays within `settling_band` of its size")                          \
    X(TOOL_RMS, "tool_rms", "m", SCORED,                                                           \
      "the RMS distance of `reference.frame` from its position")                                   \
    X(TOOL_MAX, "tool_max", "m", SCORED, "the largest such distance")                              \
    X(BAND_COVERAGE, "band_coverage", "", SCORED, "the share of observations within μ ± band")

#define SKY_METRIC_NAME(id, name, unit, span, help) SKY_##id,
typedef enum sky_metric { SKY_METRICS(SKY_METRIC_NAME) SKY_METRIC_COUNT } sky_metric;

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
