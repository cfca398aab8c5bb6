/* The live window's contents: input goes in and a picture comes out, with no display involved. */
#ifndef VIZ_APP_H
#define VIZ_APP_H

#include "viz/live/engine/session.h"
#include "viz/live/ui/controls.h"

typedef struct viz_app viz_app;

/* In the picture's pixels. The scale is lowered if the picture is too small for it. */
typedef struct viz_size {
    int width, height;
    double scale;
} viz_size;

enum { VIZ_USUAL_WIDTH = 1280, VIZ_USUAL_HEIGHT = 800 }; /* at scale 1 */

/* It starts paused, before the first tick. The host must outlive it. */
viz_app *viz_app_create(viz_host *host, viz_size size, sky_error *error);
void viz_app_destroy(viz_app *app);
bool viz_app_resize(viz_app *app, viz_size size, sky_error *error);

viz_session *viz_app_session(viz_app *app);

typedef enum viz_input_kind {
    VIZ_POINTER_MOVED,
    VIZ_POINTER_PRESSED,
    VIZ_POINTER_RELEASED,
    VIZ_WHEEL_TURNED,
    VIZ_KEY_PRESSED,
} viz_input_kind;

typedef struct viz_input {
    viz_input_kind kind;
    viz_point at; /* of a move, press or release, in the picture's pixels */
    bool twice;   /* the second press of a double click */
    double turns; /* of the wheel, away from the user */
    int key;      /* a printable ASCII character or a viz_key, plus VIZ_KEY_CONTROL if it is held */
    bool repeated;
} viz_input;

void viz_app_input(viz_app *app, viz_input input);

/* Take in the simulation's progress. True if the picture is out of date. */
bool viz_app_update(viz_app *app);

/* An RGB24 image that belongs to the app, and lasts until the next resize. */
cairo_surface_t *viz_app_draw(viz_app *app);

bool viz_app_wants_to_close(const viz_app *app);

/* Where a control lay in the latest picture, in its pixels; empty if it was not shown. */
viz_rect viz_app_find(const viz_app *app, viz_control control, size_t index);

/* The index of a slider, such as "kp", for viz_app_find. */
size_t viz_app_slider(const viz_app *app, const char *name);

/* What the user is being told; empty if nothing. */
const char *viz_app_message(const viz_app *app);

void viz_app_show_whole_run(viz_app *app);

#endif
