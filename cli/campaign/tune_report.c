#include "cli/campaign/tune_report.h"

#include "cli/campaign/tuning.h"
#include "cli/console.h"
#include "experiments/campaign/analysis.h"

#include <math.h>

enum { BEFORE, AFTER, MOST_OF_FRONT = 8 };

typedef struct outcome {
    double tracking, peak, effort;
} outcome;

static outcome outcome_of(const sky_campaign *check, size_t side) {
    return (outcome){sky_campaign_describe(check, side, SKY_TRACKING_RMS).median,
                     sky_campaign_describe(check, side, SKY_EFFORT_MAX).max,
                     sky_campaign_describe(check, side, SKY_EFFORT_RMS).median};
}

static void add_row(cli_table *table, const char *name, double before, double after) {
    cli_table_add(table, "%s", name);
    cli_table_number(table, before);
    cli_table_number(table, after);
    cli_table_number(table, after / before);
}

static const struct {
    const char *name, *unit;
} margin_words[SKY_MARGIN_KINDS] = {
    {"stability margin", ""}, {"gain margin", ""}, {"phase margin", "°"}, {"delay margin", " s"}};

static void add_margin(cli_table *table, const sky_tuned *tuned, size_t candidate,
                       sky_margin_kind kind) {
    const double margin = tuned->candidates[candidate].robustness.margins[kind];
    const bool capped =
        kind == SKY_FEEDBACK_MARGIN && margin >= SKY_MARGIN_REACH * tuned->before->tune.margin;
    if (isnan(margin)) cli_table_add(table, "not checked");
    else cli_table_add(table, "%s%.3g%s", capped ? "≥ " : "", margin, margin_words[kind].unit);
}

static cli_table comparison(const sky_tuned *tuned, const sky_campaign *check) {
    static const char *const headings[] = {"", "before", "after", "ratio"};
    cli_table table = {.columns = SKY_COUNT(headings)};
    for (size_t i = 0; i < SKY_COUNT(headings); i++) cli_table_add(&table, "%s", headings[i]);
    for (const sky_tuned_key *key = tuned->space.keys; key < tuned->space.keys + tuned->space.count;
         key++) {
        const double ratio =
            sky_tuned_values(tuned, tuned->best)[key->first] / tuned->values[key->first];
        cli_table_add(&table, "%s", key->name);
        cli_table_add(&table, "%s", cli_tuned_text(tuned, 0, key).text);
        cli_table_add(&table, "%s", cli_tuned_text(tuned, tuned->best, key).text);
        cli_table_number(&table, key->splits && key->count > 1 ? NAN : ratio);
    }
    const outcome before = outcome_of(check, BEFORE), after = outcome_of(check, AFTER);
    add_row(&table, "tracking rms (median)", before.tracking, after.tracking);
    add_row(&table, "peak torque (largest)", before.peak, after.peak);
    add_row(&table, "torque rms (median)", before.effort, after.effort);
    for (sky_margin_kind kind = 0; kind < SKY_MARGIN_KINDS; kind++) {
        const double limit = sky_margin_limit(tuned->before, kind);
        if (limit == 0) continue;
        cli_table_add(&table, "%s (at least %g%s)", margin_words[kind].name, limit,
                      margin_words[kind].unit);
        add_margin(&table, tuned, 0, kind);
        add_margin(&table, tuned, tuned->best, kind);
        cli_table_add(&table, " ");
    }
    return table;
}

/* A long front is thinned evenly, but keeps its ends. */
static cli_table front(const sky_tuned *tuned) {
    cli_table table = {.columns = 3 + tuned->space.count};
    cli_table_add(&table, "candidate");
    cli_table_add(&table, "tracking rms");
    cli_table_add(&table, "peak torque");
    for (size_t k = 0; k < tuned->space.count; k++)
        cli_table_add(&table, "%s", tuned->space.keys[k].name);
    size_t length = 0, place = 0;
    for (size_t i = 0; i < tuned->count; i++) length += tuned->candidates[i].front;
    const size_t stride = length / MOST_OF_FRONT + 1;
    for (size_t i = 0; (i = sky_tune_next_on_front(tuned, i)); place++) {
        if (place % stride && place + 1 < length && i != tuned->best) continue;
        cli_table_add(&table, "%zu%s", i, i == tuned->best ? " (chosen)" : "");
        cli_table_number(&table, tuned->candidates[i].score.error);
        cli_table_number(&table, tuned->candidates[i].score.peak);
        for (size_t k = 0; k < tuned->space.count; k++)
            cli_table_add(&table, "%s", cli_tuned_text(tuned, i, &tuned->space.keys[k]).text);
    }
    return table;
}

static bool within_limits(const sky_tuned *tuned, const sky_campaign *check) {
    return !check->tallies[AFTER].failed && outcome_of(check, AFTER).peak <= tuned->limit;
}

