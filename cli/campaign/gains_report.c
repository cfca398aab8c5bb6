#include "cli/campaign/gains_report.h"

#include "cli/console.h"
#include "experiments/campaign/analysis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BEFORE, AFTER, WIDEST_CELL = 30 };

typedef struct outcome {
    double tracking, peak, effort;
} outcome;

static outcome outcome_of(const sky_campaign *check, size_t side) {
    return (outcome){sky_campaign_describe(check, side, SKY_TRACKING_RMS).median,
                     sky_campaign_describe(check, side, SKY_EFFORT_MAX).max,
                     sky_campaign_describe(check, side, SKY_EFFORT_RMS).median};
}

static bool within_limits(const sky_tuned *tuned, const sky_campaign *check) {
    return check->tallies[AFTER].failed == 0 && outcome_of(check, AFTER).peak <= tuned->limit;
}

static void add_gain(cli_table *table, const sky_gain_set *gains, sky_gain gain) {
    char *text = sky_gains_text(gains, gain);
    if (text)
        cli_table_add(table, "%.*s%s", WIDEST_CELL, text, strlen(text) > WIDEST_CELL ? "…" : "");
    else cli_table_add(table, "-");
    free(text);
}

static void add_row(cli_table *table, const char *name, double before, double after) {
    cli_table_add(table, "%s", name);
    cli_table_number(table, before);
    cli_table_number(table, after);
    cli_table_number(table, after / before);
}

static void add_margins(cli_table *table, const sky_tuned *tuned) {
    const double most = SKY_MARGIN_REACH * tuned->scenario->tune.margin;
    cli_table_add(table, "stability margin");
    cli_table_add(table, "%s%.3g", tuned->before.margin < most ? "" : "≥ ", tuned->before.margin);
    cli_table_add(table, "%s%.3g", tuned->after.margin < most ? "" : "≥ ", tuned->after.margin);
    cli_table_add(table, " ");
}

void cli_print_tuning(const sky_tuned *tuned, const sky_campaign *check) {
    static const char *const headings[] = {"", "before", "after", "ratio"};
    cli_table table = {.columns = SKY_COUNT(headings)};
    for (size_t i = 0; i < SKY_COUNT(headings); i++) cli_table_add(&table, "%s", headings[i]);
    for (sky_gain gain = 0; gain < SKY_GAIN_COUNT; gain++) {
        cli_table_add(&table, "%s", sky_gain_names[gain]);
        add_gain(&table, &tuned->before, gain);
        add_gain(&table, &tuned->after, gain);
        cli_table_number(&table, tuned->after.matrices[gain][0] / tuned->before.matrices[gain][0]);
    }
    const outcome before = outcome_of(check, BEFORE), after = outcome_of(check, AFTER);
    add_row(&table, "tracking rms (median)", before.tracking, after.tracking);
    add_row(&table, "peak torque (largest)", before.peak, after.peak);
    add_row(&table, "torque rms (median)", before.effort, after.effort);
    add_margins(&table, tuned);
    cli_table_print(&table);
    printf("On %zu fresh draws, after %zu candidates. Limits: peak torque ≤ %.3g, margin ≥ %g.\n",
           check->plan.trials, tuned->count - 1, tuned->limit, tuned->scenario->tune.margin);
}

/* Gains are always matrices here, so that scripts meet one shape. */
static void write_side(sky_json *json, const char *key, const sky_gain_set *gains, outcome result) {
    sky_json_object(json, key);
    for (sky_gain gain = 0; gain < SKY_GAIN_COUNT; gain++) {
        sky_json_array(json, sky_gain_names[gain]);
        for (size_t row = 0; row < gains->joints; row++)
            sky_json_numbers(json, NULL, gains->matrices[gain] + row * gains->joints,
                             gains->joints);
        sky_json_end(json);
    }
    sky_json_number(json, "margin", gains->margin);
    sky_json_number(json, "tracking_rms", result.tracking);
    sky_json_number(json, "effort_max", result.peak);
    sky_json_number(json, "effort_rms", result.effort);
    sky_json_end(json);
}

void cli_write_tuning(const sky_tuned *tuned, const sky_campaign *check, sky_json *json) {
    write_side(json, "before", &tuned->before, outcome_of(check, BEFORE));
    write_side(json, "after", &tuned->after, outcome_of(check, AFTER));
    sky_json_number(json, "effort_limit", tuned->limit);
    sky_json_bool(json, "within_limits", within_limits(tuned, check));
    sky_json_count(json, "candidates", tuned->count - 1);
}

void cli_warn_of_tuning(const sky_tuned *tuned, const sky_campaign *check) {
    const double peak = outcome_of(check, AFTER).peak;
    if (peak > tuned->limit)
        cli_warn("a fresh draw reached a torque of %.3g, above the limit of %.3g; lower "
                 "tune.effort_max, or screen more draws with --trials",
                 peak, tuned->limit);
    if (sky_campaign_difference(check, AFTER, BEFORE, "tracking_rms").high >= 0)
        cli_warn("the fresh draws do not show that the new gains track better; the limits may "
                 "leave no room");
}
