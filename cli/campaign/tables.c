/* The tables that `trials` prints. */
#include "cli/campaign/report.h"
#include "cli/console.h"
#include "experiments/campaign/analysis.h"

#include <math.h>

enum { MOST_ROWS = 48, BEST_ROWS = 20 };

/* The variants that the tables show: all in order, or of very many the best. */
typedef struct rows {
    const sky_campaign *campaign;
    size_t count;
    size_t variants[MOST_ROWS];
} rows;

static rows choose_rows(const sky_campaign *campaign) {
    const size_t count = campaign->plan.count;
    rows shown = {.campaign = campaign, .count = count <= MOST_ROWS ? count : BEST_ROWS};
    for (size_t i = 0; i < shown.count; i++) shown.variants[i] = i;
    if (shown.count < count) {
        size_t order[SKY_MAX_VARIANTS];
        sky_campaign_rank(campaign, order);
        for (size_t i = 0; i < shown.count; i++) shown.variants[i] = order[i];
    }
    return shown;
}

static cli_table start_table(const char *const *headings, size_t count) {
    cli_table table = {.columns = count};
    for (size_t i = 0; i < count; i++) cli_table_add(&table, "%s", headings[i]);
    return table;
}

/* Rounded down, so that 100% means all. */
static void add_share(cli_table *table, double share) {
    if (isnan(share)) cli_table_number(table, share);
    else cli_table_add(table, "%.1f%%", floor(share * 1000 + 1e-9) / 10);
}

static void add_difference(cli_table *table, const sky_campaign *campaign, size_t variant,
                           size_t best) {
    const sky_estimate gap = sky_campaign_difference(campaign, variant, best, "tracking_rms");
    if (variant == best) cli_table_add(table, "best  ");
    else if (gap.count == 0) cli_table_add(table, "-  ");
    else if (gap.count == 1) cli_table_add(table, "%+.3g  ", gap.value);
    else
        cli_table_add(table, "%+.3g ± %.2g %s", gap.value, gap.high - gap.value,
                      gap.low > 0 || gap.high < 0 ? "*" : " ");
}

static void print_comparison(const rows *shown) {
    static const char *const headings[] = {
        "case",        "failed",  "tracking rms",    "prediction rms",
        "peak torque", "tick µs", "minus the best  "};
    static const sky_metric metrics[] = {SKY_TRACKING_RMS, SKY_PREDICTION_RMS, SKY_EFFORT_MAX,
                                         SKY_TICK_US_MEDIAN};
    const sky_campaign *campaign = shown->campaign;
    const size_t best = sky_campaign_best(campaign);
    const bool alone = campaign->plan.count == 1;
    cli_table table = start_table(headings, SKY_COUNT(headings) - alone);
    for (size_t row = 0; row < shown->count; row++) {
        const size_t i = shown->variants[row];
        cli_table_add(&table, "%s", campaign->plan.variants[i].name);
        cli_table_add(&table, "%zu/%zu", campaign->tallies[i].failed,
                      campaign->tallies[i].finished);
        for (size_t k = 0; k < SKY_COUNT(metrics); k++)
            cli_table_number(&table, sky_campaign_describe(campaign, i, metrics[k]).median);
        if (!alone) add_difference(&table, campaign, i, best);
    }
    cli_table_print(&table);
    puts("Medians over the trials that did not fail.");
    if (!alone)
        puts("Last column: mean gap in tracking rms on the same draws ± its 95% interval; * "
             "excludes 0.");
    if (shown->count < campaign->plan.count)
        printf("These are the best %zu of %zu cases; summary.json has them all.\n", shown->count,
               campaign->plan.count);
}

static void print_bounds(const rows *shown) {
    static const char *const headings[] = {"case",       "|d − μ| ≤ η", "looseness",
                                           "‖z‖ ≤ tube", "looseness",   "|d − μ| ≤ 2σ"};
    const sky_campaign *campaign = shown->campaign;
    cli_table table = {0};
    for (size_t row = 0; row < shown->count; row++) {
        const size_t i = shown->variants[row];
        const double sigma = sky_campaign_describe(campaign, i, SKY_SIGMA_COVERAGE).mean;
        const double eta = sky_campaign_describe(campaign, i, SKY_PREDICTION_COVERAGE).mean;
        if (isnan(sigma) && isnan(eta)) continue;
        if (!table.columns) table = start_table(headings, SKY_COUNT(headings));
        cli_table_add(&table, "%s", campaign->plan.variants[i].name);
        add_share(&table, eta);
        cli_table_number(&table,
                         sky_campaign_describe(campaign, i, SKY_PREDICTION_LOOSENESS).median);
        add_share(&table, sky_campaign_describe(campaign, i, SKY_TUBE_COVERAGE).mean);
        cli_table_number(&table, sky_campaign_describe(campaign, i, SKY_TUBE_LOOSENESS).median);
        add_share(&table, sigma);
    }
    if (!table.columns) return;
    puts("");
    cli_table_print(&table);
    puts("The share of ticks on which each bound held. Looseness is the median of bound ÷ error.");
}

static void add_requirement(cli_table *table, const sky_requirement *requirement) {
    if (isinf(requirement->min))
        cli_table_add(table, "%s ≤ %g", requirement->metric, requirement->max);
    else if (isinf(requirement->max))
        cli_table_add(table, "%s ≥ %g", requirement->metric, requirement->min);
    else
        cli_table_add(table, "%g ≤ %s ≤ %g", requirement->min, requirement->metric,
                      requirement->max);
}

static void add_verdict(cli_table *table, sky_compliance verdict) {
    cli_table_add(table, "%zu/%zu", verdict.met, verdict.share.count);
    cli_table_add(table, "%.1f–%.1f%%", floor(1000 * verdict.share.low) / 10,
                  ceil(1000 * verdict.share.high) / 10);
    cli_table_add(table, "%zu", verdict.worst_trial);
    cli_table_number(table, verdict.worst_value);
}

static void print_requirements(const rows *shown) {
    static const char *const headings[] = {"case",         "requirement", "met",
                                           "95% interval", "worst trial", "its value"};
    const sky_campaign *campaign = shown->campaign;
    cli_table table = {0};
    for (size_t row = 0; row < shown->count; row++) {
        const size_t i = shown->variants[row];
        const sky_scenario *scenario = campaign->plan.variants[i].scenario;
        for (size_t k = 0; campaign->tallies[i].finished && k < scenario->requirements.count; k++) {
            if (!table.columns) table = start_table(headings, SKY_COUNT(headings));
            cli_table_add(&table, "%s", campaign->plan.variants[i].name);
            add_requirement(&table, &scenario->requirements.items[k]);
            add_verdict(&table, sky_campaign_judge(campaign, i, &scenario->requirements.items[k]));
        }
    }
    if (!table.columns) return;
    puts("");
    cli_table_print(&table);
}

void cli_print_campaign(const sky_campaign *campaign) {
    const rows shown = choose_rows(campaign);
    print_comparison(&shown);
    print_bounds(&shown);
    print_requirements(&shown);
    fflush(stdout);
}
