/* The names and words that results are reported with. */
#include "sim/scenario/metrics.h"

#include <string.h>

/* The enum's name, the name in results, the unit, the span and the meaning. */
#define METRICS(X)                                                                                 \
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

enum { SCORED, WHOLE };
#define NAME(id, name, unit, span, help) [SKY_##id] = (name),
#define DESCRIPTION(id, name, unit, span, help) [SKY_##id] = {(unit), (help), (span) == WHOLE},
const char *const sky_metric_names[SKY_METRIC_COUNT + 1] = {METRICS(NAME)};
const sky_metric_description sky_metrics[SKY_METRIC_COUNT] = {METRICS(DESCRIPTION)};

sky_metric sky_metric_find(const char *name) {
    sky_metric metric = 0;
    while (metric < SKY_METRIC_COUNT && strcmp(sky_metric_names[metric], name) != 0) metric++;
    return metric;
}

bool sky_requirement_met(const sky_requirement *requirement, const sky_result *result) {
    const sky_metric metric = sky_metric_find(requirement->metric);
    return result->status == SKY_TRIAL_OK && metric < SKY_METRIC_COUNT &&
           result->metrics[metric] >= requirement->min &&
           result->metrics[metric] <= requirement->max;
}

static const struct {
    const char *name, *text;
} warnings[SKY_WARNING_COUNT] = {
    [SKY_WARN_LEFT_DOMAIN] =
        {"left_domain", "the state left the domain that the bounds assume; widen bounds.domain"},
    [SKY_WARN_SATURATED] = {"saturated", "the torque saturated, so the tracking bound is not "
                                         "guaranteed; lower the gains or raise actuators.limit"},
    [SKY_WARN_GAMMA] = {"gamma_contradicted",
                        "the data contradict Γ, so the bounds are not guaranteed; raise "
                        "bounds.gamma, or check the kernel and its noise"},
    [SKY_WARN_LYAPUNOV] = {"lyapunov_condition",
                           "V did not fall as fast as system.alpha says, so the tracking bound is "
                           "not guaranteed; check the law, V, α and controller.epsilon"},
    [SKY_WARN_JOINT_RANGE] =
        {"joint_range",
         "a joint left its range, and the simulation has no end stops; check the reference"},
    [SKY_WARN_LEARNER_FULL] = {"learner_full",
                               "the exact GP was full and learned nothing more; raise "
                               "learner.max_points or choose another learner"},
    [SKY_WARN_REFERENCE_HELD] = {"reference_held",
                                 "the run went outside the times of reference.file, where the "
                                 "reference stands still; `skysim check` shows those times: match "
                                 "the duration to them, or set reference.repeat"},
    [SKY_WARN_BOUND_MISSED] =
        {"bound_missed", "a bound failed on over 1% of the scored ticks, so do not rely on it; "
                         "raise the kernel's noise, or give learner.inputs all that d depends on"},
    [SKY_WARN_RUNAWAY] = {"runaway_state", "a state grows without bound, though the error stays "
                                           "below diverged_at; `skysim run` names it"},
};

const char *sky_warning_name(sky_warning warning) { return warnings[warning].name; }
const char *sky_warning_text(sky_warning warning) { return warnings[warning].text; }

const char *sky_trial_status_name(sky_trial_status status) {
    static const char *const names[] = {
        [SKY_TRIAL_RUNNING] = "interrupted",
        [SKY_TRIAL_OK] = "ok",
        [SKY_TRIAL_DIVERGED] = "diverged",
        [SKY_TRIAL_SOLVER_FAILED] = "solver_failed",
    };
    return names[status];
}
