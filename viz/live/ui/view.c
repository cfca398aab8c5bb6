/* The span of time that the plots show. */
#include "viz/live/ui/state.h"

#include <math.h>

static double latest(const viz_app *app) { return viz_history_end(app->session->run.history); }

/* The previous run may be the longer one. */
static double furthest(const viz_app *app) {
    const viz_history *previous = app->session->previous;
    return fmax(latest(app), previous ? viz_history_end(previous) : 0);
}

viz_range viz_view_range(const viz_app *app) {
    const viz_view *view = &app->view;
    if (view->whole) return (viz_range){0, furthest(app) > 0 ? furthest(app) : view->span};
    const double end = fmax(view->following ? latest(app) : view->end, view->span);
    return (viz_range){end - view->span, end};
}

void viz_view_follow(viz_app *app, double span) {
    app->view.span = span;
    app->view.following = true;
    app->view.whole = false;
}

/* The view follows the run whenever it comes to hold the latest tick from the left. */
static void show(viz_app *app, double span, double end) {
    viz_view *view = &app->view;
    view->whole = false;
    view->span = span;
    view->end = viz_clamp(end, span, fmax(furthest(app), span));
    view->following = view->end >= latest(app) && view->end <= fmax(latest(app), span);
}

void viz_view_zoom(viz_app *app, double factor, double anchor) {
    const viz_range range = viz_view_range(app);
    const double step = app->session->run.scenario->step, before = range.max - range.min;
    const double span = viz_clamp(before * factor, 5 * step, fmax(fmax(furthest(app), before), 60));
    const bool moving = !app->session->paused && !viz_session_failed(app->session);
    if (moving && app->view.following && !app->view.whole) viz_view_follow(app, span);
    else show(app, span, range.min + anchor * before + (1 - anchor) * span);
}

void viz_view_pan(viz_app *app, double share) {
    const viz_range range = viz_view_range(app);
    if (share != 0) show(app, range.max - range.min, range.max + share * (range.max - range.min));
}
