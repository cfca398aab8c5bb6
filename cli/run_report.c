#include "cli/run_report.h"

#include "cli/console.h"
#include "controllers/estimators/structured/findings.h"

#include <inttypes.h>
#include <math.h>

static void write_timing(sky_json *json, const char *key, const sky_histogram *histogram) {
    sky_json_object(json, key);
    sky_json_number(json, "median", sky_histogram_quantile(histogram, 0.5));
    sky_json_number(json, "p99", sky_histogram_quantile(histogram, 0.99));
    sky_json_number(json, "max", histogram->largest);
    sky_json_end(json);
}

static void write_trial(sky_json *json, const sky_sim *sim, const sky_result *result) {
    sky_json_array(json, "position_rms_per_joint");
    for (size_t i = 0; i < sky_sim_layout(sim)->joints; i++)
        sky_json_number(json, NULL, sky_sim_joint_rms(sim, i));
    sky_json_end(json);
    sky_json_text(json, "bounds_unavailable", sky_sim_why_no_bounds(sim));
    sky_json_array(json, "warnings");
    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++)
        if (result->warnings >> warning & 1) sky_json_text(json, NULL, sky_warning_name(warning));
    sky_json_end(json);
    const sky_drawn drawn = sky_sim_drawn(sim);
    sky_json_object(json, "drawn");
    for (size_t i = 0; i < drawn.count; i++) sky_json_number(json, drawn.names[i], drawn.values[i]);
    sky_json_end(json);
    const sky_scenario *scenario = sky_sim_scenario(sim);
    sky_json_object(json, "requirements");
    for (size_t i = 0; i < scenario->requirements.count; i++) {
        const sky_requirement *requirement = &scenario->requirements.items[i];
        sky_json_bool(json, requirement->metric, sky_requirement_met(requirement, result));
    }
    sky_json_end(json);
}

static void write_estimate(sky_json *json, const char *key, const sky_finding *estimate) {
    sky_json_object(json, key);
    sky_json_number(json, "value", estimate->value);
    sky_json_number(json, "low", estimate->low);
    sky_json_number(json, "high", estimate->high);
    sky_json_end(json);
}

static void write_friction(sky_json *json, const sky_friction_point *points) {
    static const char *const keys[] = {"speed", "value", "low", "high"};
    double columns[SKY_COUNT(keys)][SKY_FRICTION_POINTS];
    for (size_t k = 0; k < SKY_FRICTION_POINTS; k++) {
        columns[0][k] = points[k].speed;
        columns[1][k] = points[k].torque.value;
        columns[2][k] = points[k].torque.low;
        columns[3][k] = points[k].torque.high;
    }
    sky_json_object(json, NULL);
    for (size_t i = 0; i < SKY_COUNT(keys); i++)
        sky_json_numbers(json, keys[i], columns[i], SKY_FRICTION_POINTS);
    sky_json_end(json);
}

static void write_findings(sky_json *json, const sky_sim *sim) {
    sky_findings found;
    if (!sky_controller_findings(sky_sim_controller(sim), &found)) return;
    sky_json_object(json, "learned");
    if (found.has_load) {
        sky_json_object(json, "load");
        sky_json_text(json, "link", found.link);
        write_estimate(json, "mass", &found.mass);
        sky_json_array(json, "centre");
        for (size_t axis = 0; axis < 3; axis++) write_estimate(json, NULL, &found.centre[axis]);
        sky_json_end(json);
        sky_json_end(json);
    }
    sky_json_object(json, "parameters");
    for (size_t p = 0; p < found.parameters; p++)
        write_estimate(json, found.named[p].name, &found.named[p].estimate);
    sky_json_end(json);
    sky_json_array(json, "friction");
    for (size_t j = 0; j < found.joints; j++) write_friction(json, found.friction[j]);
    sky_json_end(json);
    sky_json_end(json);
}

static bool write_summary(const cli_args *args, const cli_output *output, const sky_sim *sim,
                          const sky_result *result, const sky_pacer *pacer, sky_error *error) {
    cli_summary summary;
    if (!cli_summary_open(&summary, output, error)) return false;
    sky_json *json = &summary.json;
    sky_json_text(json, "status", sky_trial_status_name(result->status));
    if (sky_sim_failure(sim)[0]) sky_json_text(json, "failure", sky_sim_failure(sim));
    sky_json_text(json, "version", sky_version());
    sky_json_count(json, "seed", cli_count(args, &cli_seed_flag, 1));
    sky_json_count(json, "trial", cli_count(args, &cli_trial_flag, 0));
    sky_json_text(json, "learner", sky_predictor_names[sky_sim_tuning(sim)->predictor]);
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++)
        sky_json_number(json, sky_metric_names[i], result->metrics[i]);
    write_trial(json, sim, result);
    write_findings(json, sim);
    if (pacer) {
        sky_json_object(json, "realtime");
        write_timing(json, "compute_us", &pacer->compute_us);
        write_timing(json, "lateness_us", &pacer->lateness_us);
        sky_json_end(json);
    }
    return cli_summary_close(&summary, output, error);
}

