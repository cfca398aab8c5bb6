#include "experiments/campaign/plan.h"

#include "experiments/vary.h"
#include "io/folder.h"
#include "io/shell.h"

#include <inttypes.h>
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
        plan->drawn_names[plan->drawn_count] = sky_reserve_text(&plan->arena, "%s", drawn.names[i]);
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
    variant->joints = sky_sim_layout(sim)->joints;
    variant->outputs = sky_sim_layout(sim)->outputs;
    variant->units = sky_units_of(sky_sim_mechanism(sim), variant->scenario, 0, variant->joints);
    const bool ok = add_drawn_names(plan, sky_sim_drawn(sim), error);
    sky_sim_destroy(sim);
    return ok;
}

bool sky_plan_replace(sky_plan *plan, size_t variant, sky_scenario *scenario, sky_error *error) {
    return scenario && sky_replace(&plan->variants[variant].scenario, scenario) &&
           check_variant(plan, &plan->variants[variant], error);
}

bool sky_plan_add(sky_plan *plan, const char *name, sky_scenario *scenario, sky_error *error) {
    if (!scenario) return false;
    sky_variant *variants = realloc(plan->variants, (plan->count + 1) * sizeof *variants);
    if (!variants) {
        sky_scenario_destroy(scenario);
        return sky_out_of_memory(error);
    }
    plan->variants = variants;
    sky_variant *variant = &variants[plan->count];
    name = sky_reserve_text(&plan->arena, "%s", name);
    *variant = (sky_variant){.name = name,
                             .case_name = name,
                             .case_number = plan->count++,
                             .scenario = scenario,
                             .auto_kernel = scenario->learner.kernels.count == 0};
    return name ? check_variant(plan, variant, error) : sky_out_of_memory(error);
}

/* `case_name` is NULL for a scenario without cases. The point's settings end the variant's name. */
static bool add_case(sky_plan *plan, const sky_scenario *base, const char *case_name, size_t point,
                     sky_error *error) {
    const sky_sweep *sweep = &plan->sweep;
    const char *settings[SKY_MAX_SWEEP_KEYS];
    const char *name = case_name ? case_name : sweep->count ? "" : "default";
    for (size_t axis = 0; axis < sweep->count; axis++) {
        settings[axis] = sky_reserve_text(&plan->arena, "%s=%s", sweep->axes[axis].key,
                                          sky_sweep_value(sweep, point, axis));
        if (settings[axis])
            name = sky_reserve_text(&plan->arena, "%s%s%s", name, *name ? " " : "", settings[axis]);
        if (!settings[axis] || !name) return sky_out_of_memory(error);
    }
    sky_scenario *scenario = sky_scenario_vary(base, case_name, settings, sweep->count, error);
    if (!sky_plan_add(plan, case_name ? case_name : "default", scenario, error)) {
        if (sweep->count || (scenario && case_name)) sky_error_prefix(error, "case %.200s: ", name);
        return false;
    }
    sky_variant *variant = &plan->variants[plan->count - 1];
    if (sweep->count) variant->name = name;
    variant->point = point;
    variant->case_number = 0;
    while (case_name && strcmp(base->cases.items[variant->case_number].text, case_name) != 0)
        variant->case_number++;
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
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(names[i], names[j]) == 0)
                return sky_refuse(error, "case %s is asked for twice; name it once", names[i]);
    for (size_t point = 0; point < points; point++)
        for (size_t i = 0; i < cases; i++) {
            const char *name = count ? names[i] : named ? base->cases.items[i].text : NULL;
            if (!add_case(plan, base, name, point, error)) return false;
        }
    return true;
}

void sky_plan_free(sky_plan *plan) {
    for (size_t i = 0; i < plan->count; i++) sky_scenario_destroy(plan->variants[i].scenario);
    free(plan->variants);
    sky_arena_free(&plan->arena);
    sky_sweep_free(&plan->sweep);
    *plan = (sky_plan){0};
}

