/* What a campaign's report says in tables. The terminal gets those that fit a glance. */
#include "cli/campaign/report.h"
#include "experiments/campaign/compare.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 48, BEST_ROWS = 20, FEW_ROWS = 3, MOST_INFLUENCES = 6, MOST_DRAWN = 6 };

/* The variants that the tables show: all in order, or of very many the best. */
typedef struct rows {
    cli_context *cli;
    const sky_campaign *campaign;
    const sky_plan *plan;
    size_t best;
    const size_t *first, *end;
} rows;

/* A table with no rows is left out, with its heading and its remark. One that is not `printed` is
 * on the page alone. */
static bool add_table(cli_context *cli, viz_block level, const char *heading, cli_table *table,
                      const char *remark, bool printed) {
    const bool filled = table->count > table->columns, print = cli->print;
    cli->print = print && printed;
    if (filled) {
        cli_report(cli, level, "%s", heading);
        cli_report_table(cli, table);
        if (remark) cli_report(cli, VIZ_REMARK, "%s", remark);
    }
    cli->print = print;
    cli_table_clear(table);
    return filled;
}

static const char *name_of(const rows *shown, size_t variant) {
    return shown->plan->variants[variant].name;
}

static sky_statistics over_trials(const rows *shown, size_t variant, sky_metric metric) {
    return sky_campaign_describe(shown->campaign, variant, metric);
}

/* Rounded down, so that 100% means all. */
static void add_share(cli_table *table, double share) {
    cli_cell(table, isnan(share) ? "-" : "%.1f%%", floor(share * 1000 + 1e-9) / 10);
}

static void add_difference(cli_table *table, const rows *shown, size_t variant) {
    const sky_estimate gap =
        sky_campaign_difference(shown->campaign, variant, shown->best, "tracking_rms");
    if (variant == shown->best) cli_cell(table, "best  ");
    else if (gap.count == 0) cli_cell(table, "-  ");
    else if (gap.count == 1) cli_cell(table, "%+.3g  ", gap.value);
    else
        cli_cell(table, "%+.3g ± %.2g %s", gap.value, gap.high - gap.value,
                 gap.low > 0 || gap.high < 0 ? "*" : " ");
}

static void add_comparison(const rows *shown) {
    static const sky_metric metrics[] = {SKY_TRACKING_RMS, SKY_PREDICTION_RMS, SKY_EFFORT_MAX,
                                         SKY_TICK_US_MEDIAN};
    const sky_campaign *campaign = shown->campaign;
    cli_context *cli = shown->cli;
    const size_t count = (size_t)(shown->end - shown->first);
    const char *unlike = sky_plan_why_unlike(&campaign->plan);
    const bool ranked = campaign->plan.count > 1 && !unlike;
    cli_table table = CLI_TABLE("case", "failed", "tracking rms", "prediction rms", "peak torque",
                                "tick µs", ranked ? "minus the best  " : NULL);
    for (const size_t *i = shown->first; i < shown->end; i++) {
        cli_cell(&table, "%s", name_of(shown, *i));
        cli_cell(&table, "%zu/%zu", campaign->tallies[*i].failed, campaign->tallies[*i].finished);
        for (size_t k = 0; k < SKY_COUNT(metrics); k++)
            cli_number_cell(&table, over_trials(shown, *i, metrics[k]).median);
        if (ranked) add_difference(&table, shown, *i);
    }
    viz_html_block(cli->page.stream, VIZ_SECTION, "Comparison");
    cli_report_table(cli, &table);
    cli_report(cli, VIZ_REMARK, "Medians over the trials that did not fail.");
    if (ranked)
        cli_report(cli, VIZ_REMARK,
                   "Last column: mean gap in tracking rms on the same draws "
                   "± its 95%% interval; * excludes 0.");
    if (unlike) cli_report(cli, VIZ_REMARK, "The cases are not ranked: %s.", unlike);
    if (count < campaign->plan.count)
        cli_report(cli, VIZ_REMARK, "These are the %s %zu of %zu cases; summary.json has them all.",
                   unlike ? "first" : "best", count, campaign->plan.count);
}

