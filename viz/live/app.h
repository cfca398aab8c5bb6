/* The live window. The app takes input and gives a picture, with no display involved. */
#ifndef VIZ_APP_H
#define VIZ_APP_H

#include "viz/live/engine/session.h"
#include "viz/live/scene/scene.h"
#include "viz/live/ui/widgets.h"

/* ---- The numbers that the user can change with a slider, for all joints or the selected one ----
 */

enum { VIZ_MAX_SLIDERS = SKY_MAX_PARAMETERS + 2 * SKY_MAX_SETTINGS + 2 };

typedef enum viz_group {
    VIZ_LAW_GROUP,
    VIZ_LEARNER_GROUP,
    VIZ_PARAMETER_GROUP,
    VIZ_PUSH_GROUP
} viz_group;

typedef struct viz_slider {
    viz_label name, key; /* as shown, and as in a viz_change */
    const char *event, *help;
    const double *values; /* [size], or [size][size] of a matrix */
    size_t size;          /* 1, or one for each joint */
    double min, max;      /* the ends of its scale, which is logarithmic if min > 0 */
    viz_group group;
    bool matrix;  /* the slider shows its diagonal */
    bool to_zero; /* the left end stands for zero */
    bool to_off;  /* the right end stands for `off` */
    bool drawn;   /* at random, for each trial */
} viz_slider;

typedef struct viz_sliders {
    size_t count;
    viz_slider items[VIZ_MAX_SLIDERS];
    size_t joint; /* the selected one; of a general system, an unknown */
    bool all_joints;
    double forces[SKY_MAX_STATES]; /* [joints] how hard to push */
    double parameters[SKY_MAX_PARAMETERS];

    /* The slider in hand. */
    size_t held;
    double grabbed[SKY_MAX_SQUARE]; /* its values when it was grabbed */
    double offset;                  /* from the pointer to its knob, as a share of the track */
    bool changed;                   /* since it was grabbed */
} viz_sliders;

/* ---- The plots over time, from the top down, and the span of time in view ---- */

typedef enum viz_strip {
    VIZ_TRIALS_STRIP, /* the ensemble by itself, once the view has left it behind */
    VIZ_ERROR_STRIP,
    VIZ_JOINT_STRIP,
    VIZ_UNKNOWN_STRIP,
    VIZ_MISS_STRIP,
    VIZ_POSITION_STRIP,
    VIZ_TORQUE_STRIP,
    VIZ_TIMING_STRIP,
    VIZ_STRIP_COUNT,
} viz_strip;

typedef struct viz_view {
    double span, end; /* seconds; `end` is not read while following */
    bool following, whole;
    bool log, bounds, together;
    bool shown[VIZ_STRIP_COUNT];
    viz_strip enlarged; /* VIZ_STRIP_COUNT for none */
    bool locked;
    viz_range y[VIZ_STRIP_COUNT]; /* as last drawn; empty if it has not been */
    bool measuring;
    double cursors[2]; /* their times */
    viz_rect axis;     /* where the times lay when last drawn */
} viz_view;

/* ---- The app ---- */

/* What the card under the mechanism shows. */
typedef enum viz_tab { VIZ_MARGINS_TAB, VIZ_POLES_TAB, VIZ_LEARNED_TAB, VIZ_TAB_COUNT } viz_tab;

typedef struct viz_message {
    char text[1400];
    bool error;
    int64_t until_ns; /* 0: until it is dismissed */
} viz_message;

typedef struct viz_app {
    viz_session *session;
    size_t runs, loads;      /* of the session's, those that the rest is fitted to */
    sky_predictor predictor; /* likewise */
    cairo_surface_t *image;
    viz_figure figure; /* the plots of the latest picture */
    bool stale, closing;

    viz_ui ui;
    viz_sliders sliders;
    double scroll, most_scroll; /* of the sidebar, in pixels */
    viz_view view;
    viz_tab tab;
    viz_scene scene;
    viz_menu menu;
    bool help;
    viz_message message;
    sky_error error; /* of the latest action that failed */

    viz_map map;
    bool has_findings;
    sky_findings findings;
    int64_t mapped_ns; /* 0 if those must be taken again */
} viz_app;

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

/* ---- The app in a window on the user's display ---- */

typedef struct viz_window viz_window;

/* Call these on the main thread. Opening fails, with advice, if there is no display or this build
 * has no SDL2. */
viz_window *viz_window_open(viz_app *app, viz_size size, sky_error *error);
void viz_window_close(viz_window *shown);

/* Hand the app its input, and draw it if it has changed. With `may_sleep` that takes a sixtieth of
 * a second, or longer if nothing moves. */
bool viz_window_frame(viz_window *shown, bool may_sleep, sky_error *error);

#endif
