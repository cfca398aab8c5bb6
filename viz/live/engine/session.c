#include "viz/live/engine/session.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* ---- Following the run ---- */

static void analyse(viz_session *session) {
    viz_analysis *analysis = &session->analysis;
    sky_sim *probe = session->run.probe;
    *analysis = (viz_analysis){.current = true, .stability = sky_sim_stability(probe, 1)};
    if (!sky_sim_controller(probe)) return;
    analysis->pole_count = 2 * sky_sim_layout(probe)->joints;
    sky_controller_poles(sky_sim_controller(probe), analysis->real, analysis->imaginary);
}

/* A drag is many changes to one setting in a row: only its latest keeps a mark. */
static void add_mark(viz_run *run, double at, const char *label) {
    const viz_mark *last = run->mark_count ? &run->marks[run->mark_count - 1] : NULL;
    const size_t name = strcspn(label, "=");
    if (last && label[name] && at - last->at < 0.5 && strncmp(label, last->label.text, name) == 0)
        run->mark_count--;
    if (run->mark_count == VIZ_MAX_MARKS)
        memmove(run->marks, run->marks + 1, --run->mark_count * sizeof *run->marks);
    run->marks[run->mark_count++] = (viz_mark){at, viz_format("%s", label)};
}

/* The event as a scenario has it, less its time. */
static viz_label describe(const sky_event *event) {
    viz_label written = {""};
    FILE *stream = fmemopen(written.text, sizeof written.text - 1, "w");
    if (stream) sky_event_write(event, stream), fclose(stream);
    const char *start = strstr(written.text, ", ");
    return start ? viz_format("%.*s", (int)strcspn(start + 2, "}"), start + 2) : (viz_label){""};
}

static void pass_event(viz_session *session, const sky_event *event, double at, const char *label) {
    add_mark(&session->run, at, label);
    sky_sim_apply(session->run.probe, event, NULL);
    if (sky_event_changes_law(event)) session->analysis.current = false;
}

static void collect(viz_session *session) {
    viz_run *run = &session->run;
    viz_runner_collect(run->runner, run->history, &session->status);
    if (viz_history_ticks(run->history) == 0) return;
    const double now = viz_history_end(run->history) + 1e-6 * run->scenario->step;
    for (; run->passed_events < run->scenario->events.count; run->passed_events++) {
        const sky_event *event = &run->scenario->events.items[run->passed_events];
        if (event->at > now) break;
        pass_event(session, event, event->at, describe(event).text);
    }
    const sky_mechanism *mechanism = sky_sim_mechanism(run->probe);
    if (!mechanism || run->marked_payload) return;
    const sky_payload *payload = &mechanism->payload;
    run->marked_payload = payload->mass > 0 && payload->from > 0 && payload->from <= now;
    if (run->marked_payload)
        add_mark(run, payload->from,
                 viz_format("payload %s kg", viz_number(payload->mass, 3).text).text);
}

/* From the first tick after a change of pace, over about a second at a time. */
static void measure_pace(viz_session *session) {
    const double t = viz_history_end(session->run.history);
    const double seconds = 1e-9 * (double)(session->status.ticked_ns - session->measured_ns);
    if (session->measured_ns) {
        if (seconds < (isnan(session->real_time_factor) ? 0.25 : 1)) return;
        session->real_time_factor = (t - session->measured_t) / seconds;
    }
    session->measured_ns = session->status.ticked_ns;
    session->measured_t = t;
}

bool viz_session_update(viz_session *session) {
    const uint64_t before = viz_history_ticks(session->run.history);
    const bool had_failed = viz_session_failed(session);
    collect(session);
    const bool ticked = viz_history_ticks(session->run.history) != before;
    if (ticked && !session->paused) measure_pace(session);
    if (!session->analysis.current) analyse(session);
    return ticked || viz_session_failed(session) != had_failed;
}

void viz_session_pace(viz_session *session, bool paused, double speed) {
    session->paused = paused;
    session->speed = speed;
    session->real_time_factor = NAN;
    session->measured_ns = 0;
    viz_runner_set_speed(session->run.runner, paused ? 0 : speed);
}

void viz_session_advance(viz_session *session, uint64_t ticks) {
    enum { BATCH = 4096 };
    while (ticks > 0 && !viz_session_failed(session)) {
        ticks -= viz_runner_advance(session->run.runner, ticks < BATCH ? ticks : BATCH);
        viz_session_update(session);
    }
}

/* ---- Starting a run ---- */

static void close_run(viz_run *run) {
    viz_runner_destroy(run->runner);
    sky_sim_destroy(run->probe);
    viz_history_destroy(run->history);
    free(run->changes.text);
    sky_scenario_destroy(run->scenario);
}

static bool open_run(viz_run *run, const viz_host *host, sky_error *error) {
    run->runner = viz_runner_create(run->scenario, host->seed, host->trial, error);
    if (!run->runner) return false;
    run->probe = sky_sim_create_with(run->scenario, &(sky_sim_options){.no_learner = true}, error);
    if (!run->probe || !sky_sim_begin(run->probe, host->seed, host->trial, error)) return false;
    run->history = viz_history_create(viz_record_width(sky_sim_layout(run->probe)),
                                      run->scenario->step, VIZ_HISTORY_BYTES);
    return run->history || sky_out_of_memory(error);
}