/* Where most cases agree on a value, only the others show theirs. With no variant, show those.
 * A key that a case lacks is worth a word only if most cases agree on it. */
static void add_settings(cli_table *table, const sky_differences *differences,
                         const sky_variant *variant) {
    cli_phrase list = {""};
    for (size_t k = 0; k < differences->count; k++) {
        const char *key = differences->keys[k].text, *usual = differences->usual[k].text;
        const sky_setting_text own =
            variant ? sky_variant_setting(variant, key) : (sky_setting_text){""};
        if (strcmp(own.text, usual) == 0) continue;
        const char *value = variant ? own.text : usual;
        if (strcmp(value, "not set") != 0) cli_join(&list, ", ", "%s: %s", key, value);
        else if (variant && *usual) cli_join(&list, ", ", "without %s", key);
    }
    if (!variant && !*list.text) return;
    cli_cell(table, "%s", variant ? variant->case_name : "(otherwise)");
    cli_cell(table, "%s", *list.text ? list.text : "-");
}

static void add_differences(const rows *shown) {
    const sky_plan *plan = shown->plan;
    const size_t cases = sky_plan_cases(plan);
    sky_differences differences;
    sky_plan_differences(plan, &differences);
    if (differences.count == 0) return;
    cli_table table = CLI_TABLE("case", "how it differs");
    table.worded = 1;
    bool listed[SKY_MAX_VARIANTS] = {0};
    for (const size_t *i = shown->first; i < shown->end; i++) {
        if (!listed[*i % cases]) add_settings(&table, &differences, &plan->variants[*i % cases]);
        listed[*i % cases] = true;
    }
    add_settings(&table, &differences, NULL);
    add_table(shown->cli, VIZ_SUBSECTION, "Settings", &table, NULL, true);
}

static void add_time(cli_table *table, const rows *shown, size_t variant, sky_metric metric) {
    const sky_statistics times = over_trials(shown, variant, metric);
    if (isinf(times.median)) cli_cell(table, "never");
    else cli_number_cell(table, times.median);
    if (times.count)
        cli_cell(table, "%zu/%zu", sky_campaign_never(shown->campaign, variant, metric),
                 times.count);
    else cli_cell(table, "-");
}

static void add_tool_errors(const rows *shown) {
    cli_table table = CLI_TABLE("case", "tool rms (m)", "tool max (m)");
    for (const size_t *i = shown->first; i < shown->end; i++) {
        const double rms = over_trials(shown, *i, SKY_TOOL_RMS).median;
        if (!isnan(rms))
            CLI_ROW(&table, name_of(shown, *i), rms, over_trials(shown, *i, SKY_TOOL_MAX).median);
    }
    add_table(shown->cli, VIZ_SUBSECTION, "The tool's distance from its path", &table, NULL, true);
}

static void add_transients(const rows *shown) {
    bool step = false, some_settle = false, never = false;
    for (const size_t *i = shown->first; i < shown->end; i++) {
        step |= !isnan(over_trials(shown, *i, SKY_STEP_SETTLING_TIME).median);
        some_settle |= isfinite(over_trials(shown, *i, SKY_SETTLING_TIME).min);
        never |= sky_campaign_never(shown->campaign, *i, SKY_SETTLING_TIME) > 0;
    }
    if (!step && !(some_settle && never)) return;
    cli_table table = CLI_TABLE("case", "settles (s)", "never", step ? "after the step (s)" : NULL,
                                "never", "rises in (s)", "never", "overshoot");
    for (const size_t *i = shown->first; i < shown->end; i++) {
        cli_cell(&table, "%s", name_of(shown, *i));
        add_time(&table, shown, *i, SKY_SETTLING_TIME);
        if (!step) continue;
        add_time(&table, shown, *i, SKY_STEP_SETTLING_TIME);
        add_time(&table, shown, *i, SKY_RISE_TIME);
        add_share(&table, over_trials(shown, *i, SKY_OVERSHOOT).median);
    }
    /* Without a step, settling is rarely the question. */
    add_table(shown->cli, VIZ_SUBSECTION, "Settling", &table,
              "Medians, in which a trial that never settles counts as later than all others.",
              step);
}

