/* The figures of `tune` and `stress`, each under the name "search". */
#ifndef VIZ_FIGURES_SEARCH_H
#define VIZ_FIGURES_SEARCH_H

#include "experiments/campaign/plan.h"
#include "experiments/stress/stress.h"
#include "experiments/tune/tune.h"
#include "viz/chart/chart.h"

/* Error against peak torque for every candidate, in the units of the plan that checks it. */
bool viz_tune_search(const sky_tuned *tuned, const sky_plan *check, const viz_target *target,
                     sky_error *error);

/* The metric that comes nearest to its limit, trial by trial and against each drawn value. */
bool viz_stress_search(const sky_stress *stress, const viz_target *target, sky_error *error);

#endif
