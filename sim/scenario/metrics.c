/* The names and words that results are reported with. */
#include "sim/scenario/metrics.h"

#include <string.h>

enum { SCORED, WHOLE };
#define NAME(id, name, unit, span, help) [SKY_##id] = (name),
#define DESCRIPTION(id, name, unit, span, help) [SKY_##id] = {(unit), (help), (span) == WHOLE},
const char *const sky_metric_names[SKY_METRIC_COUNT + 1] = {SKY_METRICS(NAME)};
const sky_metric_description sky_metrics[SKY_METRIC_COUNT] = {SKY_METRICS(DESCRIPTION)};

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
