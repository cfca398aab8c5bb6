#include "experiments/campaign/plan.h"

#include <stdlib.h>
#include <string.h>

size_t sky_plan_cases(const sky_plan *plan) { return plan->count / sky_sweep_points(&plan->sweep); }

uint64_t sky_plan_runs(const sky_plan *plan) { return (uint64_t)plan->trials * plan->count; }

size_t sky_plan_width(const sky_plan *plan) { return SKY_METRIC_COUNT + plan->drawn_count; }

size_t sky_curve_trials(const sky_plan *plan) {
    if (plan->count > SKY_CURVE_VARIANTS) return 0;
    return plan->trials < SKY_CURVE_TRIALS ? plan->trials : SKY_CURVE_TRIALS;
}

const char *sky_plan_value_name(const sky_plan *plan, size_t index) {
    return index < SKY_METRIC_COUNT ? sky_metric_names[index]
                                    : plan->drawn_names[index - SKY_METRIC_COUNT];
}

size_t sky_plan_find_drawn(const sky_plan *plan, const char *name) {
    size_t index = 0;
    while (index < plan->drawn_count && strcmp(plan->drawn_names[index], name) != 0) index++;
    return SKY_METRIC_COUNT + index;
}

size_t sky_plan_find(const sky_plan *plan, const char *name) {
    const sky_metric metric = sky_metric_find(name);
    return metric < SKY_METRIC_COUNT ? metric : sky_plan_find_drawn(plan, name);
}

static bool add_drawn_names(sky_plan *plan, sky_drawn drawn, sky_error *error) {
    for (size_t i = 0; i < drawn.count; i++) {
        if (sky_plan_find_drawn(plan, drawn.names[i]) < sky_plan_width(plan)) continue;
        if (plan->drawn_count == SKY_MAX_PLAN_DRAWN)
            return sky_refuse(error, "the cases draw more than %d different values",
                              SKY_MAX_PLAN_DRAWN);
        plan->drawn_names[plan->drawn_count] = strdup(drawn.names[i]);
        if (!plan->drawn_names[plan->drawn_count++]) return sky_out_of_memory(error);
    }
    return true;
}

/* Building a simulation checks all that a scenario says. */
static bool check_variant(sky_plan *plan, sky_variant *variant, sky_error *error) {
    const sky_sim_options options = {.no_learner = sky_scenario_needs_kernel(variant->scenario)};
    sky_sim *sim = sky_sim_create_with(variant->scenario, &options, error);
    if (!sim) return false;
    variant->stability = sky_sim_stability(sim, 1);
    const bool ok = add_drawn_names(plan, sky_sim_drawn(sim), error);
    sky_sim_destroy(sim);
    return ok;
}

bool sky_plan_replace(sky_plan *plan, size_t variant, sky_scenario *scenario, sky_error *error) {
    if (!scenario) return false;
    sky_scenario_destroy(plan->variants[variant].scenario);
    plan->variants[variant].scenario = scenario;
    return check_variant(plan, &plan->variants[variant], error);
}

static bool add_variant(sky_plan *plan, const char *name, const char *case_name, size_t point,
                        sky_scenario *scenario, sky_error *error) {
    if (!scenario) return false;
    sky_variant *variants = realloc(plan->variants, (plan->count + 1) * sizeof *variants);
    if (!variants) {
        sky_scenario_destroy(scenario);
        return sky_out_of_memory(error);
    }
    plan->variants = variants;
    sky_variant *variant = &variants[plan->count++];
    *variant = (sky_variant){
        .name = strdup(name), .case_name = strdup(case_name), .point = point, .scenario = scenario};
    if (!variant->name || !variant->case_name) return sky_out_of_memory(error);
    return check_variant(plan, variant, error);
}

bool sky_plan_add(sky_plan *plan, const char *name, sky_scenario *scenario, sky_error *error) {
    return add_variant(plan, name, name, 0, scenario, error);
}

