/* The changes that the user has made to a run: as timed events, to replay it, and as the settings
 * that they add up to, to start again from. */
#ifndef VIZ_CHANGES_H
#define VIZ_CHANGES_H

#include "sim/scenario/scenario.h"

enum {
    VIZ_MAX_CHANGES = 20000,
    VIZ_MAX_CHANGED_NUMBERS = 100000, /* with the above, well within what a scenario may hold */
    VIZ_SETTING_COUNT = 6,
};

/* Start as {0}. */
typedef struct viz_changes {
    size_t count, numbers;
    sky_event *events; /* [count], with their own copies of the numbers */
    bool overflowed;   /* the events lack the changes from `overflowed_at` on */
    double overflowed_at;
    char *settings[VIZ_SETTING_COUNT]; /* "key=value" for each setting changed, else NULL */
} viz_changes;

/* The name in event->learner must outlive the changes. */
void viz_changes_add(viz_changes *changes, const sky_event *event);
void viz_changes_free(viz_changes *changes);

/* The scenario with the changed settings, and `extra` (may be NULL) after them. */
sky_scenario *viz_changes_settle(const viz_changes *changes, const sky_scenario *scenario,
                                 const char *extra, sky_error *error);

/* "key=value", where the value is `word` or else `numbers`, for the caller to free. NULL if out of
 * memory. */
char *viz_setting(const char *key, const char *word, const sky_numbers *numbers);

#endif
