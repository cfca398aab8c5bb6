/* What a campaign's report says in tables. The terminal gets those that fit a glance. */
#include "cli/campaign/report.h"
#include "experiments/campaign/analysis.h"
#include "experiments/campaign/compare.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 48, BEST_ROWS = 20, FEW_ROWS = 3, MOST_INFLUENCES = 6, MOST_DRAWN = 6 };

/* The variants that the tables show: all in order, or of very many the best. */
typedef struct rows {
    cli_report *report;
    const sky_campaign *campaign;
    size_t best;
    size_t count;
    size_t variants[SKY_MAX_VARIANTS];
} rows;

/* The headings end with NULL. */
static cli_table start_table(const char *const *headings) {
    cli_table table = {0};
    for (; headings[table.columns]; table.columns++)
        cli_table_add(&table, "%s", headings[table.columns]);
    return table;
}

/* A table with no rows is left out, with its heading and its remark. */
static bool add_table(const rows *shown, viz_block level, const char *heading, cli_table *table,
                      const char *remark) {
    const bool filled = table->count > table->columns;
    if (filled) {
        cli_report_add(shown->report, level, "%s", heading);
        cli_report_table(shown->report, table);
        if (remark) cli_report_add(shown->report, VIZ_REMARK, "%s", remark);
    }
    cli_table_clear(table);
    return filled;
}

static const char *name_of(const rows *shown, size_t variant) {
    return shown->campaign->plan.variants[variant].name;
}

static double median_of(const rows *shown, size_t variant, sky_metric metric) {
    return sky_campaign_describe(shown->campaign, variant, metric).median;
}

/* Rounded down, so that 100% means all. */
static void add_share(cli_table *table, double share) {
    if (isnan(share)) cli_table_number(table, share);
    else cli_table_add(table, "%.1f%%", floor(share * 1000 + 1e-9) / 10);
}

static void add_difference(cli_table *table, const rows *shown, size_t variant) {
    const sky_estimate gap =
        sky_campaign_difference(shown->campaign, variant, shown->best, "tracking_rms");
    if (variant == shown->best) cli_table_add(table, "best  ");
    else if (gap.count == 0) cli_table_add(table, "-  ");
    else if (gap.count == 1) cli_table_add(table, "%+.3g  ", gap.value);
    else
        cli_table_add(table, "%+.3g ± %.2g %s", gap.value, gap.high - gap.value,
                      gap.low > 0 || gap.high < 0 ? "*" : " ");
}

static void add_comparison(const rows *shown) {
    static const sky_metric metrics[] = {SKY_TRACKING_RMS, SKY_PREDICTION_RMS, SKY_EFFORT_MAX,
                                         SKY_TICK_US_MEDIAN};
    const sky_campaign *campaign = shown->campaign;
    cli_report *report = shown->report;
    const char *unlike = sky_plan_why_unlike(&campaign->plan);
    const bool ranked = campaign->plan.count > 1 && !unlike;
    cli_table table = start_table((const char *[]){"case", "failed", "tracking rms",
                                                   "prediction rms", "peak torque", "tick µs",
                                                   ranked ? "minus the best  " : NULL, NULL});
    for (const size_t *i = shown->variants; i < shown->variants + shown->count; i++) {
        cli_table_add(&table, "%s", name_of(shown, *i));
        cli_table_add(&table, "%zu/%zu", campaign->tallies[*i].failed,
                      campaign->tallies[*i].finished);
        for (size_t k = 0; k < SKY_COUNT(metrics); k++)
            cli_table_number(&table, median_of(shown, *i, metrics[k]));
        if (ranked) add_difference(&table, shown, *i);
    }
    viz_html_block(report->page, VIZ_SECTION, "Comparison");
    cli_report_table(report, &table);
    cli_report_add(report, VIZ_REMARK, "Medians over the trials that did not fail.");
    if (ranked)
        cli_report_add(report, VIZ_REMARK,
                       "Last column: mean gap in tracking rms on the same draws "
                       "± its 95%% interval; * excludes 0.");
    if (unlike) cli_report_add(report, VIZ_REMARK, "The cases are not ranked: %s.", unlike);
    if (shown->count < campaign->plan.count)
        cli_report_add(report, VIZ_REMARK,
                       "These are the %s %zu of %zu cases; summary.json has them all.",
                       unlike ? "first" : "best", shown->count, campaign->plan.count);
}

