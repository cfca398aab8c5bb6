/* From a command line to the scenario that it means. */
#ifndef CLI_SCENARIO_H
#define CLI_SCENARIO_H

#include "cli/command.h"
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

/* Warn if the sampled loop is unstable, or a loaded model is of another type than the scenario
 * names. `name` is the case, or NULL. */
void cli_warn_stability(sky_sim *sim, const char *name);

/* Warn of cases in which no tick is scored. cli_scenario_base has done so already. */
void cli_warn_unscored_cases(const sky_scenario *base);

/* Warn of events that make the loop unstable or come too late. It applies them to the simulation.
 */
void cli_warn_events(sky_sim *sim, const char *name);

#endif
