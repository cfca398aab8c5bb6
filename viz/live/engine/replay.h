/* The scenario with which `skysim run` repeats a live run. */
#ifndef VIZ_REPLAY_H
#define VIZ_REPLAY_H

#include "viz/live/engine/session.h"

/* It has the user's changes as timed events, and lasts at least to the latest tick. */
sky_scenario *viz_replay_scenario(const viz_session *session, sky_error *error);

#endif
