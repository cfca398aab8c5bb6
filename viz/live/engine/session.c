#include "viz/live/engine/session.h"

#include "io/clock.h"

#include <math.h>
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
    if (!event->push.count || sky_event_changes_law(event)) session->analyst.job.outdated = true;
}

static void mark_payload(viz_run *run, const sky_payload *payload, double now) {
    if (run->payload_seen < payload->from && payload->from <= now)
        add_mark(run, payload->from,
                 viz_format("payload %s kg", viz_number(payload->mass, 3).text).text);
    if (run->payload_seen < payload->until && payload->until <= now)
        add_mark(run, payload->until, "payload put down");
    run->payload_seen = now;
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
    if (mechanism && mechanism->payload.mass > 0) mark_payload(run, &mechanism->payload, now);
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
static sky_scenario *present_scenario(const viz_run *run, sky_error *error) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) return (void)sky_out_of_memory(error), NULL;
    const sky_tuning *tuning = sky_sim_tuning(run->probe);
    fprintf(stream, "{at: 0, learner: %s, learning: %s, hold_compensation: %s",
            sky_predictor_names[tuning->predictor], tuning->learning ? "true" : "false",
            tuning->hold_compensation ? "true" : "false");
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(sky_sim_controller(run->probe), i, &now); i++)
        fprintf(stream, ", %s: %s", now.setting->name,
                now.automatic ? "auto" : viz_write_setting(&now).text);
    fputc('}', stream);
    sky_scenario *scenario = fclose(stream) == 0 ? viz_with_events(run->scenario, text, error)
                                                 : ((void)sky_out_of_memory(error), NULL);
    free(text);
    return scenario;
}

/* Margins that are already outdated are taken all the same, so that the plot follows a drag. */
static bool follow_margins(viz_session *session) {
    viz_job *job = &session->analyst.job;
    const bool ended = viz_job_collect(job, false);
    if (ended) session->loop = session->analyst.report;
    sky_stability *stability = &session->loop.stability;
    if (ended && job->error.message[0]) {
        *stability = (sky_stability){0};
        snprintf(stability->advice, sizeof stability->advice, "%.399s", job->error.message);
    }
    if (job->outdated && !job->busy)
        viz_job_start(job, present_scenario(&session->run, &job->error), session->host->seed,
                      session->trial);
    return ended;
}

/* Settings that wait for a kernel have no trials yet. */
static bool follow_ensemble(viz_session *session) {
    viz_ensemble *ensemble = &session->ensemble;
    viz_job *job = &ensemble->job;
    const bool ended = viz_job_collect(job, false);
    if (job->outdated && !job->busy && session->ensemble_on && !session->fit.busy) {
        ensemble->summary = (viz_summary){0};
        viz_job_start(job, viz_session_scenario(session, &job->error), session->host->seed, 0);
        return false;
    }
    if (job->outdated || !(ended || job->busy)) return false;
    const size_t finished = session->trials.finished;
    pthread_mutex_lock(&ensemble->lock);
    session->trials = ensemble->summary;
    pthread_mutex_unlock(&ensemble->lock);
    if (ended) session->trials.failure = job->error;
    return ended || session->trials.finished != finished;
}

bool viz_session_is_working(const viz_session *session) {
    const viz_job *margins = &session->analyst.job, *trials = &session->ensemble.job;
    return session->fit.busy || margins->busy || margins->outdated || trials->busy ||
           (trials->outdated && session->ensemble_on);
}

void viz_session_wait(viz_session *session) {
    for (; !session->fit.busy && viz_session_is_working(session); viz_session_update(session))
        sky_clock_sleep_until(sky_clock_ns() + 2000000);
}

/* The settings have changed. Those in the middle of a drag are not worth comparing with, and a few
 * trials do not displace many. */
static void outdate_ensemble(viz_session *session, bool compare) {
    const size_t finished = session->trials.finished;
    if (compare && (finished >= 10 || finished >= session->trials_before.finished))
        session->trials_before = session->trials;
    session->trials = (viz_summary){0};
    session->ensemble.job.outdated = true;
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
    const bool margins = follow_margins(session), trials = follow_ensemble(session);
    return margins || trials || ticked || viz_session_failed(session) != had_failed;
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
    run->probe = run->runner ? viz_probe_create(run->scenario, seed, trial, error) : NULL;
    if (!run->probe) return false;
    run->history = viz_history_create(viz_record_width(sky_sim_layout(run->probe)),
                                      run->scenario->step, VIZ_HISTORY_BYTES, UINT64_MAX);
    return run->history || sky_out_of_memory(error);
}

static void drop_start(viz_start *start) {
    sky_scenario_destroy(start->file);
    viz_settings_free(&start->settings);
}

static void forget_undo(viz_session *session) {
    while (session->undo_count) free(session->undo[--session->undo_count].value);
}