static void print_metrics(const sky_result *result) {
    cli_table table = {.columns = 2};
    cli_table_add(&table, "status");
    cli_table_add(&table, "%s", sky_trial_status_name(result->status));
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++) {
        if (isnan(result->metrics[i])) continue;
        cli_table_add(&table, "%s", sky_metric_names[i]);
        cli_table_number(&table, result->metrics[i]);
    }
    cli_table_print(&table);
}

static void add_estimate(cli_table *table, const char *name, const sky_finding *estimate) {
    if (isnan(estimate->value)) return;
    cli_table_add(table, "%s", name);
    cli_table_number(table, estimate->value);
    cli_table_number(table, estimate->low);
    cli_table_number(table, estimate->high);
}

static void print_findings(const sky_sim *sim) {
    static const char *const header[] = {"learned", "value", "95% from", "to"};
    static const char *const centre[] = {"its centre, x (m)", "y", "z"};
    sky_findings found;
    if (!sky_controller_findings(sky_sim_controller(sim), &found) ||
        !(found.has_load || found.parameters))
        return;
    cli_table table = {.columns = SKY_COUNT(header)};
    for (size_t i = 0; i < SKY_COUNT(header); i++) cli_table_add(&table, "%s", header[i]);
    if (found.has_load) add_estimate(&table, "load (kg)", &found.mass);
    for (size_t axis = 0; found.has_load && axis < 3; axis++)
        add_estimate(&table, centre[axis], &found.centre[axis]);
    for (size_t p = 0; p < found.parameters; p++)
        add_estimate(&table, found.named[p].name, &found.named[p].estimate);
    putchar('\n');
    cli_table_print(&table);
}

static void add_timing(cli_table *table, const char *name, const sky_histogram *histogram) {
    cli_table_add(table, "%s", name);
    cli_table_number(table, sky_histogram_quantile(histogram, 0.5));
    cli_table_number(table, sky_histogram_quantile(histogram, 0.99));
    cli_table_number(table, histogram->largest);
}

static void print_timing(const sky_pacer *pacer) {
    static const char *const header[] = {"real time (µs)", "median", "p99", "max"};
    cli_table table = {.columns = SKY_COUNT(header)};
    for (size_t i = 0; i < SKY_COUNT(header); i++) cli_table_add(&table, "%s", header[i]);
    add_timing(&table, "compute", &pacer->compute_us);
    add_timing(&table, "wake-up lateness", &pacer->lateness_us);
    putchar('\n');
    cli_table_print(&table);
    printf("%" PRIu64 " of %" PRIu64 " ticks overran. None was skipped: after an overrun the loop "
           "waits for the next deadline.\n",
           pacer->overruns, pacer->compute_us.total);
}

static size_t warn(const sky_sim *sim, const sky_result *result) {
    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++)
        if (result->status <= SKY_TRIAL_OK && result->warnings >> warning & 1)
            cli_warn("%s", sky_sim_warning_text(sim, warning));
    const sky_scenario *scenario = sky_sim_scenario(sim);
    size_t missed = 0;
    for (size_t i = 0; result->status == SKY_TRIAL_OK && i < scenario->requirements.count; i++) {
        const sky_requirement *requirement = &scenario->requirements.items[i];
        if (sky_requirement_met(requirement, result)) continue;
        const double value = result->metrics[sky_metric_find(requirement->metric)];
        if (isnan(value))
            cli_warn("requirement missed: %s is undefined in this trial", requirement->metric);
        else if (isinf(value))
            cli_warn("requirement missed: the run ends before its %s", requirement->metric);
        else
            cli_warn("requirement missed: %s is %.3g, %s %g", requirement->metric, value,
                     value > requirement->max ? "above" : "below",
                     value > requirement->max ? requirement->max : requirement->min);
        missed++;
    }
    return missed;
}

bool cli_run_report(const cli_args *args, const cli_output *output, const sky_sim *sim,
                    const sky_pacer *pacer, size_t *missed, sky_error *error) {
    sky_result result = sky_sim_result(sim);
    if (pacer) result.metrics[SKY_OVERRUNS] = (double)pacer->overruns;
    if (!write_summary(args, output, sim, &result, pacer, error)) return false;
    if (!output->json) print_metrics(&result);
    if (!output->json && result.status == SKY_TRIAL_OK) print_findings(sim);
    if (!output->json && pacer) print_timing(pacer);
    if (sky_sim_learner(sim) && sky_sim_why_no_bounds(sim))
        cli_note(args, "no bounds: %s", sky_sim_why_no_bounds(sim));
    *missed = warn(sim, &result);
    return true;
}
