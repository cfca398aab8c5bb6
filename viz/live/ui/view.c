#include "viz/live/ui/view.h"

#include <math.h>

static double latest(const viz_session *session) { return viz_history_end(session->run.history); }

/* The previous run may be the longer one. */
static double furthest(const viz_session *session) {
    const viz_history *previous = session->previous;
    return fmax(latest(session), previous ? viz_history_end(previous) : 0);
}

viz_range viz_view_range(const viz_view *view, const viz_session *session) {
    if (view->whole) return (viz_range){0, furthest(session) > 0 ? furthest(session) : view->span};
    const double end = fmax(view->following ? latest(session) : view->end, view->span);
    return (viz_range){end - view->span, end};
}

void viz_view_follow(viz_view *view, double span) {
    view->span = span;
    view->following = true;
    view->whole = false;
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
    if (moving && view->following && !view->whole) viz_view_follow(view, span);
    else show(view, session, span, range.min + anchor * before + (1 - anchor) * span);
}

void viz_view_pan(viz_view *view, const viz_session *session, double share) {
    const viz_range range = viz_view_range(view, session);
    if (share != 0)
        show(view, session, range.max - range.min, range.max + share * (range.max - range.min));
}
