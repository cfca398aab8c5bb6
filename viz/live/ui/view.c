#include "viz/live/ui/view.h"

#include <math.h>

static double latest(const viz_session *session) { return viz_history_end(session->run.history); }

/* An earlier run, or the ensemble, may be the longer one. */
static double furthest(const viz_session *session) {
    double end = fmax(latest(session), session->previous ? viz_history_end(session->previous) : 0);
    for (const viz_pin *pin = session->pins; pin < session->pins + VIZ_MAX_PINS; pin++)
        if (pin->history) end = fmax(end, viz_history_end(pin->history));
    return session->ensemble_on ? fmax(end, session->run.scenario->duration) : end;
}

viz_view viz_view_start(const viz_session *session) {
    viz_view view = {.log = true,
                     .together = true,
                     .shown = {[VIZ_TRIALS_STRIP] = true,
                               [VIZ_ERROR_STRIP] = true,
                               [VIZ_JOINT_STRIP] = true,
                               [VIZ_UNKNOWN_STRIP] = true,
                               [VIZ_TORQUE_STRIP] = true},
                     .enlarged = VIZ_STRIP_COUNT};
    viz_view_follow(&view, session);
    return view;
}

viz_range viz_view_range(const viz_view *view, const viz_session *session) {
    if (view->whole) return (viz_range){0, furthest(session) > 0 ? furthest(session) : view->span};
    const double end = fmax(view->following ? latest(session) : view->end, view->span);
    return (viz_range){end - view->span, end};
}

double viz_view_time(const viz_view *view, const viz_session *session, double place) {
    const viz_range range = viz_view_range(view, session);
    const double step = session->run.scenario->step;
    return step * round((range.min + viz_clamp(place, 0, 1) * (range.max - range.min)) / step);
}

void viz_view_follow(viz_view *view, const viz_session *session) {
    const sky_scenario *scenario = session->run.scenario;
    view->span = fmax(fmin(scenario->duration, 60), 20 * scenario->step);
    view->following = true;
    view->whole = false;
}

void viz_view_measure(viz_view *view, const viz_session *session, bool on) {
    const viz_range range = viz_view_range(view, session);
    const double reached =
        viz_clamp((latest(session) - range.min) / (range.max - range.min), 0.2, 1);
    view->cursors[0] = viz_view_time(view, session, reached / 3);
    view->cursors[1] = viz_view_time(view, session, reached * 2 / 3);
    view->measuring = on;
    view->following = !on;
    view->end = range.max;
}

/* The view follows the run whenever it comes to hold the latest tick from the left. */
static void show(viz_view *view, const viz_session *session, double span, double end) {
    view->whole = false;
    view->span = span;
    view->end = viz_clamp(end, span, fmax(furthest(session), span));
    view->following = view->end >= latest(session) && view->end <= fmax(latest(session), span);
}

void viz_view_zoom(viz_view *view, const viz_session *session, double factor, double anchor) {
    const viz_range range = viz_view_range(view, session);
    const double step = session->run.scenario->step, before = range.max - range.min;
    const double span =
        viz_clamp(before * factor, 5 * step, fmax(fmax(furthest(session), before), 60));
    const bool moving = viz_session_moves(session);
    if (moving && view->following && !view->whole) view->span = span;
    else show(view, session, span, range.min + anchor * before + (1 - anchor) * span);
}

void viz_view_pan(viz_view *view, const viz_session *session, double share) {
    const viz_range range = viz_view_range(view, session);
    if (share != 0)
        show(view, session, range.max - range.min, range.max + share * (range.max - range.min));
}
