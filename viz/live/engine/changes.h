/* The user's changes, kept as the YAML that a scenario would hold: as settings, to start again
 * from, and as timed events, to replay the run. */
#ifndef VIZ_CHANGES_H
#define VIZ_CHANGES_H

#include "sim/loop/sim.h"

enum {
    VIZ_MAX_SETTINGS = 2 * SKY_MAX_PARAMETERS,
    VIZ_MAX_CHANGES = 20000,
    VIZ_MAX_CHANGED_NUMBERS = 100000, /* with the above, well within what a scenario may hold */
};

typedef struct viz_yaml {
    char text[28 * SKY_MAX_STATES * SKY_MAX_STATES];
} viz_yaml;

/* The shortest way to write values [n], or [n][n] of a matrix: a number, a list or all rows. */
viz_yaml viz_write_values(const double *values, size_t n, bool matrix);

static inline viz_yaml viz_write_setting(const sky_current_setting *now) {
    return viz_write_values(now->numbers, now->size, sky_is_matrix(now->setting));
}

/* Start as {0}. */
typedef struct viz_settings {
    size_t count;
    char *items[VIZ_MAX_SETTINGS]; /* "key=value", one for each key */
} viz_settings;

bool viz_settings_put(viz_settings *settings, const char *key, const char *value, sky_error *error);
void viz_settings_drop(viz_settings *settings, const char *key_prefix);
void viz_settings_free(viz_settings *settings);

/* The scenario with a case (NULL for none) and then the settings. */
sky_scenario *viz_settings_apply(const viz_settings *settings, const sky_scenario *scenario,
                                 const char *case_name, sky_error *error);

/* A copy of those settings that can go with a case: not what the scenario's cases compare, nor what
 * this one refuses. So each case keeps its meaning: one that stands for the file's own learner
 * still does, whichever the user chose. */
viz_settings viz_settings_for_case(const viz_settings *settings, const sky_scenario *scenario,
                                   const char *case_name);

/* Start as {0}, and free `text`. */
typedef struct viz_event_log {
    size_t count, numbers, length;
    char *text;      /* "{at: 1, kp: 5}, {…}, " */
    bool overflowed; /* it lacks the events from `overflowed_at` on */
    double overflowed_at;
} viz_event_log;

void viz_event_log_add(viz_event_log *log, double at, const char *name, const char *value);

/* The scenario with these events, written as in the log, in place of its own. */
sky_scenario *viz_with_events(const sky_scenario *scenario, const char *events, sky_error *error);

/* A simulation at the start of a trial, which takes changes and tells of its settings and plant,
 * but is not meant to tick. */
sky_sim *viz_probe_create(const sky_scenario *scenario, uint64_t seed, uint64_t trial,
                          sky_error *error);

/* To so many significant digits. */
double viz_rounded(double value, int digits);

/* The time of a tick as a person would write it: 11.2, where 560 × 0.02 is 11.200000000000001. */
static inline double viz_tidy_time(double t) { return viz_rounded(t, 15); }

#endif
