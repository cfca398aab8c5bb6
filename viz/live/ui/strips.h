/* What each of the plots over time shows. */
#ifndef VIZ_STRIPS_H
#define VIZ_STRIPS_H

#include "viz/live/ui/state.h"

static inline viz_colour viz_pin_colour(size_t pin) {
    return (const viz_colour[VIZ_MAX_PINS]){VIZ_ORANGE, VIZ_INK, VIZ_RED, VIZ_GREEN}[pin];
}

enum { VIZ_SHOWN_MARKS = 24, VIZ_MAX_SERIES = VIZ_MAX_CURVES + 2 + VIZ_SHOWN_MARKS };

/* Where a curve's exact values are, for the read-out. */
typedef struct viz_source {
    const viz_history *history; /* NULL for a series that has no read-out */
    size_t column;
    viz_label name;
} viz_source;

/* The panel points into this struct and into the app's curves, which the next strip reuses. */
typedef struct viz_strip_contents {
    viz_panel panel;
    viz_series series[VIZ_MAX_SERIES];
    viz_source sources[VIZ_MAX_SERIES];
    size_t main; /* the series that the cursors measure */
    viz_label note, axis, bound_label;
    viz_app *app;
    viz_span span;
    size_t curves_used;
} viz_strip_contents;

/* The time in view over which runs are compared: past `score_from`, and reached by this run. */
viz_range viz_compared_span(const viz_app *app);

void viz_strip_fill(viz_app *app, viz_strip strip, viz_span span, viz_strip_contents *contents);

#endif
