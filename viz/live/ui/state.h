/* The app's state, shared by the files that draw it and those that act on it. Drawing notes where
 * each control lies, and input is matched against those notes. */
#ifndef VIZ_STATE_H
#define VIZ_STATE_H

#include "viz/chart/plot.h"
#include "viz/live/app.h"
#include "viz/live/scene/scene.h"

enum { VIZ_MAX_REGIONS = 512, VIZ_MAX_CURVES = 16 };

typedef struct viz_region {
    viz_control control;
    size_t index;
    viz_rect rect;
} viz_region;

/* The plots over time, from the top down. */
typedef enum viz_strip {
    VIZ_ERROR_STRIP,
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
    bool log, bounds;
    viz_strip enlarged; /* VIZ_STRIP_COUNT for none */
} viz_view;

typedef struct viz_range {
    double min, max;
} viz_range;

typedef struct viz_message {
    char text[1400];
    bool error;
    int64_t until_ns; /* 0: until it is dismissed */
} viz_message;

struct viz_app {
    viz_session *session;
    cairo_surface_t *image;
    viz_canvas canvas;
    viz_rect page;
    bool stale, closing;

    size_t region_count;
    viz_region regions[VIZ_MAX_REGIONS]; /* later ones lie on top */
    viz_point pointer;
    viz_region hovered, held;

    size_t joint; /* of a general system: the unknown */
    bool all_joints;
    viz_range ranges[VIZ_DIAL_COUNT];
    double forces[SKY_MAX_STATES]; /* [unknowns] how hard to push */
    viz_dial editing;              /* VIZ_DIAL_COUNT for none */
    char typed[24];

    viz_view view;
    viz_scene scene;
    viz_menu menu;
    bool help;
    viz_message message;

    viz_map map;
    int64_t mapped_ns;                /* 0 if the map must be taken again */
    viz_curve curves[VIZ_MAX_CURVES]; /* scratch for one plot */
};

static inline const sky_layout *viz_layout(const viz_app *app) {
    return viz_session_layout(app->session);
}

static inline double viz_metric(const viz_app *app, sky_metric metric) {
    return app->session->status.result.metrics[metric];
}

/* ---- Acting ---- */

/* app.c */
void viz_say(viz_app *app, const char *format, ...) SKY_PRINTF(2, 3);
void viz_complain(viz_app *app, const char *what, const sky_error *error);
void viz_fit_to_run(viz_app *app); /* after a run has begun, whose plant may be another */

/* commands.c */
void viz_perform(viz_app *app, viz_control control, size_t index);
void viz_change(viz_app *app, sky_event event, const char *label);
void viz_restart(viz_app *app, const char *extra); /* with one more "key=value", or NULL */
void viz_start_pending(viz_app *app);

/* dials.c: a slider's place is in [0, 1], on a log scale. */
extern const char *const viz_dial_names[VIZ_DIAL_COUNT];
void viz_dials_reset(viz_app *app);
double viz_dial_value(const viz_app *app, viz_dial dial);
bool viz_dial_is_mixed(const viz_app *app, viz_dial dial); /* it sets joints that now differ */
double viz_dial_place(const viz_app *app, viz_dial dial);
void viz_dial_set(viz_app *app, viz_dial dial, double value);
void viz_dial_slide(viz_app *app, viz_dial dial, double place);

/* view.c */
viz_range viz_view_range(const viz_app *app);
void viz_view_follow(viz_app *app, double span);
void viz_view_zoom(viz_app *app, double factor, double anchor); /* anchor: 0 left, 1 right */
void viz_view_pan(viz_app *app, double share);

/* menu.c */
void viz_menu_choose(viz_app *app, size_t item);
viz_label viz_joint_name(const viz_app *app, size_t joint);

/* ---- Drawing ---- */

void viz_draw_frame(viz_app *app);
void viz_draw_toolbar(viz_app *app, viz_rect bar);
void viz_draw_status(viz_app *app, viz_rect bar);
void viz_draw_sidebar(viz_app *app, viz_rect card);
void viz_draw_poles(viz_app *app, viz_rect box);
void viz_draw_plots(viz_app *app, viz_rect card);
void viz_draw_scores(viz_app *app, viz_rect card);
void viz_draw_mechanism(viz_app *app, viz_rect card);
void viz_draw_map(viz_app *app, viz_rect card);
void viz_draw_menu(viz_app *app);
void viz_draw_messages(viz_app *app, viz_rect over);
void viz_draw_help(viz_app *app);
void viz_draw_tip(viz_app *app);

#endif
