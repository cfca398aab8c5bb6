/* The app in a window on the user's display. */
#ifndef VIZ_WINDOW_H
#define VIZ_WINDOW_H

#include "viz/live/app.h"

typedef struct viz_window viz_window;

/* Call these on the main thread. Opening fails, with advice, if there is no display or this build
 * has no SDL2. */
viz_window *viz_window_open(viz_app *app, viz_size size, sky_error *error);
void viz_window_close(viz_window *shown);

/* Hand the app its input, and draw it if it has changed. With `may_sleep` that takes a sixtieth of
 * a second, or longer if nothing moves. */
bool viz_window_frame(viz_window *shown, bool may_sleep, sky_error *error);

#endif