/* Where most cases agree on a value, only the others show theirs. With no variant, show those. */
static void add_settings(cli_table *table, const sky_differences *differences,
                         const sky_variant *variant) {
    char text[SKY_MAX_DIFFERENCES * (2 * sizeof(sky_setting_text) + 4)] = "", *end = text;
    for (size_t k = 0; k < differences->count; k++) {
        const char *key = differences->keys[k].text, *usual = differences->usual[k].text;
        const sky_setting_text own =
            variant ? sky_variant_setting(variant, key) : (sky_setting_text){""};
        if (strcmp(own.text, usual) != 0 && (variant || strcmp(usual, "not set") != 0))
            end += sprintf(end, "%s%s: %s", *text ? ", " : "", key, variant ? own.text : usual);
    }
    if (!variant && !*text) return;
    cli_table_add(table, "%s", variant ? variant->case_name : "(otherwise)");
    cli_table_add(table, "%s", *text ? text : "-");
}

static void add_differences(const rows *shown) {
    const sky_plan *plan = &shown->campaign->plan;
    const size_t cases = sky_plan_cases(plan);
    sky_differences differences;
    sky_plan_differences(plan, &differences);
    if (differences.count == 0) return;
    cli_table table = start_table((const char *[]){"case", "how it differs", NULL});
    table.worded = 1;
    bool listed[SKY_MAX_VARIANTS] = {0};
    for (const size_t *i = shown->variants; i < shown->variants + shown->count; i++) {
        if (!listed[*i % cases]) add_settings(&table, &differences, &plan->variants[*i % cases]);
        listed[*i % cases] = true;
    }
    add_settings(&table, &differences, NULL);
    add_table(shown, VIZ_SUBSECTION, "Settings", &table, NULL);
}

static void add_time(cli_table *table, const rows *shown, size_t variant, sky_metric metric) {
    const sky_statistics times = sky_campaign_describe(shown->campaign, variant, metric);
    if (isinf(times.median)) cli_table_add(table, "never");
    else cli_table_number(table, times.median);
    if (times.count)
        cli_table_add(table, "%zu/%zu", sky_campaign_never(shown->campaign, variant, metric),
                      times.count);
    else cli_table_add(table, "-");
}

static void add_tool_errors(const rows *shown) {
    cli_table table = start_table((const char *[]){"case", "tool rms (m)", "tool max (m)", NULL});
    for (const size_t *i = shown->variants; i < shown->variants + shown->count; i++) {
        if (isnan(median_of(shown, *i, SKY_TOOL_RMS))) continue;
        cli_table_add(&table, "%s", name_of(shown, *i));
        cli_table_number(&table, median_of(shown, *i, SKY_TOOL_RMS));
        cli_table_number(&table, median_of(shown, *i, SKY_TOOL_MAX));
    }
    add_table(shown, VIZ_SUBSECTION, "The tool's distance from its path", &table, NULL);
}

static void add_transients(const rows *shown) {
    bool step = false, some_settle = false, never = false;
    for (const size_t *i = shown->variants; i < shown->variants + shown->count; i++) {
        step |= !isnan(median_of(shown, *i, SKY_STEP_SETTLING_TIME));
        some_settle |= isfinite(sky_campaign_describe(shown->campaign, *i, SKY_SETTLING_TIME).min);
        never |= sky_campaign_never(shown->campaign, *i, SKY_SETTLING_TIME) > 0;
    }
    if (!step && !(some_settle && never)) return;
    cli_table table = start_table((const char *[]){"case", "settles (s)", "never",
                                                   step ? "after the step (s)" : NULL, "never",
                                                   "rises in (s)", "never", "overshoot", NULL});
    for (const size_t *i = shown->variants; i < shown->variants + shown->count; i++) {
        cli_table_add(&table, "%s", name_of(shown, *i));
        add_time(&table, shown, *i, SKY_SETTLING_TIME);
        if (!step) continue;
        add_time(&table, shown, *i, SKY_STEP_SETTLING_TIME);
        add_time(&table, shown, *i, SKY_RISE_TIME);
        add_share(&table, median_of(shown, *i, SKY_OVERSHOOT));
    }
    const bool print = shown->report->print;
    shown->report->print = print && step; /* without one, settling is rarely the question */
    add_table(shown, VIZ_SUBSECTION, "Settling", &table,
              "Medians, in which a trial that never settles counts as later than all others.");
    shown->report->print = print;
}

