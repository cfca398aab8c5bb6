/* The span of time that the plots show. */
#include "viz/live/ui/parts.h"

#include <math.h>

static double latest(const viz_app *app) { return viz_history_end(app->session->run.history); }

/* An earlier run, or the ensemble, may be the longer one. */
static double furthest(const viz_app *app) {
    const viz_session *session = app->session;
    double end = fmax(latest(app), session->previous ? viz_history_end(session->previous) : 0);
    for (const viz_pin *pin = session->pins; pin < session->pins + VIZ_MAX_PINS; pin++)
        if (pin->history) end = fmax(end, viz_history_end(pin->history));
    return session->ensemble_on ? fmax(end, session->run.scenario->duration) : end;
}

viz_range viz_view_range(const viz_app *app) {
    const viz_view *view = &app->view;
    if (view->whole) return (viz_range){0, furthest(app) > 0 ? furthest(app) : view->span};
    const double end = fmax(view->following ? latest(app) : view->end, view->span);
    return (viz_range){end - view->span, end};
}

double viz_view_time(const viz_app *app, double place) {
    const viz_range range = viz_view_range(app);
    const double step = app->session->run.scenario->step;
    return step * round((range.min + viz_clamp(place, 0, 1) * (range.max - range.min)) / step);
}

double viz_pointed_place(const viz_app *app) {
    return (app->ui.pointer.x - app->view.axis.x) / app->view.axis.w;
}

viz_range viz_compared_span(const viz_app *app, const viz_history *other) {
    const viz_range view = viz_view_range(app);
    const viz_run *run = &app->session->run;
    const double from = fmax(view.min, run->scenario->score_from);
    return (viz_range){viz_history_exact_from(other, viz_history_exact_from(run->history, from)),
                       fmin(view.max, fmin(latest(app), viz_history_end(other)))};
}

void viz_view_follow(viz_app *app) {
    const sky_scenario *scenario = app->session->run.scenario;
    app->view.span = fmax(fmin(scenario->duration, 60), 20 * scenario->step);
    app->view.following = true;
    app->view.whole = false;
}

/* The view holds still while the cursors are out. */
void viz_view_measure(viz_app *app) {
    viz_view *view = &app->view;
    const viz_range range = viz_view_range(app);
    const double reached = viz_clamp((latest(app) - range.min) / (range.max - range.min), 0.2, 1);
    view->cursors[0] = viz_view_time(app, reached / 3);
    view->cursors[1] = viz_view_time(app, reached * 2 / 3);
    view->measuring = !view->measuring;
    view->following = !view->measuring;
    view->end = range.max;
}

/* The view follows the run whenever it comes to hold the latest tick from the left. */
static void show(viz_app *app, double span, double end) {
    viz_view *view = &app->view;
    view->whole = false;
    view->span = span;
    view->end = viz_clamp(end, span, fmax(furthest(app), span));
    view->following = view->end >= latest(app) && view->end <= fmax(latest(app), span);
}

void viz_view_zoom(viz_app *app, double factor) {
    const viz_range range = viz_view_range(app);
    const double before = range.max - range.min, anchor = viz_pointed_place(app);
    const double span = viz_clamp(before * factor, 5 * app->session->run.scenario->step,
                                  fmax(fmax(furthest(app), before), 60));
    if (viz_session_moves(app->session) && app->view.following && !app->view.whole)
        app->view.span = span;
    else show(app, span, range.min + anchor * before + (1 - anchor) * span);
}

void viz_view_pan(viz_app *app, double share) {
    const viz_range range = viz_view_range(app);
    if (share != 0) show(app, range.max - range.min, range.max + share * (range.max - range.min));
}
