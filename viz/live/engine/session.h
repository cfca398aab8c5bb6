/* All that the window shows and changes, without any drawing: the current run, earlier ones, the
 * ensemble and the analysis of the loop. It belongs to one thread. */
#ifndef VIZ_SESSION_H
#define VIZ_SESSION_H

#include "core/file.h"
#include "viz/chart/canvas.h"
#include "viz/live/engine/changes.h"
#include "viz/live/engine/jobs.h"
#include "viz/live/engine/runner.h"

/* What the window asks of the program around it. To give it data, make it the first member of your
 * struct. */
typedef struct viz_host viz_host;
struct viz_host {
    uint64_t seed;
    /* What to open with. */
    uint64_t trial;
    const char *case_name; /* may be NULL */
    bool ensemble;

    /* The scenario as its file now stands, with its cases. The caller destroys it. */
    sky_scenario *(*load)(viz_host *self, sky_error *error);

    /* Told of a kernel that was fitted for the scenario. It may be NULL. */
    void (*fitted)(viz_host *self, const sky_scenario *scenario);

    /* The folder to save into, which exists from then on. */
    const char *(*folder)(viz_host *self, const sky_scenario *scenario, sky_error *error);
};

enum { VIZ_HISTORY_BYTES = 128 << 20, VIZ_MAX_MARKS = 256, VIZ_MAX_PINS = 4, VIZ_MAX_UNDO = 200 };

/* A moment to mark on the plots. */
typedef struct viz_mark {
    double at;
    viz_label label;
} viz_mark;

typedef struct viz_run {
    sky_scenario *scenario;
    viz_runner *runner;
    /* A second simulation that gets the same changes but never ticks. The window reads its
     * settings and plant from it, without holding up the running one. */
    sky_sim *probe;
    bool has_bounds; /* at the start, which decides the trace's columns */
    viz_history *history;
    viz_event_log changes;
    size_t mark_count;
    viz_mark marks[VIZ_MAX_MARKS]; /* the latest */
    size_t passed_events;          /* of the scenario's own */
    double payload_seen;           /* the time up to which its changes are marked */
} viz_run;

/* A run's error, kept for comparison. */
typedef struct viz_pin {
    viz_history *history; /* of VIZ_ERROR and VIZ_SQUARES; NULL if the place is free */
    viz_label label;
} viz_pin;

/* The change that takes one back. */
typedef struct viz_undo {
    viz_label key, event; /* empty for NULL */
    char *value;
} viz_undo;

/* What a run starts from, beside its scenario. It owns the file and the settings. */
typedef struct viz_start {
    uint64_t trial;
    sky_scenario *file; /* if there is one, it and these two take the place of the session's */
    const char *case_name;
    viz_settings settings;
} viz_start;

typedef struct viz_session {
    viz_host *host;
    sky_scenario *file;    /* as loaded, with its cases */
    viz_settings settings; /* what the user has changed since */
    const char *case_name; /* among the file's, or NULL */
    uint64_t trial;
    size_t undo_count;
    viz_undo undo[VIZ_MAX_UNDO]; /* the latest */

    viz_run run;
    size_t runs, loads;    /* how many have begun, and how many of those from the file */
    viz_history *previous; /* of the run before, or NULL */
    viz_pin pins[VIZ_MAX_PINS];
    viz_status status;

    viz_job fit;    /* busy while the next run waits for its kernel */
    viz_start next; /* that run */
    viz_analyst analyst;
    viz_ensemble ensemble;
    bool ensemble_on;
    sky_loop_report loop;
    viz_summary trials, trials_before; /* at the current settings, and before the last change */

    bool paused;
    double speed;
    double real_time_factor; /* as measured; NaN until it has been */
    int64_t measured_ns;
    double measured_t;
} viz_session;

/* It starts paused, before the first tick. The host must outlive it. */
viz_session *viz_session_create(viz_host *host, sky_error *error);
void viz_session_destroy(viz_session *session);

static inline const sky_layout *viz_session_layout(const viz_session *session) {
    return sky_sim_layout(session->run.probe);
}

static inline bool viz_session_failed(const viz_session *session) {
    return session->status.result.status != SKY_TRIAL_RUNNING;
}

static inline bool viz_session_moves(const viz_session *session) {
    return !session->paused && !viz_session_failed(session);
}

/* Scores leave out the transient after the last change, as `score_from` does after the start. */
static inline double viz_scored_from(const viz_session *session) {
    const viz_run *run = &session->run;
    return viz_history_exact_from(run->history,
                                  session->status.changed_at + run->scenario->score_from);
}

/* Take in what the simulation has done since the last call; true if it did anything. */
bool viz_session_update(viz_session *session);

void viz_session_pace(viz_session *session, bool paused, double speed);

/* Run this many ticks at once, or until the trial fails. */
void viz_session_advance(viz_session *session, uint64_t ticks);

typedef struct viz_change {
    const char *key;    /* in a scenario, such as "controller.kp"; NULL if it does not last */
    const char *event;  /* in an event, such as "kp"; NULL if it takes a new run */
    const char *value;  /* as YAML */
    const char *label;  /* for the plots */
    const char *before; /* the value that undoes it; NULL if none does, or it goes on with a drag */
} viz_change;

/* A refused change changes nothing. */
bool viz_session_change(viz_session *session, viz_change change, sky_error *error);

bool viz_session_undo(viz_session *session, sky_error *error);

/* The run's scenario with the user's changes as its settings. The caller destroys it. */
sky_scenario *viz_session_scenario(const viz_session *session, sky_error *error);

/* Start a trial with the current settings, start another case (NULL for none), or start again from
 * the file. If that fails, the current run goes on. So it does for now if a kernel must be fitted.
 */
bool viz_session_restart(viz_session *session, uint64_t trial, sky_error *error);
bool viz_session_pick_case(viz_session *session, const char *name, sky_error *error);
bool viz_session_reload(viz_session *session, sky_error *error);

/* Start the run that waits for its kernel, if that is ready or `wait` says to wait for it. */
bool viz_session_finish_fit(viz_session *session, bool wait, sky_error *error);

void viz_session_switch_ensemble(viz_session *session, bool on);

/* Whether results are on their way, though the run may be paused. */
bool viz_session_is_working(const viz_session *session);

/* Wait for the ensemble and the margins. */
void viz_session_wait(viz_session *session);

/* Keep the run so far, under a label. */
bool viz_session_pin(viz_session *session, const char *label, sky_error *error);
void viz_session_unpin(viz_session *session, size_t index);

/* ---- Saving. Each save gets the next free number, so nothing is overwritten. ---- */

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
