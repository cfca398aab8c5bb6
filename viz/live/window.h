/* The app in a window on the user's display. */
#ifndef VIZ_WINDOW_H
#define VIZ_WINDOW_H

#include "viz/live/app.h"

/* Show the app until the user closes it. Call it on the main thread. It fails, with advice, if
 * there is no display or this build has no SDL2. */
bool viz_window_show(viz_app *app, viz_size size, bool paused, sky_error *error);

#endif