static void add_bounds(const rows *shown) {
    const sky_campaign *campaign = shown->campaign;
    cli_table table = start_table((const char *[]){"case", "|d − μ| ≤ η", "looseness", "‖z‖ ≤ tube",
                                                   "looseness", "|d − μ| ≤ 2σ", "y in band", NULL});
    bool bounded = false;
    for (const size_t *i = shown->variants; i < shown->variants + shown->count; i++) {
        const double sigma = sky_campaign_describe(campaign, *i, SKY_SIGMA_COVERAGE).mean;
        const double eta = sky_campaign_describe(campaign, *i, SKY_PREDICTION_COVERAGE).mean;
        if (isnan(sigma) && isnan(eta)) continue;
        bounded |= !isnan(eta);
        cli_table_add(&table, "%s", name_of(shown, *i));
        add_share(&table, eta);
        cli_table_number(&table, median_of(shown, *i, SKY_PREDICTION_LOOSENESS));
        add_share(&table, sky_campaign_describe(campaign, *i, SKY_TUBE_COVERAGE).mean);
        cli_table_number(&table, median_of(shown, *i, SKY_TUBE_LOOSENESS));
        add_share(&table, sigma);
        add_share(&table, sky_campaign_describe(campaign, *i, SKY_BAND_COVERAGE).mean);
    }
    const bool print = shown->report->print;
    shown->report->print = print && bounded;
    add_table(
        shown, VIZ_SUBSECTION, "Bounds", &table,
        "The share of ticks on which each bound held. Looseness is the median of bound ÷ error.");
    shown->report->print = print;
}

static void add_requirement(cli_table *table, const sky_requirement *asked, sky_compliance found) {
    if (isinf(asked->min)) cli_table_add(table, "%s ≤ %g", asked->metric, asked->max);
    else if (isinf(asked->max)) cli_table_add(table, "%s ≥ %g", asked->metric, asked->min);
    else cli_table_add(table, "%g ≤ %s ≤ %g", asked->min, asked->metric, asked->max);
    cli_table_add(table, "%zu/%zu", found.met, found.share.count);
    cli_table_add(table, "%.1f–%.1f%%", floor(1000 * found.share.low) / 10,
                  ceil(1000 * found.share.high) / 10);
    cli_table_add(table, "%zu", found.worst_trial);
    if (isinf(found.worst_value)) cli_table_add(table, "never");
    else cli_table_number(table, found.worst_value);
}

static void add_requirements(const rows *shown) {
    const sky_campaign *campaign = shown->campaign;
    cli_table table = start_table((const char *[]){"case", "requirement", "met", "95% interval",
                                                   "worst trial", "its value", NULL});
    table.worded = 1;
    for (const size_t *i = shown->variants; i < shown->variants + shown->count; i++) {
        const sky_scenario *scenario = campaign->plan.variants[*i].scenario;
        for (size_t k = 0; campaign->tallies[*i].finished && k < scenario->requirements.count;
             k++) {
            const sky_requirement *asked = &scenario->requirements.items[k];
            cli_table_add(&table, "%s", name_of(shown, *i));
            add_requirement(&table, asked, sky_campaign_judge(campaign, *i, asked));
        }
    }
    add_table(shown, VIZ_SECTION, "Requirements", &table, NULL);
}

static void add_influence_row(cli_table *table, const rows *shown, size_t variant,
                              sky_effect effect) {
    static const char *const outcomes[] = {"tracking rms", "failing", "missing a requirement"};
    sky_influence ranked[SKY_MAX_PLAN_DRAWN];
    const size_t count = sky_campaign_influences(shown->campaign, variant, effect, ranked);
    char text[MOST_INFLUENCES * 128] = "", *end = text;
    for (size_t k = 0; k < count && k < MOST_INFLUENCES && ranked[k].index >= 0.005; k++)
        end += sprintf(end, "%s%.80s %.0f%% (%.0f–%.0f)", k ? ", " : "",
                       shown->campaign->plan.drawn_names[ranked[k].input], 100 * ranked[k].index,
                       floor(100 * ranked[k].low), ceil(100 * ranked[k].high));
    if (!*text) return;
    cli_table_add(table, "%s", name_of(shown, variant));
    cli_table_add(table, "%s", outcomes[effect]);
    cli_table_add(table, "%s", text);
}

