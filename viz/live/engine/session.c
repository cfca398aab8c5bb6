#include "viz/live/engine/session.h"

#include "io/clock.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* ---- Following the run ---- */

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
    if (at > 0) add_mark(&session->run, at, label);
    sky_sim_apply(session->run.probe, event, NULL);
    if (!event->push.count || sky_event_changes_law(event)) session->loop_current = false;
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

sky_scenario *viz_session_scenario(const viz_session *session, sky_error *error) {
    return viz_settings_apply(&session->settings, session->run.scenario, NULL, error);
}

/* The run's scenario with one event, which sets all as it is now. */
static sky_scenario *present_scenario(const viz_run *run) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) return NULL;
    const sky_tuning *tuning = sky_sim_tuning(run->probe);
    fprintf(stream, "{at: 0, learner: %s, learning: %s, hold_compensation: %s",
            sky_predictor_names[tuning->predictor], tuning->learning ? "true" : "false",
            tuning->hold_compensation ? "true" : "false");
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(sky_sim_controller(run->probe), i, &now); i++)
        fprintf(stream, ", %s: %s", now.setting->name,
                now.automatic ? "auto" : viz_write_setting(&now).text);
    fputc('}', stream);
    sky_scenario *scenario =
        fclose(stream) == 0 ? viz_with_events(run->scenario, text, NULL) : NULL;
    free(text);
    return scenario;
}

/* Settings that wait for a kernel have no trials yet. */
static bool follow_workers(viz_session *session) {
    const uint64_t seed = session->host->seed;
    if (!session->loop_current)
        viz_worker_ask(session->analyst,
                       (viz_request){present_scenario(&session->run), seed, session->trial});
    if (!session->ensemble_current) {
        const bool wanted = session->ensemble_on && !session->fit;
        viz_worker_ask(session->ensemble,
                       (viz_request){wanted ? viz_session_scenario(session, NULL) : NULL, seed, 0});
    }
    session->loop_current = session->ensemble_current = true;
    const bool margins = viz_worker_collect(session->analyst, &session->loop);
    return viz_worker_collect(session->ensemble, &session->trials) || margins;
}

bool viz_session_is_working(const viz_session *session) {
    return session->fit || !session->loop_current || !session->ensemble_current ||
           viz_worker_is_busy(session->ensemble) || viz_worker_is_busy(session->analyst);
}

void viz_session_wait(viz_session *session) {
    for (; !session->fit && viz_session_is_working(session); viz_session_update(session))
        sky_clock_sleep_until(sky_clock_ns() + 2000000);
}

/* The settings have changed. Those in the middle of a drag are not worth comparing with, and a few
 * trials do not displace many. */
static void outdate_ensemble(viz_session *session, bool compare) {
    const size_t finished = session->trials.finished;
    if (compare && (finished >= 10 || finished >= session->trials_before.finished))
        session->trials_before = session->trials;
    session->trials = (viz_summary){0};
    session->ensemble_current = false;
}

void viz_session_switch_ensemble(viz_session *session, bool on) {
    session->ensemble_on = on;
    session->trials_before = (viz_summary){0};
    outdate_ensemble(session, false);
}

