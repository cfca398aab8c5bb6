/* What each button and key does. */
#ifndef VIZ_COMMANDS_H
#define VIZ_COMMANDS_H

#include "viz/live/ui/state.h"

void viz_perform(viz_app *app, viz_control control, size_t index);

void viz_start_trial(viz_app *app, uint64_t trial);

void viz_complain(viz_app *app, const char *what, const sky_error *error);

/* Tell the user if a change was refused, and else take down an earlier refusal. */
void viz_after_change(viz_app *app, bool made, const sky_error *error);

/* If a new run has begun, or another learner, fit the rest to it. */
void viz_fit_to_run(viz_app *app);

#endif
