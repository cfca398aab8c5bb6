#include "cli/scenario.h"
#include "sim/analysis/stability.h"

#include "cli/console.h"
#include "cli/output.h"

#include <sys/stat.h>

/* What a warning about a case starts with; nothing for NULL. */
typedef struct label {
    char text[128];
} label;

static label case_label(const char *name) {
    label made = {""};
    if (name) snprintf(made.text, sizeof made.text, "case %.100s: ", name);
    return made;
}

/* Put `next` in the place of *scenario. */
static bool replace(sky_scenario **scenario, sky_scenario *next) {
    sky_scenario_destroy(*scenario);
    *scenario = next;
    return next != NULL;
}

static sky_scenario *read_operand(const cli_args *args, sky_error *error) {
    const char *path = cli_operand(args);
    const cli_host *host = cli_get_host();
    const char *text = host ? host->scenario : NULL;
    struct stat status;
    if (!text && stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        sky_refuse(
            error,
            "%s is a folder; give a scenario file, such as the scenario.yaml among earlier results",
            path);
        return NULL;
    }
    const cli_values settings = cli_all(args, &cli_set_flag);
    sky_scenario *scenario =
        text ? sky_scenario_parse(text, path, settings.items, settings.count, error)
             : sky_scenario_load(path, settings.items, settings.count, error);
    if (scenario && host && host->extension &&
        !sky_scenario_extend(scenario, host->extension, error))
        replace(&scenario, NULL);
    if (scenario && !cli_scenario_with_model(args, &scenario, error)) replace(&scenario, NULL);
    return scenario;
}

static bool is_after_end(const sky_scenario *scenario, double time) {
    return time > sky_scenario_end(scenario) + 1e-6 * scenario->step;
}

static void warn_if_unscored(const sky_scenario *scenario, const char *name) {
    if (is_after_end(scenario, scenario->score_from))
        cli_warn(
            "%sscore_from (%g s) lies past the last tick (%g s), so no tick is scored; lower it",
            case_label(name).text, scenario->score_from, sky_scenario_end(scenario));
}

void cli_warn_unscored_cases(const sky_scenario *base) {
    if (is_after_end(base, base->score_from)) return; /* one warning is enough */
    for (size_t i = 0; i < base->cases.count; i++) {
        const char *name = base->cases.items[i].text;
        sky_scenario *scenario = sky_scenario_vary(base, name, NULL, 0, NULL);
        if (scenario) warn_if_unscored(scenario, name);
        sky_scenario_destroy(scenario);
    }
}

/* The operand with the named case, or none, applied. */
static sky_scenario *load_case(const cli_args *args, const char *name, sky_error *error) {
    sky_scenario *scenario = read_operand(args, error);
    if (scenario && name) replace(&scenario, sky_scenario_vary(scenario, name, NULL, 0, error));
    if (scenario && !cli_output_spares(args, scenario->reference.file.text, error))
        replace(&scenario, NULL);
    if (scenario) warn_if_unscored(scenario, NULL);
    return scenario;
}

sky_scenario *cli_scenario_base(const cli_args *args, sky_error *error) {
    sky_scenario *scenario = load_case(args, NULL, error);
    if (scenario) cli_warn_unscored_cases(scenario);
    return scenario;
}

sky_scenario *cli_scenario_load(const cli_args *args, sky_error *error) {
    return load_case(args, cli_text(args, &cli_case_flag), error);
}

static void report_kernel(const cli_args *args, const sky_kernel_settings *kernel) {
    char lengths[16 * SKY_MAX_INPUTS] = "";
    size_t end = 0;
    for (size_t j = 0; j < kernel->lengths.count && j < SKY_MAX_INPUTS; j++)
        end += (size_t)snprintf(lengths + end, sizeof lengths - end, "%s%.3g", j ? ", " : "",
                                kernel->lengths.items[j]);
    cli_note(args, "kernel from a pilot run: {signal: %.3g, noise: %.3g, lengths: [%s]}",
             kernel->signal, kernel->noise, lengths);
}

