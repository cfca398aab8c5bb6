/* skysim tune: search for settings, then check them on fresh draws. */
#include "cli/campaign/report.h"
#include "viz/figures/figures.h"

#include <math.h>

enum { BEFORE, AFTER, MOST_OF_FRONT = 8 };

/* The values before or after tuning, and how they fared in the check. */
typedef struct side {
    const sky_variant *variant;
    size_t candidate;
    double tracking, peak, effort;
} side;

typedef struct outcome {
    const sky_tuned *tuned;
    const sky_campaign *check;
    side before, after;
    bool within_limits;
} outcome;

static side side_of(const sky_campaign *check, size_t variant, size_t candidate) {
    return (side){&check->plan.variants[variant], candidate,
                  sky_campaign_describe(check, variant, SKY_TRACKING_RMS).median,
                  sky_campaign_describe(check, variant, SKY_EFFORT_MAX).max,
                  sky_campaign_describe(check, variant, SKY_EFFORT_RMS).median};
}

/* ---- The report ---- */

static const struct {
    const char *name, *unit;
} margin_words[SKY_MARGIN_KINDS] = {
    {"stability margin", ""}, {"gain margin", ""}, {"phase margin", "°"}, {"delay margin", " s"}};

static void add_margin(cli_table *table, const sky_tuned *tuned, size_t candidate,
                       sky_margin_kind kind) {
    const double margin = tuned->candidates[candidate].robustness.margins[kind];
    const bool capped =
        kind == SKY_FEEDBACK_MARGIN && margin >= SKY_MARGIN_REACH * tuned->before->tune.margin;
    if (isnan(margin)) cli_cell(table, "not checked");
    else cli_cell(table, "%s%.3g%s", capped ? "≥ " : "", margin, margin_words[kind].unit);
}

static cli_table comparison(const sky_tuned *tuned, side before, side after) {
    cli_table table = CLI_TABLE("", "before", "after", "ratio");
    for (const sky_tuned_key *key = tuned->space.keys; key < tuned->space.keys + tuned->space.count;
         key++) {
        const double ratio =
            sky_tuned_values(tuned, tuned->best)[key->first] / tuned->values[key->first];
        cli_cell(&table, "%s", key->name);
        cli_cell(&table, "%s", cli_tuned_text(tuned, 0, key).text);
        cli_cell(&table, "%s", cli_tuned_text(tuned, tuned->best, key).text);
        cli_number_cell(&table, key->splits && key->count > 1 ? NAN : ratio);
    }
    CLI_ROW(&table, "tracking rms (median)", before.tracking, after.tracking,
            after.tracking / before.tracking);
    CLI_ROW(&table, "peak torque (largest)", before.peak, after.peak, after.peak / before.peak);
    CLI_ROW(&table, "torque rms (median)", before.effort, after.effort,
            after.effort / before.effort);
    for (sky_margin_kind kind = 0; kind < SKY_MARGIN_KINDS; kind++) {
        const double limit = sky_margin_limit(tuned->before, kind);
        if (limit == 0) continue;
        cli_cell(&table, "%s (at least %g%s)", margin_words[kind].name, limit,
                 margin_words[kind].unit);
        add_margin(&table, tuned, 0, kind);
        add_margin(&table, tuned, tuned->best, kind);
        cli_cell(&table, " ");
    }
    return table;
}

/* A long front is thinned evenly, but keeps its ends. */
static cli_table front(const sky_tuned *tuned) {
    cli_table table = CLI_TABLE("candidate", "tracking rms", "peak torque");
    for (size_t k = 0; k < tuned->space.count; k++, table.columns++)
        cli_cell(&table, "%s", tuned->space.keys[k].name);
    size_t length = 0, place = 0;
    for (size_t i = 0; i < tuned->count; i++) length += tuned->candidates[i].front;
    const size_t stride = length / MOST_OF_FRONT + 1;
    for (size_t i = 0; (i = sky_tune_next_on_front(tuned, i)); place++) {
        if (place % stride && place + 1 < length && i != tuned->best) continue;
        cli_cell(&table, "%zu%s", i, i == tuned->best ? " (chosen)" : "");
        cli_number_cell(&table, tuned->candidates[i].score.error);
        cli_number_cell(&table, tuned->candidates[i].score.peak);
        for (size_t k = 0; k < tuned->space.count; k++)
            cli_cell(&table, "%s", cli_tuned_text(tuned, i, &tuned->space.keys[k]).text);
    }
    return table;
}

