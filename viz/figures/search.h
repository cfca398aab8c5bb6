/* The figures of `tune` and `stress`. Each goes to STEM.png and STEM.svg, and STEM.pdf if asked. */
#ifndef VIZ_FIGURES_SEARCH_H
#define VIZ_FIGURES_SEARCH_H

#include "experiments/stress/stress.h"
#include "experiments/tune/tune.h"

/* Error against peak torque for every candidate. */
bool viz_tune_search(const sky_tuned *tuned, const char *stem, bool pdf, sky_error *error);

/* The metric that comes nearest to its limit, trial by trial and against each drawn value. */
bool viz_stress_search(const sky_stress *stress, const char *stem, bool pdf, sky_error *error);

#endif
