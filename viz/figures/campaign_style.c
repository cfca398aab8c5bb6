#include "viz/figures/campaign_style.h"

#include "viz/figures/campaign.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { LONG_TEXT = 28, CONTEXT = 5 }; /* bytes */

static bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }

/* A long text loses the start and the end that all of its siblings [count] share. */
static viz_label distinct_part(const char *text, const char *const *siblings, size_t count) {
    const size_t length = strlen(text);
    size_t start = length, end = length;
    for (size_t i = 0; i < count; i++) {
        const size_t other = strlen(siblings[i]);
        size_t same = 0;
        while (same < start && siblings[i][same] == text[same]) same++;
        start = same;
        for (same = 0; same < end && same < other; same++)
            if (siblings[i][other - 1 - same] != text[length - 1 - same]) break;
        end = same;
    }
    if (length <= LONG_TEXT || count < 2) return viz_format("%s", text);
    size_t to = length - end > start ? length - end : start;
    start = start > 2 * (size_t)CONTEXT ? start - CONTEXT : 0;
    to = length - to > 2 * (size_t)CONTEXT ? to + CONTEXT : length;
    while (continues_character(text[start]) && start) start--;
    while (continues_character(text[to])) to++;
    return viz_format("%s%.*s%s", start ? "…" : "", (int)(to - start), text + start,
                      to < length ? "…" : "");
}

viz_label viz_value_label(const sky_sweep_axis *axis, size_t index) {
    return distinct_part(axis->values[index], axis->values, axis->count);
}

viz_label viz_case_label(const sky_plan *plan, size_t variant) {
    const char *names[SKY_MAX_VARIANTS];
    const size_t cases = sky_plan_cases(plan);
    for (size_t i = 0; i < cases; i++) names[i] = plan->variants[i].case_name;
    return distinct_part(plan->variants[variant].case_name, names, cases);
}

static const char *last_word(const char *key) {
    const char *dot = strrchr(key, '.');
    return dot ? dot + 1 : key;
}

viz_label viz_variant_label(const sky_plan *plan, size_t variant) {
    const sky_sweep *sweep = &plan->sweep;
    viz_label label = {""};
    if (sky_plan_cases(plan) > 1 || plan->count == 1) label = viz_case_label(plan, variant);
    for (size_t i = 0; i < sweep->count; i++) {
        const sky_sweep_axis *axis = &sweep->axes[i];
        if (axis->count == 1) continue;
        const char *key = last_word(axis->key);
        for (size_t k = 0; k < sweep->count; k++)
            if (k != i && strcmp(last_word(sweep->axes[k].key), key) == 0) key = axis->key;
        const size_t place = sky_sweep_place(sweep, plan->variants[variant].point, i);
        label = viz_format("%s%s%s=%s", label.text, *label.text ? ", " : "", key,
                           viz_value_label(axis, place).text);
    }
    return label;
}

/* A case keeps its colour when only some cases run, unless two would then share one. */
viz_colour viz_case_colour(const sky_plan *plan, size_t variant) {
    const size_t cases = sky_plan_cases(plan);
    for (size_t i = 0; i < cases; i++)
        if (plan->variants[i].case_number >= VIZ_PALETTE_SIZE) return viz_palette(variant % cases);
    return viz_palette(plan->variants[variant].case_number);
}

viz_series viz_variant_series(const sky_plan *plan, size_t variant, viz_kind kind) {
    const double last = (double)sky_sweep_points(&plan->sweep) - 1;
    const double place = last > 0 ? (double)plan->variants[variant].point / last : 0.5;
    return (viz_series){
        .kind = kind, .colour = viz_case_colour(plan, variant), .shade = 1.1 * (place - 0.5)};
}

const sky_units *viz_plan_units(const sky_plan *plan) {
    for (size_t i = 1; i < plan->count; i++)
        if (plan->variants[i].units != plan->variants->units)
            return sky_units_of(NULL, plan->variants->scenario, 0, 0);
    return plan->variants->units;
}

viz_label viz_metric_label(const sky_plan *plan, sky_metric metric) {
    const sky_units *units = viz_plan_units(plan);
    const char *unit = sky_metrics[metric].unit;
    switch (metric) {
    case SKY_TRACKING_RMS: return viz_format("RMS tracking error ‖z‖%s", units->error);
    case SKY_TRACKING_MAX: return viz_format("largest tracking error ‖z‖%s", units->error);
    case SKY_POSITION_RMS: return viz_format("RMS position error%s", units->position);
    case SKY_PREDICTION_RMS: return viz_format("RMS prediction error ‖d − μ‖%s", units->effort);
    case SKY_PREDICTION_MAX: return viz_format("largest prediction error ‖d − μ‖%s", units->effort);
    case SKY_EFFORT_RMS: return viz_format("RMS input ‖u‖%s", units->effort);
    case SKY_EFFORT_MAX: return viz_format("peak input ‖u‖%s", units->effort);
    default: return viz_format(*unit ? "%s (%s)" : "%s", sky_metric_names[metric], unit);
    }
}

static void add_limit(viz_limits *limits, const char *metric, const char *relation, double at) {
    for (size_t i = 0; i < limits->count; i++)
        if (limits->at[i] == at) return;
    if (isinf(at) || limits->count == VIZ_MOST_LIMITS) return;
    limits->note = limits->count
                       ? viz_format("%s, %s %g", limits->note.text, relation, at)
                       : viz_format("black dashes, required: %s %s %g", metric, relation, at);
    limits->at[limits->count++] = at;
}

viz_limits viz_find_limits(const sky_plan *plan, sky_metric metric) {
    viz_limits limits = {0};
    for (size_t i = 0; i < plan->count; i++) {
        const sky_scenario *scenario = plan->variants[i].scenario;
        for (size_t k = 0; k < scenario->requirements.count; k++) {
            const sky_requirement *asked = &scenario->requirements.items[k];
            if (sky_metric_find(asked->metric) != metric) continue;
            add_limit(&limits, asked->metric, "≤", asked->max);
            add_limit(&limits, asked->metric, "≥", asked->min);
        }
    }
    return limits;
}

void viz_add_limits(viz_panel *panel, viz_series *series, const viz_limits *limits, viz_kind kind) {
    panel->series = series;
    if (limits->count) panel->note = limits->note.text;
    for (size_t i = 0; i < limits->count; i++)
        series[panel->count++] =
            (viz_series){kind, .at = limits->at[i], .size = 1.5, .colour = VIZ_INK};
}

viz_label viz_campaign_caption(const sky_campaign *campaign, const char *remark) {
    const sky_plan *plan = &campaign->plan;
    const viz_label count =
        campaign->finished == sky_plan_runs(plan)
            ? viz_format("%zu trial%s per case", plan->trials, plan->trials == 1 ? "" : "s")
            : viz_format("unfinished: %" PRIu64 " of %" PRIu64 " trials", campaign->finished,
                         sky_plan_runs(plan));
    return campaign->failed
               ? viz_format("%s (%" PRIu64 " failed); %s", count.text, campaign->failed, remark)
               : viz_format("%s; %s", count.text, remark);
}

size_t viz_grid_columns(size_t panels) {
    return panels > 9 ? 4 : (size_t)ceil(sqrt((double)panels));
}