static void report_verdict(cli_context *cli, const outcome *found) {
    const side before = found->before, after = found->after;
    const bool kept = found->within_limits;
    if (!kept)
        cli_report(cli, VIZ_BAD_NEWS,
                   "On fresh draws the tuned values fail a trial or pass the torque limit.");
    else if (isnan(before.tracking))
        cli_report(cli, VIZ_GOOD_NEWS,
                   "The tuned values finish every fresh draw; the old ones finish none.");
    if (after.candidate == 0)
        cli_report(cli, VIZ_NEWS,
                   "The starting values stay: nothing within the limits has 1%% less error.");
    else if (isfinite(before.tracking + after.tracking))
        cli_report(cli, kept && after.tracking < before.tracking ? VIZ_GOOD_NEWS : VIZ_NEWS,
                   "Tuning takes the median tracking error from %.3g to %.3g%s.", before.tracking,
                   after.tracking, kept ? ", within the limits" : "");
}

static void report(cli_context *cli, const outcome *found) {
    const sky_tuned *tuned = found->tuned;
    const sky_campaign *check = found->check;
    report_verdict(cli, found);
    cli_report(cli, VIZ_SECTION, "Before and after");
    cli_table table = comparison(tuned, found->before, found->after);
    cli_report_table(cli, &table);
    cli_report(cli, VIZ_REMARK,
               "On %zu fresh draws, after %zu candidates. The limit on peak torque is %.3g.",
               check->plan.trials, tuned->count - 1, tuned->limit);
    cli_report(cli, VIZ_SECTION, "Error against torque");
    cli_report(cli, VIZ_PARAGRAPH,
               "The front, which no other candidate beats in both on the search's draws:");
    table = front(tuned);
    cli_report_table(cli, &table);
    if (found->after.peak > tuned->limit)
        cli_report(cli, VIZ_WARNING,
                   "a fresh draw reached a torque of %.3g, above the limit of %.3g; lower "
                   "tune.effort_max, or screen more draws with --trials",
                   found->after.peak, tuned->limit);
    if (tuned->best && sky_campaign_difference(check, AFTER, BEFORE, "tracking_rms").high >= 0)
        cli_report(cli, VIZ_WARNING,
                   "the fresh draws do not show that the new values track better; the limits "
                   "may leave no room");
    cli_report(cli, VIZ_PARAGRAPH, "To watch the result:");
    cli_report(cli, VIZ_COMMAND, "skysim live %s/tuned.yaml",
               cli_shell_path(cli->folder.path).text);
    cli->print = false;
    cli_report_campaign(cli, check);
    cli_report_warnings(cli, check);
}

/* ---- Files ---- */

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

static void write_side(sky_json *json, const sky_tuned *tuned, side own) {
    sky_json_object(json, own.variant->name);
    write_gains(json, own.variant->scenario);
    for (size_t k = 0; k < SKY_MARGIN_KINDS; k++)
        sky_json_number(json, sky_margin_names[k],
                        tuned->candidates[own.candidate].robustness.margins[k]);
    sky_json_number(json, "tracking_rms", own.tracking);
    sky_json_number(json, "effort_max", own.peak);
    sky_json_number(json, "effort_rms", own.effort);
    sky_tune_write_values(tuned, own.candidate, json, "values");
    sky_json_end(json);
}

static bool write_summary(cli_context *cli, const outcome *found) {
    const sky_tuned *tuned = found->tuned;
    sky_json *json = cli_summary_open(cli);
    if (!json) return false;
    write_side(json, tuned, found->before);
    write_side(json, tuned, found->after);
    sky_json_number(json, "effort_limit", tuned->limit);
    sky_json_bool(json, "within_limits", found->within_limits);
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
    sky_campaign_write_json(found->check, json);
    return cli_summary_close(cli);
}

static bool write_tuned(cli_context *cli, const sky_tuned *tuned) {
    FILE *stream = cli_create(cli, "tuned.yaml");
    if (!stream) return false;
    fputs("# skysim tune found:", stream);
    for (size_t k = 0; k < tuned->space.count; k++)
        fprintf(stream, " %s", tuned->space.keys[k].name);
    fputc('\n', stream);
    return sky_scenario_write(tuned->after, NULL, 0, stream, cli->error) && cli_commit(cli);
}

