/* The parts of the app, as they know each other. */
#ifndef VIZ_PARTS_H
#define VIZ_PARTS_H

#include "viz/figures/figures.h"
#include "viz/live/app.h"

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

/* ---- commands.c: what each button and key does ---- */

bool viz_is_enabled(const viz_app *app, viz_control control);
void viz_perform(viz_app *app, viz_control control, size_t index);

/* Each tells the user of app->error if the action failed, and passes its outcome on. */
bool viz_changed(viz_app *app, bool made);
bool viz_started(viz_app *app, bool started);

bool viz_make_change(viz_app *app, viz_change change);
void viz_start_trial(viz_app *app, uint64_t trial);
void viz_select_joint(viz_app *app, size_t joint);

/* ---- sliders.c ---- */

/* List those of the current run. Unless `afresh`, each keeps its range. */
void viz_sliders_list(viz_sliders *sliders, const viz_session *session, bool afresh);

/* sliders->count if there is no such slider. */
size_t viz_slider_find(const viz_sliders *sliders, const char *name);

/* The selected joint's value, with a * if the others that would move with it differ. */
viz_label viz_slider_label(const viz_sliders *sliders, size_t index);

/* A gesture is a press, any number of drags and a release, and is undone as one. A drag counts from
 * the values at the press, and joints keep their proportions. A typed value is the same for all. A
 * parameter takes a new run, so it changes only on release. */
void viz_slider_press(viz_app *app);
void viz_slider_drag(viz_app *app);
void viz_slider_release(viz_app *app);
void viz_slider_wheel(viz_app *app, size_t index, double turns);
void viz_slider_type(viz_app *app, size_t index, const char *text);

/* Push the selected joint, forward (1) or back (−1). */
void viz_push(viz_app *app, double direction);

/* ---- view.c. A place in view runs from 0, at the left edge, to 1. ---- */

viz_range viz_view_range(const viz_app *app);
double viz_view_time(const viz_app *app, double place); /* of the nearest tick */
double viz_pointed_place(const viz_app *app);

/* The time in view over which runs are compared: past `score_from`, and reached by both. */
viz_range viz_compared_span(const viz_app *app, const viz_history *other);

void viz_view_follow(viz_app *app);              /* the latest tick, with the usual span */
void viz_view_measure(viz_app *app);             /* bring the cursors out, or put them away */
void viz_view_zoom(viz_app *app, double factor); /* round the pointer */
void viz_view_pan(viz_app *app, double share);

/* ---- strips.c: what each of the plots over time shows ---- */

enum { VIZ_SHOWN_MARKS = 24, VIZ_MAX_SERIES = SKY_MAX_JOINTS + 2 + VIZ_SHOWN_MARKS };

/* Where a curve's exact values are, for the read-out. */
typedef struct viz_source {
    const viz_history *history; /* NULL for a series that has no read-out */
    size_t column;
    const char *name;
} viz_source;

typedef struct viz_strip_contents {
    viz_app *app;
    viz_span span;
    viz_panel *panel; /* in the app's figure */
    viz_source sources[VIZ_MAX_SERIES];
    size_t main; /* the series that the cursors measure */
} viz_strip_contents;

typedef struct viz_strip_kind {
    const char *name;
    double height; /* against the others' */
    void (*fill)(viz_strip_contents *strip);
} viz_strip_kind;

extern const viz_strip_kind viz_strips[VIZ_STRIP_COUNT];

void viz_strip_fill(viz_app *app, viz_strip strip, viz_span span, viz_strip_contents *contents);

static inline viz_colour viz_pin_colour(size_t pin) {
    return (const viz_colour[VIZ_MAX_PINS]){VIZ_ORANGE, VIZ_INK, VIZ_RED, VIZ_GREEN}[pin];
}

/* ---- menu.c: of cases, learners, plots, joints and the map's inputs ---- */

const char *viz_joint_name(const viz_app *app, size_t joint);
void viz_menu_choose(viz_app *app, size_t item);

/* ---- Drawing. A part that is given the `rest` of a column takes its room off the top. ---- */

void viz_draw_frame(viz_app *app); /* all of the below but the tip */
void viz_draw_sidebar(viz_app *app, viz_rect card);
void viz_draw_sliders(viz_app *app, viz_group group, viz_rect *rest);
void viz_draw_scores(viz_app *app, viz_rect *rest);
void viz_draw_plots(viz_app *app, viz_rect card);
void viz_draw_mechanism(viz_app *app, viz_rect card);
void viz_draw_margins(viz_app *app, viz_rect box);
void viz_draw_poles(viz_app *app, viz_rect box);
void viz_draw_learned(viz_app *app, viz_rect box);
void viz_draw_menu(viz_app *app);
void viz_draw_tip(viz_app *app); /* last, once the frame has settled what is under the pointer */

#endif
