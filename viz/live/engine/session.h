/* All that the window shows and changes, without any drawing: the current run, its history, the
 * run before it, and the analysis of its gains. It belongs to one thread. */
#ifndef VIZ_SESSION_H
#define VIZ_SESSION_H

#include "viz/chart/text.h"
#include "viz/live/engine/changes.h"
#include "viz/live/engine/fit.h"
#include "viz/live/engine/runner.h"
#include "viz/live/host.h"

enum { VIZ_HISTORY_BYTES = 128 << 20, VIZ_MAX_MARKS = 256 };

/* A moment to mark on the plots. */
typedef struct viz_mark {
    double at;
    viz_label label;
} viz_mark;

typedef struct viz_run {
    sky_scenario *scenario;
    viz_runner *runner;
    /* A second simulation that never ticks. It answers what would hold up the running one. */
    sky_sim *probe;
    const char *why_no_bounds; /* at the start; NULL if the trace has bounds */
    viz_history *history;
    viz_changes changes;
    size_t mark_count;
    viz_mark marks[VIZ_MAX_MARKS]; /* the latest */
    size_t marked_events;          /* of the scenario's own */
    bool marked_payload;
} viz_run;

typedef struct viz_analysis {
    sky_tuning tuning; /* what the rest is about */
    sky_stability stability;
    size_t pole_count; /* 0 under the user's own law */
    double real[SKY_MAX_STATES], imaginary[SKY_MAX_STATES];
} viz_analysis;

/* A restart or reload that waits for its kernel, while the current run goes on. */
typedef struct viz_pending {
    viz_fit *fit; /* NULL if nothing waits */
    bool reload;
    viz_label extra; /* a restart's; may be empty */
} viz_pending;

typedef struct viz_session {
    viz_host *host;
    viz_run run;
    viz_history *previous; /* of the run before the last restart or reload, or NULL */
    viz_pending pending;
    viz_status status;
    viz_analysis analysis;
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

/* Take in what the simulation has done since the last call; true if it did anything. */
bool viz_session_update(viz_session *session);

void viz_session_pace(viz_session *session, bool paused, double speed);

/* Run this many ticks at once, or until the trial fails. */
void viz_session_advance(viz_session *session, uint64_t ticks);

/* Make a change, remember it and mark it with the label. A refused one changes nothing. */
bool viz_session_apply(viz_session *session, sky_event event, const char *label, sky_error *error);

/* Start the same draw again with the current settings and `extra` ("key=value", or NULL), or start
 * again from the file. If that fails, the current run goes on. So it does for now if a kernel must
 * be fitted first: the new run is then pending. */
bool viz_session_restart(viz_session *session, const char *extra, sky_error *error);
bool viz_session_reload(viz_session *session, sky_error *error);

/* Start the pending run, after waiting for its kernel if that is not ready. */
bool viz_session_start_pending(viz_session *session, sky_error *error);

/* The RMS of ‖z‖ over a span of time; NaN unless both of its ends are kept exactly. */
double viz_rms_error(const viz_history *history, double from, double to);

#endif
