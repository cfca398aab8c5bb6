/* The app's state, shared by the files that draw it and those that act on it. */
#ifndef VIZ_STATE_H
#define VIZ_STATE_H

#include "sim/plant/units.h"
#include "viz/live/scene/scene.h"
#include "viz/live/ui/sliders.h"
#include "viz/live/ui/view.h"
#include "viz/live/ui/widgets.h"

enum { VIZ_MAX_CURVES = SKY_MAX_JOINTS };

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
    bool stale, closing;

    viz_ui ui;
    viz_sliders sliders;
    double grab_offset;         /* from the pointer to the knob in hand, as a share of the slider */
    double scroll, most_scroll; /* of the sidebar, in pixels */
    viz_view view;
    viz_rect time_axis; /* of the plots, as last drawn */
    viz_tab tab;
    viz_scene scene;
    viz_menu menu;
    bool help;
    viz_message message;

    viz_map map;
    bool has_findings;
    sky_findings findings;
    int64_t mapped_ns;                /* 0 if those must be taken again */
    viz_curve curves[VIZ_MAX_CURVES]; /* scratch for one plot */
} viz_app;

static inline const sky_layout *viz_layout(const viz_app *app) {
    return viz_session_layout(app->session);
}

static inline double viz_metric(const viz_app *app, sky_metric metric) {
    return app->session->status.result.metrics[metric];
}

/* Of the selected joint. */
static inline const sky_units *viz_units(const viz_app *app) {
    const viz_run *run = &app->session->run;
    return sky_units_of(sky_sim_mechanism(run->probe), run->scenario, app->sliders.joint, 1);
}

/* Where the pointer is along the plots' time axis, from 0 to 1. */
static inline double viz_pointed_place(const viz_app *app) {
    return (app->ui.pointer.x - app->time_axis.x) / app->time_axis.w;
}

#endif