char *sky_plan_replay(const sky_plan *plan, const char *folder, size_t variant, uint64_t trial) {
    const sky_variant *own = &plan->variants[variant];
    char *text = NULL;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return NULL;
    fputs("skysim run ", stream);
    sky_shell_path(stream, sky_path_join(folder, own->file ? own->file : "scenario.yaml").text);
    if (!own->file) {
        fputs(*own->name == '-' ? " --case=" : " --case ", stream);
        sky_shell_word(stream, own->name);
    }
    fprintf(stream, " --seed %" PRIu64 " --trial %" PRIu64, plan->seed, trial);
    fclose(stream);
    return text;
}

/* ---- Kernels that are `auto` ---- */

bool sky_plan_borrow_kernels(sky_plan *plan, size_t variant, const sky_scenario *donor,
                             sky_error *error) {
    const sky_scenario *scenario = plan->variants[variant].scenario;
    const size_t count = donor->learner.kernels.count;
    if (!sky_scenario_needs_kernel(scenario) || count == 0 || count > SKY_MAX_OUTPUTS) return true;
    sky_kernel kernels[SKY_MAX_OUTPUTS];
    size_t inputs = 0;
    for (size_t k = 0; k < count; k++) {
        const sky_kernel_settings *kernel = &donor->learner.kernels.items[k];
        inputs = kernel->lengths.count;
        if (inputs == 0 || inputs > SKY_MAX_INPUTS) return true;
        kernels[k] = (sky_kernel){.signal = kernel->signal, .noise = kernel->noise};
        memcpy(kernels[k].lengths, kernel->lengths.items, inputs * sizeof(double));
    }
    return sky_plan_replace(
        plan, variant, sky_scenario_with_kernels(scenario, kernels, count, inputs, error), error);
}

/* All that a pilot run can depend on, as text. It is the same whichever learner is named. */
static char *describe_fit(const sky_scenario *scenario, sky_error *error) {
    sky_scenario *bare = sky_scenario_with(scenario, "learner.type=none", error);
    char *text = NULL;
    size_t length;
    FILE *stream = bare ? open_memstream(&text, &length) : NULL;
    bool ok = stream && sky_scenario_write(bare, &(sky_case){0}, 0, stream, error);
    if (bare && (!stream || fclose(stream) != 0)) ok = sky_out_of_memory(error);
    sky_scenario_destroy(bare);
    if (ok) return text;
    free(text);
    return NULL;
}

/* fits [index] describe the earlier variants; NULL for those that needed no kernel. */
static bool fit_variant(sky_plan *plan, size_t index, char **fits, sky_error *error) {
    sky_variant *variant = &plan->variants[index];
    fits[index] = describe_fit(variant->scenario, error);
    if (!fits[index]) return false;
    size_t earlier = 0;
    while (!fits[earlier] || strcmp(fits[earlier], fits[index]) != 0) earlier++;
    const sky_variant *twin = &plan->variants[earlier];
    if (twin != variant && !twin->hopeless)
        return sky_plan_borrow_kernels(plan, index, twin->scenario, error);
    if (twin == variant) {
        sky_scenario *fitted = sky_scenario_fit_kernel(variant->scenario, plan->seed, error);
        variant->fitted = fitted != NULL;
        if (fitted || error->status != SKY_FAILED)
            return sky_plan_replace(plan, index, fitted, error);
    }
    variant->hopeless =
        twin == variant ? sky_reserve_text(&plan->arena, "%s", error->message) : twin->hopeless;
    return variant->hopeless || sky_out_of_memory(error);
}

bool sky_plan_fit_kernels(sky_plan *plan, sky_error *error) {
    char *fits[SKY_MAX_VARIANTS] = {0};
    sky_error reason;
    size_t i = 0;
    while (i < plan->count && (!sky_scenario_needs_kernel(plan->variants[i].scenario) ||
                               fit_variant(plan, i, fits, &reason)))
        i++;
    for (size_t k = 0; k < plan->count; k++) free(fits[k]);
    if (i == plan->count) return true;
    if (error) *error = reason;
    sky_error_prefix(error, "case %.200s: ", plan->variants[i].name);
    return false;
}