/* The case's name is looked up anew, since the old one goes with the old file. */
static void start_afresh(viz_session *session, viz_start *start) {
    const sky_names *cases = &start->file->cases;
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

/* It takes the scenario (NULL after an error) and what the start owns, even if it fails. */
static bool replace_run(viz_session *session, sky_scenario *scenario, viz_start *start,
                        sky_error *error) {
    viz_run run = {.scenario = scenario}, *old = &session->run;
    if (!scenario || !open_run(&run, session->host->seed, start->trial, error))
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
    session->analyst.job.outdated = true;
    collect(session);
    session->run.has_bounds = !session->status.why_no_bounds;
    viz_session_pace(session, session->paused, session->speed);
    return true;
}

/* As replace_run, but later if a kernel must be fitted, which takes seconds. */
static bool start_run(viz_session *session, sky_scenario *scenario, viz_start start,
                      sky_error *error) {
    if (scenario && session->fit.busy)
        return sky_scenario_destroy(scenario), drop_start(&start),
               sky_refuse(error, "a kernel is still being fitted; try again when that is done");
    if (!scenario || !sky_scenario_needs_kernel(scenario))
        return replace_run(session, scenario, &start, error);
    session->next = start;
    viz_job_start(&session->fit, scenario, session->host->seed, start.trial);
    return true;
}

bool viz_session_finish_fit(viz_session *session, bool wait, sky_error *error) {
    viz_job *fit = &session->fit;
    if (!viz_job_collect(fit, wait)) return true;
    viz_start *start = &session->next;
    session->ensemble.job.outdated = true;
    if (!fit->has_thread || !fit->scenario) {
        if (error) *error = fit->error;
        if (!start->file) /* the learner that was asked for gives way to the one that runs */
            viz_settings_put(&session->settings, "learner.type",
                             sky_predictor_names[session->status.tuning.predictor], NULL);
        return drop_start(start), false;
    }
    if (session->host->fitted) session->host->fitted(session->host, fit->scenario);
    /* The user may have changed more in the meantime. */
    const viz_settings *settings = start->file ? &(viz_settings){0} : &session->settings;
    return replace_run(session, viz_settings_apply(settings, fit->scenario, NULL, error), start,
                       error);
}

bool viz_session_restart(viz_session *session, uint64_t trial, sky_error *error) {
    return start_run(session, viz_session_scenario(session, error), (viz_start){.trial = trial},
                     error);
}

/* It takes the file, which is NULL after an error, and the settings. */
static bool start_case(viz_session *session, sky_scenario *file, const char *name,
                       viz_settings settings, sky_error *error) {
    return start_run(session, file ? viz_settings_apply(&settings, file, name, error) : NULL,
                     (viz_start){session->trial, file, name, settings}, error);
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

/* The event is read from text, as a replay will read it. */
static bool change_now(viz_session *session, viz_change change, sky_error *error) {
    viz_run *run = &session->run;
    char *text = NULL;
    if (asprintf(&text, "{at: 0, %s: %s}", change.event, change.value) < 0)
        return sky_out_of_memory(error);
    sky_scenario *holder = viz_with_events(run->scenario, text, error);
    free(text);
    double at = 0;
    const bool applied = holder && viz_runner_apply(run->runner, holder->events.items, &at, error);
    if (applied) {
        viz_event_log_add(&run->changes, at, change.event, change.value);
        collect(session);
        pass_event(session, holder->events.items, at, change.label);
    }
    sky_scenario_destroy(holder);
    return applied;
}

static bool change_and_restart(viz_session *session, viz_change change, sky_error *error) {
    viz_settings one = {0};
    sky_scenario *current = viz_session_scenario(session, error), *changed = NULL;
    if (current && viz_settings_put(&one, change.key, change.value, error))
        changed = viz_settings_apply(&one, current, NULL, error);
    sky_scenario_destroy(current);
    viz_settings_free(&one);
    return start_run(session, changed, (viz_start){.trial = session->trial}, error);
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
    session->fit.work = viz_fit_kernel;
    session->analyst.job.work = viz_find_margins;
    session->ensemble =
        (viz_ensemble){.job.work = viz_run_ensemble, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!viz_session_reload(session, error) || !viz_session_finish_fit(session, true, error))
        return viz_session_destroy(session), NULL;
    viz_session_update(session);
    return session;
}

void viz_session_destroy(viz_session *session) {
    if (!session) return;
    if (session->fit.busy) drop_start(&session->next);
    viz_job_close(&session->ensemble.job);
    viz_job_close(&session->analyst.job);
    viz_job_close(&session->fit);
    close_run(&session->run);
    viz_history_destroy(session->previous);
    for (size_t i = 0; i < VIZ_MAX_PINS; i++) viz_session_unpin(session, i);
    forget_undo(session);
    viz_settings_free(&session->settings);
    sky_scenario_destroy(session->file);
    free(session);
}
