/* The numbers that the user can change with a slider, for all joints or the selected one. */
#ifndef VIZ_SLIDERS_H
#define VIZ_SLIDERS_H

#include "viz/live/engine/session.h"

enum { VIZ_MAX_SLIDERS = SKY_MAX_PARAMETERS + 2 * SKY_MAX_SETTINGS + 2 };

typedef enum viz_group {
    VIZ_LAW_GROUP,
    VIZ_LEARNER_GROUP,
    VIZ_PARAMETER_GROUP,
    VIZ_PUSH_GROUP
} viz_group;

typedef struct viz_slider {
    viz_label name, key; /* as shown, and as in a viz_change */
    const char *event, *help;
    const double *values; /* [size], or [size][size] of a matrix */
    size_t size;          /* 1, or one for each joint */
    double min, max;      /* the ends of its scale, which is logarithmic if min > 0 */
    viz_group group;
    bool matrix;  /* the slider shows its diagonal */
    bool to_zero; /* the left end stands for zero */
    bool to_off;  /* the right end stands for `off` */
    bool drawn;   /* at random, for each trial */
} viz_slider;

typedef struct viz_sliders {
    size_t count;
    viz_slider items[VIZ_MAX_SLIDERS];
    size_t joint; /* the selected one; of a general system, an unknown */
    bool all_joints;
    double forces[SKY_MAX_STATES]; /* [joints] how hard to push */
    double parameters[SKY_MAX_PARAMETERS];

    /* The slider in hand. */
    size_t held;
    double grabbed[SKY_MAX_SQUARE]; /* its values then */
    bool changed;                   /* since then */
} viz_sliders;

/* List the sliders of the current run, which they read their values from. Unless `afresh`, each
 * keeps its range. */
void viz_sliders_list(viz_sliders *sliders, const viz_session *session, bool afresh);

/* sliders->count if there is no such slider. */
size_t viz_slider_find(const viz_sliders *sliders, const char *name);

double viz_slider_value(const viz_sliders *sliders, size_t index);
bool viz_slider_is_mixed(const viz_sliders *sliders, size_t index); /* its joints differ */

double viz_slider_place(const viz_sliders *sliders, size_t index); /* from 0 to 1 */

double viz_slider_notch(const viz_sliders *sliders, size_t index); /* of the wheel, along that */
viz_label viz_slider_text(double value);

/* A gesture is a grab, any number of moves and a release, and is undone as one. A move counts from
 * the values at the grab, and joints keep their proportions. A typed value is the same for all. A
 * parameter takes a new run, so it changes only on release. */
void viz_slider_grab(viz_sliders *sliders, size_t index);
bool viz_slider_move(viz_sliders *sliders, double place, viz_session *session, sky_error *error);
bool viz_slider_type(viz_sliders *sliders, const char *text, viz_session *session,
                     sky_error *error);
bool viz_slider_release(viz_sliders *sliders, viz_session *session, sky_error *error);

/* Push the selected joint, forward (1) or back (−1). */
bool viz_sliders_push(const viz_sliders *sliders, double direction, viz_session *session,
                      sky_error *error);

#endif