/* ---- The command ---- */

static bool search(cli_context *cli, sky_tuned *tuned) {
    const char *name = cli_text(cli, &cli_case_flag);
    if (!sky_tune_prepare(tuned, name ? name : "default", cli->scenario, NULL, cli->error))
        return false;
    if (!tuned->space.count)
        return sky_refuse(
            cli->error,
            "%s: nothing to tune; name numbers that this case uses, as in tune: {keys: "
            "{parameters.NAME: [1, 10]}}, or compare a few with trials --sweep",
            cli->scenario->path);
    if (!cli_open_folder(cli, false) || !cli_fit_kernel(cli, &tuned->before) ||
        !cli_record(cli, tuned->before, NULL, 0))
        return false;
    cli_progress_begin(cli, "searching");
    const bool ran = sky_tune_alike(tuned, 1, cli->seed, &cli->workers, cli->error);
    cli_progress_end(cli);
    if (!ran || !sky_tune_write_csv(tuned, 1, cli_path(cli, "candidates.csv").text, cli->error))
        return false;
    if (tuned->after) return write_tuned(cli, tuned);
    return sky_fail(cli->error,
                    "no gains that were tried finish every trial with a peak torque under %.3g "
                    "and the margins asked for; raise tune.effort_max, widen the ranges, or lower "
                    "tune.margin",
                    tuned->limit);
}

static bool check_and_report(cli_context *cli, const sky_tuned *tuned, sky_campaign *check) {
    check->plan.folder = cli->folder.path;
    check->plan.variants[BEFORE].file = "scenario.yaml";
    check->plan.variants[AFTER].file = "tuned.yaml";
    if (!cli_run_campaign(cli, check, NULL, "checking")) return false;
    if (!sky_campaign_whole(check))
        return cli_fail_interrupted(cli, "the search, but not its check");
    outcome found = {tuned, check, side_of(check, BEFORE, 0),
                     .after = side_of(check, AFTER, tuned->best)};
    found.within_limits = !check->tallies[AFTER].failed && found.after.peak <= tuned->limit;
    if (!cli_page_open(cli)) return false;
    report(cli, &found);
    const bool written =
        sky_campaign_write_csv(check, cli_path(cli, "trials.csv").text, cli->error) &&
        write_summary(cli, &found) &&
        (!cli->figures || (viz_campaign_save(check, &cli->target, cli->error) &&
                           viz_tune_search(tuned, &check->plan, &cli->target, cli->error)));
    if (!cli_page_close(cli, written) || !sky_folder_publish(&cli->folder, cli->error))
        return false;
    cli_note_results(cli);
    return true;
}

static bool run(cli_context *cli) {
    sky_tuned tuned = {0};
    const bool found = cli_load_case(cli) && search(cli, &tuned);
    sky_campaign *check = found ? sky_tune_check(&tuned, cli->seed, cli->error) : NULL;
    const bool ok = check && check_and_report(cli, &tuned, check);
    sky_campaign_destroy(check);
    sky_tuned_free(&tuned);
    return ok;
}

const cli_command cli_tune_command = {
    .name = "tune",
    .operand = "SCENARIO",
    .summary = "search for the settings with the least tracking error",
    .details = "Searches the settings of the law and the estimator, or any `tune.keys`, for the "
               "least RMS tracking error, while the peak torque stays within a limit and the "
               "sampled loop keeps its margins. By default the limit is 1.5 times today's peak.\n"
               "The result is checked against the starting values on --trials fresh draws, and "
               "written to tuned.yaml, which run, trials and live open. candidates.csv has all "
               "that was tried.",
    .examples = CLI_EXAMPLES("skysim tune scenarios/paper.yaml",
                             "skysim tune scenarios/two-link.yaml --set tune.per_joint=true",
                             "skysim tune scenarios/arm.yaml --set learner.type=observer "
                             "--set 'tune.keys={learner.alpha: [0, 1]}'"),
    .flags = CLI_FLAGS(&cli_case_flag, &cli_set_flag, &cli_trials_flag, &cli_seed_flag,
                       &cli_jobs_flag, &cli_load_model_flag, CLI_RESULT_FLAGS),
    .parallel = true,
    .run = run,
};
