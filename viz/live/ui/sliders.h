/* The numbers that the user can change with a slider, for all joints or the selected one. */
#ifndef VIZ_SLIDERS_H
#define VIZ_SLIDERS_H

#include "viz/live/engine/session.h"

enum { VIZ_MAX_SLIDERS = 32 };

typedef enum viz_group { VIZ_LAW_GROUP, VIZ_LEARNER_GROUP, VIZ_PUSH_GROUP } viz_group;

typedef struct viz_slider {
    const char *name, *key, *event; /* as shown, and as in a viz_change */
    const double *values;           /* [joints], or [joints][joints] of a matrix */
    double min, max;                /* the ends of its log scale */
    viz_group group;
    bool matrix;  /* the slider shows its diagonal */
    bool to_zero; /* the left end stands for zero */
} viz_slider;

typedef struct viz_sliders {
    size_t count, joints; /* of a general system: its unknowns */
    viz_slider items[VIZ_MAX_SLIDERS];
    size_t joint; /* the selected one */
    bool all_joints;
    double forces[SKY_MAX_STATES]; /* [joints] how hard to push */
} viz_sliders;

/* List the sliders of the current run. They read their values from the session. */
void viz_sliders_reset(viz_sliders *sliders, const viz_session *session);

/* sliders->count if there is no such slider. */
size_t viz_slider_find(const viz_sliders *sliders, const char *name);

double viz_slider_value(const viz_sliders *sliders, size_t index);
bool viz_slider_is_mixed(const viz_sliders *sliders, size_t index); /* its joints differ */

/* Between values and places along the slider, which are in [0, 1]. */
double viz_slider_place(const viz_sliders *sliders, size_t index);
double viz_slider_value_at(const viz_sliders *sliders, size_t index, double place);

bool viz_slider_set(viz_sliders *sliders, size_t index, double value, viz_session *session,
                    sky_error *error);

/* Push the selected joint, forward (1) or back (−1). */
bool viz_sliders_push(const viz_sliders *sliders, double direction, viz_session *session,
                      sky_error *error);

#endif
