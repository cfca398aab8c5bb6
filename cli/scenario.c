/* From a command line to the scenario that it means, and to warnings of what looks wrong in it. */
#include "cli/context.h"
#include "experiments/vary.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* What a warning about a case starts with; nothing for NULL. */
static cli_phrase case_prefix(const char *name) {
    return name ? cli_format("case %.100s: ", name) : (cli_phrase){""};
}

static bool is_after_end(const sky_scenario *scenario, double time) {
    return time > sky_scenario_end(scenario) + 1e-6 * scenario->step;
}

static void warn_if_unscored(const cli_context *cli, const sky_scenario *scenario,
                             const char *name) {
    if (is_after_end(scenario, scenario->score_from))
        cli_warn(
            cli,
            "%sscore_from (%g s) lies past the last tick (%g s), so no tick is scored; lower it",
            case_prefix(name).text, scenario->score_from, sky_scenario_end(scenario));
}

void cli_warn_unscored_cases(const cli_context *cli) {
    const sky_scenario *base = cli->scenario;
    if (is_after_end(base, base->score_from)) return; /* one warning is enough */
    for (size_t i = 0; i < base->cases.count; i++) {
        const char *name = base->cases.items[i].text;
        sky_scenario *scenario = sky_scenario_vary(base, name, NULL, 0, NULL);
        if (scenario) warn_if_unscored(cli, scenario, name);
        sky_scenario_destroy(scenario);
    }
}

/* ---- Loading ---- */

static bool set(cli_context *cli, const char *setting) {
    return sky_replace(&cli->scenario, sky_scenario_with(cli->scenario, setting, cli->error));
}

bool cli_load_model(cli_context *cli) {
    const char *path = cli_text(cli, &cli_load_model_flag);
    char absolute[SKY_MAX_PATH];
    if (!path) return true;
    if (!realpath(path, absolute))
        return sky_refuse(cli->error, "%s: cannot read: %s", path, strerror(errno));
    cli_phrase quoted = {""}; /* for YAML */
    for (const char *letter = absolute; *letter; letter++)
        cli_join(&quoted, "", *letter == '\'' ? "'%c" : "%c", *letter);
    return set(cli, cli_format("learner.model='%s'", quoted.text).text);
}

