/* In place of viz/live/sdl, in a build without SDL2. */
#include "viz/live/window.h"

bool viz_window_show(viz_app *app, viz_size size, bool paused, sky_error *error) {
    (void)app, (void)size, (void)paused;
    return sky_fail(error,
                    "this skysim was built without SDL2, so it cannot open a window; install "
                    "libsdl2-dev and libcglm-dev and build again, or use `skysim run` for figures, "
                    "or add `--screenshot FILE.png --at SECONDS` to draw the window into a file");
}
