/* Saving from the window. Each save gets the next free number, so nothing is overwritten. */
#ifndef VIZ_EXPORT_H
#define VIZ_EXPORT_H

#include "core/file.h"
#include "viz/live/engine/session.h"

typedef struct viz_saved {
    char path[SKY_MAX_PATH];
    double from, to; /* the time that an export's trace covers */
} viz_saved;

/* settings-N.yaml: the scenario with the user's changes as its settings. */
bool viz_save_settings(const viz_session *session, viz_saved *saved, sky_error *error);

/* export-N/: the picture, the trace, a scenario that replays the run, and what they cover. */
bool viz_export(const viz_session *session, cairo_surface_t *picture, viz_saved *saved,
                sky_error *error);

#endif