static bool read_operand(cli_context *cli) {
    const char *path = cli->operand, *text = cli->host ? cli->host->scenario : NULL;
    const sky_extension *extension = cli->host ? cli->host->extension : NULL;
    struct stat status;
    if (!text && stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return sky_refuse(
            cli->error,
            "%s is a folder; give a scenario file, such as the scenario.yaml among earlier results",
            path);
    const cli_values settings = cli_all(cli, &cli_set_flag);
    return sky_replace(
               &cli->scenario,
               text ? sky_scenario_parse(text, path, settings.items, settings.count, cli->error)
                    : sky_scenario_load(path, settings.items, settings.count, cli->error)) &&
           (!extension || sky_scenario_extend(cli->scenario, extension, cli->error));
}

/* With the named case, or none. */
static bool load(cli_context *cli, const char *name) {
    if (!read_operand(cli) || !cli_load_model(cli) ||
        (name && !sky_replace(&cli->scenario,
                              sky_scenario_vary(cli->scenario, name, NULL, 0, cli->error))) ||
        !cli_spare(cli, cli->scenario->reference.file.text))
        return false;
    warn_if_unscored(cli, cli->scenario, NULL);
    const size_t trials = cli_count(cli, &cli_trials_flag, 0);
    return !trials || set(cli, cli_format("trials=%zu", trials).text);
}

bool cli_load_case(cli_context *cli) { return load(cli, cli_text(cli, &cli_case_flag)); }

bool cli_load_cases(cli_context *cli) {
    if (!load(cli, NULL)) return false;
    cli_warn_unscored_cases(cli);
    return true;
}

void cli_note_kernels(const cli_context *cli, const sky_scenario *fitted) {
    for (size_t i = 0; i < fitted->learner.kernels.count; i++) {
        const sky_kernel_settings *kernel = &fitted->learner.kernels.items[i];
        cli_phrase lengths = {""};
        for (size_t j = 0; j < kernel->lengths.count; j++)
            cli_join(&lengths, ", ", "%.3g", kernel->lengths.items[j]);
        cli_note(cli, "kernel from a pilot run: {signal: %.3g, noise: %.3g, lengths: [%s]}",
                 kernel->signal, kernel->noise, lengths.text);
    }
}

bool cli_fit_kernel(const cli_context *cli, sky_scenario **scenario) {
    if (!sky_scenario_needs_kernel(*scenario)) return true;
    if (!sky_replace(scenario, sky_scenario_fit_kernel(*scenario, cli->seed, cli->error)))
        return false;
    cli_note_kernels(cli, *scenario);
    return true;
}

/* ---- Warnings ---- */

void cli_warn_unstable(const cli_context *cli, const sky_stability *stability, const char *prefix) {
    if (stability->stable) return;
    if (stability->radius < 1 + 1e-6)
        cli_warn(cli,
                 "%sthe sampled loop is only marginally stable: no feedback makes an error decay",
                 prefix);
    else
        cli_warn(cli, "%sthe sampled loop is unstable%s (spectral radius %.3g at t = %.3g s): %s",
                 prefix, stability->local ? " at some poses" : "", stability->radius,
                 stability->time, stability->advice);
}

/* Where it is only local, the run itself shows what that costs. */
static sky_stability warn_if_unstable(const cli_context *cli, sky_sim *sim, const char *prefix) {
    const sky_stability stability = sky_sim_stability(sim, 1);
    if (!stability.local) cli_warn_unstable(cli, &stability, prefix);
    return stability;
}

void cli_warn_setup(const cli_context *cli, const sky_sim *sim, const char *name) {
    const cli_phrase prefix = case_prefix(name);
    const sky_scenario *scenario = sky_sim_scenario(sim);
    const sky_predictor running = sky_sim_tuning(sim)->predictor;
    if (running != scenario->learner.type && sky_scenario_origin(scenario, "learner.type").column)
        cli_warn(cli, "%sthe model file holds the learner %s, which runs in the place of %s",
                 prefix.text, sky_predictor_names[running],
                 sky_predictor_names[scenario->learner.type]);
    /* Cases with other laws inherit the default law's gains, and may have no use for them. */
    const sky_named_numbers given = scenario->controller.settings;
    for (size_t i = 0; i < given.count; i++)
        if (!sky_controller_get(sky_sim_controller(sim), given.items[i].name, NULL) &&
            !sky_setting_find(sky_laws[0]->component.settings, given.items[i].name))
            cli_warn(cli, "%scontroller.%s has no effect under this law; see controller.type",
                     prefix.text, given.items[i].name);
    if (!name) cli_warn_notes(cli, sky_sim_notes(sim));
    if (name || !sky_sim_mechanism(sim)) return;
    cli_warn_notes(cli, sky_sim_mechanism(sim)->notes);
    cli_warn_notes(cli, sky_sim_reference(sim)->notes);
    sky_notes overloads = {0};
    sky_sim_note_overloads(sim, &overloads);
    cli_warn_notes(cli, &overloads);
}

void cli_warn_before_run(const cli_context *cli, sky_sim *sim, const char *name) {
    cli_warn_setup(cli, sim, name);
    warn_if_unstable(cli, sim, case_prefix(name).text);
}

sky_stability cli_warn_events(const cli_context *cli, sky_sim *sim, const char *name) {
    sky_stability worst = {.stable = true};
    const sky_scenario *scenario = sky_sim_scenario(sim);
    const sky_mechanism *mechanism = sky_sim_mechanism(sim);
    if (mechanism && is_after_end(scenario, mechanism->payload.from))
        cli_warn(cli, "%splant.payload.from is %g s: the run ends before it",
                 case_prefix(name).text, mechanism->payload.from);
    for (size_t i = 0; i < scenario->events.count; i++) {
        const sky_event *event = &scenario->events.items[i];
        const cli_phrase prefix =
            cli_format("%sevent at %g s: ", case_prefix(name).text, event->at);
        if (is_after_end(scenario, event->at)) {
            cli_warn(cli, "%sthe run ends before it", prefix.text);
            break;
        }
        if (!(sky_event_changes_law(event) || event->learner.text) ||
            !sky_sim_apply(sim, event, NULL))
            continue;
        const sky_stability after = warn_if_unstable(cli, sim, prefix.text);
        if (!after.stable && !after.local && after.radius > worst.radius) worst = after;
    }
    return worst;
}