static void add_bounds(const rows *shown) {
    cli_table table = CLI_TABLE("case", "|d − μ| ≤ η", "looseness", "‖z‖ ≤ tube", "looseness",
                                "|d − μ| ≤ 2σ", "y in band");
    bool bounded = false;
    for (const size_t *i = shown->first; i < shown->end; i++) {
        const double sigma = over_trials(shown, *i, SKY_SIGMA_COVERAGE).mean;
        const double eta = over_trials(shown, *i, SKY_PREDICTION_COVERAGE).mean;
        if (isnan(sigma) && isnan(eta)) continue;
        bounded |= !isnan(eta);
        cli_cell(&table, "%s", name_of(shown, *i));
        add_share(&table, eta);
        cli_number_cell(&table, over_trials(shown, *i, SKY_PREDICTION_LOOSENESS).median);
        add_share(&table, over_trials(shown, *i, SKY_TUBE_COVERAGE).mean);
        cli_number_cell(&table, over_trials(shown, *i, SKY_TUBE_LOOSENESS).median);
        add_share(&table, sigma);
        add_share(&table, over_trials(shown, *i, SKY_BAND_COVERAGE).mean);
    }
    add_table(
        shown->cli, VIZ_SUBSECTION, "Bounds", &table,
        "The share of ticks on which each bound held. Looseness is the median of bound ÷ error.",
        bounded);
}

static void add_requirement(cli_table *table, const sky_requirement *asked, sky_compliance found) {
    if (isinf(asked->min)) cli_cell(table, "%s ≤ %g", asked->metric, asked->max);
    else if (isinf(asked->max)) cli_cell(table, "%s ≥ %g", asked->metric, asked->min);
    else cli_cell(table, "%g ≤ %s ≤ %g", asked->min, asked->metric, asked->max);
    cli_cell(table, "%zu/%zu", found.met, found.share.count);
    cli_cell(table, "%.1f–%.1f%%", floor(1000 * found.share.low) / 10,
             ceil(1000 * found.share.high) / 10);
    cli_cell(table, "%zu", found.worst_trial);
    if (isinf(found.worst_value)) cli_cell(table, "never");
    else cli_number_cell(table, found.worst_value);
}

static void add_requirements(const rows *shown) {
    const sky_campaign *campaign = shown->campaign;
    cli_table table =
        CLI_TABLE("case", "requirement", "met", "95% interval", "worst trial", "its value");
    table.worded = 1;
    for (const size_t *i = shown->first; i < shown->end; i++) {
        const sky_scenario *scenario = campaign->plan.variants[*i].scenario;
        for (size_t k = 0; campaign->tallies[*i].finished && k < scenario->requirements.count;
             k++) {
            const sky_requirement *asked = &scenario->requirements.items[k];
            cli_cell(&table, "%s", name_of(shown, *i));
            add_requirement(&table, asked, sky_campaign_judge(campaign, *i, asked));
        }
    }
    add_table(shown->cli, VIZ_SECTION, "Requirements", &table, NULL, true);
}

static void add_influence_row(cli_table *table, const rows *shown, size_t variant,
                              sky_effect effect) {
    static const char *const outcomes[] = {"tracking rms", "failing", "missing a requirement"};
    sky_influence ranked[SKY_MAX_PLAN_DRAWN];
    const size_t count = sky_campaign_influences(shown->campaign, variant, effect, ranked);
    cli_phrase list = {""};
    for (size_t k = 0; k < count && k < MOST_INFLUENCES && ranked[k].index >= 0.005; k++)
        cli_join(&list, ", ", "%.80s %.0f%% (%.0f–%.0f)", shown->plan->drawn_names[ranked[k].input],
                 100 * ranked[k].index, floor(100 * ranked[k].low), ceil(100 * ranked[k].high));
    if (!*list.text) return;
    cli_cell(table, "%s", name_of(shown, variant));
    cli_cell(table, "%s", outcomes[effect]);
    cli_cell(table, "%s", list.text);
}

