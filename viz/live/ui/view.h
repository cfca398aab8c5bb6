/* What the plots over time show, and the span of time in view. */
#ifndef VIZ_VIEW_H
#define VIZ_VIEW_H

#include "viz/live/engine/session.h"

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

viz_range viz_view_range(const viz_view *view, const viz_session *session);
void viz_view_follow(viz_view *view, double span);

/* `anchor` stays where it is: 0 is the left edge, and 1 the right. */
void viz_view_zoom(viz_view *view, const viz_session *session, double factor, double anchor);
void viz_view_pan(viz_view *view, const viz_session *session, double share);

#endif
