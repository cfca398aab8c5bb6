/* What the plots over time show, and the span of time in view. */
#ifndef VIZ_VIEW_H
#define VIZ_VIEW_H

#include "viz/live/engine/session.h"

/* The plots over time, from the top down. */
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

typedef struct viz_range {
    double min, max;
} viz_range;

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
} viz_view;

viz_view viz_view_start(const viz_session *session);
viz_range viz_view_range(const viz_view *view, const viz_session *session);

/* The time of the tick nearest to a place in view: 0 is the left edge, and 1 the right. */
double viz_view_time(const viz_view *view, const viz_session *session, double place);

/* Follow the latest tick, with the usual span. */
void viz_view_follow(viz_view *view, const viz_session *session);

/* The view holds still while the cursors are out. */
void viz_view_measure(viz_view *view, const viz_session *session, bool on);

/* The place `anchor` keeps its time. */
void viz_view_zoom(viz_view *view, const viz_session *session, double factor, double anchor);
void viz_view_pan(viz_view *view, const viz_session *session, double share);

#endif