static void add_verdict(cli_report *report, const sky_tuned *tuned, const sky_campaign *check) {
    const outcome before = outcome_of(check, BEFORE), after = outcome_of(check, AFTER);
    const bool kept = within_limits(tuned, check);
    if (!kept)
        cli_report_add(report, VIZ_BAD_NEWS,
                       "On fresh draws the tuned values fail a trial or pass the torque limit.");
    else if (isnan(before.tracking))
        cli_report_add(report, VIZ_GOOD_NEWS,
                       "The tuned values finish every fresh draw; the old ones finish none.");
    if (tuned->best == 0)
        cli_report_add(report, VIZ_NEWS,
                       "The starting values stay: nothing within the limits has 1%% less error.");
    else if (isfinite(before.tracking + after.tracking))
        cli_report_add(report, kept && after.tracking < before.tracking ? VIZ_GOOD_NEWS : VIZ_NEWS,
                       "Tuning takes the median tracking error from %.3g to %.3g%s.",
                       before.tracking, after.tracking, kept ? ", within the limits" : "");
}

static void add_warnings(cli_report *report, const sky_tuned *tuned, const sky_campaign *check) {
    const double peak = outcome_of(check, AFTER).peak;
    if (peak > tuned->limit)
        cli_report_add(report, VIZ_WARNING,
                       "a fresh draw reached a torque of %.3g, above the limit of %.3g; lower "
                       "tune.effort_max, or screen more draws with --trials",
                       peak, tuned->limit);
    if (tuned->best && sky_campaign_difference(check, AFTER, BEFORE, "tracking_rms").high >= 0)
        cli_report_add(report, VIZ_WARNING,
                       "the fresh draws do not show that the new values track better; the limits "
                       "may leave no room");
}

void cli_report_tuning(cli_report *report, const sky_tuned *tuned, const sky_campaign *check) {
    add_verdict(report, tuned, check);
    cli_report_add(report, VIZ_SECTION, "Before and after");
    cli_table table = comparison(tuned, check);
    cli_report_table(report, &table);
    cli_report_add(report, VIZ_REMARK,
                   "On %zu fresh draws, after %zu candidates. The limit on peak torque is %.3g.",
                   check->plan.trials, tuned->count - 1, tuned->limit);
    cli_report_add(report, VIZ_SECTION, "Error against torque");
    cli_report_add(report, VIZ_PARAGRAPH,
                   "The front, which no other candidate beats in both on the search's draws:");
    table = front(tuned);
    cli_report_table(report, &table);
    add_warnings(report, tuned, check);
}

/* Those of kp, kd and epsilon that the law has, always as matrices: scripts meet one shape. */
static void write_gains(sky_json *json, const sky_scenario *scenario) {
    static const char *const names[] = {"kp", "kd", "epsilon"};
    sky_sim *sim = sky_sim_create(scenario, NULL);
    const size_t n = sim ? sky_controller_joints(sky_sim_controller(sim)) : 0;
    for (size_t k = 0; n && k < SKY_COUNT(names); k++) {
        double numbers[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
        const size_t count = sky_controller_get(sky_sim_controller(sim), names[k], numbers);
        if (!count) continue;
        sky_json_array(json, names[k]);
        for (size_t i = 0; i < n; i++) {
            double row[SKY_MAX_JOINTS] = {0};
            row[i] = numbers[i];
            sky_json_numbers(json, NULL, count == n ? row : numbers + i * n, n);
        }
        sky_json_end(json);
    }
    sky_sim_destroy(sim);
}

static void write_side(const sky_tuned *tuned, const sky_campaign *check, size_t side,
                       sky_json *json) {
    const size_t candidate = side == AFTER ? tuned->best : 0;
    const outcome result = outcome_of(check, side);
    sky_json_object(json, check->plan.variants[side].name);
    write_gains(json, check->plan.variants[side].scenario);
    for (size_t k = 0; k < SKY_MARGIN_KINDS; k++)
        sky_json_number(json, sky_margin_names[k],
                        tuned->candidates[candidate].robustness.margins[k]);
    sky_json_number(json, "tracking_rms", result.tracking);
    sky_json_number(json, "effort_max", result.peak);
    sky_json_number(json, "effort_rms", result.effort);
    sky_tune_write_values(tuned, candidate, json, "values");
    sky_json_end(json);
}

void cli_write_tuning(const sky_tuned *tuned, const sky_campaign *check, sky_json *json) {
    write_side(tuned, check, BEFORE, json);
    write_side(tuned, check, AFTER, json);
    sky_json_number(json, "effort_limit", tuned->limit);
    sky_json_bool(json, "within_limits", within_limits(tuned, check));
    sky_json_count(json, "candidates", tuned->count - 1);
    sky_json_array(json, "front");
    for (size_t i = 0; (i = sky_tune_next_on_front(tuned, i));) {
        sky_json_object(json, NULL);
        sky_json_count(json, "candidate", i);
        sky_json_number(json, "tracking_rms", tuned->candidates[i].score.error);
        sky_json_number(json, "effort_max", tuned->candidates[i].score.peak);
        sky_tune_write_values(tuned, i, json, "values");
        sky_json_end(json);
    }
    sky_json_end(json);
}