static void add_influences(const rows *shown) {
    cli_table table = start_table((const char *[]){"case", "outcome", "depends on", NULL});
    table.worded = 2;
    for (const size_t *i = shown->variants; i < shown->variants + shown->count; i++) {
        for (sky_effect effect = SKY_ON_ERROR; effect <= SKY_ON_MISSING; effect++)
            add_influence_row(&table, shown, *i, effect);
    }
    if (add_table(shown, VIZ_SECTION, "Influences", &table,
                  "The share of variance that each drawn value explains, with its 95% interval."))
        return;
    viz_html_block(shown->report->page, VIZ_SECTION, "Influences");
    viz_html_block(shown->report->page, VIZ_PARAGRAPH,
                   shown->campaign->plan.drawn_count
                       ? "These trials show no influence of any one drawn value on the error."
                       : "The scenario draws no values at random.");
}

static void add_replay(const rows *shown, size_t variant, size_t trial) {
    const sky_plan *plan = &shown->campaign->plan;
    char *command = plan->folder ? sky_plan_replay(plan, plan->folder, variant, trial) : NULL;
    if (command) cli_report_add(shown->report, VIZ_COMMAND, "%s", command);
    free(command);
}

/* Of many drawn values, it shows those with the most influence. */
static void add_worst_trials(const rows *shown, size_t variant) {
    const sky_campaign *campaign = shown->campaign;
    sky_worst worst = sky_campaign_worst(campaign, variant);
    if (shown->count > FEW_ROWS && worst.count > FEW_ROWS) worst.count = FEW_ROWS;
    sky_influence drawn[SKY_MAX_PLAN_DRAWN];
    size_t count = sky_campaign_influences(campaign, variant, SKY_ON_FAILING, drawn);
    if (!count || drawn->index == 0)
        count = sky_campaign_influences(campaign, variant, SKY_ON_ERROR, drawn);
    if (count > MOST_DRAWN) count = MOST_DRAWN;
    cli_table table = start_table((const char *[]){"trial", "tracking rms", NULL});
    for (size_t k = 0; k < count; k++, table.columns++)
        cli_table_add(&table, "%s", campaign->plan.drawn_names[drawn[k].input]);
    for (const size_t *trial = worst.trials; trial < worst.trials + worst.count; trial++) {
        const sky_trial_status status = sky_campaign_status(campaign, variant, *trial);
        const double *values = sky_campaign_row(campaign, variant, *trial);
        cli_table_add(&table, "%zu", *trial);
        if (status == SKY_TRIAL_OK) cli_table_number(&table, values[SKY_TRACKING_RMS]);
        else cli_table_add(&table, "%s", sky_trial_status_name(status));
        for (size_t k = 0; k < count; k++)
            cli_table_number(&table, values[SKY_METRIC_COUNT + drawn[k].input]);
    }
    add_table(shown, VIZ_SUBSECTION, name_of(shown, variant), &table, NULL);
    for (size_t k = 0; k < worst.count; k++) add_replay(shown, variant, worst.trials[k]);
}

void cli_report_campaign(cli_report *report, const sky_campaign *campaign) {
    const size_t count = campaign->plan.count;
    rows shown = {report, campaign, sky_campaign_best(campaign),
                  .count = count <= MOST_ROWS ? count : BEST_ROWS};
    for (size_t i = 0; i < count; i++) shown.variants[i] = i;
    if (shown.count < count && shown.best < count) sky_campaign_rank(campaign, shown.variants);
    add_comparison(&shown);
    add_tool_errors(&shown);
    add_differences(&shown);
    add_transients(&shown);
    add_bounds(&shown);
    add_requirements(&shown);
    add_influences(&shown);

    const bool print = report->print;
    report->print = false;
    cli_report_add(report, VIZ_SECTION, "Worst trials");
    for (size_t row = 0; row < shown.count; row++) add_worst_trials(&shown, shown.variants[row]);
    report->print = print;
}