bool viz_session_update(viz_session *session) {
    const uint64_t before = viz_history_ticks(session->run.history);
    const bool had_failed = viz_session_failed(session);
    collect(session);
    const bool ticked = viz_history_ticks(session->run.history) != before;
    if (ticked && !session->paused) measure_pace(session);

    return follow_workers(session) || ticked || viz_session_failed(session) != had_failed;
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

static bool open_run(viz_run *run, uint64_t seed, uint64_t trial, sky_error *error) {
    run->runner = viz_runner_create(run->scenario, seed, trial, error);
    if (!run->runner) return false;
    run->probe = sky_sim_create_with(run->scenario, &(sky_sim_options){.no_learner = true}, error);
    if (!run->probe || !sky_sim_begin(run->probe, seed, trial, error)) return false;
    run->history = viz_history_create(viz_record_width(sky_sim_layout(run->probe)),
                                      run->scenario->step, VIZ_HISTORY_BYTES);
    return run->history || sky_out_of_memory(error);
}

/* What a run starts from. It owns the scenarios and the settings. */
struct viz_start {
    sky_scenario *scenario; /* NULL after an error */
    uint64_t seed, trial;

    /* If there is a file, these take the place of the session's. */
    sky_scenario *file;
    const char *case_name;
    viz_settings settings;

    /* Fitting a kernel takes seconds, so it has a thread, which owns `scenario` and `error`. */
    pthread_t thread;
    atomic_bool fitted;
    sky_error error;
};

static void drop_start(viz_start *start) {
    sky_scenario_destroy(start->scenario);
    sky_scenario_destroy(start->file);
    viz_settings_free(&start->settings);
}

static void forget_undo(viz_session *session) {
    while (session->undo_count) free(session->undo[--session->undo_count].value);
}

/* The case's name is looked up anew, since the old one goes with the old file. */
static void start_afresh(viz_session *session, viz_start *start) {
    const sky_strings *cases = &start->file->cases;
    session->case_name = NULL;
    for (size_t i = 0; start->case_name && i < cases->count; i++)
        if (strcmp(cases->items[i].text, start->case_name) == 0)
            session->case_name = cases->items[i].text;
    sky_scenario_destroy(session->file);
    viz_settings_free(&session->settings);
    session->file = start->file;
    session->settings = start->settings;
    session->loads++;
    forget_undo(session);
    outdate_ensemble(session, true);
}

/* It takes what the start owns, even if it fails. */
static bool replace_run(viz_session *session, viz_start *start, sky_error *error) {
    viz_run run = {.scenario = start->scenario}, *old = &session->run;
    start->scenario = NULL;
    if (!run.scenario || !open_run(&run, start->seed, start->trial, error))
        return close_run(&run), drop_start(start), false;
    if (old->history) collect(session);
    if (old->history && viz_history_ticks(old->history) > 0) {
        viz_history_destroy(session->previous);
        session->previous = old->history;
        old->history = NULL;
    }
    close_run(old);
    if (start->file) start_afresh(session, start);
    session->run = run;
    session->trial = start->trial;
    session->runs++;
    session->loop_current = false;
    collect(session);
    session->run.has_bounds = !session->status.why_no_bounds;
    viz_session_pace(session, session->paused, session->speed);
    return true;
}

static void *fit_kernel(void *argument) {
    viz_start *start = argument;
    sky_scenario *given = start->scenario;
    start->scenario = sky_scenario_fit_kernel(given, start->seed, &start->error);
    sky_scenario_destroy(given);
    start->fitted = true;
    return NULL;
}

/* As replace_run, but later if a kernel must be fitted. */
static bool start_run(viz_session *session, viz_start *start, sky_error *error) {
    start->seed = session->host->seed;
    if (start->scenario && session->fit)
        return drop_start(start),
               sky_refuse(error, "a kernel is still being fitted; try again when that is done");
    if (!start->scenario || !sky_scenario_needs_kernel(start->scenario))
        return replace_run(session, start, error);
    viz_start *later = malloc(sizeof *later);
    if (later) *later = *start;
    if (later && pthread_create(&later->thread, NULL, fit_kernel, later) == 0)
        return session->fit = later, true;
    free(later);
    drop_start(start);
    return sky_fail(error, "cannot start a thread to fit the kernel");
}

bool viz_session_finish_fit(viz_session *session, bool wait, sky_error *error) {
    viz_start *start = session->fit;
    if (!start || !(wait || start->fitted)) return true;
    pthread_join(start->thread, NULL);
    session->fit = NULL;
    session->ensemble_current = false;
    sky_scenario *fitted = start->scenario;
    if (!fitted && error) *error = start->error;
    if (fitted && session->host->fitted) session->host->fitted(session->host, fitted);
    if (fitted && !start->file) { /* the user may have changed more in the meantime */
        start->scenario = viz_settings_apply(&session->settings, fitted, NULL, error);
        sky_scenario_destroy(fitted);
    }
    const bool started = replace_run(session, start, error);
    free(start);
    return started;
}

bool viz_session_restart(viz_session *session, uint64_t trial, sky_error *error) {
    viz_start start = {.scenario = viz_session_scenario(session, error), .trial = trial};
    return start_run(session, &start, error);
}

/* It takes the file, which is NULL after an error, and the settings. */
static bool start_case(viz_session *session, sky_scenario *file, const char *name,
                       viz_settings settings, sky_error *error) {
    viz_start start = {.scenario = file ? viz_settings_apply(&settings, file, name, error) : NULL,
                       .trial = session->trial,
                       .file = file,
                       .case_name = name,
                       .settings = settings};
    return start_run(session, &start, error);
}

bool viz_session_pick_case(viz_session *session, const char *name, sky_error *error) {
    return start_case(session, sky_scenario_vary(session->file, NULL, NULL, 0, error), name,
                      viz_settings_for_case(&session->settings, session->file, name), error);
}

bool viz_session_reload(viz_session *session, sky_error *error) {
    return start_case(session, session->host->load(session->host, error), session->case_name,
                      (viz_settings){0}, error);
}

/* ---- Changes ---- */

/* The event is read from the very text that a replay will read. */
static bool change_now(viz_session *session, viz_change change, sky_error *error) {
    viz_run *run = &session->run;
    viz_event_log one = {0};
    viz_event_log_add(&one, 0, change.event, change.value);
    sky_scenario *holder = one.count ? viz_with_events(run->scenario, one.text, error)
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
    viz_start start = {.trial = session->trial};
    sky_scenario *current = viz_session_scenario(session, error);
    if (current && viz_settings_put(&one, change.key, change.value, error))
        start.scenario = viz_settings_apply(&one, current, NULL, error);
    sky_scenario_destroy(current);
    viz_settings_free(&one);
    return start_run(session, &start, error);
}

static void note_undo(viz_session *session, viz_change change) {
    char *value = strdup(change.before);
    if (!value) return;
    if (session->undo_count == VIZ_MAX_UNDO) {
        free(session->undo[0].value);
        memmove(session->undo, session->undo + 1, --session->undo_count * sizeof *session->undo);
    }
    session->undo[session->undo_count++] =
        (viz_undo){viz_format("%s", change.key ? change.key : ""),
                   viz_format("%s", change.event ? change.event : ""), value};
}

bool viz_session_change(viz_session *session, viz_change change, sky_error *error) {
    if (!(change.event ? change_now : change_and_restart)(session, change, error)) return false;
    if (change.before) note_undo(session, change);
    if (!change.key) return true;
    /* A learner that takes over starts with the settings of the run's scenario. */
    if (change.event && strcmp(change.key, "learner.type") == 0)
        viz_settings_drop(&session->settings, "learner.");
    outdate_ensemble(session, change.before != NULL);
    return viz_settings_put(&session->settings, change.key, change.value, error);
}

bool viz_session_undo(viz_session *session, sky_error *error) {
    if (session->undo_count == 0) return true;
    const viz_undo *undo = &session->undo[session->undo_count - 1];
    const viz_summary undone = session->trials;
    const viz_label label = viz_format("%s = %s", undo->event.text, undo->value);
    const viz_change change = {.key = undo->key.text[0] ? undo->key.text : NULL,
                               .event = undo->event.text[0] ? undo->event.text : NULL,
                               .value = undo->value,
                               .label = strlen(label.text) < 24 ? label.text : "undone"};
    if (!viz_session_change(session, change, error)) return false;
    if (change.key && undone.finished) session->trials_before = undone;
    free(session->undo[--session->undo_count].value);
    return true;
}

bool viz_session_pin(viz_session *session, const char *label, sky_error *error) {
    for (viz_pin *pin = session->pins; pin < session->pins + VIZ_MAX_PINS; pin++) {
        if (pin->history) continue;
        *pin = (viz_pin){viz_history_copy(session->run.history, VIZ_SQUARES + 1),
                         viz_format("%s", label)};
        return pin->history || sky_out_of_memory(error);
    }
    return sky_refuse(error, "%d runs are pinned already; click one to let it go", VIZ_MAX_PINS);
}

void viz_session_unpin(viz_session *session, size_t index) {
    viz_history_destroy(session->pins[index].history);
    session->pins[index].history = NULL;
}

viz_session *viz_session_create(viz_host *host, sky_error *error) {
    viz_session *session = calloc(1, sizeof *session);
    if (!session) return (void)sky_out_of_memory(error), NULL;
    session->host = host;
    session->case_name = host->case_name;
    session->trial = host->trial;
    session->ensemble_on = host->ensemble;
    session->paused = true;
    session->speed = 1;
    session->ensemble = viz_worker_create(&viz_ensemble_task, error);
    session->analyst = viz_worker_create(&viz_margins_task, error);
    if (!session->ensemble || !session->analyst || !viz_session_reload(session, error) ||
        !viz_session_finish_fit(session, true, error))
        return viz_session_destroy(session), NULL;
    viz_session_update(session);
    return session;
}

void viz_session_destroy(viz_session *session) {
    if (!session) return;
    viz_worker_destroy(session->ensemble);
    viz_worker_destroy(session->analyst);
    if (session->fit) {
        pthread_join(session->fit->thread, NULL);
        drop_start(session->fit);
        free(session->fit);
    }
    close_run(&session->run);
    viz_history_destroy(session->previous);
    for (size_t i = 0; i < VIZ_MAX_PINS; i++) viz_session_unpin(session, i);
    forget_undo(session);
    viz_settings_free(&session->settings);
    sky_scenario_destroy(session->file);
    free(session);
}
