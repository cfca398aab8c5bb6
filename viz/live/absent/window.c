/* In place of viz/live/sdl, in a build without SDL2. */
#include "viz/live/app.h"

viz_window *viz_window_open(viz_app *app, viz_size size, sky_error *error) {
    (void)app, (void)size;
    sky_fail(error, "this skysim was built without SDL2, so it cannot open a window; install "
                    "libsdl2-dev and libcglm-dev and build again, or use `skysim run` for figures, "
                    "or add `--screenshot FILE.png --at SECONDS` to draw the window into a file");
    return NULL;
}

void viz_window_close(viz_window *shown) { (void)shown; }

bool viz_window_frame(viz_window *shown, bool may_sleep, sky_error *error) {
    (void)shown, (void)may_sleep;
    return sky_fail(error, "there is no window");
}