/* One point of the sweep as "key=value" settings. */
typedef struct point_settings {
    size_t count;
    char *items[SKY_MAX_SWEEP_KEYS];
} point_settings;

static bool settings_at(const sky_sweep *sweep, size_t point, point_settings *settings) {
    for (size_t axis = 0; axis < sweep->count; axis++, settings->count++)
        if (asprintf(&settings->items[axis], "%s=%s", sweep->axes[axis].key,
                     sky_sweep_value(sweep, point, axis)) < 0)
            return false;
    return true;
}

static char *variant_name(const char *case_name, const point_settings *settings) {
    if (!case_name && settings->count == 0) return strdup("default");
    char *name = NULL;
    size_t length;
    FILE *stream = open_memstream(&name, &length);
    if (!stream) return NULL;
    if (case_name) fputs(case_name, stream);
    for (size_t i = 0; i < settings->count; i++)
        fprintf(stream, "%s%s", case_name || i ? " " : "", settings->items[i]);
    fclose(stream);
    return name;
}

/* `case_name` is NULL for a scenario without cases. */
static bool add_case(sky_plan *plan, const sky_scenario *base, const char *case_name, size_t point,
                     sky_error *error) {
    point_settings settings = {0};
    char *name =
        settings_at(&plan->sweep, point, &settings) ? variant_name(case_name, &settings) : NULL;
    bool ok = name || sky_out_of_memory(error);
    if (ok) {
        const char *const *items = (const char *const *)settings.items;
        sky_scenario *scenario = sky_scenario_vary(base, case_name, items, settings.count, error);
        ok = add_variant(plan, name, case_name ? case_name : "default", point, scenario, error);
        if (!ok && (settings.count || (scenario && case_name)))
            sky_error_prefix(error, "case %.200s: ", name);
    }
    free(name);
    for (size_t i = 0; i < settings.count; i++) free(settings.items[i]);
    return ok;
}

static bool check_names(const char *const *names, size_t count, sky_error *error) {
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(names[i], names[j]) == 0)
                return sky_refuse(error, "case %s is asked for twice; name it once", names[i]);
    return true;
}

bool sky_plan_add_cases(sky_plan *plan, const sky_scenario *base, const char *const *names,
                        size_t count, sky_error *error) {
    const size_t points = sky_sweep_points(&plan->sweep);
    const size_t named = count ? count : base->cases.count, cases = named ? named : 1;
    if (cases * points > SKY_MAX_VARIANTS)
        return sky_refuse(error,
                          "%zu cases at %zu points make %zu to compare; the limit is %d: "
                          "choose fewer with --case, or sweep fewer values",
                          cases, points, cases * points, SKY_MAX_VARIANTS);
    if (!check_names(names, count, error)) return false;
    for (size_t point = 0; point < points; point++)
        for (size_t i = 0; i < cases; i++) {
            const char *name = count ? names[i] : named ? base->cases.items[i].text : NULL;
            if (!add_case(plan, base, name, point, error)) return false;
        }
    return true;
}

void sky_plan_free(sky_plan *plan) {
    for (size_t i = 0; i < plan->count; i++) {
        free(plan->variants[i].name);
        free(plan->variants[i].case_name);
        sky_scenario_destroy(plan->variants[i].scenario);
    }
    free(plan->variants);
    for (size_t i = 0; i < plan->drawn_count; i++) free(plan->drawn_names[i]);
    sky_sweep_free(&plan->sweep);
    *plan = (sky_plan){0};
}

char *sky_variant_text(const sky_scenario *scenario, sky_error *error) {
    char *text = NULL;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    const sky_case no_cases = {0};
    bool ok = stream ? sky_scenario_write(scenario, &no_cases, 0, stream, error)
                     : sky_out_of_memory(error);
    if (stream && fclose(stream) != 0) ok = sky_out_of_memory(error);
    if (ok) return text;
    free(text);
    return NULL;
}
