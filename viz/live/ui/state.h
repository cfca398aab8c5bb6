/* The app's state, shared by the files that draw it and those that act on it. */
#ifndef VIZ_STATE_H
#define VIZ_STATE_H

#include "viz/live/scene/scene.h"
#include "viz/live/ui/sliders.h"
#include "viz/live/ui/view.h"
#include "viz/live/ui/widgets.h"

enum { VIZ_MAX_CURVES = 16 };

typedef struct viz_message {
    char text[1400];
    bool error;
    int64_t until_ns; /* 0: until it is dismissed */
} viz_message;

typedef struct viz_app {
    viz_session *session;
    size_t runs, loads; /* of the session's, those that the rest is fitted to */
    cairo_surface_t *image;
    bool stale, closing;

    viz_ui ui;
    viz_sliders sliders;
    viz_view view;
    viz_scene scene;
    viz_menu menu;
    bool help;
    viz_message message;

    viz_map map;
    int64_t mapped_ns;                /* 0 if the map must be taken again */
    viz_curve curves[VIZ_MAX_CURVES]; /* scratch for one plot */
} viz_app;

static inline const sky_layout *viz_layout(const viz_app *app) {
    return viz_session_layout(app->session);
}

static inline double viz_metric(const viz_app *app, sky_metric metric) {
    return app->session->status.result.metrics[metric];
}

#endif