void cli_note_kernels(const cli_args *args, const sky_scenario *fitted) {
    for (size_t i = 0; i < fitted->learner.kernels.count; i++)
        report_kernel(args, &fitted->learner.kernels.items[i]);
}

bool cli_scenario_fit(const cli_args *args, sky_scenario **scenario, sky_error *error) {
    if (!sky_scenario_needs_kernel(*scenario)) return true;
    sky_scenario *fitted =
        sky_scenario_fit_kernel(*scenario, cli_count(args, &cli_seed_flag, 1), error);
    if (!fitted) return false;
    cli_note_kernels(args, fitted);
    return replace(scenario, fitted);
}

void cli_warn_unstable(const sky_stability *stability, const char *prefix) {
    if (stability->stable) return;
    if (stability->radius < 1 + 1e-6)
        cli_warn("%sthe sampled loop is only marginally stable: no feedback makes an error decay",
                 prefix);
    else
        cli_warn("%sthe sampled loop is unstable%s (spectral radius %.3g at t = %.3g s): %s",
                 prefix, stability->local ? " at some poses" : "", stability->radius,
                 stability->time, stability->advice);
}

/* Where it is only local, the run itself shows what that costs. */
static sky_stability warn_if_unstable(sky_sim *sim, const char *prefix) {
    const sky_stability stability = sky_sim_stability(sim, 1);
    if (!stability.local) cli_warn_unstable(&stability, prefix);
    return stability;
}

void cli_warn_setup(const sky_sim *sim, const char *name) {
    const label prefix = case_label(name);
    const sky_scenario *scenario = sky_sim_scenario(sim);
    const sky_predictor running = sky_sim_tuning(sim)->predictor;
    if (running != scenario->learner.type && sky_scenario_origin(scenario, "learner.type").column)
        cli_warn("%sthe model file holds the learner %s, which runs in the place of %s",
                 prefix.text, sky_predictor_names[running],
                 sky_predictor_names[scenario->learner.type]);
    /* Cases with other laws inherit the default law's gains, and may have no use for them. */
    const sky_named_numbers given = scenario->controller.settings;
    for (size_t i = 0; i < given.count; i++)
        if (!sky_controller_get(sky_sim_controller(sim), given.items[i].name, NULL) &&
            !sky_setting_find(sky_laws[0]->component.settings, given.items[i].name))
            cli_warn("%scontroller.%s has no effect under this law; see controller.type",
                     prefix.text, given.items[i].name);
    if (!name) cli_warn_notes(sky_sim_notes(sim));
    if (name || !sky_sim_mechanism(sim)) return;
    cli_warn_notes(sky_sim_mechanism(sim)->notes);
    cli_warn_notes(sky_sim_reference(sim)->notes);
    sky_notes overloads = {0};
    sky_sim_note_overloads(sim, &overloads);
    cli_warn_notes(&overloads);
}

void cli_warn_stability(sky_sim *sim, const char *name) {
    cli_warn_setup(sim, name);
    warn_if_unstable(sim, case_label(name).text);
}

sky_stability cli_warn_events(sky_sim *sim, const char *name) {
    sky_stability worst = {.stable = true};
    const sky_scenario *scenario = sky_sim_scenario(sim);
    const sky_mechanism *mechanism = sky_sim_mechanism(sim);
    if (mechanism && is_after_end(scenario, mechanism->payload.from))
        cli_warn("%splant.payload.from is %g s: the run ends before it", case_label(name).text,
                 mechanism->payload.from);
    for (size_t i = 0; i < scenario->events.count; i++) {
        const sky_event *event = &scenario->events.items[i];
        char prefix[sizeof(label) + 32];
        snprintf(prefix, sizeof prefix, "%sevent at %g s: ", case_label(name).text, event->at);
        if (is_after_end(scenario, event->at)) {
            cli_warn("%sthe run ends before it", prefix);
            break;
        }
        if (!(sky_event_changes_law(event) || event->learner.text) ||
            !sky_sim_apply(sim, event, NULL))
            continue;
        const sky_stability after = warn_if_unstable(sim, prefix);
        if (!after.stable && !after.local && after.radius > worst.radius) worst = after;
    }
    return worst;
}
