/* Fitting a scenario's kernel on a thread of its own, since it takes seconds. */
#ifndef VIZ_FIT_H
#define VIZ_FIT_H

#include <skysim/sim.h>

typedef struct viz_fit viz_fit;

/* It takes the scenario, even if it fails. */
viz_fit *viz_fit_start(sky_scenario *scenario, uint64_t seed, sky_error *error);

bool viz_fit_is_done(const viz_fit *fit);

/* Wait for the scenario with its kernel, which the caller destroys. This frees the fit. */
sky_scenario *viz_fit_finish(viz_fit *fit, sky_error *error);

#endif
