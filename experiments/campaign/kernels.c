/* Fitting the `auto` kernels of a plan. */
#include "experiments/campaign/plan.h"

#include <stdlib.h>
#include <string.h>

bool sky_plan_needs_kernels(const sky_plan *plan) {
    for (size_t i = 0; i < plan->count; i++)
        if (sky_scenario_needs_kernel(plan->variants[i].scenario)) return true;
    return false;
}

/* All that a pilot run can depend on, as text. It is the same whichever learner is named. */
static char *describe_pilot(const sky_scenario *scenario, sky_error *error) {
    const char *const settings[] = {"learner.type=none"};
    sky_scenario *bare = sky_scenario_vary(scenario, NULL, settings, SKY_COUNT(settings), error);
    char *text = bare ? sky_variant_text(bare, error) : NULL;
    sky_scenario_destroy(bare);
    return text;
}

static sky_scenario *with_kernels_of(const sky_scenario *scenario, const sky_scenario *fitted,
                                     sky_error *error) {
    sky_kernel kernels[SKY_MAX_OUTPUTS];
    const size_t count = fitted->learner.kernels.count;
    size_t inputs = 0;
    for (size_t k = 0; k < count; k++) {
        const sky_kernel_settings *kernel = &fitted->learner.kernels.items[k];
        inputs = kernel->lengths.count;
        kernels[k] = (sky_kernel){.signal = kernel->signal, .noise = kernel->noise};
        memcpy(kernels[k].lengths, kernel->lengths.items, inputs * sizeof(double));
    }
    return sky_scenario_with_kernels(scenario, kernels, count, inputs, error);
}

/* pilots [index] describe the earlier variants; NULL for those that needed no kernel. */
static bool fit_variant(sky_plan *plan, size_t index, char **pilots, sky_error *error) {
    sky_variant *variant = &plan->variants[index];
    pilots[index] = describe_pilot(variant->scenario, error);
    if (!pilots[index]) return false;
    size_t twin = 0;
    while (!pilots[twin] || strcmp(pilots[twin], pilots[index]) != 0) twin++;
    variant->fitted = twin == index;
    sky_scenario *fitted =
        variant->fitted ? sky_scenario_fit_kernel(variant->scenario, plan->seed, error)
                        : with_kernels_of(variant->scenario, plan->variants[twin].scenario, error);
    return sky_plan_replace(plan, index, fitted, error);
}

bool sky_plan_fit_kernels(sky_plan *plan, sky_error *error) {
    char **pilots = calloc(plan->count, sizeof *pilots);
    if (!pilots) return sky_out_of_memory(error);
    bool ok = true;
    for (size_t i = 0; ok && i < plan->count; i++) {
        if (!sky_scenario_needs_kernel(plan->variants[i].scenario)) continue;
        ok = fit_variant(plan, i, pilots, error);
        if (!ok) sky_error_prefix(error, "case %.200s: ", plan->variants[i].name);
    }
    for (size_t i = 0; i < plan->count; i++) free(pilots[i]);
    free(pilots);
    return ok;
}