static void add_influences(const rows *shown) {
    cli_table table = CLI_TABLE("case", "outcome", "depends on");
    table.worded = 2;
    for (const size_t *i = shown->first; i < shown->end; i++) {
        for (sky_effect effect = SKY_ON_ERROR; effect <= SKY_ON_MISSING; effect++)
            add_influence_row(&table, shown, *i, effect);
    }
    if (add_table(shown->cli, VIZ_SECTION, "Influences", &table,
                  "The share of variance that each drawn value explains, with its 95% interval.",
                  true))
        return;
    viz_html_block(shown->cli->page.stream, VIZ_SECTION, "Influences");
    viz_html_block(shown->cli->page.stream, VIZ_PARAGRAPH,
                   shown->plan->drawn_count
                       ? "These trials show no influence of any one drawn value on the error."
                       : "The scenario draws no values at random.");
}

/* Of many drawn values, it shows those with the most influence. */
static void add_worst_trials(const rows *shown, size_t variant) {
    const sky_campaign *campaign = shown->campaign;
    sky_worst worst = sky_campaign_worst(campaign, variant);
    if (shown->end - shown->first > FEW_ROWS && worst.count > FEW_ROWS) worst.count = FEW_ROWS;
    sky_influence drawn[SKY_MAX_PLAN_DRAWN];
    size_t count = sky_campaign_influences(campaign, variant, SKY_ON_FAILING, drawn);
    if (!count || drawn->index == 0)
        count = sky_campaign_influences(campaign, variant, SKY_ON_ERROR, drawn);
    if (count > MOST_DRAWN) count = MOST_DRAWN;
    cli_table table = CLI_TABLE("trial", "tracking rms");
    for (size_t k = 0; k < count; k++, table.columns++)
        cli_cell(&table, "%s", campaign->plan.drawn_names[drawn[k].input]);
    for (const size_t *trial = worst.trials; trial < worst.trials + worst.count; trial++) {
        const sky_trial_status status = sky_campaign_status(campaign, variant, *trial);
        const double *values = sky_campaign_row(campaign, variant, *trial);
        cli_cell(&table, "%zu", *trial);
        if (status == SKY_TRIAL_OK) cli_number_cell(&table, values[SKY_TRACKING_RMS]);
        else cli_cell(&table, "%s", sky_trial_status_name(status));
        for (size_t k = 0; k < count; k++)
            cli_number_cell(&table, values[SKY_METRIC_COUNT + drawn[k].input]);
    }
    add_table(shown->cli, VIZ_SUBSECTION, name_of(shown, variant), &table, NULL, false);
    for (size_t k = 0; k < worst.count; k++) {
        char *command = sky_plan_replay(shown->plan, shown->plan->folder, variant, worst.trials[k]);
        if (command) viz_html_block(shown->cli->page.stream, VIZ_COMMAND, command);
        free(command);
    }
}

void cli_report_campaign(cli_context *cli, const sky_campaign *campaign) {
    const size_t count = campaign->plan.count;
    size_t order[SKY_MAX_VARIANTS];
    const rows shown = {cli,
                        campaign,
                        &campaign->plan,
                        sky_campaign_best(campaign),
                        .first = order,
                        .end = order + (count <= MOST_ROWS ? count : BEST_ROWS)};
    for (size_t i = 0; i < count; i++) order[i] = i;
    if (count > MOST_ROWS && shown.best < count) sky_campaign_rank(campaign, order);
    add_comparison(&shown);
    add_tool_errors(&shown);
    add_differences(&shown);
    add_transients(&shown);
    add_bounds(&shown);
    add_requirements(&shown);
    add_influences(&shown);
    viz_html_block(cli->page.stream, VIZ_SECTION, "Worst trials");
    for (const size_t *i = shown.first; i < shown.end; i++) add_worst_trials(&shown, *i);
}