/* It takes both scenarios, even if it fails. `file` is NULL unless it was loaded anew. */
static bool replace_run(viz_session *session, sky_scenario *scenario, sky_scenario *file,
                        sky_error *error) {
    viz_run run = {.scenario = scenario}, *old = &session->run;
    if (!scenario || !open_run(&run, session->host, error))
        return close_run(&run), sky_scenario_destroy(file), false;
    if (old->history) collect(session);
    if (old->history && viz_history_ticks(old->history) > 0) {
        viz_history_destroy(session->previous);
        session->previous = old->history;
        old->history = NULL;
    }
    close_run(old);
    if (file) {
        sky_scenario_destroy(session->file);
        viz_settings_free(&session->settings);
        session->file = file;
        session->loads++;
    }
    session->run = run;
    session->runs++;
    session->analysis.current = false;
    viz_session_update(session);
    session->run.has_bounds = !session->status.why_no_bounds;
    viz_session_pace(session, session->paused, session->speed);
    return true;
}

/* Fitting a kernel takes seconds, so it has a thread. All but `done` are that thread's. */
struct viz_fit {
    pthread_t thread;
    atomic_bool done;
    sky_scenario *given, *fitted, *file;
    uint64_t seed;
    sky_error error;
};

static void *fit_kernel(void *argument) {
    viz_fit *fit = argument;
    fit->fitted = sky_scenario_fit_kernel(fit->given, fit->seed, &fit->error);
    sky_scenario_destroy(fit->given);
    fit->done = true;
    return NULL;
}

/* As replace_run, but later if a kernel must be fitted. */
static bool start_run(viz_session *session, sky_scenario *scenario, sky_scenario *file,
                      sky_error *error) {
    if (scenario && session->fit)
        sky_refuse(error, "a kernel is still being fitted; try again when that is done");
    else if (!scenario || !sky_scenario_needs_kernel(scenario))
        return replace_run(session, scenario, file, error);
    else {
        viz_fit *fit = malloc(sizeof *fit);
        if (fit) *fit = (viz_fit){.given = scenario, .file = file, .seed = session->host->seed};
        if (fit && pthread_create(&fit->thread, NULL, fit_kernel, fit) == 0)
            return session->fit = fit, true;
        sky_fail(error, "cannot start a thread to fit the kernel");
        free(fit);
    }
    sky_scenario_destroy(scenario);
    sky_scenario_destroy(file);
    return false;
}

static viz_fit join_fit(viz_session *session) {
    pthread_join(session->fit->thread, NULL);
    const viz_fit fit = *session->fit;
    free(session->fit);
    session->fit = NULL;
    return fit;
}

bool viz_session_finish_fit(viz_session *session, bool wait, sky_error *error) {
    if (!session->fit || !(wait || session->fit->done)) return true;
    const viz_fit fit = join_fit(session);
    if (!fit.fitted && error) *error = fit.error;
    if (fit.fitted && session->host->fitted) session->host->fitted(session->host, fit.fitted);
    if (fit.file || !fit.fitted) return replace_run(session, fit.fitted, fit.file, error);

    /* The user may have changed more in the meantime. */
    sky_scenario *scenario = viz_settings_apply(&session->settings, fit.fitted, error);
    sky_scenario_destroy(fit.fitted);
    return replace_run(session, scenario, NULL, error);
}

bool viz_session_restart(viz_session *session, sky_error *error) {
    return start_run(session, viz_settings_apply(&session->settings, session->run.scenario, error),
                     NULL, error);
}

bool viz_session_reload(viz_session *session, sky_error *error) {
    sky_scenario *file = session->host->load(session->host, error);
    return file &&
           start_run(session, sky_scenario_vary(file, session->host->case_name, NULL, 0, error),
                     file, error);
}

/* ---- Changes ---- */

/* The event is read from the very text that a replay will read. */
static bool change_now(viz_session *session, viz_change change, sky_error *error) {
    viz_run *run = &session->run;
    viz_event_log one = {0};
    viz_event_log_add(&one, 0, change.event, change.value);
    sky_scenario *holder = one.count ? viz_event_log_apply(&one, session->run.scenario, error)
                                     : ((void)sky_out_of_memory(error), NULL);
    double at = 0;
    const bool applied = holder && viz_runner_apply(run->runner, holder->events.items, &at, error);
    if (applied) {
        viz_event_log_add(&run->changes, at, change.event, change.value);
        collect(session);
        pass_event(session, holder->events.items, at, change.label);
    }
    sky_scenario_destroy(holder);
    free(one.text);
    return applied;
}

static bool change_and_restart(viz_session *session, viz_change change, sky_error *error) {
    viz_settings one = {0};
    sky_scenario *current = viz_settings_apply(&session->settings, session->run.scenario, error);
    const bool started = current && viz_settings_put(&one, change.key, change.value, error) &&
                         start_run(session, viz_settings_apply(&one, current, error), NULL, error);
    sky_scenario_destroy(current);
    viz_settings_free(&one);
    return started;
}

bool viz_session_change(viz_session *session, viz_change change, sky_error *error) {
    return (change.event ? change_now : change_and_restart)(session, change, error) &&
           (!change.key || viz_settings_put(&session->settings, change.key, change.value, error));
}

viz_session *viz_session_create(viz_host *host, sky_error *error) {
    viz_session *session = calloc(1, sizeof *session);
    if (!session) return (void)sky_out_of_memory(error), NULL;
    session->host = host;
    session->paused = true;
    session->speed = 1;
    if (viz_session_reload(session, error) && viz_session_finish_fit(session, true, error))
        return session;
    free(session);
    return NULL;
}

void viz_session_destroy(viz_session *session) {
    if (!session) return;
    if (session->fit) {
        const viz_fit fit = join_fit(session);
        sky_scenario_destroy(fit.fitted);
        sky_scenario_destroy(fit.file);
    }
    close_run(&session->run);
    viz_history_destroy(session->previous);
    viz_settings_free(&session->settings);
    sky_scenario_destroy(session->file);
    free(session);
}
