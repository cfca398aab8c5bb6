/* From a command line to the scenario that it means. */
#ifndef CLI_SCENARIO_H
#define CLI_SCENARIO_H

#include "cli/command.h"
#include "sim/analysis/stability.h"
#include "sim/loop/sim.h"

/* The operand, with --set and --load-model applied. */
sky_scenario *cli_scenario_base(const cli_args *args, sky_error *error);

/* The same, with --case applied too. */
sky_scenario *cli_scenario_load(const cli_args *args, sky_error *error);

/* Replace *scenario by one that starts from --load-model, if that is given. */
bool cli_scenario_with_model(const cli_args *args, sky_scenario **scenario, sky_error *error);

/* Replace *scenario by one with a fitted kernel, if it needs one, and report the kernel. */
bool cli_scenario_fit(const cli_args *args, sky_scenario **scenario, sky_error *error);

void cli_note_kernels(const cli_args *args, const sky_scenario *fitted);

/* Warn of what looks wrong in the scenario and the files that it names. `name` is the case, or
 * NULL. */
void cli_warn_setup(const sky_sim *sim, const char *name);

/* Warn if this loop is unstable. The warning starts with `prefix`. */
void cli_warn_unstable(const sky_stability *stability, const char *prefix);

/* Both, for a simulation that is about to run. */
void cli_warn_stability(sky_sim *sim, const char *name);

/* Warn of cases in which no tick is scored. cli_scenario_base has done so already. */
void cli_warn_unscored_cases(const sky_scenario *base);

/* Warn of events that make the loop unstable or come too late. It applies them to the simulation,
 * and returns the worst of those loops. */
sky_stability cli_warn_events(sky_sim *sim, const char *name);

#endif
